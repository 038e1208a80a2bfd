"""Better partitions from a given one, under the score: moves of nodes, and merges of classes."""

from typing import NamedTuple

import numpy as np
from scipy.special import entr, gammaln

from ...kernels.compiler import Floats, Ints
from ...kernels.partitions.description import merge_gains
from ...kernels.partitions.node_moves import DRAWS, Scratch, move_nodes
from ...support.parallel import check_stop
from .hypergraph import Hypergraph, compact, new_table, transposed
from .ranking import DISCOUNT, PATCH_DISCOUNT, lead, leader
from .score import Description, Partition

_TOLERANCE = 1e-4  # nats for each hyperedge, in a fit of the code
_WORTH_A_ROUND = 0.005  # of the nats saved
_LOST = 0.9  # of the best merit: merges that have fallen below it do not recover
_FEW = 12  # classes: down from here, merges go one at a time, and on past the best


class Refiner(NamedTuple):
    """Scores and improves partitions of one hypergraph."""

    graph: Hypergraph
    assortative: bool
    rng: np.random.Generator
    thorough: bool = True  # whether moves of nodes are cheap enough to be generous with

    def describe(self, labels: Ints) -> Description:
        return Description(self.graph, compact(labels), self.assortative)

    def scored(self, labels: Ints) -> Partition:
        """The partition as it is."""
        return self.describe(labels).fitted(None, _TOLERANCE)

    def refined(
        self, labels: Ints, n_rounds: int = 5, start: Floats | None = None, heat: int = 0
    ) -> Partition:
        """Fit the code and move the nodes in turn, while that raises the score."""
        description = self.describe(labels)
        best = description.fitted(start, _TOLERANCE)
        for _ in range(
            min(n_rounds, n_rounds if self.thorough else 2) if best.n_classes > 1 else 0
        ):
            check_stop()
            if heat:
                move(description, best.parameters, self.rng, heat, 1.0)
                move(description, best.parameters, self.rng, heat // 2, 0.6)
            if not move(description, best.parameters, self.rng) and not heat:
                break
            description = self.describe(description.state.labels)
            found = description.fitted(best.parameters, _TOLERANCE)
            gain = found.score - best.score
            best = found if gain > 0 else best
            if gain < _WORTH_A_ROUND * abs(best.score):
                break
        return best

    def descent(self, partition: Partition, n_classes: int | None = None) -> list[Partition]:
        """It and ever coarser ones: down to `n_classes`, or else while one may yet be chosen."""
        passed = [best := partition]
        while partition.n_classes > (n_classes or 2):
            labels = merged(self.describe(partition.labels), partition, n_classes)
            if labels is None:
                break
            n_rounds = int(self.thorough and partition.n_classes <= _FEW)
            passed.append(partition := self.refined(labels, n_rounds, partition.parameters))
            best = partition if n_classes else leader(passed)
            if best.score > 0 and lead(partition, best) < _LOST:
                break
        if best is not passed[0]:
            passed.append(self.refined(best.labels, 2, best.parameters))
        return passed


def move(
    description: Description,
    parameters: Floats,
    rng: np.random.Generator,
    n_sweeps: int = 3,
    temperature: float = 0.0,
    nodes: Ints | None = None,
) -> float:
    """Move the nodes of `description.state`, and return the nats gained. Its kinds go stale."""
    graph = description.graph
    most = graph.degrees.max()
    scratch = Scratch(
        new_table(most),
        np.empty((most, 3), dtype=np.int64),
        np.empty(2 * DRAWS + 2, dtype=np.int64),
        np.empty(2 * DRAWS + 2),
        np.empty(2 * DRAWS + 2),
        np.zeros((len(description.shares), 32)),
        np.zeros(graph.sets.width[-1] + 1),
        np.zeros(len(description.shares), dtype=np.int64),
        np.zeros(len(graph.weights), dtype=np.int8),
    )
    order = np.arange(graph.n_nodes) if nodes is None else nodes
    seed = int(rng.integers(1, 2**31 - 1))
    arrays = graph.sets, graph.places, description.state, description.code(parameters)
    return move_nodes(*arrays, order, n_sweeps, temperature, seed, scratch)


def gains_of_merges(description: Description, parameters: Floats, pairs: Ints) -> Floats:
    """The change in the score if each pair of classes were one, under the same code."""
    kinds, counts, n_members = description.kinds, description.counts, description.state.n_members
    gains = np.empty(len(pairs))
    merge_gains(
        kinds,
        transposed(kinds, len(n_members)),
        counts,
        description.state.keys[description.examples],
        description.terms(parameters),
        description.code(parameters),
        pairs,
        new_table(len(counts)),
        np.empty((len(counts), 2), dtype=np.int64),
        gains,
    )
    n, c, sizes = n_members.sum(), len(n_members), n_members[pairs]
    gains += gammaln(sizes.sum(axis=1) + 1) - gammaln(sizes + 1).sum(axis=1)
    return gains + np.log((n - c + 1) / (c - 1) / c)


def merged(
    description: Description, partition: Partition, n_classes: int | None, most: int | None = None
) -> Ints | None:
    """Labels after a round of up to `most` merges, each of two classes that no other touches.

    Towards `n_classes` they are those that lose least. Otherwise they are those that raise the
    merit most; if none does, None, unless the classes are few.
    """
    company = description.company()
    pairs, count = _alike(description.shares, company), partition.n_classes
    gains = gains_of_merges(description, partition.parameters, pairs)
    room = 1 if count <= _FEW else count // 4
    if n_classes is None:
        shares = description.shares[pairs]
        coarser = entr(shares).sum(axis=1) - entr(shares.sum(axis=1))
        sizes = description.state.n_members[pairs]
        naming = gammaln(sizes.sum(axis=1) + 1) - gammaln(sizes + 1).sum(axis=1)
        worth = np.maximum(DISCOUNT * partition.saved / partition.entropy - naming / coarser, 0)
        if partition.is_patchy:  # patches of one class meet more often than by chance
            meet = company[tuple(pairs.T)] > company.sum() * shares.prod(axis=1)
            worth[meet] = PATCH_DISCOUNT * max(partition.score, 0) / partition.patch_entropy
        gains = gains / coarser + worth
        if count > _FEW:
            pairs, gains = pairs[gains > 0], gains[gains > 0]
    else:
        room = min(room, count - n_classes)
    target, used = np.arange(count, dtype=np.int32), set[int]()
    for a, b in pairs[np.argsort(-gains, kind="stable")[: 2 * room]].tolist():
        if len(used) < 2 * min(room, most or room) and not {a, b} & used:
            target[b] = a
            used |= {a, b}
    return target[partition.labels] if used else None


def _alike(shares: Floats, company: Floats) -> Ints:
    """Pairs worth weighing: each class with those whose nodes keep the most similar company."""
    n_classes = len(shares)
    roots = np.sqrt(company / company.sum(axis=1, keepdims=True))
    distance = 1.0 - roots @ roots.T
    np.fill_diagonal(distance, np.inf)
    cost = distance / np.add.outer(1 / shares, 1 / shares)
    by_share = np.argsort(shares, kind="stable")
    pairs = [np.column_stack([np.arange(n_classes), x.argmin(axis=1)]) for x in (distance, cost)]
    pairs.append(by_share[: n_classes // 2 * 2].reshape(-1, 2))
    return np.unique(np.sort(np.vstack(pairs), axis=1), axis=0)
