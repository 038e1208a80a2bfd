"""Hyperedges that stay on a cluster's workers, and sums over them.

Every shard and every sum is the result of a Dask task, so Dask redoes what a lost worker held.
"""

import dataclasses
import functools
import itertools
import operator
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...counts import Shape, Tensors, damped
from ...kernels.compiler import Floats, Ints
from ...kernels.em.edges import Edges, pack
from ...support.parallel import on_cluster

_LARGEST = 2**27  # incidences in a shard: about 1 GB, which Dask can still move and spill
_FAN_IN = 4  # terms that one task adds up


class Shard(NamedTuple):
    """Some of the hyperedges. Every shard lists every shape.

    No array is held twice, since Dask would count its memory twice.
    """

    edges: Edges
    damped_counts: Floats | None  # None where damping changes nothing

    @property
    def damped(self) -> Edges:
        """The hyperedges with damped counts."""
        counts = self.damped_counts
        return self.edges if counts is None else self.edges._replace(counts=counts)


@dataclasses.dataclass(frozen=True, repr=False)
class Shards:
    """The futures of the parts of a hypergraph, on one client."""

    client: Any
    futures: Sequence[Any]

    def total(
        self, function: Callable[[Any, Any], Any], shared: Any, add: Any = operator.add
    ) -> Any:
        """The sum of `function(part, shared)`, added on the workers and in a fixed order."""
        submit, shared = self.client.submit, on_cluster(self.client, shared)
        terms = [submit(function, part, shared, pure=False) for part in self.futures]
        while len(terms) > 1:
            groups = (terms[i : i + _FAN_IN] for i in range(0, len(terms), _FAN_IN))
            terms = [submit(functools.reduce, add, group, pure=False) for group in groups]
        try:
            return terms[0].result()
        finally:
            terms[0].release()  # a notebook keeps a traceback, and so would keep it running


def packed(
    pieces: Shards, numbers: Ints, shapes: list[Shape], n_incidences: int, n_threads: int
) -> Shards:
    """Pieces of count tensors, joined into a shard for each thread, with their nodes renumbered.

    Each shard returns a sum for every node at every iteration, so there are no more than needed.
    An adaptive cluster that had `n_threads` may have retired them while idle. It gets a shard for
    each all the same, free to run anywhere, or it would have no reason to grow again.
    """
    client, futures = pieces.client, pieces.futures
    threads = sorted((i, worker) for worker, n in client.nthreads().items() for i in range(n))
    if len(threads) < n_threads:
        threads = []
    n_threads, layout = max(len(threads), n_threads, 1), on_cluster(client, (numbers, shapes))
    n_shards = min(n_threads * -(-n_incidences // (n_threads * _LARGEST)), len(futures))
    homes = itertools.cycle(
        [{"workers": w, "allow_other_workers": True} for _, w in threads] or [{}]
    )
    shards = [
        client.submit(_shard, layout, *futures[i::n_shards], pure=False, **next(homes))
        for i in range(n_shards)
    ]
    return Shards(client, shards)


def _shard(layout: tuple[Ints, list[Shape]], *pieces: Tensors) -> Shard:
    numbers, shapes = layout
    tensors = {}
    for shape in shapes:
        found = [piece[shape] for piece in pieces if shape in piece]
        found.append((np.empty((0, sum(shape)), dtype=np.int32), np.empty(0)))
        members, counts = map(np.concatenate, zip(*found, strict=True))
        members = numbers[members]
        # As on one machine: equal counts side by side, and then the rows that share nodes.
        order = np.lexsort((members.min(axis=1), counts))
        tensors[shape] = members[order], counts[order]
    edges = pack(tensors, int(numbers.max()) + 1)
    is_plain = edges.counts.max(initial=0) <= 1
    return Shard(edges, None if is_plain else damped(edges.counts))
