"""What every run of one fit shares: the hyperedges in flat arrays, and the options."""

from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ..counts import CountTensors, are_roles_disjoint, damped, summed_by_node
from ..kernels.compiler import Bools, Floats, Ints
from ..kernels.em.contours import contour_steps, recurrence_steps
from ..kernels.em.edges import MASKED, Edges, pack
from .beliefs.network import Network, unit_free
from .distributed.shards import Shards
from .em.ordering import in_fitting_order
from .em.parts import cut
from .options import Options


class Problem(NamedTuple):
    """Nodes are those in a hyperedge or masked entry, numbered by `rows`.

    With roles, a member in `edges` is role × `n_nodes` + node.
    """

    edges: Edges  # with the counts that are modelled
    damped_counts: Floats | None  # None where damping changes nothing
    totals: Floats  # 2×S: each shape's count as modelled, and damped
    activity: Floats  # each node's damped count, and a little more so that none is 0
    distinct: Ints  # each node's number of distinct hyperedges
    rows: Ints  # each node's position among the user's nodes
    bounds: Ints  # where a pass over the hyperedges is cut for threads
    options: Options
    n_edges: int  # distinct hyperedges
    mean_count: float  # of the hyperedges, damped
    weighted_count: float  # Σ A² / Σ A
    shapes: Ints  # S×R
    shards: Shards | None = None  # all the hyperedges, if `edges` are only a sample of them
    roles: tuple[Hashable, ...] = ()
    role_shares: Floats | None = None  # N×R: how each node's activity is split among the roles
    disjoint_roles: bool = False  # whether no node has two roles in a hyperedge
    typed: bool = False  # whether the roles are types of node, found in plain hyperedges

    @property
    def n_nodes(self) -> int:
        return len(self.rows)

    @property
    def n_roles(self) -> int:
        """R, which is 1 without roles."""
        return self.shapes.shape[1]

    @property
    def n_parts(self) -> int:
        return len(self.bounds) - 1

    @property
    def is_damped(self) -> bool:
        """Whether damping changes any count."""
        return self.damped_counts is not None

    def work(self, n_communities: int) -> float:
        """About how long an iteration takes, in reads of an entry of M."""
        largest, n_nodes = int(self.shapes.max()), self.n_nodes
        by_node = n_nodes * (min(largest, 15) + n_communities / 4)
        sums = 3 * min(recurrence_steps(n_nodes, largest), contour_steps(n_nodes))
        by_role = self.n_roles * (by_node + sums)
        return float((len(self.edges.members) + by_role) * (n_communities + 8))

    def stage(self, damp: bool) -> Edges:
        """The hyperedges, with damped counts or with the modelled ones."""
        if damp and self.damped_counts is not None:
            return self.edges._replace(counts=self.damped_counts)
        return self.edges

    def degrees(self) -> Floats:
        """Each node's count, as modelled."""
        return summed_by_node(by_size(self.plain_edges()), self.n_nodes)

    def network(self, n_nodes: int | None = None) -> Network:
        """The hyperedges as evidence on the classes, with room for `n_nodes` in all."""
        n_nodes, edges = n_nodes or self.n_nodes, self.edges
        members = edges.members
        if self.roles:
            members = members + members // self.n_nodes * (n_nodes - self.n_nodes)
        weights = unit_free(edges.counts, damp=self.options.weighting == "robust")
        tensors = by_size(edges._replace(members=members, counts=weights))
        return Network(dict(zip(map(tuple, self.shapes), tensors, strict=True)), n_nodes)

    def plain_edges(self) -> Edges:
        """The hyperedges with nodes for members, whatever their roles."""
        edges = self.edges
        return edges._replace(members=edges.members % self.n_nodes) if self.roles else edges


def new_problem(counts: CountTensors, options: Options, n_jobs: int | None = 1) -> Problem:
    """Lay `counts` out for the kernels."""
    counts, rows = in_fitting_order(counts, n_jobs)
    n_nodes, n_roles = len(rows), len(counts.shapes[0])
    edges = pack({d: _by_count(*counts[d], counts.masked.get(d)) for d in counts}, n_nodes)
    plain = options.weighting in ("damped", "binary") or edges.counts.max() <= 1
    softer = None if plain else damped(edges.counts)
    stages = edges, edges if softer is None else edges._replace(counts=softer)
    totals = np.array([[seen.sum() or 1.0 for _, seen in by_size(stage)] for stage in stages])
    by_role = summed_by_node(by_size(stages[1]), n_roles * n_nodes).reshape(n_roles, n_nodes)
    distinct = sum(np.bincount(counts[d][0].ravel(), minlength=n_nodes) for d in counts)
    raw, soft = (stage.counts[edges.counts > 0] for stage in stages)
    return Problem(
        edges=edges,
        damped_counts=softer,
        totals=totals,
        distinct=np.asarray(distinct),
        rows=rows,
        bounds=cut(edges, n_roles * n_nodes),
        options=options,
        n_edges=len(raw),
        mean_count=float(soft.mean()),
        weighted_count=float(np.average(raw, weights=raw)),
        shapes=np.array(counts.shapes),
        roles=counts.roles,
        disjoint_roles=bool(counts.roles) and are_roles_disjoint(counts),
        **activities(by_role, bool(counts.roles)),
    )


def activities(by_role: Floats, has_roles: bool) -> dict[str, Any]:
    """A problem's `activity` and `role_shares`, from the nodes' damped counts in each role."""
    activity = by_role.sum(axis=0)
    shares = by_role.T + 0.01 * (by_role.mean(axis=1) + 0.01 * by_role.mean())
    return {
        "activity": activity + 0.01 * activity.mean(),
        "role_shares": shares / shares.sum(axis=1, keepdims=True) if has_roles else None,
    }


def with_types(problem: Problem, types: Ints | None, labels: Ints | None = None) -> Problem:
    """`problem` with each node's type as its role, so that a community can say "one of each".

    It is `problem` itself unless every node has a type, every hyperedge one node of each, and every
    class in `labels` one type; or if the user asked for an estimator that mixes all classes.
    A masked entry that is not one of each would have rate 0, so it is left out.
    """
    edges, options = problem.edges, problem.options
    is_wanted = options.is_default_prior and options.variant != "strict" and not problem.roles
    if types is None or not is_wanted or problem.shards or len(edges.sizes) > 1:
        return problem
    if (types < 0).any() or types.max() >= (n_types := int(edges.sizes[0])):
        return problem
    if labels is not None:
        pairs = np.unique(labels[labels >= 0].astype(np.int64) * n_types + types[labels >= 0])
        if len(np.unique(pairs // n_types)) < len(pairs):
            return problem
    members, shape = edges.members.reshape(-1, n_types), (1,) * n_types
    in_order = np.full_like(members, -1)
    np.put_along_axis(in_order, types[members], members, axis=1)
    fits = in_order.min(axis=1) >= 0
    if not fits[edges.counts > 0].all():
        return problem
    edges = pack({shape: (in_order[fits], edges.counts[fits])}, problem.n_nodes)
    return problem._replace(
        edges=edges,
        damped_counts=None if problem.damped_counts is None else problem.damped_counts[fits],
        bounds=cut(edges, n_types * problem.n_nodes),
        shapes=np.array([shape]),
        roles=tuple(f"type {r}" for r in range(n_types)),
        role_shares=np.eye(n_types)[types],
        disjoint_roles=True,
        typed=True,
    )


def classes_by_type(problem: Problem, labels: Ints, n_classes: int) -> Bools:
    """N×C: whether a node may be in a class, whose type is that of its nodes in `labels`."""
    if not problem.typed or problem.role_shares is None:
        return np.ones((problem.n_nodes, n_classes), dtype=bool)
    types, of_class = problem.role_shares.argmax(axis=1), np.zeros(n_classes + 1, dtype=int)
    of_class[labels] = types
    return types[:, None] == of_class[:-1]


def by_size(edges: Edges) -> Iterator[tuple[Ints, Floats]]:
    """Each shape's members (n×d) and counts. Masked entries have count 0."""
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
