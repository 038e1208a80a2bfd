"""A fit of hyperedges that stay on a cluster: a start from a sample, then EM on all of them."""

from typing import Any, NamedTuple

import joblib
import numpy as np

from ...adapters.dask_frames import Pieces, count_threads
from ...counts import (
    CountTensors,
    Tensors,
    damped,
    has_node_twice,
    in_order,
    row_keys,
    stacked,
    summed_by_node,
)
from ...kernels.compiler import Floats
from ...kernels.em.edges import uncut
from ...kernels.em.engine import Parameters
from ...model import Model
from ...support.limits import require_memory
from ...support.parallel import Pool
from ..beliefs.memberships import BACKGROUND, Memberships, bounded
from ..beliefs.messages import mixing_of
from ..em.estimator import continued
from ..em.held import fit_rates
from ..em.run import Stage, rates_at
from ..em.starts import normalised
from ..em.tasks import run_from
from ..problem import Problem, activities
from ..results import Solution, from_model, to_model
from ..shape import Shape, require_total, run_bytes
from ..solve import resumed, solve
from ..workers import Workers
from .shards import Shards, packed

#: A sample has about this many incidences, or this many for each node if that is more.
SAMPLE, SAMPLE_BY_NODE = 2_000_000, 32
_STEPS = 4  # iterations over all hyperedges in which memberships are free
_OF_EACH_SIZE = 64  # hyperedges expected in a sample, so that it misses no size or shape


class Census(NamedTuple):
    """Sums over hyperedges."""

    by_shape: dict[Any, Floats]  # of 1, the count, the damped count, count², and count > damped
    by_node: Floats  # (1 + R)×N: of 1, and of the damped count in each role
    disjoint_roles: bool  # whether none has a node in two roles

    def plus(self, other: "Census") -> "Census":
        mine, theirs = self.by_shape, other.by_shape
        by_shape = {d: mine.get(d, 0.0) + theirs.get(d, 0.0) for d in in_order({*mine, *theirs})}
        disjoint = self.disjoint_roles and other.disjoint_roles
        return Census(by_shape, self.by_node + other.by_node, disjoint)  # type: ignore[arg-type]


class Sharded:
    """A hypergraph on a cluster, and a uniform `sample` of its distinct hyperedges.

    The sample follows from the hyperedges alone, whatever the order and partitions of the rows.
    """

    def __init__(self, pieces: Pieces, weighting: str) -> None:
        damp = weighting in ("raw", "robust")  # the others have damped the counts already
        self._pieces, n_nodes = Shards(pieces.client, pieces.futures), len(pieces.nodes)
        self._census: Census = self._pieces.total(
            _census, (n_nodes, len(pieces.roles) or 1, damp), Census.plus
        )
        self._n_threads = max(pieces.n_threads, count_threads(pieces.client))
        by_shape, by_node, _ = self._census
        if by_shape:
            require_total(sum(sums[1] for sums in by_shape.values()))
        wanted = max(SAMPLE, SAMPLE_BY_NODE * int(np.count_nonzero(by_node[0])))
        share = wanted / max(float(by_node[0].sum()), 1.0)
        shares = {d: max(share, _OF_EACH_SIZE / sums[0]) for d, sums in by_shape.items()}
        tensors = self._pieces.total(_sampled, (n_nodes, shares), _joined)
        self.sample = CountTensors(pieces.nodes, tensors, roles=pieces.roles)

    def solve(self, workers: Workers, shape: Shape, given: Model | None) -> Solution:
        """The fit of all the hyperedges. `workers` have the sample's problem."""
        local, nodes, classes = workers.problem, self.sample.nodes, None
        if given is None or local.options.is_default_prior:
            first = resumed(workers, given, nodes) if given else solve(workers, shape)
            if local.distinct.sum() == self._census.by_node[0].sum():
                return first
            given, classes = to_model(first, nodes, None, None), first.classes
        problem = self._whole(local, given)
        if classes:
            levels = np.full((len(classes.levels), problem.n_nodes), -1)
            levels[:, : local.n_nodes] = classes.levels
            classes = classes._replace(levels=levels)
        # Each run sends tasks to the cluster, so it must not itself be one.
        with joblib.parallel_config("threading"), Pool(problem, workers.pool.n_threads) as pool:
            start = from_model(given, problem, nodes)
            if not problem.options.is_default_prior:
                run = continued(Workers(pool, workers.generator, workers.bar), start)
                return Solution(problem, run, None, classes)
            found = _updated(problem, start, pool.n_threads)
            run = fit_rates(problem, found, pool.n_threads)
        return Solution(problem, run, found.labels, classes)

    def _whole(self, local: Problem, start: Model) -> Problem:
        """`local`, with the nodes and the sums of all the hyperedges, and their shards."""
        by_shape, by_node, disjoint_roles = self._census
        distinct = by_node[0]
        rows = np.append(local.rows, np.setdiff1d(np.flatnonzero(distinct), local.rows))
        numbers = np.zeros(len(distinct), dtype=np.int32)
        numbers[rows] = np.arange(len(rows))
        sums = np.array(list(by_shape.values())).T
        n_edges, total, softer, squares, n_heavy = sums.sum(axis=1)
        is_damped = n_heavy > 0
        roles, nodes = np.divmod(local.edges.members, local.n_nodes)
        problem = local._replace(
            edges=local.edges._replace(members=roles * len(rows) + nodes),
            damped_counts=damped(local.edges.counts) if is_damped else None,
            totals=sums[1:3],
            distinct=distinct[rows].astype(np.int64),
            rows=rows,
            bounds=uncut(local.edges),
            n_edges=int(n_edges),
            mean_count=softer / n_edges,
            weighted_count=squares / total,
            disjoint_roles=bool(local.roles) and disjoint_roles,
            **activities(by_node[1:, rows], bool(local.roles)),
        )
        require_memory(
            3 * run_bytes(problem, start.n_classes, start.n_communities),
            f"Fitting {start.n_classes:,} classes and {start.n_communities:,} communities to "
            f"{len(rows):,} nodes",
            "Lower n_classes or n_communities: the parameters stay on this machine.",
        )
        shards = packed(self._pieces, numbers, list(by_shape), int(distinct.sum()), self._n_threads)
        del self._pieces  # the workers may forget them once the shards are made
        return problem._replace(shards=shards)


def _updated(problem: Problem, start: Parameters, n_threads: int) -> Memberships:
    """The sample's memberships after a few steps of EM on all hyperedges, which needs no message
    for each incidence."""
    stage = Stage(problem.options.weighting == "robust", _STEPS, 0.0, 0.0)
    point = normalised(run_from(problem, start, stage, n_threads).parameters)
    counts = rates_at(problem, point).incidences
    labels, degrees = counts.argmax(axis=1), counts.sum(axis=1)
    background = BACKGROUND * problem.mean_count * counts.sum(axis=0) / counts.sum()
    shares = bounded(counts + background, labels, degrees)
    return Memberships(labels, degrees, shares, mixing_of(point, problem.shapes))


def _census(piece: Tensors, shared: tuple[int, int, bool]) -> Census:
    n_nodes, n_roles, damp = shared
    by_shape, by_node, disjoint = {}, np.zeros((1 + n_roles, n_nodes)), True
    for shape, (members, counts) in piece.items():
        softer = damped(counts) if damp else counts
        with np.errstate(over="ignore"):  # such counts are refused
            terms = [counts > 0, counts, softer, counts**2, counts > softer]
            by_shape[shape] = np.sum(terms, axis=1)
        by_node[0] += np.bincount(members.ravel(), minlength=n_nodes)
        by_role = summed_by_node([(stacked(members, shape, n_nodes), softer)], n_roles * n_nodes)
        by_node[1:] += by_role.reshape(n_roles, n_nodes)
        disjoint = disjoint and (n_roles == 1 or not has_node_twice(members).any())
    return Census(by_shape, by_node, disjoint)


def _sampled(piece: Tensors, shared: tuple[int, dict[Any, float]]) -> Tensors:
    n_nodes, shares = shared
    kept = {d: row_keys(stacked(piece[d][0], d, n_nodes)) / 2.0**64 <= shares[d] for d in piece}
    return {d: (members[kept[d]], counts[kept[d]]) for d, (members, counts) in piece.items()}


def _joined(one: Tensors, other: Tensors) -> Tensors:
    both = {
        d: (np.vstack([one[d][0], other[d][0]]), np.append(one[d][1], other[d][1]))
        for d in one.keys() & other.keys()
    }
    return one | other | both
