"""What fixed parameters say about hyperedges: rates, expected degrees and allocated counts."""

import functools
from typing import Any, NamedTuple

import numpy as np

from ..counts import CountTensors, Shape, Tensors
from ..counts.shapes import named
from ..kernels.compiler import Floats, Ints
from ..kernels.em import iteration as em
from ..kernels.em.edges import Edges, laid_out, pack, shape_table
from ..kernels.em.engine import Engine, Parameters
from ..kernels.em.workspace import Settings

# Rounding spoils omni's gradient by 1e-16 / x, where x is the share Z / φ of a nearly pure
# community. Raising x changes that community's draws by about x. The two errors meet here.
_BALANCE = 1e-8


class Allocation(NamedTuple):
    """Expected latent counts, given the observed ones."""

    by_node: Floats  # N×C: hyperedges that node i joins as class c
    by_class: Floats  # C×K: members of class c in community k's hyperedges
    by_size: Floats  # S×K: hyperedges of each shape in community k
    log_rates: Floats  # of the observed hyperedges, shape by shape
    role_by_class: Floats  # R×C×K: `by_class` for each role


class Rates:
    """Sums over all node sets, for one set of parameters. Safe to share between threads.

    `log_gamma`, `log_symmetric` (log φ) and `log_normaliser` (log Z) are by shape and community.
    Each role is drawn on its own. Without roles, `shapes` may be sizes.
    """

    def __init__(self, parameters: Parameters, shapes: Any, omni: bool) -> None:
        self._parameters, self._shapes = parameters, shape_table(shapes)
        self._positions = {tuple(shape): s for s, shape in enumerate(self._shapes.tolist())}
        self._settings = Settings(*parameters.shape, omni)
        self._engine = self._weighed(parameters)
        self._engine.drop_polynomials()
        found, width = self._engine.work.coefficients, parameters.shape[1]
        self._kept = found.kept[:, :width]
        self.log_gamma = found.log_gamma[:, :width]
        self.log_symmetric = found.log_symmetric[:, :width]
        with np.errstate(divide="ignore"):
            self.log_normaliser = self.log_symmetric + np.log(self._kept)
        for array in (self.log_gamma, self.log_symmetric, self.log_normaliser):
            array.setflags(write=False)

    @functools.cached_property
    def role_incidences(self) -> Floats:
        """R×N×C: the expected number of hyperedges that node i joins in role r as class c."""
        point, w = self._parameters, self._parameters.role_w
        is_made = (self._shapes.T > 0)[:, :, None] & (point.counts > 0) & (self._kept > 0)
        lift = _BALANCE / np.where(is_made, self._kept, 1.0).min(axis=1)[:, None]
        # Roles that are about as pure as each other are lifted alike, to keep their proportion.
        lift = np.where(lift > 1, np.minimum(lift.max(axis=0), 100 * lift), 1.0)
        if (lift > 1).any():
            point = point._replace(w=np.where(w == w.max(axis=1, keepdims=True), w, w * lift))
        engine = self._weighed(point)
        engine.run(em.REVERSE, em.REVERSE)
        engine.run(em.GRADIENT, em.GRADIENT)
        gradient = _by_role(engine.work.tally.by_node[0], point)
        incidences = _without_rounding(_by_class(gradient, point))
        incidences.setflags(write=False)
        return incidences

    @functools.cached_property
    def incidences(self) -> Floats:
        """N×C: the same, in any role."""
        by_role = self.role_incidences
        incidences = by_role[0] if len(by_role) == 1 else by_role.sum(axis=0)
        incidences.setflags(write=False)
        return incidences

    def log_rate(self, members: Ints, shape: Shape | None = None) -> Floats:
        """log μ of each row of node positions (n×d); −inf for a shape that is not modelled."""
        shape = (members.shape[1],) if shape is None else tuple(shape)
        if shape not in self._positions:
            return np.full(len(members), -np.inf)
        return self._engine.log_rates(self._edges({shape: (members, np.zeros(len(members)))}))

    def allocate(self, counts: CountTensors) -> Allocation:
        """Share out the observed counts. Their nodes must be in the order of Θ's rows."""
        point, (n_classes, width) = self._parameters, self._parameters.shape
        tensors = {shape: counts[shape] for shape in counts.shapes if len(counts[shape][1])}
        for shape in sorted(tensors.keys() - self._positions)[:1]:
            raise ValueError(
                f"The model has no hyperedges of {named(shape)}, so it cannot account for those "
                "in this hypergraph. Leave them out, or fit the model to this hypergraph."
            )
        engine, log_rates = (
            Engine(self._edges(tensors), point, self._settings),
            np.empty(counts.n_edges),
        )
        engine.work = engine.work._replace(log_rates=log_rates)
        engine.run(em.PROJECT, em.JUDGE)
        if np.isneginf(log_rates).any():
            rows = [row for members, _ in tensors.values() for row in members]
            ids = [counts.nodes[i] for i in rows[log_rates.argmin()]]
            raise ValueError(
                f"The hyperedge {ids!r} has rate 0 in this model, so no community accounts for it. "
                "Leave it out, or fit the model to this hypergraph."
            )
        tally, m = engine.work.tally, _by_role(engine.work.slots.m[engine.state["accepted"]], point)
        gains = np.divide(_by_role(tally.by_node[0], point), m, out=np.zeros_like(m), where=m > 0)
        by_size = tally.by_size[0, : len(self._shapes), :width]
        exact = tally.exact_by_class[0, : len(m) * width, :n_classes].reshape(len(m), width, -1)
        by_class = point.role_w * np.einsum("ric,rik->rck", m[:, :, :n_classes], gains)
        by_class += exact.transpose(0, 2, 1)
        pure = self._shapes.T @ by_size[:, :n_classes]
        by_class[:, :, :n_classes] = np.eye(n_classes) * pure[:, None]
        by_node = _by_class(gains, point).sum(axis=0)
        by_node, by_class, by_size = map(_without_rounding, (by_node, by_class, by_size))
        return Allocation(by_node, by_class.sum(axis=0), by_size, log_rates, by_class)

    def _edges(self, tensors: Tensors) -> Edges:
        """These hyperedges, among all the model's shapes."""
        lengths = np.zeros(len(self._shapes), dtype=np.int64)
        if not tensors:
            return laid_out(self._shapes, lengths, np.empty(0, np.int32), np.empty(0))
        edges = pack(tensors, len(self._parameters.theta))
        lengths[[self._positions[shape] for shape in tensors]] = np.diff(edges.first_edge)
        return laid_out(self._shapes, lengths, edges.members, edges.counts)

    def _weighed(self, parameters: Parameters) -> Engine:
        engine = Engine(self._edges({}), parameters, self._settings)
        engine.run(em.PROJECT, em.WEIGH)
        return engine


def _by_role(side_by_side: Floats, point: Parameters) -> Floats:
    """An R×N×K view of a matrix that is laid out as M."""
    blocks = side_by_side.reshape(len(side_by_side), point.n_roles, -1)
    return blocks[:, :, : point.shape[1]].transpose(1, 0, 2)


def _by_class(by_community: Floats, point: Parameters) -> Floats:
    """diag(a_r) Θ ∘ (`by_community`[r] W_rᵀ). W's pure columns need no product."""
    n_classes = point.shape[0]
    mixed = np.ascontiguousarray(point.role_w[:, :, n_classes:].transpose(0, 2, 1))
    found = np.einsum("rik,rkc->ric", by_community[:, :, n_classes:], mixed, order="C")
    found += by_community[:, :, :n_classes]
    found *= point.theta
    if point.activity is not None:
        found *= point.activity.T[:, :, None]
    return found


def _without_rounding(counts: Floats) -> Floats:
    """Omni's signed sums can leave a count of zero a rounding error below it."""
    return np.maximum(counts, 0.0)
