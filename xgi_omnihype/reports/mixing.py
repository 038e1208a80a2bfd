"""The sections on who meets whom, and in which roles. All of it is counted from the data."""

import itertools

import numpy as np

from ..analysis.counted import counted_pairs, inside_one_class
from ..analysis.mixing import lifted, paired_roles
from ..counts import DIRECTIONS
from ..drawing.canvas import percent, short
from ..drawing.classes import draw_class_mixing
from ..drawing.flows import draw_flows
from ..drawing.names import writable
from ..drawing.nodes import draw_projected_adjacency
from ..kernels.compiler import Floats
from .page import Html, Section, figure, joined, long_table, tag
from .subject import Subject

_PREFERRED = 1.25  # a class seeks out another whose lift is this many times its own
_MOST_FLOWS = 3  # pictures, each of two roles


def mixing_section(subject: Subject) -> Section:
    """Whether classes keep to themselves, and whom each meets."""
    model, pairs, heading = subject.model, subject.pairs, "Who meets whom"
    text = "A darker cell is a pair of nodes that shares more hyperedges."
    adjacency = figure(
        text, draw_projected_adjacency, subject.captioned, subject.H, names=subject.names
    )
    if model.n_classes == 1:
        return Section(heading, "With one class, there is no mixing.", [adjacency])
    if not pairs.any():
        return Section(heading, "No two nodes that have a class meet.", [adjacency])
    within, chance = within_and_chance(pairs)
    inside, total = np.sum(list(inside_one_class(subject.counts, subject.labels).values()), axis=0)
    directed = model.roles == DIRECTIONS
    between = "from a tail to a head" if directed else "between two nodes"
    finding = (
        f"{_habit(pairs)}. Of the meetings {between}, {percent(within)} are within a class, where "
        f"degrees alone would give {percent(chance)}. Of the distinct hyperedges, "
        f"{percent(inside / total)} lie wholly in one class."
    )
    lifts, by_degree, rows = lifted(pairs), pairs.sum(axis=0) / pairs.sum(), []
    for c in np.flatnonzero(pairs.any(axis=1)):
        shares = pairs[c] / pairs[c].sum()
        notes = [f" (×{short(lift)})" for lift in lifts[c]]
        others = subject.largest(np.where(np.arange(len(shares)) == c, 0, shares), 0.01, 3, notes)
        own = percent(shares[c]), percent(by_degree[c])
        rows.append((subject.mention(c), *own, others or "none above 1%"))
    header = "class", "meets itself", "by degrees alone", "other classes that it meets most"
    if directed:
        header = "class", "to itself", "by degrees alone", "other classes that it reaches most"
    text = (
        "The meetings of two classes, as a multiple of what their degrees alone would give. Red is "
        "more, and blue less."
    )
    parts = [
        tag("p", _definition(subject)),
        long_table(header, rows),
        figure(text, draw_class_mixing, subject.captioned, subject.H, lift=True),
        adjacency,
    ]
    return Section(heading, finding, parts)


def roles_section(subject: Subject) -> Section | None:
    """Which classes take each role, and the flows between them."""
    model = subject.model
    if model.is_plain:
        return None
    totals = subject.degrees.sum(axis=0)
    taken = np.flatnonzero(totals)
    shares = np.array([subject.degrees[roll].sum(axis=0)[taken] for roll in subject.rolls])
    shares /= totals[taken]
    roles = [writable(model.roles[r]) for r in taken]
    counts = (
        f"{role} for {np.count_nonzero(subject.degrees[:, r]):,}"
        for r, role in zip(taken, roles, strict=True)
    )
    finding = joined(
        [f"The nodes take roles: {', '.join(counts)} of them.", *_largest_flow(subject)]
    )
    rows = [(subject.mention(c), *map(percent, row)) for c, row in enumerate(shares)]
    parts = [
        tag("p", "Each column shares out one role's places in hyperedges among the classes."),
        long_table(("class", *roles), rows),
    ]
    flowing = (
        pair
        for pair in itertools.combinations(model.roles, 2)
        if counted_pairs(
            subject.counts, subject.labels, model.n_classes, paired_roles(model, pair)
        ).any()
    )
    for pair in itertools.islice(flowing, _MOST_FLOWS if model.n_classes > 1 else 0):
        first, second = map(writable, pair)
        text = f"A ribbon is as wide as the number of pairs of one {first} and one {second}."
        parts.append(figure(text, draw_flows, subject.captioned, subject.H, roles=pair))
    return Section("Direction" if model.roles == DIRECTIONS else "Roles", finding, parts)


def within_and_chance(pairs: Floats) -> tuple[float, float]:
    """The share of `pairs` that is within a class, and the share that degrees alone would give."""
    shares = pairs / (pairs.sum() or 1)
    return shares.trace(), shares.sum(axis=1) @ shares.sum(axis=0)


def _definition(subject: Subject) -> str:
    model = subject.model
    text = "A meeting is a pair of members of one hyperedge"
    if model.roles == DIRECTIONS:
        text += ", one in its tail and one in its head"
    text += ", so a large hyperedge makes many."
    if model.weighting == "damped":
        text += " A hyperedge of count n weighs 1 + log n, as in the fit."
    elif model.weighting == "binary":
        text += " Each distinct hyperedge counts once, as in the fit."
    elif subject.counts.total != subject.counts.n_edges:
        text += " Each hyperedge weighs as much as its count."
    return text + (
        " “By degrees alone” is what partners drawn in proportion to their number of meetings "
        "would give, and ×2 is twice that. The classes were chosen to fit these data, so the "
        "contrasts describe them and are not tests of significance."
    )


def _largest_flow(subject: Subject) -> list[Html | str]:
    flows = subject.pairs - np.diag(subject.pairs.diagonal())
    if subject.model.roles != DIRECTIONS or not flows.any():
        return []
    a, b = map(int, np.unravel_index(flows.argmax(), flows.shape))
    there, back = (percent(flow / subject.pairs.sum()) for flow in (flows[a, b], flows[b, a]))
    return [
        " The largest flow between two classes is from ",
        subject.mention(a, 1),
        " to ",
        subject.mention(b, 1),
        f": {there} of all meetings, against {back} the other way.",
    ]


def _habit(pairs: Floats) -> str:
    """Whom the classes prefer, set against meeting in proportion to activity."""
    (within, chance), shares = within_and_chance(pairs), pairs / pairs.sum()
    activity = shares.sum(axis=1)
    # Any hyperedge of three from two classes has a pair of one class, so the diagonal can exceed
    # chance where classes seek each other out. Hence we ask whom each class prefers most.
    lifts = np.nan_to_num(lifted(pairs))
    homebound = activity[lifts.max(axis=1) <= _PREFERRED * lifts.diagonal()].sum()
    if within - chance > (1 - chance) / 2:
        return "Classes keep mostly to themselves"
    if np.abs(shares - np.outer(activity, shares.sum(axis=0))).sum() < 0.1:
        return "Classes mix about as chance would have it"
    if 0.1 < homebound < 0.9:
        return "Some classes favour their own, and some seek out others"
    return "Classes favour their own" if homebound > 0.5 else "Classes seek out other classes"
