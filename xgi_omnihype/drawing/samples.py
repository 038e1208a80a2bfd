"""A hypergraph beside its samples, on the paper's four statistics."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from scipy import sparse

from ..comparison import Comparison
from ..model import Model
from .blocks import blocks_of, by_class, pair_map
from .canvas import FONT, Sheet, axes_for, caption, figure_for, note, short
from .colours import ACCENT, GREY, INK, class_colour
from .curves import whole_axis
from .names import escaped, shortened, writable


def draw_comparison(
    comparison: Comparison, model: Model | None = None, *, ax: Any = None
) -> tuple[np.ndarray, list[Artist]]:
    """Draw what `compare` found, in four panels: adjacency, inclusions, degrees and sizes.

    The adjacency has the first hypergraph below its diagonal and the mean of the others above, so
    a good match is symmetric. In the other panels a band spans the others' range. With roles, those
    panels have a colour for each role, and the adjacency adds up the pairs in any roles.

    Parameters
    ----------
    comparison : Comparison
        From `compare`.
    model : Model, optional
        Order the adjacency by its classes, rather than by degree alone.
    ax : four matplotlib.axes.Axes, or one to divide in four, optional

    Returns
    -------
    axes : numpy.ndarray of four matplotlib.axes.Axes
    artists : list
        The adjacency's image, and then the first hypergraph's lines in each other panel.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> model = oh.planted_model(60, 3, seed=0)
    >>> H, *samples = (oh.sample(model, seed=seed) for seed in range(4))
    >>> axes, artists = oh.draw_comparison(oh.compare(H, *samples), model)
    >>> axes[3].get_title()
    'Hyperedge sizes'
    """
    if not isinstance(comparison, Comparison):
        raise TypeError(
            "draw_comparison takes the result of compare(H, *samples), not "
            f"{type(comparison).__name__}."
        )
    if not isinstance(model, Model | None):
        raise TypeError(f"model must be a Model or None, not {type(model).__name__}.")
    pairs, inclusions, degrees, sizes = axes = _four_axes(ax)
    others = "sample" if len(comparison.distances) == 1 else "samples"
    artists = [
        _draw_pairs(pairs, comparison, model),
        *_draw_bands(inclusions, comparison.inclusion_occurrences, comparison.roles, others, "o"),
        *_draw_bands(degrees, comparison.degree_distribution, comparison.roles, others, ""),
        *_draw_bands(sizes, comparison.size_distribution, comparison.roles, others, "o"),
    ]
    title, size = "Projected adjacency", "hyperedge size"
    if comparison.roles:
        title, size = "Adjacency, in any role", "members in the role"
    caption(pairs, title, f"observed below the diagonal,\n{others} above")
    caption(inclusions, "Inclusions", size, "inside one of the next size")
    caption(degrees, "Node degrees", "degree", "nodes of at least that degree")
    caption(sizes, "Hyperedge sizes", size, "hyperedges")
    _draw_legend(degrees, comparison.roles, others)
    return axes, artists


def _four_axes(ax: Any) -> np.ndarray:
    if ax is None or isinstance(ax, Sheet):
        ax = figure_for(ax, 7.2, 6.2).subplots(2, 2)
    elif isinstance(ax, Axes):
        ax.set_axis_off()
        ax = [ax.inset_axes((x, y, 0.34, 0.36)) for y in (0.62, 0.04) for x in (0.02, 0.64)]
    if np.size(ax) != 4:
        raise ValueError(f"ax must be four Axes or one, not {np.size(ax)}.")
    return np.array([axes_for(each) for each in np.ravel(ax)], dtype=object)


def _draw_pairs(ax: Axes, comparison: Comparison, model: Model | None) -> AxesImage | Artist:
    table, n_nodes = comparison.projected_adjacency, len(comparison.nodes)
    if table.empty:
        return note(ax, "No hyperedges")
    ends = tuple(np.asarray(codes, dtype=int) for codes in table.index.codes[-2:])
    observed, mean = (
        sparse.csr_array((table[column].to_numpy(), ends), shape=(n_nodes, n_nodes))
        for column in ("observed", "mean")
    )
    if model is None:
        order = np.argsort(-(observed + observed.T).sum(axis=0), kind="stable")
        ax.set(xticks=[], yticks=[], ylabel="nodes by degree")
    else:
        place = {node: row for row, node in enumerate(comparison.nodes)}
        nodes = [model.nodes[i] for i in by_class(model)]
        if missing := [node for node in nodes if node not in place]:
            raise ValueError(f"The model's node {missing[0]!r} is not in the comparison.")
        order = np.array([place[node] for node in nodes], dtype=int)
    blocks = blocks_of(order, n_nodes)
    below, above = ((blocks.members.T @ m @ blocks.members).toarray() for m in (observed, mean))
    return pair_map(ax, np.tril(below + below.T) + np.triu(above + above.T, 1), blocks, model)


def _draw_bands(
    ax: Axes, table: pd.DataFrame, roles: tuple[Hashable, ...], others: str, marker: str
) -> list[Line2D]:
    """The observed values over the others' mean and range. Without a marker, they are steps."""
    if not marker:  # Every node has a degree of at least 0, which a logarithmic axis lacks.
        table = table[table.index.get_level_values(-1) > 0]
    x, lines = table.index.get_level_values(-1).to_numpy(), []
    style: dict[str, Any] = {"drawstyle": "default" if marker else "steps-pre", "markersize": 3}
    step: Any = None if marker else "pre"
    for r in range(len(roles) or 1):
        rows = table.index.codes[0] == r if roles else slice(None)
        xs, part = x[rows], table[rows]
        ours, theirs = [_role_colour(r)] * 2 if roles else (INK, ACCENT)
        ax.fill_between(xs, part["low"], part["high"], step=step, color=theirs, alpha=0.25, lw=0)
        lines += ax.plot(xs, part["observed"], color=ours, marker=marker, label="observed", **style)
        ax.plot(xs, part["mean"], "--", color=theirs, marker=marker and "s", label=others, **style)
    whole_axis(ax, x)
    most = table.to_numpy().max(initial=0)
    if most > 50 * max(table["observed"].to_numpy().min(initial=most), 1):
        ax.set_yscale("symlog", linthresh=1, linscale=0.4)
        ax.set_ylim(0, 1.6 * most)
    else:
        ax.set_ylim(0, 1.08 * most or 1)
    ax.yaxis.set_major_formatter(short)
    return lines


def _draw_legend(ax: Axes, roles: tuple[Hashable, ...], others: str) -> None:
    lines, texts = ax.get_legend_handles_labels()
    if roles:
        lines = [Line2D([], [], color=_role_colour(r), lw=5) for r in range(len(roles))]
        lines += [Line2D([], [], color=GREY, linestyle=style) for style in ("-", "--")]
        texts = [*(escaped(shortened(writable(role), 8)) for role in roles), "observed", others]
    ax.legend(lines, texts, fontsize=FONT, loc="best" if roles else "lower left")


def _role_colour(r: int) -> str:
    return (INK, ACCENT)[r] if r < 2 else class_colour(r - 2)
