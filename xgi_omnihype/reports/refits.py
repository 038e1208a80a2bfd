"""The section on how much the classes depend on the seed."""

from typing import Any

import numpy as np
import pandas as pd

from ..counts import CountTensors
from ..drawing.canvas import percent
from ..model import Model, node_index
from ..selection.refits import has_other_prior, missing_attributes, stability
from ..support.arguments import whole_number
from ..support.notices import counted
from .classes import classes
from .page import Section, long_table, tag
from .subject import Subject

_HEADING = "Stability"
_MOST_RUNS = 5
_MOST_PLACES = 2_000_000  # in the hyperedges of all the refits together
_MOST_NAMED = 8


def default_runs(model: Model, counts: CountTensors) -> int:
    """The refits that a report makes unasked: fewer on large data, and none of a given model."""
    n_places = sum(counts[shape][0].size for shape in counts.shapes)
    return min(_MOST_RUNS, _MOST_PLACES // n_places) if model.n_iter else 0


def checked_stability(model: Model, given: Any) -> pd.Series | int | None:
    """The argument as a result on the model's nodes, a number of refits, or None for "auto"."""
    if isinstance(given, pd.Series):
        shares = given.reindex(node_index(model.nodes))
        if not shares.between(0, 1).all():
            raise ValueError("stability must have a share from 0 to 1 for each node of the model.")
        return shares
    return (
        None if isinstance(given, str) and given == "auto" else whole_number("stability", given, 0)
    )


def stability_section(
    subject: Subject, H: Any, wanted: pd.Series | int | None, rng: np.random.Generator
) -> Section:
    """How often each class's members stay with it in fits from other seeds."""
    model = subject.model
    if isinstance(wanted, pd.Series):
        return _measured(subject, wanted)
    n_runs = default_runs(model, subject.counts) if wanted is None else wanted
    if not n_runs:
        reason = (
            "at this scale, fitting again would make the report slow"
            if model.n_iter
            else "the model was given, not fitted"
        )
        return _unmeasured(reason if wanted is None else "no refits were asked for")
    if has_other_prior(model):
        reason = "the fit had a prior of its own, or was made by an earlier release"
        return _unmeasured(reason, ", prior=…")
    if missing_attributes(model, H):
        return _unmeasured(
            "the fit weighed attributes that the hypergraph does not hold", ", attributes=…"
        )
    try:
        return _measured(subject, stability(model, H if model.terms else subject.H, n_runs, rng))
    except ValueError as error:  # H need not be the hypergraph that was fitted.
        return _unmeasured(f"these data could not be fitted in the same way. {error}".rstrip("."))


def _unmeasured(reason: str, arguments: str = "") -> Section:
    code = tag("code", f"report(model, H, path, stability=stability(model, H{arguments}))")
    finding = f"How much the classes depend on the random seed was not measured: {reason}."
    return Section(_HEADING, finding, [tag("p", "To add it, run ", code)])


def _measured(subject: Subject, series: pd.Series) -> Section:
    shares, placed = series.to_numpy(), subject.labels >= 0
    chosen = series.attrs.get("n_classes", [])
    refits = counted(len(chosen), "refit") if chosen else "refits"
    n_moved = int((shares[placed] < 1).sum())
    finding = f"In {refits} from other seeds, every node stays with its class."
    if n_moved:
        finding = (
            f"In {refits} from other seeds, {percent(shares[placed].mean())} of the nodes stay "
            f"with their class on average; {n_moved:,} of {placed.sum():,} leave it at least once."
        )
    text = (
        "The search for classes is random, so the same data were fitted again. Each refit's "
        "classes are paired one to one with those of this page, and a node stays if it is in the "
        "partner of its class. So a class that a refit joins to a larger one leaves as a whole. "
        "This shows how surely the search arrives at these classes, not what new data would give."
    )
    if set(chosen) - {subject.model.n_classes}:
        low, high = min(chosen), max(chosen)
        span = f"{low} to " * (low < high) + classes(high)
        finding += (
            f" The refits chose {span}, and each is compared at its level nearest to "
            f"{subject.model.n_classes}."
        )
    rows = []
    for c, roll in enumerate(subject.rolls):
        if len(roll):
            moved = roll[np.argsort(shares[roll], kind="stable")][: (shares[roll] < 1).sum()]
            named = subject.listed(moved[:_MOST_NAMED], len(moved) - _MOST_NAMED)
            rows.append((subject.mention(c), percent(shares[roll].mean()), named or "none"))
    header = "class", "stay", "members that leave, most often first"
    return Section(_HEADING, finding, [tag("p", text), *[long_table(header, rows)] * bool(n_moved)])
