"""A fit of hyperedges that stay on a cluster: a start from a sample, then EM on all of them."""

from typing import NamedTuple

import joblib
import numpy as np

from ...adapters.dask_frames import Pieces
from ...counts import CountTensors, Tensors, damped, row_keys, summed_by_node
from ...kernels.compiler import Floats
from ...kernels.em.engine import uncut
from ...model import Model
from ...support.limits import require_memory
from ...support.parallel import Pool
from ..em.run import Run
from ..partitions.classes import Classes
from ..problem import Problem
from ..results import from_model, to_model
from ..shape import Shape, require_total, run_bytes
from ..solve import solve
from ..workers import Workers
from .shards import Shards, packed

#: A sample has about this many incidences, or this many for each node if that is more.
SAMPLE, SAMPLE_BY_NODE = 2_000_000, 32
_OF_EACH_SIZE = 64  # hyperedges expected in a sample, so that it misses no size


class Census(NamedTuple):
    """Sums over hyperedges."""

    by_size: dict[int, Floats]  # of 1, the count, the damped count, count², and count > damped
    by_node: Floats  # 2×N: of 1 and the damped count

    def plus(self, other: "Census") -> "Census":
        mine, theirs = self.by_size, other.by_size
        by_size = {d: mine.get(d, 0.0) + theirs.get(d, 0.0) for d in sorted({*mine, *theirs})}
        return Census(by_size, self.by_node + other.by_node)  # type: ignore[arg-type]


class Sharded:
    """A hypergraph on a cluster, and a uniform `sample` of its distinct hyperedges.

    The sample follows from the hyperedges alone, whatever the order and partitions of the rows.
    """

    def __init__(self, pieces: Pieces, weighting: str) -> None:
        damp = weighting in ("raw", "robust")  # the others have damped the counts already
        self._pieces, n_nodes = Shards(pieces.client, pieces.futures), len(pieces.nodes)
        self._census: Census = self._pieces.total(_census, (n_nodes, damp), Census.plus)
        by_size, by_node = self._census
        if by_size:
            require_total(sum(sums[1] for sums in by_size.values()))
        wanted = max(SAMPLE, SAMPLE_BY_NODE * int(np.count_nonzero(by_node[0])))
        share = wanted / max(float(by_node[0].sum()), 1.0)
        shares = {d: max(share, _OF_EACH_SIZE / sums[0]) for d, sums in by_size.items()}
        self.sample = CountTensors(pieces.nodes, self._pieces.total(_sampled, shares, _joined))

    def solve(
        self, workers: Workers, shape: Shape, given: Model | None
    ) -> tuple[Problem, Run, Classes | None]:
        """The whole problem, its final run, and any search. `workers` have the sample's problem."""
        local, nodes, choice = workers.problem, self.sample.nodes, None
        if given is None:
            run, choice = solve(workers, shape, None)
            if local.distinct.sum() == self._census.by_node[0].sum():
                return local, run, choice
            given = to_model(run, local, nodes, None, None, None)
        problem = self._whole(local, given)
        # Each run sends tasks to the cluster, so it must not itself be one.
        with joblib.parallel_config("threading"), Pool(problem, workers.pool.n_threads) as pool:
            workers = Workers(pool, workers.generator, workers.bar)
            return problem, solve(workers, shape, from_model(given, problem, nodes))[0], choice

    def _whole(self, local: Problem, start: Model) -> Problem:
        """`local`, with the nodes and the sums of all the hyperedges, and their shards."""
        by_size, (distinct, activity) = self._census
        rows = np.append(local.rows, np.setdiff1d(np.flatnonzero(distinct), local.rows))
        numbers = np.zeros(len(distinct), dtype=np.int32)
        numbers[rows] = np.arange(len(rows))
        sums = np.array(list(by_size.values())).T
        n_edges, total, softer, squares, n_heavy = sums.sum(axis=1)
        is_damped = n_heavy > 0
        activity = activity[rows]
        problem = local._replace(
            damped_counts=damped(local.edges.counts) if is_damped else None,
            totals=sums[1:3],
            activity=activity + 0.01 * activity.mean(),
            distinct=distinct[rows].astype(np.int64),
            rows=rows,
            bounds=uncut(local.edges),
            n_edges=int(n_edges),
            mean_count=softer / n_edges,
            weighted_count=squares / total,
        )
        require_memory(
            3 * run_bytes(problem, start.n_classes, start.n_communities),
            f"Fitting {start.n_classes:,} classes and {start.n_communities:,} communities to "
            f"{len(rows):,} nodes",
            "Lower n_classes or n_communities: the parameters stay on this machine.",
        )
        shards = packed(self._pieces, numbers, list(by_size), int(distinct.sum()))
        del self._pieces  # the workers may forget them once the shards are made
        return problem._replace(shards=shards)


def _census(piece: Tensors, shared: tuple[int, bool]) -> Census:
    n_nodes, damp = shared
    by_size, by_node = {}, np.zeros((2, n_nodes))
    for size, (members, counts) in piece.items():
        softer = damped(counts) if damp else counts
        with np.errstate(over="ignore"):  # such counts are refused
            by_size[size] = np.sum([counts > 0, counts, softer, counts**2, counts > softer], axis=1)
        by_node[0] += np.bincount(members.ravel(), minlength=n_nodes)
        by_node[1] += summed_by_node([(members, softer)], n_nodes)
    return Census(by_size, by_node)


def _sampled(piece: Tensors, shares: dict[int, float]) -> Tensors:
    kept = {d: row_keys(piece[d][0]) / 2.0**64 <= shares[d] for d in piece}
    return {d: (members[kept[d]], counts[kept[d]]) for d, (members, counts) in piece.items()}


def _joined(one: Tensors, other: Tensors) -> Tensors:
    both = {
        d: (np.vstack([one[d][0], other[d][0]]), np.append(one[d][1], other[d][1]))
        for d in one.keys() & other.keys()
    }
    return one | other | both
