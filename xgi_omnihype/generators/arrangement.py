"""A hypergraph laid out so that two hyperedges can swap nodes, which keeps degrees and sizes."""

import numpy as np
from scipy.special import logsumexp, xlogy

from ..counts import CountTensors, are_roles_disjoint, masked_by_shape, stacked
from ..kernels.compiler import Floats, Ints
from ..kernels.sampling.hyperedges import Hyperedges, refresh
from ..kernels.sampling.set_rates import SetRates
from ..kernels.sampling.sets import add_copies, new_table
from ..kernels.sampling.swaps import Stubs
from ..kernels.tables import Table
from ..model import Model, rates_of
from ..support.limits import LimitError, require_memory

_WIDE = 32  # the size from which running sums of logarithms are quicker than a new product
_DENSE = 1 / 256  # the share of all nodes from which a bit for each takes 32 bytes a member at most
_BYTES_PER_EDGE = 120
_BYTES_PER_PLACE = 100  # the table of subsets takes up to 48 of these, if there is nesting
_BYTES_PER_WEIGHT = 48
# Python sees Ctrl-C only between two calls of a kernel, so one call does about this many products.
_PRODUCTS_PER_CALL = 2**26


class Arrangement:
    """The hyperedges of `counts`, whose counts are whole and whose nodes and shapes are `model`'s.

    The kernels change `edges` in place. If no node has two roles in a hyperedge, none ever will.
    """

    def __init__(self, model: Model, counts: CountTensors, rng: np.random.Generator) -> None:
        self.nodes, self.roles, self.shapes = counts.nodes, counts.roles, model.shapes
        self.masked_rows = counts.masked
        _require_room(model, counts)
        n_nodes, n_members = len(self.nodes), model.activity.size
        rows = {
            d: stacked(counts[d][0], d, n_nodes).repeat(counts[d][1].astype(np.int64), axis=0)
            for d in counts.shapes
        }
        n_by_shape = [len(rows.get(shape, ())) for shape in self.shapes]
        lengths = np.repeat(list(map(sum, self.shapes)), n_by_shape)
        members = np.concatenate([block.ravel() for block in rows.values()])
        starts, edge_at = _starts(lengths), np.arange(len(lengths), dtype=np.int32).repeat(lengths)

        place_of = np.argsort(members, kind="stable").astype(np.int32)
        stub_at = np.empty_like(place_of)
        stub_at[place_of] = np.arange(len(members))
        keys = rng.integers(1, 2**63, size=n_members)
        self.rates = set_rates(model)
        first_wide, first_dense = np.searchsorted(lengths, [_WIDE, max(_WIDE, _DENSE * n_members)])
        n_wide, dense = len(lengths) - first_wide, slice(starts[first_dense], None)
        self.edges = Hyperedges(
            members=members,
            starts=starts,
            shape_edges=_starts(n_by_shape),
            shape_places=starts[_starts(n_by_shape)],
            edge_at=edge_at,
            stub_at=stub_at,
            place_of=place_of,
            keys=keys,
            hashes=np.bitwise_xor.reduceat(keys[members], starts[:-1]),
            log_rates=np.empty(len(lengths)),
            stride=n_nodes if are_roles_disjoint(counts) else n_members,
            logs=_logs(self.rates) if n_wide else np.empty((0, 0)),
            sums=np.empty((n_wide, 2 * model.n_communities)),
            bits=_bits(edge_at[dense] - first_dense, members[dense], n_members),
        )
        self.stubs = _stubs(model, np.bincount(members, minlength=n_members), rng)
        self.labels = rates_of(model).incidences.argmax(axis=1)
        self.refresh_rates()
        hidden = [keys[stacked(block, d, n_nodes)] for d, block in masked_by_shape(counts).items()]
        hashes = (np.bitwise_xor.reduce(block, axis=1) for block in hidden)
        self.masked = table_of(np.concatenate([keys[:0], *hashes]))
        products = (np.minimum(lengths, _WIDE) @ lengths / len(members)) * (
            model.n_communities + 32
        )
        self.steps_per_call = max(int(_PRODUCTS_PER_CALL / products), 1)

    def refresh_rates(self) -> None:
        """Compute `edges.log_rates` afresh."""
        refresh(self.edges, self.rates)

    def counts(self) -> CountTensors:
        """The hyperedges as they now are."""
        tensors = {}
        blocks = np.split(self.edges.members % len(self.nodes), self.edges.shape_places[1:-1])
        for shape, block in zip(self.shapes, blocks, strict=True):
            rows = block.reshape(-1, sum(shape))
            tensors[shape] = rows, np.ones(len(rows))
        return CountTensors(self.nodes, tensors, self.masked_rows, roles=self.roles)


def table_of(hashes: Ints) -> Table:
    """A table with a copy of each set."""
    table = new_table(len(hashes))
    add_copies(table, hashes)
    return table


def split_w(model: Model) -> tuple[Ints, Floats]:
    """Each community's largest class, and W (R×C×K) without those of omni's mixed communities."""
    largest, lesser = model.role_w.prod(axis=0).argmax(axis=0), model.role_w.copy()
    if model.variant == "omni":
        mixed = np.arange(model.n_classes, model.n_communities)
        lesser[:, largest[mixed], mixed] = 0.0
    return largest, lesser


def set_rates(model: Model) -> SetRates:
    """The model's parameters, as `edge_log_rate` takes them."""
    n_classes, omni, w = model.n_classes, model.variant == "omni", model.role_w
    mixed, lesser = slice(n_classes, None if omni else n_classes), split_w(model)[1]
    # A mixed community's weight is an average of the classes', so no row of M then exceeds 1.
    top = model.theta.max(axis=1, keepdims=True)
    theta = (model.activity.T > 0)[:, :, None] * (model.theta / np.where(top > 0, top, 1.0))

    top = model.log_gamma.max(axis=1, keepdims=True)
    log_gamma = np.ascontiguousarray(model.log_gamma - np.where(top > -np.inf, top, 0.0))
    signed = np.exp(log_gamma)
    log_left_out = np.full((len(signed), n_classes), -np.inf)
    for s, shape in enumerate(model.shapes if signed[0, mixed].size else ()):
        sizes = np.array(shape)[:, None, None]
        signed[s, :n_classes] -= (lesser[:, :, mixed] ** sizes).prod(axis=0) @ signed[s, mixed]
        if sum(shape) >= _WIDE:
            pure = xlogy(sizes, w[:, :, mixed]).sum(axis=0)
            log_left_out[s] = logsumexp(pure + log_gamma[s, mixed], axis=1)
    return SetRates(
        major=np.vstack(list(theta @ (w - lesser)[:, :, mixed])),
        rest=np.vstack(list(theta @ lesser)),
        signed=signed,
        log_gamma=log_gamma,
        log_left_out=log_left_out,
        w=w.transpose(0, 2, 1)[:, : None if omni else 0].copy(),
        scratch=np.empty((3, model.n_communities)),
    )


def _logs(rates: SetRates) -> Floats:
    m = rates.rest.copy()
    m[:, m.shape[1] - rates.major.shape[1] :] += rates.major
    return np.hstack([np.log(np.where(m > 0, m, 1.0)), m == 0])


def _bits(rows: Ints, members: Ints, n_members: int) -> Ints:
    bits = np.zeros((rows.max(initial=-1) + 1, n_members // 64 + 1), dtype=np.int64)
    np.bitwise_or.at(bits, (rows, members >> 6), 1 << (members.astype(np.int64) & 63))
    return bits


def _stubs(model: Model, degrees: Ints, rng: np.random.Generator) -> Stubs:
    n_nodes, n_classes = model.theta.shape
    incidences = rates_of(model).role_incidences.reshape(-1, n_classes)
    totals = incidences.sum(axis=1, keepdims=True)
    dealt = rng.multinomial(degrees, incidences / np.where(totals > 0, totals, 1.0))
    members, classes = np.nonzero(dealt)
    times = dealt[members, classes]
    classes += members // n_nodes * n_classes
    order = np.argsort(classes, kind="stable")
    return Stubs(
        starts=_starts(degrees),
        role_starts=_starts(degrees)[::n_nodes].copy(),
        classes=classes.repeat(times).astype(np.int32),
        class_starts=_starts(dealt.reshape(-1, n_nodes, n_classes).sum(axis=1).ravel()),
        by_class=members[order].repeat(times[order]).astype(np.int32),
    )


def _starts(lengths: Ints | list[int]) -> Ints:
    return np.append(0, np.cumsum(lengths)).astype(np.int64)


def _require_room(model: Model, counts: CountTensors) -> None:
    n_places = sum(sum(shape) * float(counts[shape][1].sum()) for shape in counts.shapes)
    job = f"Swapping the nodes of {counts.total:,.15g} hyperedges"
    remedy = "Use fewer: each repeat of a set counts as one."
    n_bytes = _BYTES_PER_EDGE * counts.total + _BYTES_PER_PLACE * n_places
    n_rows = model.activity.size + n_places / _WIDE * (counts.sizes[-1] >= _WIDE)
    require_memory(n_bytes + _BYTES_PER_WEIGHT * n_rows * model.n_communities, job, remedy)
    if n_places >= 2**31:
        raise LimitError(f"{job} is limited to 2^31 members in all. {remedy}")
