"""The sections on the model itself: its latent roles, and how it was fitted."""

import numpy as np

from ..analysis import identifiability
from ..comparison import size_distribution
from ..drawing.canvas import MOST_LISTED, percent
from ..drawing.classes import draw_affinity, draw_class_mixing
from ..drawing.communities import (
    LEAST_SHARE,
    Composition,
    composition,
    draw_communities,
    draw_rates,
    draw_w,
)
from ..drawing.curves import draw_convergence, draw_disassortativity, draw_search
from ..drawing.leaders import draw_top_nodes
from ..drawing.names import writable
from ..drawing.nodes import draw_memberships
from ..support.notices import counted
from .page import Html, Section, figure, folded, table, tag
from .subject import Subject

_CLEAR = 0.8  # the share of a node's hyperedges in which it acts as its own class
_MOST_COMMUNITIES = 12


def latent_section(subject: Subject) -> Section | None:
    """The classes that nodes act as, and the communities that bring those together."""
    model, shown = subject.model, subject.captioned
    made_of = composition(model, subject.H)
    if model.n_classes == 1:
        return None
    rows = np.flatnonzero(subject.labels >= 0)
    clear = np.mean(model.memberships.to_numpy()[rows, subject.labels[rows]] >= _CLEAR)
    mixed = made_of.weights[model.n_classes :].sum()
    finding = (
        f"In the model, {percent(clear)} of the nodes act as their own class in at least "
        f"{_CLEAR:.0%} of their hyperedges"
    )
    if model.variant == "strict":
        finding += ". The strict variant lets no hyperedge mix latent classes, whatever the data."
    else:
        finding += (
            f", and communities that mix classes account for {percent(mixed)} of the hyperedges. "
            "Neither is a count of the data."
        )
    text = (
        "Everything above is counted from the data. From here on, the numbers are the model's own "
        "account. In it a node joins each hyperedge as one class, which need not be its own. Each "
        "hyperedge comes from one community: the pure one of a class, or one that mixes classes. "
        "The fit can put a meeting of two classes down to a node or to a community almost alike, "
        "so these shares can differ widely from the counted ones."
    )
    parts = [
        tag("p", text),
        figure(
            "A row with one dark cell is a node that always acts as one class.",
            draw_memberships,
            shown,
            names=subject.names,
        ),
        *_communities(subject, made_of),
        folded("More figures of the model", *_parameters(subject)),
    ]
    return Section("The model's latent roles", finding, parts)


def fit_section(subject: Subject) -> Section:
    """How the model came about."""
    model = subject.model
    search, iterations = model.search, counted(model.n_iter, "iteration")
    if not model.n_iter:
        finding = "The model was given, not fitted."
    elif model.converged:
        finding = f"The fit converged, after {iterations} in its final run."
    else:
        finding = f"The fit had not converged after {iterations}: raise max_iter and fit again."
    if search is not None:
        finding += f" The number of classes was chosen from {len(search)} tried."
    facts = [
        ("variant", model.variant),
        ("classes, C", model.n_classes),
        ("communities, K", model.n_communities),
        ("weighting", model.weighting),
        ("log-likelihood", f"{model.log_likelihood(subject.H):,.1f}"),
    ]
    if not model.roles:
        unique = (
            "met" if identifiability(model)["guaranteed"] else "not met; they may still be unique"
        )
        facts.append(("bound for unique parameters", unique))
    parts = [table(("property", "value"), facts)]
    if search is not None:
        text = "Higher is better, but more classes are chosen only where they gain enough."
        if model.n_classes > 1 and search["score"].max() <= 0:
            text = (
                "No partition beats one class by this score. The classes are fixed teams: each "
                "node has most of its weight within its own."
            )
        parts.append(figure(text, draw_search, model))
    if model.n_iter:
        parts.append(figure("A curve that ends flat has converged.", draw_convergence, model))
    return Section("The fit", finding, parts)


def _communities(subject: Subject, made_of: Composition) -> list[Html]:
    """The mixed communities that account for most hyperedges."""
    model, n_classes = subject.model, subject.model.n_classes
    order = n_classes + np.argsort(-made_of.weights[n_classes:], kind="stable")
    live = [k for k in order.tolist() if made_of.shares[:, k].any()]
    if not live:
        return []
    header = ["its members, by class"] if model.is_plain else map(writable, model.roles)
    by_role = made_of.shares[None] if model.is_plain else made_of.by_role
    rows = [
        (
            k,
            percent(made_of.weights[k]),
            *(
                subject.largest(shares, LEAST_SHARE, 6) or ("many" if shares.any() else "none")
                for shares in by_role[:, :, k]
            ),
        )
        for k in live[:_MOST_COMMUNITIES]
    ]
    title = (
        "The mixed communities"
        if len(rows) == len(live)
        else f"The largest {len(rows)} of {len(live)} mixed communities"
    )
    parts = [tag("h3", title), table(("community", "hyperedges", *header), rows)]
    if (made_of.shares[:MOST_LISTED, live] >= LEAST_SHARE).any():
        text = "Which classes each community brings together."
        parts.append(figure(text, draw_communities, subject.captioned, subject.H))
    return parts


def _parameters(subject: Subject) -> list[Html]:
    model = subject.captioned
    parts = [
        figure(
            "The members that weigh most in each class.",
            draw_top_nodes,
            subject.model,
            names=subject.names,
        ),
        figure("The meetings that the model expects, by latent class.", draw_class_mixing, model),
        figure(
            "Whether large hyperedges mix latent classes more than small ones.",
            draw_disassortativity,
            model,
            subject.H,
        ),
        figure("Which communities make the hyperedges of each size.", draw_rates, model),
        figure(
            "The weights behind the communities. Under omni a mixed community always draws on "
            "two classes or more, even where one has nearly all the weight.",
            draw_w,
            model,
        ),
    ]
    if not model.roles:
        size = size_distribution(subject.counts).idxmax()
        text = "The model's affinities between classes, at the commonest size."
        parts.append(figure(text, draw_affinity, model, size=size))
    return parts
