"""Update a model's odds for a missing node by who has met whom in a hypergraph.

The posterior is the model's rate times a factor for each piece of evidence, each raised to a power.
The powers are learnt from the hypergraph itself: each of some hundreds of its hyperedges is left
out in turn, with one node hidden, and the powers make the hidden nodes likeliest. That is a
conditional logit, with a standard normal prior around the model alone.

A model fitted to the hypergraph still counts the hyperedge left out in its nodes' expected degrees,
which would give the hidden node away. So the rate is divided by the node's expected degree, and
that keeps a power which is not learnt: the share of the model's total that the hypergraph lacks.
"""

import weakref

import numpy as np
from scipy import optimize

from ..counts import CountTensors
from ..kernels.compiler import Bools, Floats, Ints
from ..kernels.em.engine import incidence_matrix, pack
from ..model import Model, rates_of

_TRIALS = 1000
_RIVALS = 100  # about as many nodes are set against the hidden one
_SHARPNESS = (2, 8)  # powers of the Jaccard index; the learnt weights choose between them

# Users complete many hyperedges from one hypergraph, so each model keeps what it last learnt.
_learnt: "weakref.WeakKeyDictionary[Model, tuple[Meetings, Floats]]" = weakref.WeakKeyDictionary()


class Meetings:
    """The hyperedges of `counts`, indexed by node."""

    def __init__(self, counts: CountTensors) -> None:
        self.counts = counts
        edges = pack({size: counts[size] for size in counts.sizes})
        self.weights = edges.counts
        self.by_edge = incidence_matrix(edges, len(counts.nodes), np.float64).tocsr()
        self.by_node = self.by_edge.T.tocsr()
        self.sizes = np.diff(self.by_edge.indptr)
        self.degrees = np.array([np.diff(self.by_node.indptr), self.by_node @ self.weights])

    def members(self, e: int) -> Ints:
        return self.by_edge.indices[self.by_edge.indptr[e] : self.by_edge.indptr[e + 1]]

    def evidence(self, known: Ints, left_out: int | None = None) -> tuple[Floats, Bools]:
        """For each node, six measures (6×N), and whether with `known` it would make a new set.

        Each measure is log(1 + x), where x is: the node's distinct hyperedges; their total count;
        the count of those that hold a known node, with the logarithms averaged over the known
        nodes; and its votes from the hyperedges like `known`, against the mean node's, under each
        sharpness and by the rarity of the nodes shared. All are as if the hyperedge `left_out` had
        never occurred.
        """
        n_nodes, degrees = self.degrees.shape[1], self.degrees.copy()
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
        # The Jaccard index of the known nodes and a voter's nodes other than the candidate.
        likeness = shared / np.maximum(sizes - 1 + len(known) - shared, shared)
        rarity = np.log((len(self.sizes) + (left_out is None)) / (degrees[0, known] + 0.5))
        rarities = rarity.repeat(np.diff(theirs.indptr)) / rarity.sum()
        rare = np.bincount(voter_of, rarities, len(touched))
        ballots = [*(likeness**power / sizes for power in _SHARPNESS), (rare**2 / sizes) ** 2]
        votes = np.array([voters @ ballot for ballot in ballots])
        mean = votes @ new / max(np.count_nonzero(new & (degrees[0] > 0)), 1)
        votes /= np.where(mean > 0, mean, 1.0)[:, None]
        return np.vstack([np.log1p(degrees), met, np.log1p(votes)]), new


def updated(model: Model, counts: CountTensors, known: Ints, log_rates: Floats) -> Floats:
    """Each node's log odds of joining `known`, from its log rate and the meetings in `counts`."""
    if not counts.n_edges:
        return log_rates
    found = _learnt.get(model)
    if found is None or not (found[0].counts is counts or found[0].counts == counts):
        meetings = Meetings(counts)
        found = _learnt[model] = meetings, learn(model, meetings)
    meetings, powers = found
    possible, log_odds = log_rates > -np.inf, log_rates.copy()
    evidence, log_degrees = meetings.evidence(known)[0][:, possible], _log_degrees(model)[possible]
    log_odds[possible] = powers[0] * (log_rates[possible] - log_degrees) + powers[1:-1] @ evidence
    log_odds[possible] += powers[-1] * log_degrees
    return log_odds


def learn(model: Model, meetings: Meetings) -> Floats:
    """The powers of the rate over the expected degree, of the six measures, and of that degree."""
    rng, log_degrees = np.random.default_rng(0), _log_degrees(model)
    chosen = rng.permutation(np.flatnonzero(np.isin(meetings.sizes, model.sizes)))[:_TRIALS]
    trials = [trial for e in chosen if (trial := _trial(model, meetings, e, rng))]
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


def _log_degrees(model: Model) -> Floats:
    degrees = rates_of(model).incidences.sum(axis=1)
    return np.log(np.where(degrees > 0, degrees, 1.0))


def _trial(
    model: Model, meetings: Meetings, e: int, rng: np.random.Generator
) -> tuple[Ints, Floats, Floats] | None:
    """A hidden node of hyperedge e and its rivals, their measures, and their offsets.

    The rivals are a sample that favours likely nodes. An offset of −log(the chance of being in it)
    makes up for that. There is no trial if the model rules the hyperedge out. Only nodes with
    another hyperedge take part: the model would not know the hidden one otherwise.
    """
    members = rng.permutation(meetings.members(e))
    hidden, known = members[0], members[1:]
    evidence, new = meetings.evidence(known, e)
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
    sets = np.column_stack([np.tile(known, (len(nodes), 1)), nodes]).astype(np.int32)
    log_rates = rates_of(model).log_rate(sets)
    if log_rates[0] == -np.inf:
        return None
    nodes, log_rates = nodes[log_rates > -np.inf], log_rates[log_rates > -np.inf]
    measures = np.column_stack([log_rates - log_rates[0], evidence[:, nodes].T])
    return nodes, measures, -np.log(chances[nodes])
