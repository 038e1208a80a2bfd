"""Cut time into windows: of a given length, at given boundaries, or of a length that suits."""

import datetime as dt
import math
import numbers
import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..support.limits import require_memory
from .times import read_times

_MOST_CHOSEN = 60  # windows, for "auto": about as many as a picture can show
_DAY = 86_400
_SECONDS = {"us": 1e-6, "ms": 1e-3, "s": 1, "min": 60, "h": 3600, "d": _DAY, "w": 7 * _DAY}
_MONTHS = {"mo": 1, "q": 3, "y": 12}
_SPELLINGS = {
    **{"sec": "s", "second": "s", "minute": "min", "hr": "h", "hour": "h", "day": "d"},
    **{"week": "w", "month": "mo", "MS": "mo", "ME": "mo", "M": "mo", "quarter": "q", "QS": "q"},
    **{"QE": "q", "year": "y", "YS": "y", "YE": "y"},
}
_ROUND = "1s 2s 5s 10s 20s 30s 1min 2min 5min 10min 15min 30min 1h 2h 3h 6h 12h 1D 2D 1W 2W"
_LAST_SECOND = 1e11  # the year 5138 as Unix time, and 1973 in milliseconds


class Length(NamedTuple):
    """Of a window: in the times' own unit (seconds, for dates), or else in calendar months."""

    size: float
    months: int = 0


def boundaries(
    times: pd.Index, window: Any, n_nodes: int, mean_degree: float
) -> tuple[pd.Index, float | str | None]:
    """The T + 1 boundaries of the windows, and their length as it can be given again.

    A window holds its start and not its end. Windows of one length start at its multiples: on the
    hour, at local midnight, on a Monday, or on the first of a month.

    Examples
    --------
    >>> boundaries(pd.Index([4000, 7200]), "1h", 2, 4)[0].tolist()
    [3600, 7200, 10800]
    """
    if isinstance(window, Iterable) and not isinstance(window, str):
        bounds = _given(times, list(window))
        require_room(len(bounds) - 1, n_nodes)
        return bounds, None
    if isinstance(window, str) and window == "auto":
        window = _chosen(times, mean_degree)
    if isinstance(window, dt.timedelta | np.timedelta64):
        window = f"{pd.Timedelta(window).total_seconds():f}".rstrip("0").rstrip(".") + "s"
    length = _length(window, times)
    require_room(_span(times) / length.size + 1, n_nodes)
    return _multiples(times, length), window.item() if isinstance(window, np.generic) else window


def require_room(n_windows: float, n_nodes: int) -> None:
    """Refuse more windows than the tables of nodes × windows have room for."""
    require_memory(
        n_windows * (200 + 64 * n_nodes),
        f"Following {n_nodes:,} nodes through {n_windows:,.0f} windows",
        "Give a longer window.",
    )


def _given(times: pd.Index, given: list[Any]) -> pd.Index:
    if len(given) < 2:
        raise ValueError("As a list, window needs two boundaries or more: a start and an end.")
    bounds = read_times(given, lambda i: f"Boundary {i} of window")
    if _are_dates(bounds) != _are_dates(times):
        kind = "dates" if _are_dates(times) else "numbers"
        raise ValueError(f"The times are {kind}, so the boundaries in window must be {kind} too.")
    if _are_dates(times) and bounds.tz is not None:
        if times.tz is None:
            raise ValueError("The boundaries in window have a time zone, but the times have none.")
        bounds = bounds.tz_convert(times.tz)
    elif _are_dates(times):
        bounds = _in_zone(bounds, times.tz)
    for i in np.flatnonzero(bounds[1:] <= bounds[:-1])[:1]:
        raise ValueError(
            f"The boundaries in window must rise, but {given[i + 1]!r} follows {given[i]!r}."
        )
    return bounds


def _length(window: Any, times: pd.Index) -> Length:
    length = Length(math.nan)
    if isinstance(window, numbers.Real) and not isinstance(window, bool):
        length = Length(float(window))
    elif not isinstance(window, str):
        raise TypeError(f'window must be a length, a list of boundaries or "auto", not {window!r}.')
    elif found := re.fullmatch(r"(\d+\.?\d*)? *([A-Za-z]+)", window.strip()):
        number, word = float(found[1] or 1), found[2]
        spelt = (_SPELLINGS.get(x, x) for x in (word, word.lower(), word.lower().removesuffix("s")))
        unit = next((x for x in spelt if x in _SECONDS or x in _MONTHS), None)
        if unit in _SECONDS:
            length = Length(number * _SECONDS[unit])
        elif unit in _MONTHS and not (months := number * _MONTHS[unit]) % 1:
            length = Length(months * 30.44 * _DAY, int(months))
    if not 0 < length.size < math.inf or (_are_dates(times) and length.size < 1e-6):
        raise ValueError(
            f'window must be "auto", a list of boundaries, or a length above 0 such as 3600, '
            f'"15min", "1h", "1D", "1W", "3 months" or "1 year", not {window!r}.'
        )
    if isinstance(window, str) and (doubt := _doubt_of_seconds(times, length)):
        raise ValueError(
            f"window is {window!r}, but the times are numbers such as {times[0]}, which {doubt}. "
            "Give window as a number in their unit, or convert them with "
            "pandas.to_datetime(…, unit=…)."
        )
    return length


def _doubt_of_seconds(times: pd.Index, length: Length) -> str | None:
    """Why the times, if they are numbers, cannot be taken as seconds to cut at this length."""
    if _are_dates(times):
        return None
    if length.months:
        return "have no calendar"
    if abs(times).max() >= _LAST_SECOND:
        return "are too large to be seconds"
    if _span(times) and times.min() // length.size == times.max() // length.size:
        return "all fall in one window if they are seconds"  # as years and a spreadsheet's days do
    return None


def _multiples(times: pd.Index, length: Length) -> pd.Index:
    first, last, size = times.min(), times.max(), length.size
    if not _are_dates(times):
        step = int(size) if size % 1 == 0 and abs(first) + abs(last) + 4 * size < 2**63 else size
        bounds = pd.Index(np.arange(first // step - 1, last // step + 3) * step)
        if isinstance(step, float):  # 3 × 0.1 is a little more than 0.3
            bounds = pd.Index([float(f"{bound:.15g}") for bound in bounds])
    elif length.months:
        low, high = ((12 * (t.year - 1970) + t.month - 1) // length.months for t in (first, last))
        months = (np.arange(low, high + 2) * length.months).astype("datetime64[M]")
        bounds = _in_zone(pd.DatetimeIndex(months.astype("datetime64[us]")), times.tz)
    else:
        back = first.weekday() * (size % (7 * _DAY) == 0)
        midnight = pd.DatetimeIndex([np.datetime64(first.date(), "us") - np.timedelta64(back, "D")])
        # Days follow the wall clock, and so may have 23 or 25 hours.
        is_daily = size % _DAY == 0
        origin = midnight if is_daily else _in_zone(midnight, times.tz)
        start = 0 if is_daily else (first - origin[0]).total_seconds() // size - 1
        steps = np.arange(int(start), int(start + _span(times) // size) + 5)
        bounds = origin.repeat(len(steps)) + steps * np.timedelta64(round(size * 1e6), "us")
        bounds = _in_zone(bounds, times.tz) if is_daily else bounds
    low, high = bounds.searchsorted(times[[times.argmin(), times.argmax()]], side="right")
    if not 0 < low <= high < len(bounds) or not bounds.is_unique:
        raise ValueError(f"A window of {size:g} is below the precision of times such as {last}.")
    return bounds[low - 1 : high + 1]


def _chosen(times: pd.Index, mean_degree: float) -> float | str:
    """The shortest round length that leaves a node one incidence in a window that has any, on
    average, and makes no more than `_MOST_CHOSEN` windows. It is no finer than the times are."""
    distinct = times.unique().sort_values()
    gaps = distinct[1:] - distinct[:-1]
    finest = (gaps.total_seconds() if _are_dates(times) else gaps).min() if len(gaps) else 1
    for window in _round_lengths(times, finest):
        length = _length(window, times)
        # A month or a day that is a little short of the usual is still a step of one.
        if length.size >= max(0.9 * finest, _span(times) / _MOST_CHOSEN):
            bounds = _multiples(distinct, length)
            n_used = len(np.unique(bounds.searchsorted(distinct, side="right")))
            if len(bounds) - 1 <= _MOST_CHOSEN and n_used <= max(mean_degree, 2):
                break
    return window


def _round_lengths(times: pd.Index, finest: float) -> Iterator[float | str]:
    """Rising. Numbers are often seconds, and the clock's lengths do no harm where they are not."""
    exponents = range(min(math.floor(math.log10(finest)), 0), 308)
    decades = [
        step * 10**e if e >= 0 else float(f"{step}e{e}") for e in exponents for step in (1, 2, 5)
    ]
    yield from (x for x in decades if x < 1 and (x >= 1e-6 or not _are_dates(times)))
    if _are_dates(times):
        yield from (*_ROUND.split(), "1 month", "3 months", "6 months", "1 year")
        yield from (f"{years} years" for years in decades if years > 1)
    else:
        yield from (int(_length(x, pd.Index([0])).size) for x in _ROUND.split())
        yield from (days * _DAY for days in (30, 91, 182, 365))
        yield from (x for x in decades if x > 365 * _DAY)


def _span(times: pd.Index) -> float:
    first, last = times.min(), times.max()
    return (last - first).total_seconds() if _are_dates(times) else float(last) - float(first)


def _are_dates(times: pd.Index) -> bool:
    return isinstance(times, pd.DatetimeIndex)


def _in_zone(wall: pd.DatetimeIndex, zone: Any) -> pd.DatetimeIndex:
    """Readings of the clock in `zone`: the first, where the clock shows one twice."""
    first = np.ones(len(wall), dtype=bool)
    return wall.tz_localize(zone, ambiguous=first, nonexistent="shift_forward")
