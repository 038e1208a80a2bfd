"""The times of events: numbers, or dates with or without a zone."""

import datetime as dt
import decimal
import math
import numbers
import re
import reprlib
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..adapters.edge_list import is_missing

_CLOCK = r"(?:[ T]+(\d\d?)(:.*))?"
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)(?:[-/.](\d\d?))?" + _CLOCK)
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)" + _CLOCK)
_REWRITE = "Write dates as 2020-12-31, or convert them with pandas.to_datetime(…, format=…)."

Namer = Callable[[int], str]


def read_times(values: Sequence[Any], name: Namer) -> pd.Index:
    """`values` as an index of numbers, or of dates. `name(i)` says whose time the i-th is.

    Dates keep a zone that they all share, and are in UTC if they have several. A duration is its
    number of seconds.

    Examples
    --------
    >>> read_times(["3", 1.5], str).tolist()
    [3.0, 1.5]
    >>> str(read_times(["2020-03-04T10:00+01:00", "2020-07-04 10:00+02:00"], str)[1])
    '2020-07-04 08:00:00+00:00'
    """
    values = list(values)
    if set(map(type, values)) <= {int, float}:
        plain = np.array(values)
        if plain.dtype.kind in "if" and np.isfinite(plain).all():
            return pd.Index(plain)
    day_first = _is_day_first(values, name)
    times = []
    for i, value in enumerate(values):
        if is_missing(value) or (isinstance(value, str) and not value.strip()):
            raise ValueError(f"{name(i)} has no time. Give it one, or leave it out.")
        try:
            times.append(_time(value, day_first))
        except (OverflowError, ValueError):
            raise ValueError(
                f"{name(i)} has the time {reprlib.repr(value)}, which is neither a finite number "
                f"nor a date. {_REWRITE}"
            ) from None
    kinds = list(map(_kind, times))
    if (odd := next((i for i, kind in enumerate(kinds) if kind != kinds[0]), None)) is not None:
        raise ValueError(
            f"{name(odd)} has the time {values[odd]!r}, {kinds[odd]}, but {name(0).lower()} has "
            f"{values[0]!r}, {kinds[0]}. Give all times in one way."
        )
    if not isinstance(times[0], dt.datetime):
        plain = np.array(times)
        return pd.Index(plain if plain.dtype.kind == "i" else plain.astype(float))
    return _dates(times)


def _time(value: Any, day_first: bool) -> float | dt.datetime:
    if isinstance(value, str):
        value = _from_text(value.strip(), day_first)
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[us]").item()
        if not isinstance(value, dt.datetime):  # NumPy gives an int past the year 9999
            raise ValueError
    if isinstance(value, dt.datetime):
        return value
    if isinstance(value, dt.date):
        return dt.datetime.combine(value, dt.time())
    if isinstance(value, dt.timedelta | np.timedelta64):
        value = pd.Timedelta(value).total_seconds()
    if isinstance(value, bool) or not isinstance(value, numbers.Real | decimal.Decimal):
        raise ValueError
    if not math.isfinite(value):
        raise ValueError
    return int(value) if isinstance(value, numbers.Integral) else float(value)


def _from_text(text: str, day_first: bool) -> float | dt.datetime:
    if text.isdecimal():
        return int(text)
    if found := _YEAR_FIRST.fullmatch(text):
        year, month, day, hour, rest = found.groups()
    elif found := _YEAR_LAST.fullmatch(text):
        month, day, year, hour, rest = found.groups()
        month, day = (day, month) if day_first else (month, day)
    else:
        return dt.datetime.fromisoformat(text) if re.match(r"\d{4}.*[TW]", text) else float(text)
    clock = f"T{hour:0>2}{rest}" if hour else ""
    return dt.datetime.fromisoformat(f"{year}-{month:0>2}-{day or 1:0>2}{clock}")


def _is_day_first(values: list[Any], name: Namer) -> bool:
    """For dates such as 31/12/2020. One of them must show the order, by a day past the twelfth."""
    texts = ((i, value.strip()) for i, value in enumerate(values) if isinstance(value, str))
    dates = {i: found for i, text in texts if (found := _YEAR_LAST.fullmatch(text))}
    day_first, month_first = (any(int(d[part]) > 12 for d in dates.values()) for part in (1, 2))
    short = [i for i, date in dates.items() if len(date[3]) == 2]
    if dates and (short or day_first == month_first):
        i = short[0] if short else next(iter(dates))
        raise ValueError(
            f"{name(i)} has the date {values[i]!r}, which could be day first or month first"
            f"{', or year first' * bool(short)}. {_REWRITE}"
        )
    return day_first


def _kind(time: float | dt.datetime) -> str:
    if not isinstance(time, dt.datetime):
        return "a number"
    return f"a date with{'out' * (time.tzinfo is None)} a time zone"


def _dates(times: list[Any]) -> pd.DatetimeIndex:
    """In microseconds, which unlike nanoseconds reach back before 1677."""
    zone = times[0].tzinfo
    epoch, tick = dt.datetime(1970, 1, 1, tzinfo=zone and dt.UTC), dt.timedelta(microseconds=1)
    plain = (t.to_pydatetime(warn=False) if isinstance(t, pd.Timestamp) else t for t in times)
    dates = pd.DatetimeIndex(np.array([(t - epoch) // tick for t in plain], "datetime64[us]"))
    if zone is None:
        return dates
    is_shared = len({str(time.tzinfo) for time in times}) == 1
    return dates.tz_localize("UTC").tz_convert(zone if is_shared else "UTC")
