"""The section on who meets whom. All of it is counted from the data."""

import numpy as np

from ..analysis.counted import Mixing, inside_one_class
from ..counts import DIRECTIONS
from ..drawing.canvas import percent, short
from ..drawing.classes import draw_class_mixing
from ..drawing.nodes import draw_projected_adjacency
from .page import Html, Section, figure, joined, long_table, tag
from .subject import Subject

_PREFERRED = 1.25  # a class seeks out another whose lift is this many times its own
_AS_CHANCE = 0.05  # the share of meetings that would have to move to match the degrees alone


def mixing_section(subject: Subject) -> Section:
    """Whether classes keep to themselves, and whom each meets."""
    model, heading = subject.model, "Who meets whom"
    text = "A darker cell is a pair of nodes that shares more hyperedges."
    adjacency = figure(
        text, draw_projected_adjacency, subject.captioned, subject.H, names=subject.names
    )
    if model.n_classes == 1:
        return Section(heading, "With one class, there is no mixing.", [adjacency])
    if not subject.mixing.pairs.any():
        return Section(heading, "No two nodes that have a class meet.", [adjacency])
    text = (
        "The meetings of two classes, as a multiple of what their degrees alone would give. Red is "
        "more, and blue less."
    )
    text += " In grey cells the degrees allow no meeting." * (not subject.mixing.chance.all())
    parts = [
        tag("p", _definition(subject)),
        _partners(subject),
        figure(text, draw_class_mixing, subject.captioned, subject.H, lift=True),
        adjacency,
    ]
    return Section(heading, _across(subject) if model.typed else _within(subject), parts)


def _within(subject: Subject) -> str:
    within, chance = subject.mixing.within
    inside, total = np.sum(list(inside_one_class(subject.counts, subject.labels).values()), axis=0)
    between = "from a tail to a head" if subject.model.roles == DIRECTIONS else "between two nodes"
    between += ", by weight" * (subject.counts.total != subject.counts.n_edges)
    return (
        f"{_habit(subject.mixing)}. Of the meetings {between}, {percent(within)} are within a "
        f"class, where degrees alone would give {percent(chance)}. Of the distinct hyperedges, "
        f"{percent(inside / total)} lie wholly in one class."
    )


def _across(subject: Subject) -> str:
    """With node types, no class meets itself, so the finding is which two meet most."""
    text = f"Each hyperedge has one node of each of {len(subject.model.roles)} types. "
    if _is_as_chance(subject.mixing):
        return text + "Beyond that, classes mix about as chance would have it."
    pairs, chance = (2 * x / subject.mixing.pairs.sum() for x in subject.mixing)
    a, b = sorted(map(int, np.unravel_index((pairs - chance).argmax(), pairs.shape)))
    shares = (
        f"{percent(pairs[a, b])} of all, where degrees alone would give {percent(chance[a, b])}"
    )
    return joined(
        [
            text + "The meetings that most exceed chance are of class ",
            subject.mention(a, 1),
            " with class ",
            subject.mention(b, 1),
            f": {shares}.",
        ]
    )


def _partners(subject: Subject) -> Html:
    """For each class, the share of its meetings within it, and the others that it meets most."""
    model, (pairs, chance), lifts = subject.model, subject.mixing, subject.mixing.lift
    header = ["class", "meets itself", "by degrees alone", "other classes that it meets most"]
    if model.roles == DIRECTIONS:
        header = ["class", "to itself", "by degrees alone", "other classes that it reaches most"]
    rows = []
    for c in np.flatnonzero(pairs.any(axis=1)).tolist():
        shares = pairs[c] / pairs[c].sum()
        own = [percent(shares[c]), percent(chance[c, c] / pairs[c].sum())]
        if len(subject.rolls[c]) == 1 and not shares[c]:
            own = ["one node", ""]
        shares[c] = 0
        others = subject.largest(shares, 0.01, 3, [f" (×{short(lift)})" for lift in lifts[c]])
        rows.append([subject.mention(c), *own, others or "none above 1%"])
    kept = slice(None, None, 3 if model.typed else 1)
    return long_table(tuple(header[kept]), [row[kept] for row in rows])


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
        text += " Each hyperedge weighs as much as its count or weight."
    roles = " with each type" if model.typed else " in each role" if model.roles else ""
    return text + (
        " “By degrees alone” is what partners drawn in proportion to their number of meetings"
        f"{roles} would give, and ×2 is twice that. The classes were chosen to fit these data, so "
        "the contrasts describe them and are not tests of significance."
    )


def _is_as_chance(mixing: Mixing) -> bool:
    return np.abs(mixing.pairs - mixing.chance).sum() / 2 < _AS_CHANCE * mixing.pairs.sum()


def _habit(mixing: Mixing) -> str:
    """Whom the classes prefer, set against meeting in proportion to activity."""
    (within, chance), activity = mixing.within, mixing.pairs.sum(axis=1) / mixing.pairs.sum()
    # Any hyperedge of three from two classes has a pair of one class, so the diagonal can exceed
    # chance where classes seek each other out. Hence we ask whom each class prefers most.
    lifts = np.nan_to_num(mixing.lift)
    is_homebound = lifts.max(axis=1) <= _PREFERRED * lifts.diagonal()
    homebound = activity[is_homebound & (lifts.diagonal() > 1)].sum()
    if within - chance > (1 - chance) / 2:
        return "Classes keep mostly to themselves"
    if _is_as_chance(mixing):
        return "Classes mix about as chance would have it"
    if 0.1 < homebound < 0.9:
        return "Some classes favour their own, and some seek out others"
    return "Classes tend to " + (
        "favour their own" if homebound > 0.5 else "seek out other classes"
    )
