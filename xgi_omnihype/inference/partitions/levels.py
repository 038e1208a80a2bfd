"""Which of the partitions found are levels, and which level is the default.

Real classes have real subclasses, so the top score is often finer than anyone wants. Partitions are
therefore compared by score / D^q, where D is their effective number of classes: q = 0 gives the top
score, and a greater q ever coarser ones. Scores count from that of the first partition in a list,
which is one class, or the node types.
"""

import math
from collections.abc import Iterable

import numpy as np

from ...model.levels import MOST_LEVELS
from .score import Partition, score_of

DISCOUNT = 0.3  # the q of the default level
STABLE = 1 / 3  # of the way there: a finer level that is the best for so long is taken instead


def frontier(found: Iterable[Partition]) -> list[Partition]:
    """The best score for each number of classes, by rising number."""
    best = {p.n_classes: p for p in sorted(found, key=score_of)}
    return [best[n] for n in sorted(best)]


def default(found: list[Partition], resolution: float = 1.0) -> Partition:
    """As q rises from 0, the first partition that is stable, or else the one at the discount."""
    goal, start, base = DISCOUNT / resolution, 0.0, found[0].score
    level = max(found, key=score_of)
    while left := [p for p in found if p.score > base and p.diversity < level.diversity - 1e-9]:
        lost = np.log([(level.score - base) / (p.score - base) for p in left])
        ends = lost / np.log([level.diversity / p.diversity for p in left])
        if ends.min() >= min(goal, start + STABLE * goal):
            break
        level, start = left[ends.argmin()], ends.min()
    return level


def levels(found: list[Partition], chosen: Partition) -> list[Partition]:
    """Those of the frontier that save nats, as far as the top score, and `chosen` among them.

    Of too many, the one that stands out least from its neighbours gives way, again and again.
    """
    last = max(max(found, key=score_of).n_classes, chosen.n_classes)
    kept = {p.n_classes: p for p in found if p.score > 0 and p.n_classes <= last}
    left = [p for _, p in sorted((kept | {chosen.n_classes: chosen}).items())]
    while len(left) > MOST_LEVELS:
        steps = np.diff([[math.log(p.n_classes), math.log(p.score)] for p in left], axis=0).T
        areas = steps[1, :-1] * steps[0, 1:] - steps[1, 1:] * steps[0, :-1]
        del left[1 + int(np.where([p is chosen for p in left[1:-1]], np.inf, areas).argmin())]
    return left
