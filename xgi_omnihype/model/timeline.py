"""A timeline: each node's class in each window, and each window's model.

Pickles name `xgi_omnihype.model.timeline.Timeline`, so that name stays.
"""

import dataclasses
import functools
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..kernels.compiler import Bools, Floats, Ints
from ..support.markup import table_html
from ..support.notices import counted
from .model import Model, node_index
from .timeline_views import class_lives, runs_of, summary, window_names
from .validation import frozen
from .windows import WindowRates, window_parameters

SETTINGS = "window", "is_window_chosen", "switch_probability"
ARRAYS = "n_events", "paths", "present", "certainty", "steps", "cuts", "incidences", "mixing"

_ROWS = 20  # runs in the notebook view


@dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Timeline:
    """Classes through time, as `fit_timeline` returns them. It is immutable, and pickles.

    Windows are numbered from 0, and a class has one number in all of them.

    Attributes
    ----------
    pooled : Model
        The ordinary fit of all events together. Its classes may be numbered differently.
    window : number, str or None
        The windows' length, as `fit_timeline` takes it. None where boundaries or a list gave them.
    is_window_chosen : bool
        Whether that length was left to ``window="auto"``.
    switch_probability : float
        The fitted chance that a node leaves its class between two windows with events, apart
        from splits and merges.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> oh.fit_timeline(oh.planted_timeline(60, 2, 4, switching=0, seed=0), window=1, seed=0)
    <Timeline: 60 nodes, 4 windows of 1, 2 classes, 0 moves, 0 change points>
    """

    pooled: Model
    window: float | str | None
    is_window_chosen: bool
    switch_probability: float
    bounds: pd.Index  # T + 1
    n_events: Ints  # T. The other arrays have a row for each of the U windows with events.
    paths: Ints  # U×N
    present: Bools  # U×N: whether the node is in an event
    certainty: Floats  # U×N: the probability of each label
    steps: Floats  # moves × 2: the probability of each, and of its window
    cuts: Ints  # the rows that start a new run
    incidences: Floats  # U×C, counted by label
    mixing: Floats  # U×C×C, counted by label
    rates: WindowRates

    def __post_init__(self) -> None:
        n_used, n_nodes = int(np.count_nonzero(self.n_events)), len(self.pooled.nodes)
        n_classes, n_communities = np.shape(self.incidences)[-1], np.shape(self.rates[-1])[-1]
        n_roles, n_shapes = len(self._roles) or 1, len(self._shapes)
        for name, kind, shape in (
            ("n_events", int, (len(self.bounds) - 1,)),
            ("paths", int, (n_used, n_nodes)),
            ("present", bool, (n_used, n_nodes)),
            ("certainty", float, (n_used, n_nodes)),
            ("steps", float, (len(np.diff(self.paths, axis=0).nonzero()[0]), 2)),
            ("cuts", int, (np.size(self.cuts),)),
            ("incidences", float, (n_used, n_classes)),
            ("mixing", float, (n_used, n_classes, n_classes)),
        ):
            vars(self)[name] = _checked(name, getattr(self, name), kind, shape)
        shapes = (
            (n_nodes, n_classes),
            (n_nodes, n_roles),
            (n_roles, n_classes, n_communities - n_classes),
            (n_shapes, n_communities),
        )
        parts = zip(WindowRates._fields, self.rates, shapes, strict=True)
        vars(self)["rates"] = WindowRates(
            *(_checked(n, x, float, (n_used, *s)) for n, x, s in parts)
        )
        if not -1 <= self.paths.min() <= self.paths.max() < n_classes:
            raise ValueError(f"paths must hold classes from 0 to {n_classes - 1}, or −1.")
        if not set(self.cuts.tolist()) <= set(range(1, n_used)):
            raise ValueError(f"cuts must hold rows from 1 to {n_used - 1}.")

    @property
    def nodes(self) -> tuple[Hashable, ...]:
        """The user's node ids."""
        return self.pooled.nodes

    @property
    def n_classes(self) -> int:
        """The number of classes that there are at any time."""
        return self.incidences.shape[1]

    @property
    def class_names(self) -> list[Hashable]:
        """For each class, the name that it has in `known`, or else its number."""
        return self.pooled.class_names if self.pooled.names else list(range(self.n_classes))

    @property
    def windows(self) -> pd.DataFrame:
        """Each window's `start`, its `end`, which it does not hold, and its events, `n_edges`."""
        columns = {"start": self.bounds[:-1], "end": self.bounds[1:], "n_edges": self.n_events}
        return pd.DataFrame(columns, index=self._windows, copy=True)

    @property
    def labels(self) -> pd.DataFrame:
        """Nodes × windows: each node's likeliest class, or −1 for a node in no event at all.

        Absence from a window does not move a node, unless its class ends.
        """
        return pd.DataFrame(self.paths[self._rows].T, node_index(self.nodes), self._windows)

    @property
    def confidence(self) -> pd.DataFrame:
        """Nodes × windows: the probability that each label is right."""
        return pd.DataFrame(self.certainty[self._rows].T, node_index(self.nodes), self._windows)

    @property
    def moves(self) -> pd.DataFrame:
        """Each change of label: the `node`, its first `window` in the new class, `from` and `to`.

        `probability` is that the node does move from the one class to the other, at some time
        between its moves before and after. `timing` says how sure the window is.
        """
        before, nodes = np.nonzero(self.paths[1:] != self.paths[:-1])
        return pd.DataFrame(
            {
                "node": node_index(self.nodes)[nodes],
                "window": self._used[before + 1],
                "from": self.paths[before, nodes],
                "to": self.paths[before + 1, nodes],
                "probability": self.steps[:, 0],
            }
        )

    @property
    def timing(self) -> pd.Series:
        """For each row of `moves`, the probability that the move is made into that very window."""
        return pd.Series(self.steps[:, 1], name="timing", copy=True)

    @property
    def change_points(self) -> list[int]:
        """The first window of each new run. Within a run the classes meet in one way."""
        return self._used[self.cuts].tolist()

    @property
    def class_changes(self) -> pd.DataFrame:
        """Each class that begins or ends: the `window`, the `change`, the `class` and the `other`.

        It is a "split" or a "merge" if two thirds of its nodes come from, or go to, one `other`
        class. Otherwise, or if they are nodes that arrive or leave, it is a "birth" or a "death",
        with −1 as the other. The window of an end is the first without the class.
        """
        is_held, rows = class_lives(self), []
        for t, c in np.argwhere(is_held[1:] != is_held[:-1]).tolist():
            is_new = bool(is_held[t + 1, c])
            ends = np.bincount(self.paths[t + 1 - is_new][self.paths[t + is_new] == c])
            has_other = 3 * ends.max() > 2 * ends.sum() and ends.argmax() != c
            change = (("death", "merge"), ("birth", "split"))[is_new][int(has_other)]
            rows.append((self._used[t + 1], change, c, ends.argmax() if has_other else -1))
        return pd.DataFrame(rows, columns=["window", "change", "class", "other"])

    @property
    def activity(self) -> pd.DataFrame:
        """Windows × classes: the places that each class's members take in the window's events."""
        found = self.incidences[self._rows] * (self.n_events > 0)[:, None]
        return pd.DataFrame(found, self._windows, pd.RangeIndex(self.n_classes, name="class"))

    @property
    def share_within(self) -> pd.Series:
        """For each window, the share of meetings that are within a class; NaN if it has none.

        It is counted from the events, each of which is shared evenly among its pairs of members.
        """
        shares = np.einsum("tcc->t", self.mixing) / self.mixing.sum(axis=(1, 2))
        return pd.Series(shares, self._used, name="share_within").reindex(self._windows)

    @functools.cached_property
    def models(self) -> Sequence[Model]:
        """A `Model` for each window, in the same numbering, built when it is asked for.

        It knows every node and every size, also those that the window lacks. That of an empty
        window is the last one's, scaled to expect half an event.
        """
        return _Models(self)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Timeline):
            return NotImplemented
        ours, theirs = (
            [x.pooled, x.bounds.tolist(), *(getattr(x, name) for name in SETTINGS)]
            for x in (self, other)
        )
        arrays = ([*(getattr(x, name) for name in ARRAYS), *x.rates] for x in (self, other))
        return ours == theirs and all(map(np.array_equal, *arrays))

    def __hash__(self) -> int:
        return hash((self.pooled, len(self.bounds)))

    def __reduce__(self) -> tuple[Any, ...]:
        fields = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        fields["rates"] = tuple(self.rates)
        return functools.partial(Timeline, **fields), ()

    def __repr__(self) -> str:
        return f"<Timeline: {summary(self)}>"

    def _repr_html_(self) -> str:
        runs = runs_of(self)
        starts = window_names(self, (run.first for run in runs))
        rows: list[tuple[object, ...]] = [
            (start, run.first, f"{run.n_events:,}", run.n_classes, f"{run.share_within:.0%}")
            for start, run in zip(starts[:_ROWS], runs, strict=False)
        ]
        rows += [(f"{len(runs) - _ROWS:,} more", "", "", "", "")] * (len(runs) > _ROWS)
        header = "run from", "window", "events", "classes", "within a class"
        return table_html(summary(self), rows, header)

    @property
    def _roles(self) -> tuple[Hashable, ...]:
        return () if self.pooled.is_plain else self.pooled.roles

    @property
    def _shapes(self) -> tuple[tuple[int, ...], ...]:
        return self.pooled.shapes if self._roles else tuple((d,) for d in self.pooled.sizes)

    @property
    def _windows(self) -> pd.Index:
        return pd.RangeIndex(len(self.n_events), name="window")

    @functools.cached_property
    def _used(self) -> Ints:
        return np.flatnonzero(self.n_events)

    @functools.cached_property
    def _rows(self) -> Ints:
        """For each window, the row of the last one with events; or before any, of the first."""
        return np.maximum(np.cumsum(self.n_events > 0) - 1, 0)


class _Models(Sequence[Model]):
    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline
        self._model = functools.lru_cache(maxsize=16)(self._built)

    def __len__(self) -> int:
        return len(self._timeline.n_events)

    def __getitem__(self, window: Any) -> Any:
        if isinstance(window, slice):
            return [self._model(w) for w in range(len(self))[window]]
        if not -len(self) <= window < len(self):
            raise IndexError(f"There is no window {window}: they are 0 to {len(self) - 1}.")
        return self._model(range(len(self))[window])

    def __repr__(self) -> str:
        return f"<{counted(len(self), 'Model')}, one for each window>"

    def _built(self, window: int) -> Model:
        timeline = self._timeline
        pooled, roles, t = timeline.pooled, timeline._roles, timeline._rows[window]
        found = window_parameters(timeline.rates, t, bool(roles))
        n_events = timeline.n_events[timeline._used[t]]
        is_observed = found.theta.any(axis=1)
        return Model(
            nodes=pooled.nodes,
            theta=found.theta,
            w=found.w,
            activity=found.activity,  # type: ignore[arg-type]
            expected_counts=found.counts / (1 if timeline.n_events[window] else 2 * n_events),
            roles=roles,
            shapes=timeline._shapes,
            disjoint_roles=bool(roles) and pooled.disjoint_roles,
            assigned=timeline.paths[t],
            placed=timeline.rates.memberships[t]
            * (~is_observed & (timeline.paths[t] >= 0))[:, None],
            names=pooled.names,
            **{
                name: getattr(pooled, name)
                for name in ("variant", "weight", "weighting", "max_size", "node_names")
            },
        )


def require_timeline(timeline: object) -> None:
    """Refuse anything but a timeline."""
    if not isinstance(timeline, Timeline):
        kind = type(timeline).__name__
        raise TypeError(f"timeline must be a Timeline, as fit_timeline returns, not {kind}.")


def _checked(name: str, values: Any, kind: type, shape: tuple[int, ...]) -> Any:
    array = frozen(values, kind)
    if array.shape != shape or not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite and of shape {shape}, but has {array.shape}.")
    return array
