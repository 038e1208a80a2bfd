"""Communities: which classes they join, and which sizes of hyperedge they make."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import PowerNorm
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from scipy.special import softmax

from ..counts import listed, refuse_roles
from ..kernels.compiler import Floats
from ..model import Model, counts_for, rates_of, require_model
from .canvas import (
    FONT,
    MOST_LISTED,
    axes_for,
    caption,
    heat_map,
    mark_classes,
    number_ticks,
    percent,
    room,
    write_cells,
)
from .colours import GREY, INK, class_colour, ink_on
from .names import LITERAL, class_captions, column_captions, escaped, writable

LEAST_SHARE = 0.05  # of a community's members, for a class to count as part of it


class Composition(NamedTuple):
    """Who is in each community. One that accounts for nothing, to rounding, has no classes."""

    shares: Floats  # C×K: each class's share of the community's members
    weights: Floats  # K: the community's share of the hyperedges
    by_role: Floats  # R×C×K: the shares among its members in each role


def composition(model: Model, H: Any) -> Composition:
    """What the communities that account for `H` are made of."""
    require_model(model)
    allocation = rates_of(model).allocate(counts_for(model, H))
    by_role = allocation.role_by_class if model.roles else allocation.by_class[None]
    hyperedges = allocation.by_size.sum(axis=0)

    def shares(members: Floats) -> Floats:
        totals = members.sum(axis=-2, keepdims=True)
        return members / np.where(totals > 1e-9 * by_role.sum(), totals, np.inf)

    weights = hyperedges / (hyperedges.sum() or 1)
    return Composition(shares(allocation.by_class), weights, shares(by_role))


def draw_communities(
    model: Model, H: Any, *, ax: Axes | None = None
) -> tuple[Axes, LineCollection]:
    """Draw the graph that links each mixed community to its classes.

    A link's width is the class's share of the members of the community's hyperedges in `H`;
    shares under 5% are not drawn. That is truer than W: under omni, a column of W such as
    (0.999, 0.001) means that each hyperedge has exactly one member of the second class.
    Beside each class and community stands its share of the hyperedges. Of many classes, the
    36 most active are drawn.

    Parameters
    ----------
    model : Model
    H : hypergraph
        Anything that `fit` takes. It is read as the fit read its own input.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    ax : matplotlib.axes.Axes
    links : matplotlib.collections.LineCollection
        By class, and then by community.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> model = oh.planted_model(40, 4, structure="disassortative", mixing=0, seed=0)
    >>> ax, links = oh.draw_communities(model, oh.sample(model, seed=0))
    >>> len(links.get_segments())
    4
    """
    shares, weights, _ = composition(model, H)
    n_classes, n_shown = model.n_classes, min(model.n_classes, MOST_LISTED)
    mixed = shares[:n_shown, n_classes:]
    n_rows = max(mixed.shape)
    ax = axes_for(ax, 5.6, np.clip(1.5 + 0.3 * n_rows, 2.8, 14.0))
    pitch = room(ax)[1] / n_rows
    size = min(FONT, 0.6 * pitch)

    # Each community sits near its classes, so that few links cross.
    left = (np.arange(n_shown) + 0.5) / n_shown
    right = (np.argsort(np.argsort(left @ mixed, kind="stable")) + 0.5) / max(mixed.shape[1], 1)
    x = np.linspace(0, 1, 30)
    ease = x * x * (3 - 2 * x)
    pairs = np.argwhere(mixed >= LEAST_SHARE)
    thickest = min(12.0, 0.7 * pitch)
    links = LineCollection(
        [np.column_stack([x, left[c] + ease * (right[k] - left[c])]) for c, k in pairs],
        colors=[class_colour(c) for c, _ in pairs],
        linewidths=[thickest * mixed[c, k] for c, k in pairs],
        alpha=0.8,
    )
    ax.add_collection(links)
    for k, y in [*enumerate(left), *enumerate(right, n_classes)]:
        _draw_vertex(ax, k, y, k < n_classes, weights[k], size)

    ax.set(xlim=(-0.3, 1.3), ylim=(1, 0), yticks=[], frame_on=False)
    if model.names:
        ax.set_yticks(left, class_captions(model)[:n_shown], size=size, **LITERAL)
    ax.set_xticks([0, 1], ["class, with the share of\nhyperedges inside it", _right_label(mixed)])
    ax.tick_params(length=0, labeltop=True, labelbottom=False, grid_alpha=0)
    part = f" (the first {n_shown} of {n_classes} classes)" * (n_shown < n_classes)
    caption(
        ax, f"Classes and communities{', in any role' * (not model.is_plain)}{part}", pad=3.8 * FONT
    )
    if len(pairs):
        keys = {percent(s): Line2D([], [], color=GREY, lw=thickest * s) for s in (0.1, 0.5, 0.9)}
        ax.legend(
            keys.values(),
            keys,
            title="share of the community's members",
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            ncols=3,
            frameon=False,
            fontsize=FONT,
            title_fontsize=FONT,
            handletextpad=1.2,
        )
    return ax, links


def draw_w(model: Model, *, ax: Axes | None = None) -> tuple[Axes, AxesImage]:
    """Draw W, the weight of each class in each community. The first C communities are pure.

    With roles, each role's matrix stands below the one before.

    Parameters
    ----------
    model : Model
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    ax : matplotlib.axes.Axes
    image : matplotlib.image.AxesImage

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> model = oh.planted_model(40, 4, structure="disassortative", seed=0)
    >>> ax, image = oh.draw_w(model)
    >>> bool((image.get_array() == model.w).all())
    True
    """
    require_model(model)
    w, n_classes = model.w.reshape(-1, model.n_communities), model.n_classes
    ax = axes_for(ax, np.clip(2.5 + 0.3 * model.n_communities, 4.4, 7.5), _height(len(w)))
    image = heat_map(ax, w, "weight", "{x:.1f}", vmin=0, vmax=1)
    write_cells(ax, image, "{:.2f}".format)
    mark_classes(
        ax.yaxis, np.ones(len(w)), class_captions(model) * (len(w) // n_classes), n_classes
    )
    for end in range(n_classes, len(w), n_classes):
        ax.axhline(end - 0.5, color=INK, linewidth=0.8)
    _mark_communities(model, column_captions(model), ax.xaxis, ax.axvline)
    rows = "class" if model.is_plain else f"class, from the top: {listed(model.roles)}"
    caption(ax, "Class-community matrix W", _axis_label(model), escaped(writable(rows)))
    return ax, image


def draw_rates(
    model: Model, *, gamma: bool = False, ax: Axes | None = None
) -> tuple[Axes, AxesImage]:
    """Draw each community's share of the expected hyperedges of each size.

    Parameters
    ----------
    model : Model
    gamma : bool, default False
        Draw its share of the rates γ of that size instead, as the paper does. A large γ need not
        make many hyperedges: it may only make up for a small normaliser.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    ax : matplotlib.axes.Axes
    image : matplotlib.image.AxesImage
        A row for each community and a column for each of ``model.sizes``.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> ax, image = oh.draw_rates(oh.planted_model(30, 3, seed=0))
    >>> image.get_array().sum(axis=0).round(6).tolist()
    [1.0, 1.0, 1.0]
    """
    require_model(model)
    if gamma and not model.is_plain:
        refuse_roles(model.roles, "draw_rates with gamma=True")
    expected = np.equal.outer(model.sizes, np.sum(model.shapes, axis=1)) @ model.expected_counts
    live, shares = expected.any(axis=1), np.zeros(expected.shape)
    if gamma:
        shares[live] = softmax(model.log_gamma[live], axis=1)
    else:
        shares[live] = expected[live] / expected[live].sum(axis=1, keepdims=True)
    width = np.clip(2.5 + 0.3 * len(model.sizes), 4.4, 7.0)
    ax = axes_for(ax, width, _height(model.n_communities))
    meaning = "share of γ" if gamma else "share of hyperedges"
    image = heat_map(ax, shares.T, meaning, percent, norm=PowerNorm(0.5, 0, shares.max() or 1))
    write_cells(ax, image, percent)
    number_ticks(ax.xaxis, model.sizes)
    _mark_communities(model, class_captions(model), ax.yaxis, ax.axhline)
    caption(ax, "Rates by size", "hyperedge size", _axis_label(model))
    return ax, image


def _draw_vertex(ax: Axes, k: int, y: float, pure: bool, weight: float, size: float) -> None:
    """A class is a disc in its colour on the left, and a mixed community a square on the right."""
    x, side, colour = (0, -1, class_colour(k)) if pure else (1, 1, "#dddddd")
    ax.plot(x, y, "o" if pure else "s", color=colour, markersize=1.7 * size, clip_on=False)
    style: dict[str, Any] = {"size": size, "va": "center_baseline"}
    ax.text(x, y, str(k), color=ink_on(colour), ha="center", **style)
    beside = {"xytext": (side * 1.4 * size, 0), "textcoords": "offset points", **style}
    ax.annotate(percent(weight), (x, y), ha="right" if pure else "left", **beside)


def _right_label(mixed: Floats) -> str:
    return "mixed community, with\nits share of hyperedges" if mixed.size else "no mixed community"


def _height(n_rows: int) -> float:
    return float(np.clip(1.3 + 0.22 * n_rows, 2.8, 6.5))


def _mark_communities(model: Model, captions: list[str], axis: Any, rule: Any) -> None:
    """Pure communities wear their classes' colours, and a `rule` parts them from the mixed."""
    mark_classes(axis, np.ones(model.n_classes), captions)
    number_ticks(axis, [*map(escaped, captions), *range(model.n_classes, model.n_communities)])
    if model.n_communities > model.n_classes:
        rule(model.n_classes - 0.5, color=GREY, linewidth=0.8)


def _axis_label(model: Model) -> str:
    has_mixed = model.n_communities > model.n_classes
    return f"community (mixed from {model.n_classes})" if has_mixed else "community"
