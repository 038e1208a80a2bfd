"""The tables of the docs. Each takes the studies by name and returns rows of text."""

from collections.abc import Callable, Iterable, Iterator, Mapping

import numpy as np

import xgi_omnihype as oh

from . import paper
from .drugs import family_of
from .study import ESTIMATORS, OURS, PAPER, Study, strict

Studies = Mapping[str, Study]
Rows = Iterator[dict[str, object]]

_LEADERS = 4


def hospital(studies: Studies) -> Rows:
    """Held-out AUC, and how many people the two classes put on the wrong side."""
    if not (study := studies.get("hospital-patients")):
        return
    for label, mixed in ESTIMATORS.items():
        for estimator in (mixed, strict(mixed)):
            model, scores = study.model(estimator), study.scores(estimator)
            staff = study.nodes["group"][model.labels.index] == "staff"
            wrong = int((model.labels != staff).sum())
            yield {
                "fit": f"{label}, {model.variant}",
                "the paper's AUC": paper.HOSPITAL_AUC[model.variant],
                "AUC": _mean(s.auc for s in scores),
                "AUC, sizes weighed alike": _mean(s.by_size["auc"].mean() for s in scores),
                "people misplaced": f"{min(wrong, len(staff) - wrong)} of {len(staff)}",
            }


def justices(studies: Studies) -> Rows:
    """Each fit's blocks, its entropy, and the five Republicans' share of the Democrats' class."""
    if not (study := studies.get("justice")):
        return
    for label, mixed in ESTIMATORS.items():
        for estimator in (mixed, strict(mixed)) if mixed.paper else (mixed,):
            model = study.model(estimator)
            nodes = study.nodes.loc[list(model.nodes)]
            shares = model.theta / model.theta.sum(axis=1, keepdims=True)
            democrats = model.theta[nodes["group"] == "Democrat"].sum(axis=0).argmax()
            crossover = shares[nodes["name"].isin(paper.CROSSOVER_JUSTICES), democrats].mean()
            blocks = sorted(nodes["name"].groupby(model.labels).agg(", ".join))
            yield {
                "fit": f"{label}, {model.variant}",
                "classes": " / ".join(blocks),
                "median entropy": f"{study.median_entropy(estimator):.2f}",
                "crossover": f"{crossover:.2f}",
            }


def gain(studies: Studies) -> Rows:
    """Relative gain in held-out log-likelihood over strict, and of ours over the paper's."""
    for name in filter(studies.get, paper.GAIN):
        row: dict[str, object] = {"data": name, "paper": paper.GAIN[name]}
        pairs = {label: (mixed, strict(mixed)) for label, mixed in ESTIMATORS.items()}
        for label, pair in (pairs | {"ours over the paper's": (OURS, PAPER)}).items():
            row[label] = _mean(studies[name].gains(*pair)["overall"])
        yield row


def entropy(studies: Studies) -> Rows:
    """Median membership entropy under the paper's estimator."""
    for name in filter(studies.get, paper.ENTROPY):
        row: dict[str, object] = {"data": name, "paper": paper.ENTROPY[name]}
        for label, estimator in ("semi", PAPER), ("strict", strict(PAPER)):
            row[label] = f"{studies[name].median_entropy(estimator):.2f}"
        yield row


def drugs(studies: Studies) -> Rows:
    """The classes of `dawn`, in the order of their names."""
    if not (study := studies.get("dawn")):
        return
    model = study.model(OURS)
    mixing = oh.class_mixing(model, study.counts).to_numpy()
    rows: list[dict[str, object]] = []
    for c, leaders in oh.top_nodes(model, _LEADERS).groupby("class"):
        names = study.nodes["name"][leaders["node"]].tolist()
        rows.append(
            {
                "name (model-labelled)": family_of(names, leaders["weight"].tolist()),
                "leading drugs": "; ".join(names),
                "partners in the class": f"{mixing[c, c] / mixing[c].sum():.0%}",
            }
        )
    yield from sorted(rows, key=lambda row: [str(cell) for cell in row.values()])


def effort(studies: Studies) -> Rows:
    """What went into the other tables. It must come last."""
    for name, study in studies.items():
        models = study.fits.values()
        yield {
            "data": name,
            "C, K": f"{study.setting.n_classes}, {study.setting.n_communities}",
            "splits": study.effort.splits,
            "starts": study.effort.starts,
            "fits that converged": f"{sum(model.converged for model in models)} of {len(models)}",
        }


def _mean(values: Iterable[float]) -> str:
    """The mean over splits, and their standard deviation."""
    array = np.fromiter(values, dtype=float)
    return f"{array.mean():.3f}" + (f" ± {array.std(ddof=1):.3f}" if len(array) > 1 else "")


TABLES: dict[str, Callable[[Studies], Rows]] = {
    "hospital": hospital,
    "justices": justices,
    "gain": gain,
    "entropy": entropy,
    "drugs": drugs,
    "effort": effort,
}
