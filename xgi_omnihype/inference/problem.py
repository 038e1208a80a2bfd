"""What every run of one fit shares: the hyperedges in flat arrays, and the options."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..counts import CountTensors, damped, summed_by_node
from ..kernels.compiler import Floats, Ints
from ..kernels.em.allocation import MASKED, Edges
from ..kernels.em.engine import pack
from .distributed.shards import Shards
from .em.ordering import in_fitting_order
from .em.parts import cut
from .options import Options


class Problem(NamedTuple):
    """Nodes are those in a hyperedge or masked entry, numbered by `rows`."""

    edges: Edges  # with the counts that are modelled
    damped_counts: Floats | None  # None where damping changes nothing
    totals: Floats  # 2×S: each size's count as modelled, and damped
    activity: Floats  # each node's damped count, and a little more so that none is 0
    distinct: Ints  # each node's number of distinct hyperedges
    rows: Ints  # each node's position among the user's nodes
    bounds: Ints  # where a pass over the hyperedges is cut for threads
    options: Options
    n_edges: int  # distinct hyperedges
    mean_count: float  # of the hyperedges, damped
    weighted_count: float  # Σ A² / Σ A
    shards: Shards | None = None  # all the hyperedges, if `edges` are only a sample of them

    @property
    def n_nodes(self) -> int:
        return len(self.rows)

    @property
    def n_parts(self) -> int:
        return len(self.bounds) - 1

    @property
    def is_damped(self) -> bool:
        """Whether damping changes any count."""
        return self.damped_counts is not None

    def work(self, n_communities: int) -> float:
        """About how long an iteration takes, in reads of an entry of M."""
        largest = int(self.edges.sizes[-1])
        by_node = self.n_nodes * (min(largest, 15) + n_communities / 4)
        recurrence = 3 * largest * min(self.n_nodes, 3 * largest)  # over the heavy nodes
        return float((len(self.edges.members) + by_node + recurrence) * (n_communities + 8))

    def stage(self, damp: bool) -> Edges:
        """The hyperedges, with damped counts or with the modelled ones."""
        if damp and self.damped_counts is not None:
            return self.edges._replace(counts=self.damped_counts)
        return self.edges


def new_problem(counts: CountTensors, options: Options, n_jobs: int | None = 1) -> Problem:
    """Lay `counts` out for the kernels."""
    counts, rows = in_fitting_order(counts, n_jobs)
    edges = pack({d: _by_count(*counts[d], counts.masked.get(d)) for d in counts.sizes})
    plain = options.weighting in ("damped", "binary") or edges.counts.max() <= 1
    softer = None if plain else damped(edges.counts)
    stages = edges, edges if softer is None else edges._replace(counts=softer)
    totals = np.array([[seen.sum() or 1.0 for _, seen in by_size(stage)] for stage in stages])
    activity = summed_by_node(by_size(stages[1]), len(rows))
    activity += 0.01 * activity.mean()
    distinct = sum(np.bincount(counts[d][0].ravel(), minlength=len(rows)) for d in counts.sizes)
    bounds = cut(edges, len(rows))
    seen = edges.counts > 0
    raw, soft = (stage.counts[seen] for stage in stages)
    means = float(soft.mean()), float(np.average(raw, weights=raw))
    by_node = activity, np.asarray(distinct), rows
    return Problem(edges, softer, totals, *by_node, bounds, options, len(raw), *means)


def by_size(edges: Edges) -> Iterator[tuple[Ints, Floats]]:
    """Each size's members (n×d) and counts. Masked entries have count 0."""
    for s, size in enumerate(edges.sizes):
        members = edges.members[edges.first_member[s] : edges.first_member[s + 1]]
        counts = edges.counts[edges.first_edge[s] : edges.first_edge[s + 1]]
        yield members.reshape(-1, size), np.maximum(counts, 0.0)


def _by_count(members: Ints, counts: Floats, masked: Ints | None) -> tuple[Ints, Floats]:
    """Equal counts side by side, where one logarithm serves for many; masked ones last."""
    if (np.diff(counts) < 0).any():
        order = np.argsort(counts, kind="stable")
        members, counts = members[order], counts[order]
    if masked is None:
        return members, counts
    return np.vstack([members, masked]), np.append(counts, np.full(len(masked), MASKED))
