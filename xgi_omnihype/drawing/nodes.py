"""Matrices with a row for each node: memberships and the projected adjacency."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.image import AxesImage

from ..counts import DIRECTIONS
from ..model import Model, counts_for, require_model
from ..support.notices import counted
from .blocks import Blocks, blocks_of, by_class, class_sizes, incidence, pair_map
from .canvas import FONT, axes_for, caption, heat_map, mark_classes, percent, room
from .names import LITERAL, class_captions, column_captions, namer, shortened

_MOST_NAMED = 80
_SMALLEST_FONT = 6.0
_LONGEST_NAME = 13  # font sizes


def draw_memberships(
    model: Model, H: Any = None, *, names: Any = None, ax: Axes | None = None
) -> tuple[Axes, AxesImage]:
    """Draw `model.memberships`: a row for each node, by main class, and a column for each class.

    Up to 80 nodes are named, if there is room. Past 400 nodes, a row is the mean of a run of
    neighbours. Nodes in no fitted hyperedge are counted in the axis label, and not drawn.

    Parameters
    ----------
    model : Model
    H : hypergraph, optional
        Only its node attributes are read, for `names`.
    names : str or mapping, optional
        A node attribute of `H`, or a mapping from node to name. By default the attribute
        ``name``. A node without a name goes by its id.
    ax : matplotlib.axes.Axes, optional
        By default the current axes if they are blank, or else a new figure of a size to suit.

    Returns
    -------
    ax : matplotlib.axes.Axes
    image : matplotlib.image.AxesImage

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> ax, image = oh.draw_memberships(oh.planted_model(30, 3, overlap=0.2, seed=0))
    >>> image.get_array().shape
    (30, 3)
    """
    require_model(model)
    name, shares = namer(H, names, model), model.memberships.to_numpy()
    blocks = blocks_of(by_class(model, shares.max(axis=1)), len(shares))
    n_shown = len(blocks.order)
    height = max(3.0, 1.0 + 0.135 * n_shown) if n_shown <= _MOST_NAMED else 5.0
    ax = axes_for(ax, np.clip(3.8 + 0.2 * model.n_classes, 4.8, 8.0), height)
    image = heat_map(
        ax,
        blocks.members.T @ shares / blocks.sizes[:, None],
        "share of its hyperedges",
        percent,
        vmin=0,
        vmax=1,
        extent=(-0.5, model.n_classes - 0.5, max(n_shown, 1) - 0.5, -0.5),
    )
    mark_classes(ax.xaxis, np.ones(model.n_classes), column_captions(model))
    mark_classes(ax.yaxis, class_sizes(model), class_captions(model))
    _name_nodes([ax.yaxis], [name(model.nodes[i]) for i in blocks.order[: _MOST_NAMED + 1]], 1.0)
    caption(ax, "Memberships", "class", _described(model, blocks))
    return ax, image


def draw_projected_adjacency(
    model: Model, H: Any, *, names: Any = None, ax: Axes | None = None
) -> tuple[Axes, AxesImage]:
    """Draw how many hyperedges each pair of nodes shares, with the nodes in order of class.

    Within a class, the most active nodes come first. Past 400 nodes, a cell is the mean over the
    pairs between two runs of neighbours. The scale is logarithmic, and white is 0. With direction,
    a row is a node in the tail and a column one in the head. Other roles are not told apart.

    Parameters
    ----------
    model : Model
    H : hypergraph
        Anything that `fit` takes. It is read as the fit read its own input.
    names, ax
        As in `draw_memberships`.

    Returns
    -------
    ax : matplotlib.axes.Axes
    image : matplotlib.image.AxesImage

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> model = oh.planted_model(30, 3, seed=0)
    >>> ax, image = oh.draw_projected_adjacency(model, oh.sample(model, seed=0))
    >>> image.get_array().shape
    (30, 30)
    """
    require_model(model)
    name, counts = namer(H, names, model), counts_for(model, H)
    blocks, directed = blocks_of(by_class(model), len(model.nodes)), model.roles == DIRECTIONS
    rows, seen = incidence(counts, 0 if directed else None)
    columns = incidence(counts, 1)[0] if directed else rows
    # Projecting the blocks, not the nodes, keeps a hyperedge of 1,000 from making a million pairs.
    left, right = rows @ blocks.members, columns @ blocks.members
    totals = (left.T @ right.multiply(seen[:, None])).toarray()
    np.fill_diagonal(
        totals, seen @ (left.multiply(right) - rows.multiply(columns) @ blocks.members)
    )

    ax = axes_for(ax, 6.4, 5.0)
    image = pair_map(ax, totals, blocks, model)
    shown = [name(model.nodes[i]) for i in blocks.order[: _MOST_NAMED + 1]]
    if _name_nodes([ax.xaxis, ax.yaxis], shown, 0.75):
        ax.tick_params(axis="x", labelrotation=90)
    if directed:
        caption(ax, "Projected adjacency", f"head: {_described(model, blocks)}", "tail")
    else:
        title = "Projected adjacency" + ", in any role" * (not model.is_plain)
        caption(ax, title, _described(model, blocks))
    return ax, image


def _name_nodes(axes: list[Axis], names: list[str], share: float) -> bool:
    """Put `names` in place of the class numbers, if they fit in this `share` of the height."""
    size = min(FONT, share * room(axes[0].axes)[1] / max(len(names), 1))
    if len(names) > _MOST_NAMED or size < _SMALLEST_FONT:
        return False
    labels = [shortened(name, _LONGEST_NAME) for name in names]
    for axis in axes:
        axis.set_ticks(range(len(names)), labels, fontsize=size, **LITERAL)
    return True


def _described(model: Model, blocks: Blocks) -> str:
    text = f"{counted(len(blocks.order), 'node')} by class"
    if blocks.merged:
        text += f", in {len(blocks.sizes)} blocks"
    if n_unplaced := len(model.nodes) - len(blocks.order):
        text += f"\n({n_unplaced:,} in no hyperedge left out)"
    return text
