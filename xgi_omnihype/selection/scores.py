"""Score a model on held-out entries, and one model against another."""

import dataclasses
import hashlib

import numpy as np
import pandas as pd
from scipy.special import gammaln

from ..counts import CountTensors, Shape, in_order, used_nodes
from ..kernels.compiler import Floats
from ..model import Model, counts_for, log_rates
from ..support.markup import table_html
from ..support.notices import warn
from .splits import Split


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Scores:
    """A model's scores on held-out entries, as `evaluate` returns them. Higher is better.

    Attributes
    ----------
    log_likelihood : float
        The Poisson log-likelihood of all held-out entries, the log A! term included.
    uniform_log_likelihood : float
        The sum over sizes of the mean for one entry, so that every size weighs the same.
    auc : float
        Over all pairs of a held-out hyperedge and a held-out zero of its size, the share in
        which the hyperedge has the higher rate. A tie counts a half. With roles, the pairs are of
        one shape.
    by_size : pandas.DataFrame
        Indexed by size: ``n_edges``, ``n_zeros``, ``log_likelihood``, ``auc``, and
        ``n_impossible``, the held-out hyperedges whose rate is 0.
    weighting : str
        The model's. Under "damped" and "binary" the likelihoods are of the transformed counts.
    """

    log_likelihood: float
    uniform_log_likelihood: float
    auc: float
    by_size: pd.DataFrame
    weighting: str
    _entries: bytes  # a digest of what was scored, so that only like is compared with like

    def __repr__(self) -> str:
        return f"<Scores: {self._summary()}>"

    def _repr_html_(self) -> str:
        table = self.by_size.round({"log_likelihood": 1, "auc": 3}).reset_index()
        return table_html(self._summary(), table.itertuples(index=False), table.columns)

    def _summary(self) -> str:
        impossible = self.by_size["n_impossible"].sum()
        return (
            f"AUC {self.auc:.3f}, log-likelihood {self.log_likelihood:,.1f}, "
            f"uniform {self.uniform_log_likelihood:,.2f}"
            + (f", on {self.weighting} counts" if self.weighting in ("damped", "binary") else "")
            + (f"; {impossible:,} held-out hyperedges of rate 0" if impossible else "")
        )


def evaluate(model: Model, split: Split) -> Scores:
    """Score a model that was fitted to ``split.train`` on the entries held out from it.

    The held-out counts are read as the fit read its own: transformed under
    ``weighting="damped"`` or ``"binary"``, and without the sizes above its ``max_size``.
    A node that is only in held-out hyperedges has the prior's share of each class. Under
    ``prior=0`` its rates are 0 or nearly so, and a rate of 0 scores −inf, never NaN.

    Parameters
    ----------
    model : Model
    split : Split
        From `holdout`.

    Returns
    -------
    Scores

    Raises
    ------
    ValueError
        If the split has other nodes than the model, or a size that it does not model.

    Warns
    -----
    UserWarning
        If the model seems to have been fitted to something other than ``split.train``.

    Examples
    --------
    >>> import networkx as nx
    >>> import xgi_omnihype as oh
    >>> split = oh.holdout(nx.karate_club_graph(), seed=0)
    >>> scores = oh.evaluate(oh.fit(split.train, 2, seed=0), split)
    >>> scores.by_size[["n_edges", "n_zeros"]].to_dict("index")
    {2: {'n_edges': 7, 'n_zeros': 7}}
    """
    if not isinstance(model, Model) or not isinstance(split, Split):
        raise TypeError(
            "evaluate takes a model and then the split that holdout returned, not "
            f"{type(model).__name__} and {type(split).__name__}."
        )
    if set(model.nodes) != set(split.train.nodes):
        raise ValueError(_foreign("they have different nodes"))
    test, zeros = _read(model, split.test), _read(model, split.zeros)
    for shape in in_order(set(test.shapes) - set(_shapes(model)))[:1]:
        what = f"shape {shape}" if test.roles else f"size {shape[0]}"
        raise ValueError(_foreign(f"the model has no hyperedges of {what}"))
    if model.n_iter:
        _check_training(model, _read(model, split.train), test)

    digest, rows = hashlib.sha256(), []
    for shape, given in zip(test.shapes, split.test.shapes, strict=False):
        members, count = test[shape]
        present, absent = (log_rates(model, x, shape) for x in (members, zeros[shape][0]))
        fit = count @ present - gammaln(count + 1).sum()
        log_likelihood = fit - np.exp(present).sum() - np.exp(absent).sum()
        impossible, n_pairs = int(np.isneginf(present).sum()), len(present) * len(absent)
        rows.append(
            (len(present), len(absent), log_likelihood, _wins(present, absent), impossible, n_pairs)
        )
        for array in (split.test[given][0], split.zeros[given][0], np.sort(count)):
            digest.update(array.tobytes())
    sums = np.add.reduceat(rows, np.searchsorted([*map(sum, test.shapes)], test.sizes))
    table = pd.DataFrame(
        sums[:, :-1],
        index=pd.Index(test.sizes, name="size"),
        columns=["n_edges", "n_zeros", "log_likelihood", "auc", "n_impossible"],
    ).astype(dict.fromkeys(["n_edges", "n_zeros", "n_impossible"], "int64"))
    table["auc"] /= sums[:, -1]
    return Scores(
        float(table["log_likelihood"].sum()),
        float((table["log_likelihood"] / (table["n_edges"] + table["n_zeros"])).sum()),
        float(np.average(table["auc"], weights=sums[:, -1])),
        table,
        model.weighting,
        digest.digest(),
    )


def relative_gain(scores: Scores, baseline: Scores) -> pd.Series:
    """The gain in held-out log-likelihood over a baseline, (L − L₀) / abs(L₀).

    Where a log-likelihood is −inf, the gain is its limit, with a warning: 1 if only the
    baseline's is, −inf if only the other is, and 0 if both are.

    Parameters
    ----------
    scores, baseline : Scores
        From `evaluate`, on one split. The paper's baseline is the strict variant.

    Returns
    -------
    pandas.Series
        Indexed by ``"overall"``, ``"uniform"`` and then each size. Above 0 is better.

    Raises
    ------
    ValueError
        If the two were scored on different entries or differently transformed counts.

    Examples
    --------
    >>> import networkx as nx
    >>> import xgi_omnihype as oh
    >>> split = oh.holdout(list(nx.davis_southern_women_graph().edges), seed=0)
    >>> omni, strict = (oh.fit(split.train, 2, variant=v, seed=0) for v in ("omni", "strict"))
    >>> gain = oh.relative_gain(oh.evaluate(omni, split), oh.evaluate(strict, split))
    >>> gain.index.tolist(), bool(gain["overall"] > 0)
    (['overall', 'uniform', 2], True)
    """
    if not isinstance(scores, Scores) or not isinstance(baseline, Scores):
        raise TypeError(
            "relative_gain takes two results of evaluate, not "
            f"{type(scores).__name__} and {type(baseline).__name__}."
        )
    if scores._entries != baseline._entries:
        raise ValueError(
            "These scores are of different held-out counts. Evaluate both models on one split, "
            "and fit them with the same weighting and max_size."
        )
    ours, theirs = (
        np.array([s.log_likelihood, s.uniform_log_likelihood, *s.by_size["log_likelihood"]])
        for s in (scores, baseline)
    )
    if np.isinf(ours[0]) or np.isinf(theirs[0]):
        warn(
            "A held-out hyperedge has rate 0, so some gains are limits (1, 0 or -inf) rather than "
            "measurements. Fit with a prior above 0."
        )
    gain, finite = np.isfinite(ours).astype(float), np.isfinite(theirs)
    gain[finite] = (ours[finite] - theirs[finite]) / np.abs(theirs[finite])
    index = pd.Index(["overall", "uniform", *scores.by_size.index.tolist()], dtype=object)
    return pd.Series(gain, index=index, name="relative_gain")


def _read(model: Model, counts: CountTensors) -> CountTensors:
    """`counts` as the model's fit would read them, with no warning about its `max_size`."""
    shapes = [d for d in counts.shapes if model.max_size is None or sum(d) <= model.max_size]
    if not shapes:
        raise ValueError(f"The split holds out nothing within the fit's max_size={model.max_size}.")
    kept = CountTensors(counts.nodes, {d: counts[d] for d in shapes}, roles=counts.roles)
    return counts_for(model, kept, plain=True)


def _shapes(model: Model) -> tuple[Shape, ...]:
    """The shapes modelled, as the user's hypergraph has them."""
    return tuple((size,) for size in model.sizes) if model.is_plain else model.shapes


def _check_training(model: Model, train: CountTensors, test: CountTensors) -> None:
    """Warn of the signs that a fit saw something other than `train`."""
    totals = [sum(x[d][1].sum() for x in (train, test) if d in x.shapes) for d in train.shapes]
    if _shapes(model) != train.shapes or not np.array_equal(
        model.observed, used_nodes(train, masked=False)
    ):
        warn("The model was not fitted to split.train: its hyperedges had other nodes or sizes.")
    # A fit with nothing masked expects, at each size, exactly the total count that it saw.
    elif np.allclose(model.expected_counts.sum(axis=1), totals, rtol=1e-9, atol=0):
        warn(
            "The model seems to have seen the held-out hyperedges, so its scores are too good. "
            "Fit it to split.train."
        )


def _foreign(reason: str) -> str:
    return (
        f"This split is from another hypergraph than the model: {reason}. "
        "Fit the model to split.train."
    )


def _wins(present: Floats, absent: Floats) -> float:
    """The pairs in which the hyperedge has the higher rate. A tie counts a half."""
    absent = np.sort(absent)
    below, not_above = (np.searchsorted(absent, present, side) for side in ("left", "right"))
    return float((below + not_above).sum() / 2)
