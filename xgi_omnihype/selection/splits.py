"""Split a hypergraph into what a fit may see and what it is scored on."""

import dataclasses
import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..adapters import to_counts
from ..counts import (
    CountTensors,
    Shape,
    are_roles_disjoint,
    canonical_order,
    column_roles,
    masked_by_shape,
    renumbered,
)
from ..kernels.compiler import Ints
from ..support.arguments import Seed, generator, real_number, whole_number
from ..support.markup import table_html
from .zeros import Space, draw_zeros


@dataclasses.dataclass(frozen=True, repr=False)
class Split:
    """A hypergraph with some entries held out, as `holdout` returns it.

    Attributes
    ----------
    train : CountTensors
        Goes to `fit`. Every held-out entry is masked in it: missing, not zero.
    test : CountTensors
        The held-out hyperedges, with their counts.
    zeros : CountTensors
        The held-out node sets that never occur, each listed with a nominal count of 1.
    """

    train: CountTensors
    test: CountTensors
    zeros: CountTensors

    def __repr__(self) -> str:
        return f"<Split: {self._summary()}>"

    def _repr_html_(self) -> str:
        held = {d: len(self.test[d][1]) for d in self.test}
        rows = [(d, len(self.train[d][1]), held.get(d, 0)) for d in self.train]
        heads = "shape" if self.train.roles else "size", "kept", "held out"
        return table_html(self._summary(), rows, heads)

    def _summary(self) -> str:
        return (
            f"{self.train.n_edges:,} hyperedges kept; {self.test.n_edges:,} held out, with as many "
            f"zeros, from {len(self.test.sizes)} of {len(self.train.sizes)} sizes"
        )


def holdout(
    H: Any,
    fraction: float = 0.1,
    max_per_size: int = 1000,
    seed: Seed = None,
    *,
    weight: str | None = "weight",
    max_size: int | None = None,
) -> Split:
    """Hold out some hyperedges of each size, and as many node sets that never occur.

    Of a size's n distinct hyperedges, the least of ⌊fraction × n⌋, `max_per_size`, n − 1 and the
    number of zeros is held out. So a size with too few hyperedges, or with no zeros, stays whole
    and is not scored. Zeros are distinct, and uniform over the nodes that are in some hyperedge.

    With roles the same holds for each shape, and the shapes of a size share `max_per_size`. A zero
    fills each role from the nodes that take it somewhere, and has a node in two roles only if some
    hyperedge does.

    Parameters
    ----------
    H : hypergraph
        Anything that `fit` takes. It is left as it was.
    fraction : float, default 0.1
        Above 0 and below 1.
    max_per_size : int, default 1000
    seed : int, numpy.random.Generator or None
    weight, max_size
        How to read `H`, as in `fit`.

    Returns
    -------
    Split
        Pass its ``train`` to `fit`, and then the model and the split to `evaluate`.

    Raises
    ------
    ValueError
        If no size has anything to hold out.

    Examples
    --------
    >>> import networkx as nx
    >>> import xgi_omnihype as oh
    >>> oh.holdout(nx.karate_club_graph(), seed=0)
    <Split: 71 hyperedges kept; 7 held out, with as many zeros, from 1 of 1 sizes>
    """
    if not 0 < real_number("fraction", fraction, 0, 1) < 1:
        raise ValueError(f"fraction must be above 0 and below 1, not {fraction}.")
    max_per_size = whole_number("max_per_size", max_per_size, 1)
    rng = generator(seed)
    counts = to_counts(H, weight=weight, max_size=max_size)
    # The order of nodes can depend on their hashes. One seed must give one split all the same.
    order = canonical_order(counts.nodes)
    nodes, counts = counts.nodes, renumbered(counts, range(len(order)), np.argsort(order))
    pools, disjoint = _pools(counts), are_roles_disjoint(counts)

    train, masked = {d: counts[d] for d in counts.shapes}, masked_by_shape(counts)
    test, zeros, full = {}, {}, []
    for shape, wanted in _quotas(counts, fraction, max_per_size):
        members, count = counts[shape]
        missing = masked.get(shape, members[:0])
        space = Space(pools, shape, disjoint)
        unseen = draw_zeros(space, np.concatenate([members, missing]), wanted, rng)
        if not len(unseen):
            full.append(shape if counts.roles else shape[0])
            continue
        held = rng.choice(len(count), len(unseen), replace=False)
        train[shape] = np.delete(members, held, axis=0), np.delete(count, held)
        test[shape] = members[held], count[held]
        zeros[shape] = unseen, np.ones(len(unseen))
        masked[shape] = np.concatenate([missing, members[held], unseen])
    word = "shape" if counts.roles else "size"
    if full and not test:
        raise ValueError(
            f"Nothing can be held out: at {word} {', '.join(map(str, full))} every node set is a "
            "hyperedge, so there are no zeros to compare with."
        )
    if not test:
        most = max((len(counts[d][1]) for d in counts), default=0)
        raise ValueError(
            f"Nothing can be held out: no {word} has more than {most} distinct hyperedges, too few "
            f"for fraction={fraction}. Raise fraction, or use a larger hypergraph."
        )
    parts = (
        CountTensors(counts.nodes, *part, roles=counts.roles)
        for part in [(train, masked), (test, None), (zeros, None)]
    )
    return Split(*(renumbered(part, nodes, order) for part in parts))


def _pools(counts: CountTensors) -> list[Ints]:
    """For each role, the nodes that take it in some hyperedge."""
    takes = np.zeros((max(len(counts.roles), 1), len(counts.nodes)), dtype=bool)
    for shape in counts.shapes:
        takes[column_roles(shape), counts[shape][0]] = True
    return [np.flatnonzero(row) for row in takes]


def _quotas(counts: CountTensors, fraction: float, most: int) -> Iterator[tuple[Shape, int]]:
    """Each shape that has hyperedges to spare, and how many to hold out."""
    for _, group in itertools.groupby(counts.shapes, key=sum):
        n_edges = {shape: len(counts[shape][1]) for shape in group}
        # Rounded first, since 0.29 × 100 falls just short of 29.
        spare = [min(int(round(fraction * n, 6)), max(n - 1, 0)) for n in n_edges.values()]
        ends = np.cumsum([0, *spare]) * min(sum(spare), most) // max(sum(spare), 1)
        yield from ((d, n) for d, n in zip(n_edges, np.diff(ends).tolist(), strict=True) if n)
