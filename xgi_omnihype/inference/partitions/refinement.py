"""Better partitions from a given one, under the score: moves of nodes, and merges of classes."""

from typing import NamedTuple

import numpy as np
from scipy.special import entr, gammaln

from ...kernels.compiler import Floats, Ints
from ...kernels.partitions.incidences import Multisets
from ...kernels.partitions.merges import merge_gains
from ...kernels.partitions.node_moves import DRAWS, Scratch, move_nodes
from ...support.parallel import check_stop
from .incidences import compact, new_table, some_rows, transposed
from .multilevel import Links
from .score import Description, Partition, Scorer, promise_of

_WORTH_A_ROUND = 0.005  # of the score
_FEW = 12  # classes: down from here, merges go one at a time
_AFFORDABLE = 30_000  # incidences: with more, a search takes fewer steps


class Space(NamedTuple):
    """What every line of a search shares."""

    scorer: Scorer
    links: Links
    cap: int  # the most classes on the way
    effort: float  # 1 by default

    @property
    def patience(self) -> float:
        """How many rounds in a row may fail to gain."""
        return self.effort * min(_AFFORDABLE / len(self.scorer.data.slots.groups), 1)

    @property
    def is_thorough(self) -> bool:
        return self.patience >= 1


class Step(NamedTuple):
    description: Description
    partition: Partition


class Line:
    """One line of search. It keeps all that it scores, and goes on from the `last`."""

    last: Step

    def __init__(self, space: Space, rng: np.random.Generator) -> None:
        self.space, self.data, self.rng = space, space.scorer.data, rng
        self._worth = _WORTH_A_ROUND * (1 if space.is_thorough else 4)
        self.found: list[Partition] = []
        self.communities: list[Partition] = []  # those of them that Leiden's method gave

    def refine(
        self, labels: Ints, n_rounds: int = 6, like: Partition | None = None, heat: int = 0
    ) -> Partition:
        """Fit the code, from that of `like`, and move the nodes in turn, while the score rises."""
        best = self._scored(self._pooled(labels), like)
        for _ in range(n_rounds if best.n_classes > 1 else 0):
            description, before = self.last.description, best
            if heat:
                move(description, self.rng, heat, 1.0)
                move(description, self.rng, heat // 2, 0.6)
            if not move(description, self.rng, enough=self._worth * abs(best.score)) and not heat:
                break
            best = max(best, self._scored(description.state.labels, best), key=promise_of)
            if best.promise - before.promise <= self._worth * abs(before.promise):
                break
        return best

    def settle(self) -> None:
        """Merge classes while that gains, and then move the nodes. Weak ones are annealed first."""
        if self.space.is_thorough and self.last[1].is_weak and self.last[1].n_classes <= _FEW:
            self.refine(self.last.partition.labels, 1, self.last.partition, heat=8)
        while (n_classes := self.last.partition.n_classes) > 2:
            if self.refine(merged(self.last.description), 0, self.last[1]).n_classes == n_classes:
                break
        self.refine(self.last.partition.labels, like=self.last.partition)

    def descend(self, least: int, evenly: bool = True) -> None:
        """Merge classes in rounds, down to `least`."""
        while (n_classes := self.last.partition.n_classes) > least:
            n_rounds = int(self.space.is_thorough and n_classes <= _FEW)
            labels = merged(self.last.description, n_classes - least, evenly)
            self.refine(labels, n_rounds, self.last.partition)

    def _scored(self, labels: Ints, like: Partition | None) -> Partition:
        check_stop()
        if not self.found or not np.array_equal(labels, self.last.partition.labels):
            description, start = Description(self.data, labels), like and like.parameters
            self.last = Step(description, self.space.scorer.fitted(description, start))
            self.found.append(self.last.partition)
        return self.last.partition

    def _pooled(self, labels: Ints) -> Ints:
        """At most `cap` classes: the busiest as they are, and the rest as one."""
        if (labels := compact(labels)).max() < self.space.cap:
            return labels
        order = np.argsort(-np.bincount(labels, self.data.degrees.sum(axis=1)), kind="stable")
        return np.minimum(np.argsort(order), self.space.cap - 1)[labels]


def move(
    description: Description,
    rng: np.random.Generator,
    n_sweeps: int = 3,
    temperature: float = 0.0,
    nodes: Ints | None = None,
    enough: float = -np.inf,
) -> float:
    """Move the nodes of `description.state` under its code, and return the nats gained.

    If any has moved, the rest of the description is stale.
    """
    data, most = description.data, description.data.degrees.max()
    scratch = Scratch(
        new_table(most),
        np.empty((4, most), dtype=np.int64),
        np.empty((4, 2 * DRAWS), dtype=np.int64),
        np.empty(3 * (2 * DRAWS + 2), dtype=np.int64),
        np.empty((2, 2 * DRAWS + 2)),
        np.zeros(data.n_edges, dtype=np.int8),
    )
    order = np.arange(data.n_nodes) if nodes is None else nodes
    arrays = data.slots, data.places, data.tallies, description.shapes, description.state
    seed = int(rng.integers(1, 2**31 - 1))
    return move_nodes(
        *arrays, description.code, order, n_sweeps, temperature, enough, seed, scratch
    )


def gains_of_merges(description: Description, pairs: Ints) -> Floats:
    """The change in the score if each pair of classes were one, with code and collisions held."""
    state, rows, shapes = description.state, description.rows, description.shapes
    sets = some_rows(state.sets, rows)
    places, spare = transposed(sets, len(state.volumes)), np.zeros(sets.width.max(), np.int32)
    sets = Multisets(
        np.append(sets.first, len(sets.groups)),
        np.append(sets.width, spare[0]),
        np.append(sets.groups, spare),
        sets.repeats,
    )
    shapes = shapes._replace(of_edge=np.append(shapes.of_edge[rows], spare[0]))
    compositions = state.keys[rows], description.tallies, description.terms
    scratch = new_table(len(rows)), np.empty((2, len(rows)), dtype=np.int64)
    gains = np.empty(len(pairs))
    merge_gains(sets, places, shapes, *compositions, description.code, pairs, *scratch, gains)
    n, c, sizes = len(state.labels), description.n_classes, state.n_members[pairs]
    gains += gammaln(sizes.sum(axis=1) + 1) - gammaln(sizes + 1).sum(axis=1)
    return gains + np.log((n - c + 1) / (c - 1) / c)


def merged(description: Description, most: int | None = None, evenly: bool = True) -> Ints:
    """Labels after a round of merges, each of two classes that no other touches.

    They are the `most` or fewer that lose the least score for the entropy that they remove. That
    lets one class swallow the others, so `evenly` puts Σ √β in its place. Without `most`, they are
    those that gain.
    """
    count, shares = description.n_classes, description.code.class_shares[:-1]
    pairs = _alike(shares, description.mixing.reshape(count, -1))
    gains, shares = gains_of_merges(description, pairs), shares[pairs]
    part = np.sqrt if evenly else entr
    order = np.argsort(-gains / (part(shares).sum(axis=1) - part(shares.sum(axis=1))))
    room = 1 if count <= _FEW else count // 4
    order, room = (order[: 2 * room], min(room, most)) if most else (order[gains[order] > 0], count)
    target, used = np.arange(count, dtype=np.int32), set[int]()
    for a, b in pairs[order].tolist():
        if len(used) < 2 * room and not {a, b} & used:
            target[b] = a
            used |= {a, b}
    return target[description.state.labels]


def _alike(shares: Floats, mixing: Floats) -> Ints:
    """Pairs worth weighing: each class with those whose rows of the mixing matrix are nearest."""
    n_classes = len(shares)
    roots = np.sqrt(mixing / mixing.sum(axis=1, keepdims=True))
    distance = 1.0 - roots @ roots.T
    np.fill_diagonal(distance, np.inf)
    cost = distance / np.add.outer(1 / shares, 1 / shares)
    by_share, classes = np.argsort(shares, kind="stable"), np.arange(n_classes)
    a = np.concatenate([classes, classes, by_share[1::2]])
    b = np.concatenate([distance.argmin(axis=1), cost.argmin(axis=1), by_share[:-1:2]])
    keys = np.bincount(np.minimum(a, b) * n_classes + np.maximum(a, b)).nonzero()[0]
    return np.column_stack(np.divmod(keys, n_classes))
