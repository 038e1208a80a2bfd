"""The sections on what the classes are: their members, and the levels above and below them."""

import numpy as np

from ..analysis.counted import counted_pairs
from ..analysis.mixing import paired_roles
from ..counts import listed
from ..drawing.canvas import percent
from ..drawing.hypergraph import draw_hypergraph
from ..drawing.levels import draw_levels
from ..support.notices import counted
from .mixing import within_and_chance
from .page import Html, Section, chip, figure, folded, long_table, table, tag
from .subject import Subject

_LEADERS = 6
_MOST_LISTED = 10_000  # members, over all classes


def classes_section(subject: Subject) -> Section:
    """How many classes there are, and who is in each."""
    model, degrees = subject.model, subject.degrees.sum(axis=1)
    sizes = np.array([len(roll) for roll in subject.rolls])
    n_placed, n_used = int(sizes.sum()), int(np.count_nonzero(sizes))
    if model.n_classes == 1:
        finding = f"All {n_placed:,} nodes are in one class."
    else:
        span = node_range(sizes[sizes > 0].min(), sizes.max())
        finding = f"The {n_placed:,} nodes fall into {_classes(n_used)} of {span}."
    if n_empty := model.n_classes - n_used:
        finding += f" No node is in the other {_classes(n_empty)} of the model."
    if n_unplaced := len(model.nodes) - n_placed:
        finding += f" No class is given to {counted(n_unplaced, 'node')} in no fitted hyperedge."
    if model.known is not None and model.known.any():
        finding += f" The class of {counted(int(model.known.sum()), 'node')} was given to the fit."
    rows = [
        (
            chip(model, c),
            f"{len(roll):,}",
            percent(degrees[roll].sum() / degrees.sum()),
            subject.listed(roll[:_LEADERS]),
        )
        for c, roll in enumerate(subject.rolls)
    ]
    text = (
        "A class is a set of nodes that play the same part, whether or not they meet each other. "
        "Its activity is its members' share of all the places in hyperedges, and its leading "
        "members are those that take the most."
    )
    parts = [
        tag("p", text),
        long_table(("class", "nodes", "activity", "leading members"), rows),
        _members(subject),
        figure(
            "The most active members of each class, and their heaviest hyperedges.",
            draw_hypergraph,
            subject.captioned,
            subject.H,
            names=subject.names,
            pies=False,
        ),
    ]
    return Section("Classes", finding, parts)


def levels_section(subject: Subject) -> Section | None:
    """The coarser and finer classes that the search found."""
    model, levels = subject.model, subject.model.levels
    if levels.shape[1] == 1:
        return None
    others = [str(n) for n in levels.columns if n != model.n_classes]
    finding = (
        f"This page describes the level with {_classes(model.n_classes)}. The nodes can also be "
        f"sorted into {listed(others).replace(' and ', ' or ')}."
    )
    rows = []
    for n_classes, column in levels.items():
        labels = column.to_numpy()
        pairs = counted_pairs(subject.counts, labels, labels.max() + 1, paired_roles(model))
        sizes = np.bincount(labels[labels >= 0])
        rows.append(
            (
                tag("strong", f"{n_classes} (this page)")
                if n_classes == model.n_classes
                else n_classes,
                node_range(sizes[sizes > 0].min(), sizes.max()),
                *map(percent, within_and_chance(pairs)),
            )
        )
    text = (
        "Classes often have subclasses, so there is no one right number of them. Each level is a "
        "partition of the same nodes. A class need not lie wholly in one class of the level before."
    )
    parts = [
        tag("p", text),
        table(("classes", "their sizes", "meetings within a class", "by degrees alone"), rows),
        figure(
            "A bar is a class, as tall as its number of nodes. On the right are leading members.",
            draw_levels,
            model,
            subject.H,
            names=subject.names,
        ),
    ]
    return Section("Levels", finding, parts)


def node_range(low: int, high: int) -> str:
    """Words such as "2 to 5 nodes"."""
    return (f"{low:,} to " if low < high else "") + counted(high, "node")


def _classes(number: int) -> str:
    return f"{number:,} class{'es' * (number != 1)}"


def _members(subject: Subject) -> Html:
    """Each class's members, folded away. Of very many, the same number from each large class."""
    most = _MOST_LISTED
    if sum(map(len, subject.rolls)) > most:
        most = max(most // len(subject.rolls), _LEADERS)
    rows = [
        (chip(subject.model, c), subject.listed(roll[:most], len(roll) - most))
        for c, roll in enumerate(subject.rolls)
    ]
    return folded("The members of each class", table(("class", "members, most active first"), rows))
