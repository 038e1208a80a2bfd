"""What a saved timeline holds beside its pooled model."""

import datetime as dt
from typing import Any

import numpy as np
import pandas as pd

from ..model import Model
from ..model.timeline import ARRAYS, SETTINGS, Timeline
from ..model.windows import WindowRates
from ..support.notices import warn


def timeline_parts(timeline: Timeline) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """A header for JSON, and arrays by name. Dates are saved in UTC, beside any zone."""
    bounds, zone = timeline.bounds, getattr(timeline.bounds, "tz", None)
    header = {name: getattr(timeline, name) for name in SETTINGS} | {"zone": _json_zone(zone)}
    arrays = {name: getattr(timeline, name) for name in ARRAYS} | timeline.rates._asdict()
    arrays["bounds"] = (bounds.tz_convert(None) if zone else bounds).to_numpy()
    return header, {f"timeline_{name}": array for name, array in arrays.items()}


def timeline_from(pooled: Model, header: dict[str, Any], arrays: dict[str, np.ndarray]) -> Timeline:
    """The timeline that has these `timeline_parts`."""
    bounds, zone = pd.Index(arrays["timeline_bounds"]), header["zone"]
    if zone is not None:
        zone = zone if isinstance(zone, str) else dt.timezone(dt.timedelta(seconds=zone))
        bounds = bounds.tz_localize("UTC").tz_convert(zone)
    fields: dict[str, Any] = {name: header[name] for name in SETTINGS} | {
        x: arrays[f"timeline_{x}"] for x in ARRAYS
    }
    rates = WindowRates(*(arrays[f"timeline_{name}"] for name in WindowRates._fields))
    return Timeline(pooled=pooled, bounds=bounds, rates=rates, **fields)


def _json_zone(zone: Any) -> str | float | None:
    """The zone's name, or its fixed offset in seconds."""
    if zone is None:
        return None
    if name := getattr(zone, "key", None) or getattr(zone, "zone", None):  # zoneinfo's, or pytz's
        return str(name)
    if (offset := zone.utcoffset(None)) is None:
        warn(f"The time zone {zone} has no standard name, so the windows are saved in UTC.")
    return offset.total_seconds() if offset else 0.0
