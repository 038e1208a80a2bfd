"""The sections of the report: what was found, in plain words, tables and figures."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from ..analysis import class_mixing, disassortativity, identifiability, top_attributes, top_nodes
from ..comparison import size_distribution
from ..counts import CountTensors
from ..drawing.blocks import class_sizes
from ..drawing.canvas import percent
from ..drawing.classes import draw_affinity, draw_class_mixing
from ..drawing.communities import LEAST_SHARE, composition, draw_communities, draw_rates, draw_w
from ..drawing.curves import draw_convergence, draw_disassortativity, draw_search
from ..drawing.hypergraph import draw_hypergraph
from ..drawing.leaders import draw_top_nodes
from ..drawing.names import namer, writable
from ..drawing.nodes import draw_memberships, draw_projected_adjacency
from ..kernels.compiler import Floats
from ..model import Model, counts_for, rates_of
from ..support.notices import counted
from .page import Html, Section, chip, figure, joined, table, tag

_CLEAR = 0.8  # the share of a node's hyperedges that makes its main class clear
_MOST_COMMUNITIES = 12
_MOST_CLASSES = 20


def classes_section(model: Model, H: CountTensors, names: dict[Hashable, Any]) -> Section:
    """How many classes there are, and who leads each."""
    sizes, activity = class_sizes(model), rates_of(model).incidences.sum(axis=0)
    n_placed, name, leaders = int(sizes.sum()), namer(None, names), top_nodes(model, 5)
    first = leaders.groupby("class")["weight"].transform("max")
    leaders = leaders[leaders["weight"] > 0.01 * first]
    if model.n_classes == 1:
        finding = f"All {n_placed:,} nodes are in one class: they differ only in activity."
    else:
        clear = (model.memberships.to_numpy().max(axis=1) >= _CLEAR).sum() / n_placed
        span = node_range(sizes.min(), sizes.max())
        finding = (
            f"The {n_placed:,} nodes fall into {model.n_classes} classes of {span}. "
            f"Of those nodes, {percent(clear)} act as one class in at least {_CLEAR:.0%} of their "
            "hyperedges."
        )
    if n_unplaced := len(model.nodes) - n_placed:
        finding += f" No class is given to {counted(n_unplaced, 'node')} in no fitted hyperedge."
    rows = [
        (
            chip(model, c),
            f"{sizes[c]:,}",
            percent(activity[c] / activity.sum()),
            joined(
                (tag("bdi", name(n)) for n in leaders["node"][leaders["class"] == c]),
                " · ",
            ),
        )
        for c in range(model.n_classes)
    ]
    parts = [
        tag(
            "p",
            "A class is a set of nodes that play the same part, whether or not they meet. A node "
            "can belong to several, and is counted under its main one. A class's activity is its "
            "share of all the places in hyperedges.",
        ),
        _class_table(("class", "nodes", "activity", "led by"), rows),
        figure("Each node is a pie of its classes.", draw_hypergraph, model, H, names=names),
        figure("The nodes that weigh most in each class.", draw_top_nodes, model, names=names),
    ]
    if model.terms:
        parts[2:2] = _markers(model)
    if model.n_classes > 1:
        text = "A row with one dark cell is a node of one class."
        parts.append(figure(text, draw_memberships, model, names=names))
    return Section("Classes", finding, parts)


def mixing_section(model: Model, H: CountTensors, names: dict[Hashable, Any]) -> Section:
    """Whether classes keep to themselves, and whom each meets."""
    text = "The data themselves: a darker cell is a pair of nodes that shares more hyperedges."
    adjacency = figure(text, draw_projected_adjacency, model, H, names=names)
    if model.n_classes == 1:
        return Section("Who meets whom", "With one class, there is no mixing.", [adjacency])
    meetings = class_mixing(model).to_numpy()
    totals = meetings.sum(axis=1)
    by_size = size_distribution(counts_for(model, H))
    mixed = (disassortativity(model, H) * by_size).sum() / by_size.sum()
    spanning = f"Of the hyperedges, {percent(_spanning(model, H))} span main classes"
    finding = (
        f"{_habit(meetings)} {spanning}. In {percent(mixed)} the members act as different classes."
    )
    if model.variant == "strict":
        finding = (
            f"The strict variant lets no hyperedge mix classes, whatever the data. {spanning}."
        )
    rows = []
    for c, row in enumerate(meetings / np.where(totals > 0, totals, 1)[:, None]):
        others = np.where(np.arange(len(row)) == c, 0, row)
        rows.append(
            (chip(model, c), percent(row[c]), _shares(model, others, 0.01, 3) or "none above 1%")
        )
    parts = [
        tag(
            "p",
            "A node of several classes joins each hyperedge as just one of them. So a hyperedge "
            "can span main classes and yet have all its members act as one.",
        ),
        _class_table(("class", "meets itself", "other classes that it meets most"), rows),
        adjacency,
        figure("How often members of two classes share a hyperedge.", draw_class_mixing, model),
        figure("Whether large hyperedges mix more than small.", draw_disassortativity, model, H),
        figure(
            "The model's affinities between classes, at the commonest size.",
            draw_affinity,
            model,
            size=by_size.idxmax(),
        ),
    ]
    return Section("How the classes mix", finding, parts)


def communities_section(model: Model, H: CountTensors, names: dict[Hashable, Any]) -> Section:
    """The mixed communities that account for most hyperedges."""
    shares, weights = composition(model, H)
    n_classes = model.n_classes
    order = (n_classes + np.argsort(-weights[n_classes:], kind="stable"))[:_MOST_COMMUNITIES]
    live = [k for k in order.tolist() if shares[:, k].any()]
    text = "Each hyperedge comes from one community. Each class has a pure one of its own."
    rates = figure("Which communities make the hyperedges of each size.", draw_rates, model)
    if not live:
        finding = "No mixed community accounts for any hyperedge."
        return Section("Communities", finding, [tag("p", text), rates])
    finding = (
        f"Mixed communities account for {percent(weights[n_classes:].sum())} of the hyperedges"
    )
    finding += f", and the largest for {percent(weights[live[0]])}." if len(live) > 1 else "."
    rows = [
        (k, percent(weights[k]), _shares(model, shares[:, k], LEAST_SHARE, 6) or "many")
        for k in live
    ]
    parts = [
        tag("p", text, " The mixed ones bring classes together. The table lists up to twelve."),
        table(("community", "hyperedges", "its members, by class"), rows),
        figure("Which classes each community brings together.", draw_communities, model, H),
        figure(
            "The nodes that weigh most in the largest mixed communities.",
            draw_top_nodes,
            model,
            by="community",
            which=live,
            names=names,
        ),
        rates,
        figure(
            "The weights behind the communities. Under omni a mixed community always draws on "
            "two classes or more, even where one has nearly all the weight.",
            draw_w,
            model,
        ),
    ]
    return Section("Communities", finding, parts)


def fit_section(model: Model, H: CountTensors) -> Section:
    """How the model came about, and how far to trust it."""
    search, iterations = model.search, counted(model.n_iter, "iteration")
    if not model.n_iter:
        finding = "The model was given, not fitted."
    elif model.converged:
        finding = f"The fit converged, after {iterations} in its final run."
    else:
        finding = f"The fit had not converged after {iterations}: raise max_iter and fit again."
    if search is not None:
        finding += f" The number of classes was chosen from {len(search)} tried."
    unique = identifiability(model)["guaranteed"]
    facts = [
        ("variant", model.variant),
        ("classes, C", model.n_classes),
        ("communities, K", model.n_communities),
        ("weighting", model.weighting),
        ("log-likelihood", f"{model.log_likelihood(H):,.1f}"),
        ("bound for unique parameters", "met" if unique else "not met; they may still be unique"),
    ]
    parts = [table(("property", "value"), facts)]
    if search is not None:
        text = "Higher is better, but more classes are chosen only where they gain enough."
        parts.append(figure(text, draw_search, model))
    if model.n_iter:
        parts.append(figure("A curve that ends flat has converged.", draw_convergence, model))
    return Section("The fit", finding, parts)


def node_range(low: int, high: int) -> str:
    """Words such as "2 to 5 nodes"."""
    return (f"{low:,} to " if low < high else "") + counted(high, "node")


def _markers(model: Model) -> list[Html]:
    """The attributes that mark each class."""
    found, rows = top_attributes(model), []
    for c in range(model.n_classes):
        own = found[found["class"] == c]
        pairs = zip(own["attribute"], own["value"], strict=True)
        marks = joined((tag("bdi", writable(f"{name}: {value}")) for name, value in pairs), " · ")
        rows.append((chip(model, c), marks or "none"))
    text = "The fit also weighed the nodes' attributes. These set each class apart most."
    return [tag("p", text), _class_table(("class", "marked by"), rows)]


def _class_table(header: tuple[str, ...], rows: list[Any]) -> Html:
    """A row for each class. Past the busiest, they are folded away."""
    if len(rows) <= _MOST_CLASSES + 5:
        return table(header, rows)
    rest = rows[_MOST_CLASSES:]
    folded = tag("details", tag("summary", f"The other {len(rest)} classes"), table(header, rest))
    return joined([table(header, rows[:_MOST_CLASSES]), folded], "")


def _spanning(model: Model, H: CountTensors) -> float:
    """The share of the distinct hyperedges whose members' labels differ."""
    counts, labels = counts_for(model, H), model.labels.to_numpy()
    by_size = (labels[counts[size][0]] for size in counts.sizes)
    return sum((rows != rows[:, :1]).any(axis=1).sum() for rows in by_size) / counts.n_edges


def _habit(meetings: Floats) -> str:
    """Whom the classes prefer, set against meeting in proportion to activity."""
    shares = meetings / meetings.sum()
    activity = shares.sum(axis=1)
    by_chance = np.outer(activity, activity)
    within, chance = shares.trace(), by_chance.trace()
    # Any hyperedge of three from two classes has a pair of one class, so the diagonal can exceed
    # chance where classes seek each other out. Hence we ask whom each class prefers most.
    lift = shares / np.where(by_chance > 0, by_chance, 1)
    homebound = activity[lift.argmax(axis=1) == np.arange(len(lift))].sum()
    if within - chance > (1 - chance) / 2:
        habit = "Classes keep mostly to themselves"
    elif np.abs(shares - by_chance).sum() < 0.1:
        habit = "Classes mix about as chance would have it"
    elif 0.1 < homebound < 0.9:
        habit = "Some classes favour their own, and some seek out others"
    else:
        habit = "Classes favour their own" if homebound > 0.5 else "Classes seek out other classes"
    return (
        f"{habit}. Of the meetings between two nodes, {percent(within)} are within a class, where "
        f"chance would give {percent(chance)}."
    )


def _shares(model: Model, shares: Floats, least: float, most: int) -> Html:
    """The classes of the largest `shares`, each with its own."""
    order = [c for c in np.argsort(-shares, kind="stable")[:most] if shares[c] >= least]
    items = (
        tag("span", chip(model, c), f" {percent(shares[c])}", style="white-space:nowrap")
        for c in order
    )
    return joined(items, " &ensp;")
