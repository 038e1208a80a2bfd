"""Remove one node from held-out hyperedges, and see which method finds it again."""

import itertools
from collections.abc import Callable, Iterable

import numpy as np
import scipy.sparse

import xgi_omnihype as oh

TOP = 10
_MOST_TRIALS = 1000

Ranking = Callable[[list[int]], Iterable[int]]  # from the remaining members to candidates


def hits(model: oh.Model, split: oh.Split) -> dict[str, float]:
    """The share of trials in which the removed node is among each method's first `TOP`.

    No method is charged for a candidate that makes a training hyperedge: that cannot be the
    answer. Each baseline is tried with and without counts, and keeps the better result.
    """
    rng, train = np.random.default_rng(0), split.train
    known = {frozenset(row) for size in train.sizes for row in train[size][0].tolist()}
    held = [row for size in split.test.sizes for row in split.test[size][0]]
    trials = [rng.permutation(held[i]).tolist() for i in rng.permutation(len(held))[:_MOST_TRIALS]]
    position = {node: i for i, node in enumerate(train.nodes)}

    def by_model(rest: list[int]) -> Iterable[int]:
        ranked = oh.complete(model, [train.nodes[i] for i in rest], top=None)
        return (position[node] for node in ranked.index)

    def is_hit(ranking: Ranking, removed: int, *rest: int) -> bool:
        new = (j for j in ranking(list(rest)) if j not in rest and {j, *rest} not in known)
        return removed in itertools.islice(new, TOP)

    def share(ranking: Ranking) -> float:
        return float(np.mean([is_hit(ranking, *trial) for trial in trials]))

    baselines = [_baselines(train, weighted) for weighted in (True, False)]
    best = {name: max(share(rankings[name]) for rankings in baselines) for name in baselines[0]}
    return {"trials": len(trials), "complete": share(by_model), **best}


def _baselines(train: oh.CountTensors, weighted: bool) -> dict[str, Ranking]:
    """By hyperedges shared with the remaining members and then degree, and by degree alone."""
    sizes = np.concatenate([np.full(len(train[d][1]), d) for d in train.sizes])
    members = np.concatenate([train[d][0].ravel() for d in train.sizes])
    counts = np.concatenate([train[d][1] for d in train.sizes]) if weighted else np.ones(len(sizes))
    incidence = scipy.sparse.csr_array(
        (np.ones(len(members)), members, np.append(0, sizes.cumsum())),
        shape=(len(sizes), len(train.nodes)),
    )
    by_degree = np.argsort(-counts @ incidence, kind="stable")
    together = (incidence.T @ (incidence * counts[:, None])).tocsr()[:, by_degree]
    return {
        "co-occurrence": lambda rest: by_degree[np.argsort(-together[rest].sum(0), kind="stable")],
        "degree": lambda _: by_degree,
    }
