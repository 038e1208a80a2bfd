"""Update a model's odds for a missing node by who has met whom in a hypergraph.

The posterior is the model's rate times a factor for each piece of evidence, each raised to a power.
The powers are learnt from the hypergraph itself: each of some hundreds of its hyperedges is left
out in turn, with one node hidden, and the powers make the hidden nodes likeliest. That is a
conditional logit, with a standard normal prior around the model alone.

A model fitted to the hypergraph still counts the hyperedge left out in its nodes' expected degrees,
which would give the hidden node away. So the rate is divided by the node's expected degree, and
that keeps a power which is not learnt: the share of the model's total that the hypergraph lacks.

With roles, a node counts as another in each of them, and each role learns its own powers.
"""

import weakref
from typing import NamedTuple

import numpy as np
from scipy import optimize

from ..counts import CountTensors, Shape
from ..kernels.compiler import Bools, Floats, Ints
from ..kernels.em.edges import incidence_matrix, pack
from ..model import Model, log_rates, rates_of

_TRIALS = 1000
_RIVALS = 100  # about as many nodes are set against the hidden one
_SHARPNESS = (2, 8)  # powers of the Jaccard index; the learnt weights choose between them

# Users complete many hyperedges from one hypergraph, so each model keeps what it last learnt.
_learnt: "weakref.WeakKeyDictionary[Model, Meetings]" = weakref.WeakKeyDictionary()


class Gap(NamedTuple):
    """A hyperedge that lacks one node: each role's members, and the role of the missing one."""

    sets: list[Ints]
    role: int

    @property
    def shape(self) -> Shape:
        """That of the whole hyperedge."""
        return tuple(len(nodes) + (r == self.role) for r, nodes in enumerate(self.sets))

    def log_rates(self, model: Model, nodes: Ints) -> Floats:
        """log μ of the hyperedge that each of `nodes` would make."""
        known, place = np.concatenate(self.sets), sum(self.shape[: self.role + 1]) - 1
        members = np.tile(np.insert(known, place, 0).astype(np.int32), (len(nodes), 1))
        members[:, place] = nodes
        return log_rates(model, members, self.shape)


class Meetings:
    """The hyperedges of `counts`, indexed by node."""

    def __init__(self, counts: CountTensors) -> None:
        self.counts, self.n_nodes, self.n_roles = counts, len(counts.nodes), len(counts.shapes[0])
        self.powers: dict[int, Floats] = {}  # by role
        edges = pack({d: counts[d] for d in counts}, self.n_nodes)
        self.weights = edges.counts
        self.by_edge = incidence_matrix(edges, self.n_roles * self.n_nodes, np.float64).tocsr()
        self.by_node = self.by_edge.T.tocsr()
        self.sizes = np.diff(self.by_edge.indptr)
        self.degrees = np.array([np.diff(self.by_node.indptr), self.by_node @ self.weights])

    def members(self, e: int) -> Ints:
        return self.by_edge.indices[self.by_edge.indptr[e] : self.by_edge.indptr[e + 1]]

    def evidence(self, gap: Gap, left_out: int | None = None) -> tuple[Floats, Bools]:
        """For each node, six measures (6×N), and whether in `gap` it would make a new set.

        Each measure is log(1 + x), where x is: the node's distinct hyperedges; their total count;
        the count of those that hold a known node, with the logarithms averaged over the known
        nodes; and its votes from the hyperedges like `gap`, against the mean node's, under each
        sharpness and by the rarity of the nodes shared. All are as if the hyperedge `left_out` had
        never occurred.
        """
        n_nodes, degrees = self.degrees.shape[1], self.degrees.copy()
        known = np.concatenate([r * self.n_nodes + nodes for r, nodes in enumerate(gap.sets)])
        role = slice(gap.role * self.n_nodes, (gap.role + 1) * self.n_nodes)
        theirs = self.by_node[known]
        theirs.data = self.weights[theirs.indices]
        if left_out is not None:
            # Summed afresh: subtracting a heavy weight would erase light ones.
            members, others = self.members(left_out), self.weights.copy()
            others[left_out] = 0.0
            degrees[0, members] -= 1
            degrees[1, members] = self.by_node[members] @ others
            theirs.data = others[theirs.indices]
            theirs.eliminate_zeros()
        together = theirs @ self.by_edge
        met = np.bincount(together.indices, np.log1p(together.data), n_nodes) / len(known)

        touched, voter_of = np.unique(theirs.indices, return_inverse=True)
        shared = np.bincount(voter_of)
        sizes, voters = self.sizes[touched], self.by_edge[touched].T
        new = voters @ ((shared == len(known)) & (sizes == len(known) + 1)) == 0
        new[known] = False
        new, degrees_in_role = new[role], degrees[:, role]
        # The Jaccard index of the known nodes and a voter's nodes other than the candidate.
        likeness = shared / np.maximum(sizes - 1 + len(known) - shared, shared)
        rarity = np.log((len(self.sizes) + (left_out is None)) / (degrees[0, known] + 0.5))
        rarities = rarity.repeat(np.diff(theirs.indptr)) / rarity.sum()
        rare = np.bincount(voter_of, rarities, len(touched))
        ballots = [*(likeness**power / sizes for power in _SHARPNESS), (rare**2 / sizes) ** 2]
        votes = np.array([(voters @ ballot)[role] for ballot in ballots])
        mean = votes @ new / max(np.count_nonzero(new & (degrees_in_role[0] > 0)), 1)
        votes /= np.where(mean > 0, mean, 1.0)[:, None]
        return np.vstack([np.log1p(degrees_in_role), met[role], np.log1p(votes)]), new


def updated(model: Model, counts: CountTensors, gap: Gap, log_odds: Floats) -> Floats:
    """Each node's log odds of filling `gap`, from the model's and the meetings in `counts`."""
    if not counts.n_edges:
        return log_odds
    meetings = _learnt.get(model)
    if meetings is None or not (meetings.counts is counts or meetings.counts == counts):
        meetings = _learnt[model] = Meetings(counts)
    if (powers := meetings.powers.get(gap.role)) is None:
        powers = meetings.powers[gap.role] = learn(model, meetings, gap.role)
    possible, log_odds = log_odds > -np.inf, log_odds.copy()
    evidence = meetings.evidence(gap)[0][:, possible]
    log_degrees = _log_degrees(model, gap.role)[possible]
    log_odds[possible] = powers[0] * (log_odds[possible] - log_degrees) + powers[1:-1] @ evidence
    log_odds[possible] += powers[-1] * log_degrees
    return log_odds


def learn(model: Model, meetings: Meetings, role: int = 0) -> Floats:
    """The powers of the rate over the expected degree, of the six measures, and of that degree."""
    rng, log_degrees = np.random.default_rng(0), _log_degrees(model, role)
    counts = meetings.counts
    has_role = np.repeat([d[role] > 0 for d in counts.shapes], [len(counts[d][1]) for d in counts])
    chosen = rng.permutation(np.flatnonzero(np.isin(meetings.sizes, model.sizes) & has_role))
    trials = [trial for e in chosen[:_TRIALS] if (trial := _trial(model, meetings, e, role, rng))]
    if not trials:
        return np.array([1.0, 0, 0, 0, 0, 0, 0, 1])
    covered = min(meetings.counts.total / model.expected_counts.sum(), 1.0)
    centre = np.array([1, 0, covered, 0, 0, 0, 0])
    nodes, measures, offsets = map(np.concatenate, zip(*trials, strict=True))
    measures[:, 0] -= log_degrees[nodes]
    offsets += (1 - covered) * log_degrees[nodes]
    lengths = [len(trial[1]) for trial in trials]
    firsts = np.cumsum(lengths) - lengths

    def loss(powers: Floats) -> tuple[float, Floats]:
        scores = measures @ powers + offsets
        scores -= np.logaddexp.reduceat(scores, firsts).repeat(lengths)
        moved = powers - centre
        gradient = np.exp(scores) @ measures - measures[firsts].sum(axis=0) + moved
        return moved @ moved / 2 - scores[firsts].sum(), gradient

    return np.append(optimize.minimize(loss, centre, jac=True, method="BFGS").x, 1 - covered)


def _log_degrees(model: Model, role: int) -> Floats:
    rates = rates_of(model)
    degrees = (rates.incidences if model.is_plain else rates.role_incidences[role]).sum(axis=1)
    return np.log(np.where(degrees > 0, degrees, 1.0))


def _trial(
    model: Model, meetings: Meetings, e: int, role: int, rng: np.random.Generator
) -> tuple[Ints, Floats, Floats] | None:
    """A hidden node of hyperedge e and its rivals, their measures, and their offsets.

    The rivals are a sample that favours likely nodes. An offset of −log(the chance of being in it)
    makes up for that. There is no trial if the model rules the hyperedge out. Only nodes with
    another hyperedge take part: the model would not know the hidden one otherwise.
    """
    roles, members = np.divmod(rng.permutation(meetings.members(e)), meetings.n_nodes)
    sets = [members[roles == r] for r in range(meetings.n_roles)]
    hidden, sets[role] = sets[role][0], sets[role][1:]
    evidence, new = meetings.evidence(gap := Gap(sets, role), e)
    new &= evidence[0] > 0
    if not new[hidden]:
        return None
    appeal = np.expm1(evidence[[0, 2, 3, 4]]) * new
    totals = appeal.sum(axis=1, keepdims=True)
    shares = (appeal / np.where(totals > 0, totals, 1.0)).mean(axis=0)
    chances = np.minimum(_RIVALS * (shares + 1 / new.sum()) / 2, 1.0) * new
    drawn = rng.random(len(new)) < chances
    drawn[hidden] = False
    nodes = np.append(hidden, np.flatnonzero(drawn))
    found = gap.log_rates(model, nodes)
    if found[0] == -np.inf:
        return None
    nodes, found = nodes[found > -np.inf], found[found > -np.inf]
    measures = np.column_stack([found - found[0], evidence[:, nodes].T])
    return nodes, measures, -np.log(chances[nodes])
