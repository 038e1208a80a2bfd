"""A fitted model in a screenful of text."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd

from ..analysis.counted import counted_mixing, role_degrees
from ..analysis.descriptions import (
    attribute_columns,
    categories,
    is_quantity,
    means,
    members_by_degree,
    written,
)
from ..analysis.mixing import paired_roles
from ..analysis.names import name_of, name_table
from ..counts import DIRECTIONS, listed
from ..drawing.canvas import percent
from ..kernels.compiler import Ints
from ..model import Model, counts_for
from ..support.notices import counted
from .messages import printable

WIDTH = 88

_MAX_NAMES = 12
_MAX_CLASSES = 12


def model_summary(model: Model, H: Any, by: Any = None, stays: pd.Series | None = None) -> str:
    """The classes with their most active members and their make-up in `by`, counted from `H`."""
    counts, labels = counts_for(model, H), model.labels.to_numpy()
    names, attributes = name_table(H, None, model), attribute_columns(model, H, by)
    degrees = role_degrees(counts).sum(axis=1)
    rolls = members_by_degree(model, degrees)
    pairs = counted_mixing(counts, labels, model.n_classes, paired_roles(model)).pairs
    inward = "what it sends stays" if model.roles == DIRECTIONS else "its meetings"

    def size(members: Ints) -> str:
        share = degrees[members].sum() / (degrees.sum() or 1)
        return f"{counted(len(members), 'node')}, {percent(share)} of the activity"

    lines = _heading(model)
    if stays is not None:
        refits = counted(len(stays.attrs["n_classes"]), "refit")
        share = percent(stays.to_numpy()[labels >= 0].mean())
        lines.append(f"Stability: in {refits}, {share} of the nodes stay with their class")
    n_shown = len(rolls) if len(rolls) <= _MAX_CLASSES + 4 else _MAX_CLASSES
    for c, members in enumerate(rolls[:n_shown]):
        name = model.names[c] if model.names else None
        title = f"Class {c}" + ("" if name is None else f" ({printable(name)})")
        within = (
            f", {percent(pairs[c, c] / pairs[c].sum())} of {inward} within it"
            if pairs[c].any() and len(rolls) > 1 and not model.typed
            else ""
        )
        words = [_name(name_of(model.nodes[i], names)) for i in members[:_MAX_NAMES]]
        if len(members) > len(words):
            words.append(_name(f"and {len(members) - len(words):,} more"))
        wrapped = textwrap.wrap(", ".join(words), WIDTH - 2, break_on_hyphens=False)
        lines += ["", f"{title}: {size(members)}{within}"]
        lines += ["  " + line.replace("\0", " ") for line in wrapped]
        lines += [f"  {printable(x)}: {_make_up(x, attributes[x], members)}" for x in attributes]
    if rest := rolls[n_shown:]:
        lines += ["", f"Classes {n_shown} to {len(rolls) - 1}: {size(np.concatenate(rest))}"]
    if n_unplaced := int((labels < 0).sum()):
        lines += ["", f"No class (-1): {counted(n_unplaced, 'node')} in no fitted hyperedge"]
    return "\n".join(lines)


def _heading(model: Model) -> list[str]:
    heading = (
        f"{model.n_classes} class{'es' * (model.n_classes > 1)} in {model.n_communities} "
        f"communit{'ies' if model.n_communities > 1 else 'y'} ({model.variant})"
    )
    if model.search is not None:
        heading += f", chosen from {len(model.search)} tried"
    lines = [heading + ("" if model.converged else ", not converged")]
    if model.typed:
        lines.append(f"Types: each hyperedge has one node of each of {len(model.roles)}")
    elif model.roles:
        lines.append(f"Roles: {printable(listed(model.roles))}")
    if len(levels := model.levels.columns) > 1:
        lines.append(f"Levels: {listed(levels.tolist())} classes")
    return lines


def _make_up(name: Any, values: list[Any], members: Ints) -> str:
    """A quantity's mean among `members`, or their commonest categories."""
    if not (own := [values[i] for i in members if values[i] is not None]):
        return "none"
    if is_quantity(values):
        return f"mean {written(means(values, [members])[0])}"
    codes, distinct = categories(name, own)
    shares = zip(distinct, np.bincount(codes)[:3] / len(members), strict=False)
    return ", ".join(f"{printable(value)} {percent(share)}" for value, share in shares)


def _name(node: object) -> str:
    """A name with a stand-in for its spaces, so that wrapping keeps it on one line."""
    text = printable(node)
    return (f'"{text}"' if "," in text else text).replace(" ", "\0")


def cross_table(truth: pd.Series, found: pd.Series) -> list[str]:
    """How many nodes of each planted class are in each found class, as lines of one width."""
    table = pd.crosstab(truth.to_numpy(), found.to_numpy())
    # Class numbers are arbitrary, so each found class goes under the planted one it is most like.
    table = table[table.idxmax().sort_values(kind="stable").index]
    rows = [("found class", table.columns), *((f"planted {c}", row) for c, row in table.iterrows())]
    return [f"{label:<11}" + "".join(f"{cell:>5}" for cell in cells) for label, cells in rows]
