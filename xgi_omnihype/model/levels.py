"""The partitions that a model keeps beside its labels: coarser and finer levels of its classes."""

from typing import TYPE_CHECKING, Any

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike

from ..counts import CountTensors
from ..kernels.compiler import Ints
from .validation import checked_labels, frozen

if TYPE_CHECKING:
    from .model import Model

MOST_LEVELS = 12


def checked_levels(levels: ArrayLike | None, labels: Ints, n_classes: int) -> Any:
    """The levels other than that of `labels`, by rising number of classes, or None if none is left.

    Of several with one number of classes, the labels stand, or else the first. Of too many, those
    nearest to the labels' number give way. A node is placed in a level exactly if it has a label.
    """
    by_number: dict[int, Ints] = {}
    for level in () if levels is None else np.asarray(levels):
        level = np.where(labels < 0, -1, checked_labels("other_levels", level, *[len(labels)] * 2))
        level = _filled(level, labels)
        numbers = np.unique(level[level >= 0])
        by_number.setdefault(len(numbers), np.where(level < 0, -1, np.searchsorted(numbers, level)))
    others = sorted(set(by_number) - {0, n_classes}, key=lambda n: -abs(np.log(n / n_classes)))
    kept = [by_number[n] for n in sorted(others[: MOST_LEVELS - 1])]
    return frozen(kept, np.int64) if kept else None


def with_newcomers(model: "Model", labels: Ints, counts: CountTensors) -> Ints | None:
    """The model's other levels, on more nodes: those of `counts`, which start with its own.

    In each level, a node that was not placed joins the class that it meets most, among the nodes
    that share its label in `labels`. `Model` places one that meets none of them.
    """
    if model.other_levels is None:
        return None
    n_new = len(labels) - len(model.nodes)
    levels = np.pad(model.other_levels, ((0, 0), (0, n_new)), constant_values=-1)
    is_open = (levels[0] < 0) & (labels >= 0)
    pairs = [np.empty((2, 0), dtype=np.int64)]
    for shape in counts.shapes:
        members = counts[shape][0]
        edges, columns = np.nonzero(is_open[members])
        pairs.append(np.array([members[edges, columns].repeat(sum(shape)), members[edges].ravel()]))
    new, met = np.hstack(pairs)
    is_vote = (labels[new] == labels[met]) & ~is_open[met]
    for level in levels:
        level[is_open] = _commonest(new[is_vote], level[met[is_vote]], len(level))[is_open]
    return levels


def _filled(level: Ints, labels: Ints) -> Ints:
    """`level`, in which a labelled node that it lacks goes with most of its class."""
    is_placed, is_open = level >= 0, (level < 0) & (labels >= 0)
    if not is_open.any() or not is_placed.any():
        return level
    homes = _commonest(labels[is_placed], level[is_placed], labels.max() + 1)
    homes[homes < 0] = np.bincount(level[is_placed]).argmax()
    return np.where(is_open, homes[labels], level)


def _commonest(groups: Ints, values: Ints, n_groups: int) -> Ints:
    """Each group's commonest value, or −1 for a group with none."""
    shape = n_groups, values.max(initial=0) + 1
    votes = scipy.sparse.csr_array((np.ones(len(groups)), (groups, values)), shape)
    return np.where(np.diff(votes.indptr) > 0, np.ravel(votes.argmax(axis=1)), -1)
