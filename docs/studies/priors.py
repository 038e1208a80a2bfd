"""What the default prior gains or loses in held-out likelihood. Writes docs/performance.md."""

import functools

import numpy as np

import xgi_omnihype as oh

from . import datasets
from .pages import write_records

NAMES = (
    *("hospital-patients", "justice", "workplace", "contact-high-school", "senate-committees"),
    *("senate-bills", "ndc-substances", "dawn", "invs15", "email-eu-core", "cora-cocitation"),
)
SEEDS = (0, 1, 2)  # of the splits; the prior's constants were chosen on other splits
RIVALS = {"over strict": {"variant": "strict"}, "over prior=0.1": {"prior": 0.1}}


def main() -> None:
    rows = []
    for name in datasets.available(NAMES):
        gains = np.array([measure(datasets.counts(name), seed) for seed in SEEDS])
        means = (f"{x.mean():+.1%} ({x.min():+.1%} to {x.max():+.1%})" for x in gains.T)
        rows.append({"data": name, **dict(zip(RIVALS, means, strict=True))})
    write_records("performance.md", "priors", rows)


def measure(counts: oh.CountTensors, seed: int) -> list[float]:
    """The relative gain of a bare fit over each rival with as many classes, on one split."""
    split = oh.holdout(counts, seed=seed, max_size=25)
    fit = functools.partial(oh.fit, split.train, seed=0, progress=False)
    scores = oh.evaluate(model := fit(), split)
    rivals = (oh.evaluate(fit(model.n_classes, **options), split) for options in RIVALS.values())
    return [oh.relative_gain(scores, rival)["overall"] for rival in rivals]
