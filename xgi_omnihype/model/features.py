"""From a table of node attributes to terms, and to the features that each term weighs."""

import numbers
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse
from scipy.special import ndtri

from ..adapters.node_tables import COLLECTIONS, is_missing, key, warn_of_idle_columns
from ..counts import canonical_order
from ..kernels.compiler import Floats
from .attributes import Term

Features = Any  # rows × features: sparse counts, or dense scores. A row of zeros is missing.

_WIDE = 32  # numeric columns: more than these are weighed together, and not one by one
_RANK = 64  # directions that are kept of many columns
_QUANTILES = 255
_UNITS = ("number", "date", "zoned date", "duration")  # saved models hold positions in it


def new_terms(table: pd.DataFrame) -> list[Term]:
    """The terms that this table calls for, yet to learn about the classes."""
    terms, counts, rare, reals = [], [], list[Hashable](), []
    for name, column in table.items():
        if not _is_numeric(column):
            terms.append(Term("levels", (name,), _levels(column)))
            continue
        rows, values = _entries(column)
        if (values < 0).any():
            reals.append(name)
        elif isinstance(column.dtype, pd.SparseDtype):
            counts.append(name)
        else:
            (rare if 2 * len(rows) < len(column) else reals).append(name)
    (counts if len(rare) > _WIDE else reals).extend(rare)
    if len(counts) > 1:
        terms.append(Term("counts", tuple(counts)))
    else:
        reals += counts
    terms = [term for term in terms if len(term.levels or term.columns[1:]) > 0]
    terms += [found for term in terms if (found := _topics(term, table))]
    if reals := [name for name in reals if not np.isnan(_numbers(table[name])).all()]:
        levels = (np.arange(_QUANTILES) + 0.5) / _QUANTILES
        knots = np.array([np.nanquantile(_numbers(table[name]), levels) for name in reals])
        if len(reals) <= _WIDE:
            width = np.array([2 + round(len(table) ** (1 / 3))])
            for name, row in zip(reals, knots, strict=True):
                terms.append(Term("bins", (name,), (), {"knots": row[None], "width": width}))
        basis = leading_directions(_scores(table, reals, knots), _RANK)
        units = np.array([_unit(table[name]) for name in reals])
        arrays = {"knots": knots, "basis": basis, "units": units}
        terms.append(Term("scores", tuple(reals), (), arrays))
    if not terms:
        raise ValueError("attributes holds no value: all are missing.")
    words = {name for term in terms if term.kind == "counts" for name in term.columns}
    warn_of_idle_columns(table[name] for name in table if name not in words)
    return terms


def features_of(term: Term, table: pd.DataFrame) -> Features:
    """The term's features for each row of `table`, which has all its columns."""
    arrays = term.arrays
    if term.kind == "scores":
        return _scores(table, term.columns, arrays["knots"]) @ arrays["basis"]
    if term.kind == "bins":
        return _bins(_ranks(table, term.columns, arrays["knots"])[:, 0], int(arrays["width"][0]))
    counts = _counts(term, table)
    if term.kind != "topics":
        return counts
    points = _unit_rows(counts * arrays["rarity"]) @ arrays["basis"] - arrays["centre"]
    return _unit_rows(points * (counts.sum(axis=1) > 0)[:, None])


def number_matrix(table: pd.DataFrame, columns: Iterable[Hashable]) -> Floats:
    """These columns as floats, with NaN for what is missing."""
    return np.column_stack([_numbers(table[name]) for name in columns])


def in_unit(term: Term, v: int, number: float) -> Any:
    """A number of the term's column v as what that column held: a number, date or duration."""
    unit = _UNITS[int(term.arrays["units"][v])] if "units" in term.arrays else "number"
    if unit == "number":
        return number
    if unit == "duration":
        return pd.Timedelta(seconds=number)
    return pd.Timestamp(round(number), unit="s", tz="UTC" if unit == "zoned date" else None)


def leading_directions(matrix: Features, rank: int, centre: Floats | None = None) -> Floats:
    """Up to `rank` leading right singular vectors of `matrix` − `centre`, by subspace iteration."""
    centre = np.zeros(matrix.shape[1]) if centre is None else centre
    basis = np.random.default_rng(0).standard_normal((len(centre), min(2 * rank, len(centre))))
    for _ in range(6):
        points = matrix @ basis - centre @ basis
        basis = np.linalg.qr(matrix.T @ points - np.outer(centre, points.sum(axis=0)))[0]
    points = matrix @ basis - centre @ basis
    return basis @ np.linalg.eigh(points.T @ points)[1][:, ::-1][:, :rank]


def _topics(term: Term, table: pd.DataFrame) -> Term | None:
    """For a bag of words, its leading directions: words that go together are then weighed once."""
    counts = _counts(term, table)
    n_rows = np.count_nonzero(np.diff(counts.indptr))
    if counts.nnz <= n_rows or counts.shape[1] <= _WIDE:
        return None
    rarity = np.log((1 + n_rows) / np.maximum((counts > 0).sum(axis=0), 1))
    rows = _unit_rows(counts * rarity)
    centre = rows.sum(axis=0) / n_rows
    basis = leading_directions(rows[np.flatnonzero(np.diff(counts.indptr))], _RANK, centre)
    arrays = {"rarity": rarity, "basis": basis, "centre": centre @ basis}
    return Term("topics", term.columns, term.levels, arrays)


def _counts(term: Term, table: pd.DataFrame) -> Features:
    if term.levels:
        place, name = {level: v for v, level in enumerate(term.levels)}, term.columns[0]
        found = [
            (row, place[level], count)
            for row, cell in enumerate(table[name].tolist())
            for level, count in _bag(cell, name).items()
            if level in place
        ]
        rows, columns, values = np.array(found, dtype=float).reshape(-1, 3).T
    else:
        entries = [_entries(table[name]) for name in term.columns]
        rows, values = (np.concatenate(arrays) for arrays in zip(*entries, strict=True))
        columns = np.repeat(np.arange(len(entries)), [len(rows) for rows, _ in entries])
        for column in columns[values < 0][:1]:
            raise ValueError(f"The attribute {term.columns[column]!r} has a negative count.")
    shape = len(table), len(term.levels or term.columns)
    return scipy.sparse.csr_array((values, (rows.astype(int), columns.astype(int))), shape)


def _bag(cell: Any, name: Hashable) -> Mapping[Hashable, float]:
    """What a cell holds, with counts."""
    if not isinstance(cell, COLLECTIONS):
        return {} if is_missing(cell) else {key(cell): 1}
    if not isinstance(cell, Mapping):
        return Counter(key(word) for word in cell if not is_missing(word))
    for word, count in cell.items():
        if not (isinstance(count, numbers.Real) and 0 <= float(count) < np.inf):
            raise ValueError(
                f"The attribute {name!r} must map words to counts of 0 or more, but maps "
                f"{word!r} to {count!r}."
            )
    return {key(word): count for word, count in cell.items() if count}


def _levels(column: pd.Series) -> tuple[Hashable, ...]:
    levels = list({level: 0 for cell in column.tolist() for level in _bag(cell, column.name)})
    listed = any(isinstance(cell, COLLECTIONS) for cell in column.tolist())
    if listed and any(isinstance(level, float) and not level.is_integer() for level in levels):
        raise ValueError(
            f"The attribute {column.name!r} holds lists of real numbers, and a list is read as a "
            "bag of words. Give attributes a DataFrame with a column for each number."
        )
    return tuple(levels[i] for i in canonical_order(levels))


def _is_numeric(column: pd.Series) -> bool:
    if isinstance(column.dtype, pd.CategoricalDtype):
        return False
    if pd.api.types.is_numeric_dtype(column) or column.dtype.kind in "mM":
        return True
    cells = (cell for cell in column.tolist() if not is_missing(cell))
    return all(isinstance(cell, numbers.Real | np.bool_) for cell in cells)


def _unit(column: pd.Series) -> int:
    if column.dtype.kind == "M":
        return _UNITS.index("date" if column.dt.tz is None else "zoned date")
    return _UNITS.index("duration" if column.dtype.kind == "m" else "number")


def _numbers(column: pd.Series) -> Floats:
    if not _is_numeric(column):
        raise ValueError(f"The attribute {column.name!r} must hold numbers, as it did in the fit.")
    if column.dtype.kind in "mM":
        start = pd.Timestamp(0, tz=column.dt.tz) if column.dtype.kind == "M" else pd.Timedelta(0)
        column = (column - start).dt.total_seconds()
    elif column.dtype == object:
        column = pd.Series(
            [np.nan if is_missing(x) else float(x) for x in column], name=column.name
        )
    elif isinstance(column.dtype, pd.SparseDtype):
        column = column.sparse.to_dense()
    return _finite(column.to_numpy(dtype=float, na_value=np.nan), column.name)


def _entries(column: pd.Series) -> tuple[np.ndarray, Floats]:
    """The rows and values that are neither 0 nor missing. A sparse column is never made dense."""
    array: Any = column.array
    if isinstance(column.dtype, pd.SparseDtype) and (
        is_missing(array.fill_value) or not array.fill_value
    ):
        rows, values = array.sp_index.indices, _finite(array.sp_values.astype(float), column.name)
    else:
        rows, values = np.arange(len(column)), _numbers(column)
    kept = abs(values) > 0
    return rows[kept], values[kept]


def _finite(values: Floats, name: Hashable) -> Floats:
    if np.isinf(values).any():
        raise ValueError(f"The attribute {name!r} holds an infinite value. Make it NaN if missing.")
    return values


def _ranks(table: pd.DataFrame, columns: Iterable[Hashable], knots: Floats) -> Floats:
    """Ranks within (0, 1), so that neither units nor outliers matter; NaN if missing."""
    ranks = number_matrix(table, columns)
    for values, row in zip(ranks.T, knots, strict=True):
        below = np.searchsorted(row, values, "left") + np.searchsorted(row, values, "right")
        values[:] = np.where(np.isnan(values), np.nan, (below + 1) / (2 * len(row) + 2))
    return ranks


def _scores(table: pd.DataFrame, columns: Iterable[Hashable], knots: Floats) -> Floats:
    return np.nan_to_num(ndtri(_ranks(table, columns, knots)))


def _bins(ranks: Floats, width: int) -> Features:
    """One count for each value, shared between the two nearest of `width` even steps."""
    rows = np.flatnonzero(~np.isnan(ranks))
    upper, lower = np.modf(ranks[rows] * (width - 1))
    places = np.tile(rows, 2), np.append(lower, lower + 1).astype(int)
    return scipy.sparse.csr_array((np.append(1 - upper, upper), places), (len(ranks), width))


def _unit_rows(matrix: Features) -> Features:
    lengths = np.sqrt((matrix * matrix).sum(axis=1))
    scaled = matrix * (1 / np.where(lengths > 0, lengths, 1))[:, None]
    return scaled.tocsr() if scipy.sparse.issparse(scaled) else scaled
