"""The section on what the classes are, and who is in each."""

import numpy as np

from ..analysis import partition_score
from ..drawing.canvas import percent
from ..drawing.hypergraph import MOST_CLASSES, draw_hypergraph
from ..model import counts_for
from ..support.notices import counted
from .page import Html, Section, chip, figure, folded, long_table, table, tag
from .subject import Subject

_LEADERS = 6
_MOST_LISTED = 10_000  # members, over all classes


def classes_section(subject: Subject) -> Section:
    """How many classes there are, and who is in each."""
    model, degrees = subject.model, subject.degrees.sum(axis=1)
    sizes = np.array([len(roll) for roll in subject.rolls])
    n_placed, n_used = int(sizes.sum()), int(np.count_nonzero(sizes))
    n_unplaced = len(model.nodes) - n_placed
    nodes = counted(n_placed, "node") + " that have a class" * (n_unplaced > 0)
    if n_used == 1:
        finding = f"All {nodes} are in one{' class' * (not n_unplaced)}."
    else:
        span = node_range(sizes[sizes > 0].min(), sizes.max())
        finding = f"The {nodes} fall into {classes(n_used)} of {span}."
    if n_empty := model.n_classes - n_used:
        finding += f" The model has {classes(n_empty)} more, with no node."
    if n_unplaced:
        finding += f" No class is given to {counted(n_unplaced, 'node')} in no fitted hyperedge."
    if model.known is not None and model.known.any():
        finding += f" The class of {counted(int(model.known.sum()), 'node')} was given to the fit."
    if n_used > 1 and _is_unsupported(subject):
        finding += " By description length, the classes explain the data no better than one class."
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
    shown = "each class" if model.n_classes <= MOST_CLASSES else "the first classes"
    parts = [
        tag("p", text),
        long_table(("class", "nodes", "activity", "leading members"), rows),
        _members(subject),
        figure(
            f"The most active members of {shown}, and their heaviest hyperedges.",
            draw_hypergraph,
            subject.captioned,
            subject.H,
            names=subject.names,
            pies=False,
        ),
    ]
    return Section("Classes", finding, parts)


def node_range(low: int, high: int) -> str:
    """Words such as "2 to 5 nodes"."""
    return (f"{low:,} to " if low < high else "") + counted(high, "node")


def classes(number: int) -> str:
    """Words such as "3 classes"."""
    return f"{number:,} class{'es' * (number != 1)}"


def _is_unsupported(subject: Subject) -> bool:
    """Whether classes that no search chose score no more than one class."""
    model = subject.model
    if model.search is not None or subject.degrees[subject.labels < 0].any():
        return False
    return partition_score(counts_for(model, subject.H, plain=True), model.labels) <= 0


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
