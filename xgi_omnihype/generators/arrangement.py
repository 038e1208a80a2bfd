"""A hypergraph laid out so that two hyperedges can swap nodes, which keeps degrees and sizes."""

import numpy as np

from ..counts import CountTensors
from ..kernels.compiler import Floats, Ints
from ..kernels.sampling.set_rates import SetRates, set_log_rates
from ..kernels.sampling.sets import add_copies, new_table
from ..kernels.sampling.swaps import Hyperedges, Stubs
from ..kernels.tables import Table
from ..model import Model, rates_of
from ..support.limits import LimitError, require_memory

_BYTES_PER_EDGE = 120
_BYTES_PER_PLACE = 100  # the table of subsets takes up to 48 of these, if there is nesting
_BYTES_PER_WEIGHT = 32
# Python sees Ctrl-C only between two calls of a kernel, so one call does about this many products.
_PRODUCTS_PER_CALL = 2**26


class Arrangement:
    """The hyperedges of `counts`, whose counts are whole and whose nodes and sizes are `model`'s.

    The kernels change `edges` in place.
    """

    def __init__(self, model: Model, counts: CountTensors, rng: np.random.Generator) -> None:
        self.nodes, self.masked_rows = counts.nodes, counts.masked
        self.sizes = [size for size in counts.sizes if len(counts[size][1])]
        _require_room(model, counts)
        rows = [counts[d][0].repeat(counts[d][1].astype(np.int64), axis=0) for d in self.sizes]
        lengths = np.repeat(self.sizes, list(map(len, rows)))
        members = np.concatenate([block.ravel() for block in rows])
        starts = _starts(lengths)

        place_of = np.argsort(members, kind="stable").astype(np.int32)
        stub_at = np.empty_like(place_of)
        stub_at[place_of] = np.arange(len(members))
        keys = rng.integers(1, 2**63, size=len(self.nodes))
        self.edges = Hyperedges(
            members=members,
            starts=starts,
            first_edge=np.searchsorted(lengths, np.arange(lengths[-1] + 2)),
            edge_at=np.arange(len(lengths), dtype=np.int32).repeat(lengths),
            stub_at=stub_at,
            place_of=place_of,
            keys=keys,
            hashes=np.bitwise_xor.reduceat(keys[members], starts[:-1]),
            log_rates=np.empty(len(lengths)),
        )
        self.stubs = _stubs(model, np.bincount(members, minlength=len(self.nodes)), rng)
        self.labels = rates_of(model).incidences.argmax(axis=1)
        self.rates = set_rates(model)
        self.refresh_rates()
        hidden = [np.bitwise_xor.reduce(keys[block], axis=1) for block in counts.masked.values()]
        self.masked = table_of(np.concatenate([keys[:0], *hidden]))
        products = (lengths @ lengths / len(members)) * (model.n_communities + 32)
        self.steps_per_call = max(int(_PRODUCTS_PER_CALL / products), 1)

    def refresh_rates(self) -> None:
        """Compute `edges.log_rates` afresh."""
        set_log_rates(self.edges.members, self.edges.starts, self.rates, self.edges.log_rates)

    def counts(self) -> CountTensors:
        """The hyperedges as they now are."""
        tensors = {}
        for size in self.sizes:
            start, stop = self.edges.starts[self.edges.first_edge[size : size + 2]]
            rows = self.edges.members[start:stop].reshape(-1, size)
            tensors[size] = rows, np.ones(len(rows))
        return CountTensors(self.nodes, tensors, self.masked_rows)


def table_of(hashes: Ints) -> Table:
    """A table with a copy of each set."""
    table = new_table(len(hashes))
    add_copies(table, hashes)
    return table


def split_w(model: Model) -> tuple[Ints, Floats]:
    """Each community's largest class, and W without those of omni's mixed communities."""
    largest, lesser = model.w.argmax(axis=0), model.w.copy()
    if model.variant == "omni":
        mixed = np.arange(model.n_classes, model.n_communities)
        lesser[largest[mixed], mixed] = 0.0
    return largest, lesser


def set_rates(model: Model) -> SetRates:
    """The model's parameters, as `set_log_rate` takes them."""
    n_classes, omni = model.n_classes, model.variant == "omni"
    mixed, lesser = slice(n_classes, None if omni else n_classes), split_w(model)[1]
    # A mixed community's weight is an average of the classes', so no row of M then exceeds 1.
    top = model.theta.max(axis=1, keepdims=True)
    theta = np.ascontiguousarray(model.theta / np.where(top > 0, top, 1.0))

    top = model.log_gamma.max(axis=1, keepdims=True)
    log_gamma = np.ascontiguousarray(model.log_gamma - np.where(top > -np.inf, top, 0.0))
    signed = np.exp(log_gamma)
    for row, size in zip(signed, model.sizes, strict=True):
        row[:n_classes] -= lesser[:, mixed] ** size @ row[mixed]
    return SetRates(
        major=theta @ (model.w - lesser)[:, mixed],
        rest=theta @ lesser,
        size_index=np.searchsorted(model.sizes, np.arange(model.sizes[-1] + 1)),
        signed=signed,
        log_gamma=log_gamma,
        w=model.w.T.copy() if omni else np.empty((0, n_classes)),
        scratch=np.empty((2, model.n_communities)),
    )


def _stubs(model: Model, degrees: Ints, rng: np.random.Generator) -> Stubs:
    incidences = rates_of(model).incidences
    totals = incidences.sum(axis=1, keepdims=True)
    dealt = rng.multinomial(degrees, incidences / np.where(totals > 0, totals, 1.0))
    nodes, classes = np.nonzero(dealt)
    times = dealt[nodes, classes]
    order = np.argsort(classes, kind="stable")
    return Stubs(
        starts=_starts(degrees),
        classes=classes.repeat(times).astype(np.int32),
        class_starts=_starts(dealt.sum(axis=0)),
        by_class=nodes[order].repeat(times[order]).astype(np.int32),
    )


def _starts(lengths: Ints) -> Ints:
    return np.append(0, np.cumsum(lengths)).astype(np.int64)


def _require_room(model: Model, counts: CountTensors) -> None:
    n_places = sum(size * float(counts[size][1].sum()) for size in counts.sizes)
    job = f"Swapping the nodes of {counts.total:,.15g} hyperedges"
    remedy = "Use fewer: each repeat of a set counts as one."
    n_bytes = _BYTES_PER_EDGE * counts.total + _BYTES_PER_PLACE * n_places
    require_memory(
        n_bytes + _BYTES_PER_WEIGHT * len(model.nodes) * model.n_communities, job, remedy
    )
    if n_places >= 2**31:
        raise LimitError(f"{job} is limited to 2^31 members in all. {remedy}")
