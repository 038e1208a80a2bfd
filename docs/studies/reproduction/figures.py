"""The figures of the docs: a panel for each data set, a line for each estimator."""

from collections.abc import Callable, Iterable
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

import xgi_omnihype as oh

from .paper import GAIN
from .study import ESTIMATORS, Estimator, Study, strict
from .tables import Studies

_STYLES = ({"color": "#E69F00", "marker": "s"}, {"color": "#0072B2", "marker": "o"})


def write_figures(studies: Studies, folder: Path) -> None:
    """Write both figures as PNG files."""
    folder.mkdir(exist_ok=True)
    six = [studies[name] for name in GAIN if name in studies]
    gain = _panels(six, _gain_by_size, "relative gain over strict")
    for ax in gain.axes:
        ax.axhline(0, color="grey", linewidth=0.8, zorder=0)
    gain.savefig(folder / "reproduction-gain.png")
    mixed = _panels(six, _disassortativity, "share of hyperedges that mix classes")
    for ax in mixed.axes:
        ax.set_ylim(-0.04, 1.04)
    mixed.savefig(folder / "reproduction-disassortativity.png")


def _gain_by_size(study: Study, estimator: Estimator) -> pd.Series:
    return study.gains(estimator, strict(estimator)).mean().drop(["overall", "uniform"])


def _disassortativity(study: Study, estimator: Estimator) -> pd.Series:
    return oh.disassortativity(study.model(estimator, 0), study.splits[0].train)


def _panels(
    studies: Iterable[Study], by_size: Callable[[Study, Estimator], pd.Series], quantity: str
) -> Figure:
    figure = Figure(figsize=(9, 5), dpi=100, layout="constrained")
    for ax, study in zip(figure.subplots(2, 3).flat, studies, strict=False):
        for (label, estimator), style in zip(ESTIMATORS.items(), _STYLES, strict=True):
            values = by_size(study, estimator)
            ax.plot(values.index.tolist(), values.tolist(), label=label, markersize=3, **style)
        ax.set_title(study.name, fontsize=10)
        ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    figure.supxlabel("hyperedge size", fontsize=10)
    figure.supylabel(quantity, fontsize=10)
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return figure
