"""Fit a timeline."""

import inspect
import warnings
from collections.abc import Hashable
from typing import Any

import numpy as np

from .. import annotation
from ..adapters import holds_attributes
from ..adapters.node_tables import attribute_table, known_labels
from ..analysis.names import with_node_names
from ..counts import CountTensors, renumbered
from ..counts.slices import Slices
from ..fitting import fit
from ..inference.beliefs.propagation import NEVER
from ..inference.time.rates import window_rates
from ..inference.time.solve import solve, with_passing_classes
from ..inference.time.tracking import MOST_MIXED, Paths
from ..kernels.compiler import Floats, Ints
from ..model import Model, node_index
from ..model.timeline import Timeline
from ..support.arguments import Seed, generator
from ..support.limits import require_memory
from ..support.parallel import single_blas_thread
from .events import DEFAULT_TIME, Windowed, from_list, from_times, is_list_of_windows

_SEARCH = ("variant", "weighting", "resolution", "n_jobs")  # options of a stretch's search too
_SETTLING = ("n_classes", "n_communities", "max_classes", "known", "init")  # these fix the classes


def fit_timeline(
    H: Any,
    time: Hashable = DEFAULT_TIME,
    window: Any = "auto",
    *,
    weight: Hashable = "weight",
    max_size: int | None = None,
    edge_column: Hashable = None,
    node_column: Any = None,
    role_column: Hashable = None,
    directed: bool | None = None,
    seed: Seed = None,
    annotate: bool = True,
    **options: Any,
) -> Timeline:
    """Follow the classes of a hypergraph whose edges have times.

    From one window to the next a node may switch class, with a fitted chance, and the rates are
    fitted anew. New classes can appear, and old ones divide, join or end.

    Parameters
    ----------
    H : hypergraph, or list of hypergraphs
        Anything that `fit` takes whose edges have attributes or columns, directed or not; or
        hypergraphx's ``TemporalHypergraph``. A list of hypergraphs is taken as the windows.
    time : hashable
        The edge attribute or column with the times: numbers, datetimes or ISO strings. By default
        ``timestamp``, or else ``time``.
    window : "auto", length or list
        A length is a number in the times' unit, or text such as "15min", "1h", "1D", "1W" or
        "3 months". Where one is a number and the other is not, the number is in seconds. Windows
        start at multiples of their length. A list gives their boundaries. "auto" takes the shortest
        round length that makes at most 60 windows, with an event for each node in each on average;
        `Timeline.window` says which.
    weight, max_size, edge_column, node_column, role_column, directed
        As in `to_counts`.
    seed : int or numpy.random.Generator, optional
    annotate : bool
        Whether to write the classes on the nodes; see `annotate`. Each hypergraph of a list gets
        those of its own window.
    **options
        Those of `fit`, for the pooled fit that the timeline starts from. With `n_classes`,
        `max_classes`, `known` or a given `init`, no further class is sought. Nodes that are
        `known` have that class in the first window.

    Returns
    -------
    Timeline

    Raises
    ------
    ValueError
        If an edge's time is missing or unreadable, if a date could be day or month first, or if
        the windows would not fit in memory.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> H = oh.planted_timeline(90, 2, 6, switching=0, split=3, seed=0)
    >>> timeline = oh.fit_timeline(H, seed=0)
    >>> timeline.change_points, timeline.class_changes["change"].tolist()
    ([3], ['split'])
    """
    for name in options.keys() - inspect.signature(fit).parameters.keys():
        raise TypeError(f"{name!r} is an argument of neither fit_timeline nor fit.")
    rng, is_auto = generator(seed), isinstance(window, str) and window == "auto"
    reading = {"weight": weight, "max_size": max_size, "directed": directed}
    reading |= {"edge_column": edge_column, "node_column": node_column, "role_column": role_column}
    if not (is_list := is_list_of_windows(H)):
        events = from_times(H, time, window, **reading)
    elif is_auto:
        events = from_list(H, **reading)
    else:
        raise ValueError("A list of hypergraphs is taken as the windows, so leave window out.")
    slices = events.slices

    options |= _by_node(H, slices, options.get("known"), options.get("attributes"))
    nodes = [slices.nodes[i] for i in slices.rank]
    counts = renumbered(slices.pooled(0, len(slices)), nodes, slices.order)
    pooled = fit(counts, weight=weight, max_size=max_size, seed=rng, **options)
    pooled = with_node_names(pooled, H)
    labels, n_classes = pooled.labels.to_numpy()[slices.order], pooled.n_classes
    _require_room(slices, n_classes)
    with single_blas_thread():
        if not any(_is_given(options.get(name)) for name in _SETTLING):
            shared = {name: options[name] for name in _SEARCH if name in options}
            others = (_search(slices.pooled(*ends), rng, shared) for ends in slices.stretches())
            labels, n_classes = with_passing_classes(slices, labels, n_classes, others)
        given = _given(pooled, n_classes)[slices.order]
        paths, cuts = solve(slices, labels, given, not pooled.names)
        has_number = _is_given(options.get("n_communities"))
        timeline = _timeline(events, pooled, paths, cuts, has_number, is_auto and not is_list)
    if annotate and is_list:
        for t in (t for t, part in enumerate(H) if holds_attributes(part)):
            annotation.annotate(H[t], timeline.models[t])
    elif annotate and holds_attributes(H):
        annotation.annotate(H, timeline)
    return timeline


def _is_given(value: Any) -> bool:
    return value is not None and not isinstance(value, str)


def _by_node(H: Any, slices: Slices, known: Any, attributes: Any) -> dict[str, Any]:
    """Those two options without the names of node attributes, which only `H` can look up."""
    found: dict[str, Any] = {}
    if isinstance(known, str):
        labels, names = known_labels(H, slices.nodes, known)
        found["known"] = {n: names[c] for n, c in zip(slices.nodes, labels, strict=True) if c >= 0}
    if isinstance(attributes, str | list | tuple):
        table, rows = attribute_table(H, slices.nodes, attributes)
        found["attributes"] = table.set_axis(node_index(slices.nodes)[rows])
    return found


def _require_room(slices: Slices, n_classes: int) -> None:
    require_memory(
        len(slices) * n_classes * (100 * len(slices.nodes) + 100 * n_classes * slices.n_roles**2),
        f"Following {len(slices.nodes):,} nodes in {n_classes} classes through {len(slices):,} "
        "windows with events",
        "Give a longer window, or fewer classes.",
    )


def _search(part: CountTensors, rng: np.random.Generator, options: dict[str, Any]) -> Ints:
    """The labels of a quick fit. Its warnings would be of a model that the user never sees."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        model = fit(part, n_init=1, max_iter=1, seed=rng, progress=False, **options)
    return model.labels.to_numpy()


def _given(pooled: Model, n_classes: int) -> Floats:
    """N×C: what attributes and known labels say of the classes that the pooled fit has."""
    given = np.zeros(pooled.theta.shape) if pooled.evidence is None else pooled.evidence
    if pooled.known is not None:
        is_other = pooled.labels.to_numpy()[:, None] != np.arange(pooled.n_classes)
        given = np.where(pooled.known[:, None] & is_other, NEVER, given)
    return np.pad(given, ((0, 0), (0, n_classes - pooled.n_classes)), "mean")


def _timeline(
    events: Windowed, pooled: Model, paths: Paths, cuts: Ints, has_number: bool, is_chosen: bool
) -> Timeline:
    """The record. Classes that no node ever has are left out, unless they have names."""
    slices, labels = events.slices, paths.labels
    kept = np.arange(pooled.n_classes) if pooled.names else np.unique(labels[labels >= 0])
    labels, n_classes = np.where(labels < 0, -1, np.searchsorted(kept, labels)), len(kept)
    beliefs = paths.beliefs[..., kept] + 1e-300
    beliefs /= beliefs.sum(axis=2, keepdims=True)
    n_mixed = 0 if pooled.variant == "strict" or n_classes == 1 else min(n_classes + 1, MOST_MIXED)
    n_mixed = pooled.n_communities - pooled.n_classes if has_number and n_mixed else n_mixed
    rates, rank = window_rates(slices, labels, beliefs, cuts, n_mixed, pooled), slices.rank
    certainty = np.take_along_axis(beliefs, labels[..., None], 2)[..., 0] * (labels >= 0)
    windows, movers = np.nonzero(np.diff(labels, axis=0))
    return Timeline(
        pooled=pooled,
        window=events.length,
        is_window_chosen=is_chosen,
        switch_probability=paths.switch,
        bounds=events.bounds,
        n_events=events.n_events,
        paths=labels[:, rank],
        present=slices.present[:, rank],
        certainty=certainty[:, rank],
        steps=paths.moves[np.lexsort((slices.order[movers], windows))],
        cuts=cuts,
        incidences=slices.incidences(labels, n_classes),
        mixing=slices.mixing(labels, n_classes, damp=False).sum(axis=(1, 3)),
        rates=rates._replace(
            memberships=rates.memberships[:, rank], activity=rates.activity[:, rank]
        ),
    )
