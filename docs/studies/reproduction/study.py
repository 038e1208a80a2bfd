"""One data set, its splits, and the fits that the tables ask for."""

import bisect
import functools
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import joblib
import pandas as pd

import xgi_omnihype as oh

from .. import datasets
from .paper import SETTINGS

_TIERS = (2e4, 2e6)  # incidences × communities at which a data set is medium, and large


class Effort(NamedTuple):
    """How much work a data set gets."""

    splits: int
    starts: int
    iterations: int


class Estimator(NamedTuple):
    """A way to fit: the paper's or our defaults, with mixed communities or strict."""

    paper: bool
    strict: bool = False
    prior: float | str = "auto"
    weighting: str = "robust"


PAPER, OURS = Estimator(True, prior=0, weighting="raw"), Estimator(False)
ESTIMATORS = {"paper's estimator": PAPER, "our defaults": OURS}


def strict(estimator: Estimator) -> Estimator:
    """The same estimator's baseline."""
    return estimator._replace(strict=True)


class Study:
    """Fits of one data set at the paper's C and K. Each is made once, when first asked for."""

    def __init__(self, name: str, efforts: Sequence[Effort], cache: Path | None) -> None:
        self.name, self.setting = name, SETTINGS[name]
        self.counts = oh.to_counts(datasets.counts(name), max_size=self.setting.max_size)
        columns = {"name": datasets.names(name), "group": datasets.groups(name)}
        self.nodes = pd.DataFrame(columns, index=self.counts.nodes)
        incidences = sum(self.counts[d][0].size for d in self.counts.sizes)
        self.effort = efforts[bisect.bisect(_TIERS, incidences * self.setting.n_communities)]
        self.fits: dict[tuple[Estimator, int | None], oh.Model] = {}
        self._scores: dict[Estimator, list[oh.Scores]] = {}
        self._fit = joblib.Memory(cache, verbose=0).cache(_fit)

    @functools.cached_property
    def splits(self) -> list[oh.Split]:
        """The same splits serve every estimator."""
        return [oh.holdout(self.counts, seed=seed) for seed in range(self.effort.splits)]

    def model(self, estimator: Estimator, split: int | None = None) -> oh.Model:
        """The fit to one split's training part, or to everything."""
        if (estimator, split) not in self.fits:
            n_classes, n_communities, papers_variant, _ = self.setting
            variant = papers_variant if estimator.paper else "omni"
            options = {
                "n_classes": n_classes,
                "n_communities": n_classes if estimator.strict else n_communities,
                "variant": "strict" if estimator.strict else variant,
                "prior": estimator.prior,
                "weighting": estimator.weighting,
                "n_init": self.effort.starts,
                "max_iter": self.effort.iterations,
                "seed": split or 0,
            }
            counts = self.counts if split is None else self.splits[split].train
            self.fits[estimator, split] = self._fit(counts, options)
            print(f"{self.name}: fit {len(self.fits)} ", end="\r", file=sys.stderr)
        return self.fits[estimator, split]

    def scores(self, estimator: Estimator) -> list[oh.Scores]:
        """The held-out scores, one for each split."""
        if estimator not in self._scores:
            models = [self.model(estimator, s) for s in range(len(self.splits))]
            self._scores[estimator] = list(map(oh.evaluate, models, self.splits))
        return self._scores[estimator]

    def gains(self, estimator: Estimator, baseline: Estimator) -> pd.DataFrame:
        """The relative gain, with a row for each split."""
        pairs = zip(self.scores(estimator), self.scores(baseline), strict=True)
        return pd.DataFrame([oh.relative_gain(*pair) for pair in pairs])

    def median_entropy(self, estimator: Estimator) -> float:
        """Over the nodes in some hyperedge, of the fit to everything."""
        model = self.model(estimator)
        return float(oh.membership_entropy(model)[model.labels >= 0].median())


def _fit(counts: oh.CountTensors, options: dict[str, Any]) -> oh.Model:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", oh.ConvergenceWarning)  # the table of effort counts them
        return oh.fit(counts, progress=False, **options)
