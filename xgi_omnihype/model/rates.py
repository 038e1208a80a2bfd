"""What fixed parameters say about hyperedges: rates, expected degrees and allocated counts."""

import copy
import functools
from typing import NamedTuple

import numpy as np

from ..counts import CountTensors
from ..kernels.compiler import Floats, Ints
from ..kernels.em import iteration as em
from ..kernels.em.engine import Engine, Parameters, pack, uncut
from ..kernels.em.workspace import Settings

# Rounding spoils omni's gradient by 1e-16 / x, where x is the share Z / φ of a nearly pure
# community. Raising x changes that community's draws by about x. The two errors meet here.
_BALANCE = 1e-8


class Allocation(NamedTuple):
    """Expected latent counts, given the observed ones."""

    by_node: Floats  # N×C: hyperedges that node i joins as class c
    by_class: Floats  # C×K: members of class c in community k's hyperedges
    by_size: Floats  # S×K: hyperedges of each size in community k
    log_rates: Floats  # of the observed hyperedges, by rising size


class Rates:
    """Sums over all node sets, for one set of parameters. Safe to share between threads.

    `log_gamma`, `log_symmetric` (log φ) and `log_normaliser` (log Z) are by size and community.
    """

    def __init__(self, parameters: Parameters, sizes: tuple[int, ...], omni: bool) -> None:
        self._parameters, self._sizes = parameters, sizes
        self._settings = Settings(*parameters.shape, omni)
        self._engine = self._weighed(parameters)
        found, width = self._engine.work.coefficients, parameters.w.shape[1]
        self._kept = found.kept[:, :width]
        self.log_gamma = found.log_gamma[:, :width]
        self.log_symmetric = found.log_symmetric[:, :width]
        with np.errstate(divide="ignore"):
            self.log_normaliser = self.log_symmetric + np.log(self._kept)
        for array in (self.log_gamma, self.log_symmetric, self.log_normaliser):
            array.setflags(write=False)

    @functools.cached_property
    def incidences(self) -> Floats:
        """N×C: the expected number of hyperedges that node i joins as class c."""
        theta, w, counts = self._parameters
        share = np.where(counts > 0, self._kept, 0.0).max(axis=0)
        lift = np.maximum(_BALANCE / np.where(share > 0, share, 1.0), 1.0)
        w = np.where(w == w.max(axis=0), w, w * lift)
        engine = self._weighed(Parameters(theta, w, counts))
        engine.run(em.REVERSE, em.REVERSE)
        engine.run(em.GRADIENT, em.GRADIENT)
        incidences = _without_rounding(_by_class(engine.work.tally.by_node[0], theta, w))
        incidences.setflags(write=False)
        return incidences

    def log_rate(self, members: Ints) -> Floats:
        """log μ of each row of node positions (n×d); −inf for a size that is not modelled."""
        log_rates = np.full(len(members), -np.inf)
        if members.shape[1] in self._sizes:
            engine = copy.copy(self._engine)
            engine.edges = self._edges({members.shape[1]: (members, np.zeros(len(members)))})
            tally = engine.work.tally
            engine.work = engine.work._replace(
                tally=type(tally)(*map(np.empty_like, tally)),
                bounds=uncut(engine.edges),
                values=np.empty(1),
            )
            engine.run(em.ALLOCATE, em.ALLOCATE, log_rates=log_rates)
        return log_rates

    def allocate(self, counts: CountTensors) -> Allocation:
        """Share out the observed counts. Their nodes must be in the order of Θ's rows."""
        theta, w, _ = self._parameters
        n_classes, width = w.shape
        if unknown := [d for d in counts.sizes if d not in self._sizes and len(counts[d][1])]:
            raise ValueError(
                f"The model has no hyperedges of size {unknown[0]}, so it cannot account for those "
                "in this hypergraph. Leave them out, or fit the model to this hypergraph."
            )
        edges = self._edges({d: counts[d] for d in counts.sizes})
        engine, log_rates = (
            Engine(edges, self._parameters, self._settings),
            np.empty(counts.n_edges),
        )
        engine.run(em.PROJECT, em.JUDGE, log_rates=log_rates)
        if np.isneginf(log_rates).any():
            rows = [row for d in counts.sizes for row in counts[d][0]]
            ids = [counts.nodes[i] for i in rows[log_rates.argmin()]]
            raise ValueError(
                f"The hyperedge {ids!r} has rate 0 in this model, so no community accounts for it. "
                "Leave it out, or fit the model to this hypergraph."
            )
        tally, m = engine.work.tally, engine.work.slots.m[engine.state["accepted"], :, :width]
        pull = np.divide(tally.by_node[0, :, :width], m, out=np.zeros_like(m), where=m > 0)
        by_size = tally.by_size[0, :, :width]
        by_class = (
            w * np.einsum("ic,ik->ck", theta, pull) + tally.exact_by_class[0, :, :n_classes].T
        )
        by_class[:, :n_classes] = np.diag(edges.sizes @ by_size[:, :n_classes])
        by_node = _by_class(pull, theta, w)
        by_node, by_class, by_size = map(_without_rounding, (by_node, by_class, by_size))
        return Allocation(by_node, by_class, by_size, log_rates)

    def _edges(self, tensors: dict[int, tuple[Ints, Floats]]) -> em.Edges:
        nothing = np.empty((0, 0), dtype=np.int32), np.empty(0)
        return pack({d: tensors.get(d, nothing) for d in self._sizes})

    def _weighed(self, parameters: Parameters) -> Engine:
        engine = Engine(self._edges({}), parameters, self._settings)
        engine.run(em.PROJECT, em.WEIGH)
        return engine


def _by_class(by_community: Floats, theta: Floats, w: Floats) -> Floats:
    """Θ ∘ (`by_community` Wᵀ). W starts with the identity, which needs no product."""
    n_classes, width = w.shape
    mixed = np.ascontiguousarray(w[:, n_classes:].T)
    found = np.einsum("ik,kc->ic", by_community[:, n_classes:width], mixed)
    found += by_community[:, :n_classes]
    found *= theta
    return found


def _without_rounding(counts: Floats) -> Floats:
    """Omni's signed sums can leave a count of zero a rounding error below it."""
    return np.maximum(counts, 0.0)
