"""Held-out hyperedges: their likelihood, and who completes them. Writes docs/performance.md."""

import functools
import itertools
import math
from collections.abc import Callable, Iterable

import numpy as np

import xgi_omnihype as oh

from . import datasets
from .pages import write_records
from .peers import incidence_matrix

NAMES = ("workplace", "contact-high-school", "senate-bills", "ndc-substances", "dawn")
SEEDS = (1, 2)  # of the splits; the measures of `given` were chosen on split 0
TOP = 10
_MOST_TRIALS = 500

Ranking = Callable[[list[int]], Iterable[int]]  # from the remaining members to candidates


def main() -> None:
    rows = []
    for name in datasets.available(NAMES):
        found = [measure(datasets.counts(name), seed) for seed in SEEDS]
        means = {key: f"{np.mean([x[key] for x in found]):z.2f}" for key in found[0]}
        rows.append({"data": name, **means})
    write_records("performance.md", "prediction", rows)


def measure(counts: oh.CountTensors, seed: int) -> dict[str, float]:
    """The hits of a bare fit to one split, and what the finest level gains in likelihood."""
    split = oh.holdout(counts, seed=seed, max_size=25)
    fit = functools.partial(oh.fit, split.train, seed=0, progress=False)
    model, finest = fit(), fit(resolution=math.inf)
    gain = oh.relative_gain(oh.evaluate(finest, split), oh.evaluate(model, split))["overall"]
    return hits(model, split) | {"gain of the finest level": gain}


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

    def by_model(rest: list[int], given: oh.CountTensors | None = None) -> Iterable[int]:
        ranked = oh.complete(model, [train.nodes[i] for i in rest], top=None, given=given)
        return (position[node] for node in ranked.index)

    def is_hit(ranking: Ranking, removed: int, *rest: int) -> bool:
        new = (j for j in ranking(list(rest)) if j not in rest and {j, *rest} not in known)
        return removed in itertools.islice(new, TOP)

    def share(ranking: Ranking) -> float:
        return float(np.mean([is_hit(ranking, *trial) for trial in trials]))

    baselines = [_baselines(train, weighted) for weighted in (True, False)]
    best = {name: max(share(rankings[name]) for rankings in baselines) for name in baselines[0]}
    updated = share(functools.partial(by_model, given=train))
    return {"complete, given": updated, "complete": share(by_model), **best}


def _baselines(train: oh.CountTensors, weighted: bool) -> dict[str, Ranking]:
    """By hyperedges shared with the remaining members and then degree, and by degree alone."""
    incidence, counts = incidence_matrix(train)
    counts = counts if weighted else np.ones(len(counts))
    by_degree = np.argsort(-counts @ incidence, kind="stable")
    together = (incidence.T @ (incidence * counts[:, None])).tocsr()[:, by_degree]
    return {
        "co-occurrence": lambda rest: by_degree[np.argsort(-together[rest].sum(0), kind="stable")],
        "degree": lambda _: by_degree,
    }
