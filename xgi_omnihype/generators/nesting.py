"""Swap nodes between hyperedges until a given number lie inside one that is a node larger.

To nest a hyperedge, it and a larger one that overlaps it trade their differing nodes with third
hyperedges, classmates first. To free one, nodes are swapped at random within their classes. No swap
may move away from the target, nor take a size's log-likelihood more than √(its members) from where
it began, or its hyperedges across classes more than √(its hyperedges). That is about as far as two
draws differ. So degrees and sizes stay, and the classes neither sharpen nor fade. This is a search,
and its result is no exact draw.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..kernels.compiler import Ints
from ..kernels.sampling.inclusions import Nesting, count_all, steer, total_miss
from ..kernels.sampling.sets import new_table
from ..support.arguments import real_number
from ..support.notices import warn
from .arrangement import Arrangement

_FEWEST_ATTEMPTS = 100  # for each size, in a round
_PATIENCE = 10  # rounds that must together close some share of the gap, or the search ends
_PROGRESS = 0.05
_TOLERANCE = 0.01  # of the share reached, before a warning


def checked_nesting(nesting: Any, sizes: Iterable[int], can_match: bool) -> float | str | None:
    """`nesting` as None, a share or "match", for hyperedges of the given sizes."""
    if nesting is None:
        return None
    if isinstance(nesting, str):
        if nesting != "match":
            raise ValueError(f'nesting must be a share from 0 to 1 or "match", not {nesting!r}.')
        if not can_match:
            raise ValueError(
                'nesting="match" needs the hypergraph to match, as in sample(model, like=H). '
                "Otherwise give a share from 0 to 1."
            )
        return nesting
    share, sizes = real_number("nesting", nesting, 0, 1), list(sizes)
    if share and not _nestable(sizes):
        raise ValueError(
            f"nesting={share:g} needs two sizes that differ by one, but the sizes are {sizes}."
        )
    return share


def n_included(arrangement: Arrangement) -> Ints:
    """By size, the distinct hyperedges that lie inside one that is a node larger."""
    return _counted(arrangement, 0.0, True).included


def nest(
    arrangement: Arrangement, target: float | Ints, repeats: bool, rng: np.random.Generator
) -> None:
    """Bring each size to the `target` share of its distinct sets, or to its number in `target`."""
    a, nesting = arrangement, _counted(arrangement, target, repeats)
    sizes, n_edges = nesting.sizes.tolist(), np.diff(nesting.first_edge)
    misses = [total_miss(nesting)]
    while misses[-1] > 0:
        if len(misses) > _PATIENCE and misses[-1] > (1 - _PROGRESS) * misses[-1 - _PATIENCE]:
            break
        # Large sizes first: moving a hyperedge into a larger one frees those that it held.
        for size in reversed(sizes):
            n_attempts = max(int(n_edges[size] + n_edges[size + 1]), _FEWEST_ATTEMPTS)
            step = max(a.steps_per_call // (16 * size), 1)
            for done in range(0, n_attempts, step):
                steer(rng, a.edges, a.stubs, a.rates, nesting, size, min(step, n_attempts - done))
        misses.append(total_miss(nesting))

    distinct, included = nesting.distinct[sizes], nesting.included[sizes]
    if misses[-1] > _TOLERANCE * distinct.sum():
        wanted = nesting.share * distinct + nesting.number[sizes]
        worst = np.abs(included - wanted).argmax()
        warn(
            f"nesting reached a share of {included.sum() / distinct.sum():.3f}, where "
            f"{wanted.sum() / distinct.sum():.3f} was asked. Of size {sizes[worst]}, "
            f"{included[worst]:,} hyperedges lie inside a larger one, not {wanted[worst]:,.0f}. "
            "The sizes, degrees and classes leave too little room."
        )


def _counted(arrangement: Arrangement, target: float | Ints, repeats: bool) -> Nesting:
    edges = arrangement.edges
    n_edges = np.bincount(np.diff(edges.starts))
    sizes = _nestable(np.flatnonzero(n_edges).tolist())
    n_subsets = sum((size + 1) * int(n_edges[size + 1]) for size in sizes)
    nesting = Nesting(
        sizes=np.array(sizes, dtype=np.int64),
        first_edge=np.append(0, np.cumsum(n_edges)),
        share=target if isinstance(target, float) else 0.0,
        number=np.zeros_like(n_edges) if isinstance(target, float) else target,
        distinct=np.zeros_like(n_edges),
        included=np.zeros_like(n_edges),
        table=new_table(len(edges.hashes) + n_subsets),
        masked=arrangement.masked,
        repeats=repeats,
        labels=arrangement.labels,
        leeway=np.sqrt([n_edges * np.arange(len(n_edges)), n_edges]),
        drift=np.zeros((2, len(n_edges))),
    )
    count_all(edges, nesting, 1)
    return nesting


def _nestable(sizes: list[int]) -> list[int]:
    return [size for size in sizes if size + 1 in sizes]
