"""The stages of a timeline: propose classes, find the runs and their classes, follow the nodes."""

from collections.abc import Iterable

import numpy as np
from scipy import sparse

from ...counts.slices import Slices
from ...kernels.compiler import Bools, Floats, Ints
from ..beliefs.network import network_of
from .change_points import change_points, dispersion, narrowed
from .regrouping import groups_by_run, least_part, numbered_through, refined
from .tracking import Paths, tracked

_PROBES = 16


def overdispersion(slices: Slices, labels: Ints) -> Floats:
    """N: how many times more a node's pairs' counts vary than degrees and classes explain.

    Friends meet again and again, so their meetings are fewer witnesses than they seem. The squared
    residuals are summed by random probes. A node's figure lies between 1 and that of all pairs.
    """
    network, n_cells, classes = (
        network_of(slices.counts),
        len(slices.node),
        np.eye(labels.max() + 1)[labels],
    )
    pool = sparse.csr_array(
        (np.ones(n_cells), (slices.node, range(n_cells))), (len(labels), n_cells)
    )
    probes = np.random.default_rng(0).choice([-1.0, 1.0], (len(labels), _PROBES))
    fellows, seen = (pool @ network.spread(x[slices.node]) for x in (classes, probes))
    theta = classes * fellows.sum(axis=1, keepdims=True) / (fellows.sum(axis=0) + 1e-300)
    residuals = seen - theta @ (classes.T @ fellows @ (theta.T @ probes))
    squares = (residuals**2).mean(axis=1)
    poisson = pool @ network.summed(network.weights / (network.sizes - 1)).sum(axis=1)
    return np.clip(squares / (poisson + 1e-300), 1.0, max(squares.sum() / poisson.sum(), 1.0))


def with_passing_classes(
    slices: Slices, labels: Ints, n_classes: int, others: Iterable[Ints]
) -> tuple[Ints, int]:
    """The pooled `labels` and their number, with those classes of `others` that last for a time.

    A part of a class is kept if in some run it is one with the rest. One that always differs
    belongs to a finer level, which the pooled fit has declined.
    """
    excess = overdispersion(slices, labels).max()
    for other in others:
        finer, sources = refined(labels, other, n_classes)
        while len(sources) > n_classes:  # to drop one class changes the evidence for the rest
            groups, classes = (
                _groups(slices, finer, len(sources), excess)[1],
                np.arange(len(sources)),
            )
            is_kept = ((groups == groups[:, sources]) & (sources != classes)) | (groups < 0)
            is_kept = is_kept.any(axis=0) | (classes < n_classes)
            if is_kept.all():
                break
            number = is_kept.cumsum() - 1
            finer = np.where(is_kept[finer] & (finer >= 0), number[finer], labels)
            sources = number[sources[is_kept]]
        labels, n_classes = finer, len(sources)
    return labels, n_classes


def solve(slices: Slices, labels: Ints, given: Floats, may_merge: bool) -> tuple[Paths, Ints]:
    """The nodes' paths and the change points, from each node's label. See `tracked`.

    Movers blur the pooled classes, and can form small ones of their own. So the nodes are first
    followed without the small classes, and the classes are then judged by the nodes that stayed.
    """
    n_classes, excess = given.shape[1], overdispersion(slices, labels)
    sizes, every = np.bincount(labels + 1, minlength=n_classes + 1)[1:], np.arange(n_classes)
    cuts, groups = _groups(slices, labels, n_classes, excess.max())
    run = np.searchsorted(cuts, np.arange(len(slices)), side="right")

    def numbered(groups: Ints, is_out: Bools) -> Ints:
        is_out = is_out & (groups[:, ~is_out] >= 0).any(axis=1).all()
        return numbered_through(np.where(is_out, -1, groups), sizes)[run]

    is_small = sizes < least_part(usual := sizes @ sizes / sizes.sum())
    numbers = numbered(groups, is_small) if may_merge else np.tile(every, (len(run), 1))
    paths = tracked(slices, labels, numbers, cuts, given, 1 / excess)
    if may_merge:
        is_bidden = np.diff(numbers, axis=0)[:, labels] != 0
        moved = (np.diff(paths.labels, axis=0).astype(bool) & ~is_bidden).any(axis=0)
        clear = _groups(slices, np.where(moved, -1, labels), n_classes, excess.max(), cuts)[1]
        groups = np.array(
            [min(x, key=lambda g: len({*g, -1})) for x in zip(groups, clear, strict=True)]
        )
        is_out = (2 * sizes < usual) & (2 * np.bincount(labels[moved], minlength=n_classes) > sizes)
        if not np.array_equal(numbers, numbers := numbered(groups, is_out)):
            paths = tracked(slices, labels, numbers, cuts, given, 1 / excess)
    regrouped = np.flatnonzero((numbers[1:] != numbers[:-1]).any(axis=1)) + 1
    cuts = change_points(narrowed(slices.mixing(paths.labels, n_classes)))
    return paths, np.union1d(cuts, regrouped)


def _groups(
    slices: Slices, labels: Ints, n_classes: int, excess: float, cuts: Ints | None = None
) -> tuple[Ints, Ints]:
    """The change points, and the classes that are one in each run, of the nodes with `labels`."""
    labels = np.broadcast_to(labels % (n_classes + 1), slices.present.shape)
    rows = narrowed(tables := slices.mixing(labels, n_classes + 1)[:, :, :-1, :, :-1])
    cuts = change_points(rows) if cuts is None else cuts
    by_run = np.add.reduceat(tables, np.append(0, cuts))
    return cuts, groups_by_run(by_run, max(dispersion(rows), excess))
