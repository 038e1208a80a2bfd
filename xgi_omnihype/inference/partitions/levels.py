"""Which of the partitions found are levels, and which level is the default."""

import math
from collections.abc import Iterable

import numpy as np

from ...model.levels import MOST_LEVELS
from .score import Partition, promise_of, score_of

OFFSET = 1.25  # nats of entropy, in `default`
NESTED = 0.75  # of a level's nodes: in the level before, they are with most of their class


def frontier(found: Iterable[Partition]) -> list[Partition]:
    """The best partition for each number of classes, by rising number."""
    best = {p.n_classes: p for p in sorted(found, key=promise_of)}
    return [best[n] for n in sorted(best)]


def default(found: list[Partition], resolution: float = 1.0) -> Partition:
    """The best score ÷ (entropy + 1.25 × resolution).

    Real classes have real subclasses, so the top score is often finer than anyone wants. Classes
    that keep to themselves raise it in proportion to the entropy, and their subclasses by less.
    Scores count from that of the first partition, which is one class or the node types.
    """
    base = found[0].score
    left = [p for p in found if all(p.score > q.score for q in found if q.n_classes < p.n_classes)]
    return max(left, key=lambda p: (p.score - base) / (1 + p.entropy / (OFFSET * resolution)))


def levels(
    found: list[Partition], communities: list[Partition], chosen: Partition
) -> list[Partition]:
    """The first partition, the top score and `chosen`, and those between that nest with them.

    Leiden's `communities` come first, since moves under the score bend them to the hubs. Then come
    the others, each time the one that stands out most from its neighbours.
    """
    ends = found[0], max(found, key=score_of), chosen
    kept = {p.n_classes: p for p in ends if p.score > 0}

    def neighbours(p: Partition) -> tuple[Partition | None, Partition]:
        below = max((n for n in kept if n < p.n_classes), default=0)
        return kept.get(below), kept[min(n for n in kept if n > p.n_classes)]

    def prominence(p: Partition) -> float:
        """The area of their triangle, with logarithms of the number of classes and of the score."""
        below, above = neighbours(p)
        if below is None:
            return 1e6 / p.n_classes
        x, y = (math.log(q.n_classes / p.n_classes) for q in (below, above))
        return x * math.log(above.score / p.score) - y * math.log(below.score / p.score)

    for group in communities, found:
        left = [p for p in group if p.score > 0 and p.n_classes < max(kept, default=0)]
        while len(kept) < MOST_LEVELS and (left := [p for p in left if p.n_classes not in kept]):
            level = left.pop(int(np.argmax([prominence(p) for p in left])))
            below, above = neighbours(level)
            if _nests(above, level) and (below is None or _nests(level, below)):
                kept[level.n_classes] = level
    return [kept[n] for n in sorted(kept)]


def _nests(fine: Partition, coarse: Partition) -> bool:
    pairs = fine.labels.astype(np.int64) * coarse.n_classes + coarse.labels
    shared = np.bincount(pairs, minlength=fine.n_classes * coarse.n_classes)
    return bool(shared.reshape(fine.n_classes, -1).max(axis=1).sum() >= NESTED * len(pairs))
