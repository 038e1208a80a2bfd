"""The hypergraph itself, with each node as a pie of its classes."""

import math
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Wedge
from scipy import sparse
from scipy.spatial import ConvexHull, KDTree

from ..counts import renumbered
from ..kernels.compiler import Floats, Ints
from ..model import Model, counts_for, node_order, require_model
from ..support.arguments import Seed, generator, whole_number
from ..support.notices import counted
from .blocks import by_class, incidence
from .canvas import FONT, axes_for, caption, room
from .colours import INK, class_colour
from .layout import filling, label_places, spring_positions
from .names import LITERAL, class_captions, escaped, namer, shortened, width_of

_THINNEST_SLICE = 0.01
_MOST_LABELS = 40
MOST_CLASSES = 22  # more would leave each too few nodes to show a hyperedge
_DEEPEST_PILE = 12  # the hulls' total area, over the picture's
_MIXED = "#a9afba"
_LEGEND_COLUMNS = 11
_CIRCLE = np.exp(2j * np.pi * np.arange(20) / 20).view(float).reshape(-1, 2)


def draw_hypergraph(
    model: Model,
    H: Any,
    pos: Mapping[Hashable, Any] | None = None,
    *,
    names: Any = None,
    node_labels: bool = True,
    pies: bool = True,
    max_nodes: int = 120,
    max_edges: int = 200,
    seed: Seed = 0,
    ax: Axes | None = None,
) -> tuple[Axes, tuple[PatchCollection, LineCollection, PolyCollection]]:
    """Draw `H` with each node as a pie of its memberships, larger for a higher degree.

    A hyperedge within one main class has that class's colour, and any other is grey. Of a large
    hypergraph, the picture shows the most active nodes of up to 22 classes, and each one's
    heaviest hyperedges, cut down to those nodes. The line beneath says how many.

    Parameters
    ----------
    model : Model
    H : hypergraph
        Anything that `fit` takes. It is read as the fit read its own input.
    pos : mapping from node to (x, y), optional
        As from XGI's layouts. Pies that would cover each other there are drawn smaller, whatever
        their degree. By default, nodes lie near their partners and their class.
    names : str or mapping, optional
        As in `draw_memberships`.
    node_labels : bool, default True
        Name up to 40 of the most active nodes, where a name covers no other.
    pies : bool, default True
        With False, each node is a disc in the colour of its label.
    max_nodes, max_edges : int, default 120 and 200
        Fewer hyperedges are drawn where they would pile up into a blot.
    seed : int, numpy.random.Generator or None, default 0
        For the layout.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    ax : matplotlib.axes.Axes
    collections : tuple
        The slices of the nodes, the pairs and the larger hyperedges, as from `xgi.draw`.

    Examples
    --------
    >>> import networkx as nx
    >>> import xgi_omnihype as oh
    >>> G = nx.karate_club_graph()
    >>> ax, (slices, pairs, hulls) = oh.draw_hypergraph(oh.fit(G, 2, seed=0), G)
    >>> len(pairs.get_segments())
    78
    """
    require_model(model)
    name, rng, labels = namer(H, names, model), generator(seed), model.labels.to_numpy()
    max_edges = whole_number("max_edges", max_edges, 0)
    # The layout magnifies rounding, so the hyperedges are summed in an order that no hash changes.
    ranks = np.argsort(node_order(model))
    edges, seen = incidence(renumbered(counts_for(model, H), range(len(ranks)), ranks))
    edges = edges[:, ranks]
    shown = _leading(model, seen @ edges, whole_number("max_nodes", max_nodes, 1))
    nodes, shares = [model.nodes[i] for i in shown], model.memberships.to_numpy()[shown]
    if not pies:
        shares = np.eye(model.n_classes)[labels[shown]]
    inside = edges[:, shown]
    degrees = seen @ inside
    largest = min(0.085, 0.55 / math.sqrt(len(shown)))
    radii = largest * (0.45 + 0.55 * np.sqrt(degrees / (degrees.max() or 1)))
    if pos is None:
        ties = (inside.T @ inside.multiply(seen[:, None])).toarray()
        points = spring_positions(ties, shares, radii, rng)
    else:
        points = filling(_given_positions(pos, nodes))
        # The user's positions stay, so the pies shrink where they would cover each other.
        nearest = KDTree(points).query(points, k=2)[0][:, 1]
        radii = np.clip(0.48 * nearest, 0.4 * radii, radii)

    n_listed = model.n_classes if model.n_classes <= MOST_CLASSES else labels[shown].max() + 1
    legend_rows = math.ceil(min(n_listed, 2 * MOST_CLASSES) / _LEGEND_COLUMNS)
    ax = axes_for(ax, 6.4, 6.0 + 0.2 * legend_rows)
    drawn = _heaviest(inside, seen, max_edges, rng)
    pairs, hulls = _draw_edges(ax, drawn, points, labels[shown], 0.8 * radii)
    slices = _draw_pies(ax, points, radii, shares)
    corners = np.vstack([points - 1.5 * largest, points + 1.5 * largest])
    ax.update_datalim(corners)
    if node_labels:
        _draw_labels(ax, points, radii, [shortened(name(node), 10) for node in nodes])
    ax.set(aspect="equal", xticks=[], yticks=[], frame_on=False)
    ax.margins(0.01)
    ax.autoscale_view()
    _draw_legend(ax, class_captions(model)[: min(n_listed, 2 * MOST_CLASSES)])
    n_drawn = len(pairs.get_segments()) + len(hulls.get_paths())
    parts = _part(len(shown), len(model.nodes), "node"), _part(n_drawn, len(seen), "hyperedge")
    title = "The hypergraph" + ", without its roles" * (not model.is_plain)
    caption(ax, title, " and ".join(parts) + "; grey spans classes")
    return ax, (slices, pairs, hulls)


def _leading(model: Model, degrees: Floats, max_nodes: int) -> Ints:
    """Each class's most active node, then each one's second, and so on."""
    order = by_class(model, degrees)
    if not len(order):
        raise ValueError("No node of this model has a class, so there is nothing to draw.")
    labels = model.labels.to_numpy()[order]
    ranks = np.arange(len(order)) - np.searchsorted(labels, labels)
    return order[np.lexsort((ranks, labels >= MOST_CLASSES))[:max_nodes]]


def _part(shown: int, total: int, noun: str) -> str:
    return (f"{shown:,} of " if shown < total else "") + counted(total, noun)


def _given_positions(pos: Mapping[Hashable, Any], nodes: list[Hashable]) -> Floats:
    if missing := [node for node in nodes if node not in pos]:
        raise ValueError(f"pos has no position for the node {missing[0]!r}.")
    points = np.array([pos[node] for node in nodes], dtype=float)
    if points.shape != (len(nodes), 2) or not np.isfinite(points).all():
        raise ValueError("pos must give each node two finite numbers, x and y.")
    return points


def _heaviest(
    inside: sparse.csr_array, seen: Floats, most: int, rng: np.random.Generator
) -> list[Ints]:
    """Each shown node's heaviest sets of two or more shown nodes. Equal sets add up."""
    rows = np.flatnonzero(np.diff(inside.indptr) >= 2)
    # A sum of random keys tells sets apart, and its order breaks ties without favouring a size.
    keys = (inside @ rng.random(inside.shape[1]))[rows].round(11)
    distinct, first, group = np.unique(keys, return_index=True, return_inverse=True)
    sets = inside[rows[first[np.lexsort((distinct * 1e3 % 1, -np.bincount(group, seen[rows])))]]]
    # Nodes take turns to add their heaviest, or a few hubs would have them all.
    by_node, turns = sets.tocsc(), np.full(sets.shape[0], np.inf)
    places = np.arange(by_node.nnz) - np.repeat(by_node.indptr[:-1], np.diff(by_node.indptr))
    np.minimum.at(turns, by_node.indices, places)
    best = np.argsort(turns, kind="stable")[:most]
    return [sets.indices[sets.indptr[r] : sets.indptr[r + 1]] for r in best]


def _draw_edges(
    ax: Axes, edges: list[Ints], points: Floats, labels: Ints, margins: Floats
) -> tuple[LineCollection, PolyCollection]:
    def colours(sets: list[Ints], alpha: float) -> list[tuple[float, ...]]:
        pure = (class_colour(labels[e[0]]) if np.ptp(labels[e]) == 0 else _MIXED for e in sets)
        return [to_rgba(colour, alpha) for colour in pure]

    twos, larger = [e for e in edges if len(e) == 2], [e for e in edges if len(e) > 2]
    rings = [(points[e, None] + margins[e, None, None] * _CIRCLE).reshape(-1, 2) for e in larger]
    outlines = [ConvexHull(ring) for ring in rings]
    # Where many hulls pile up each is fainter, and past a point more would only make a blot.
    depths = np.cumsum([o.volume for o in outlines]) / (np.ptp(points, axis=0).prod() + 0.1)
    n_kept = int(np.searchsorted(depths, _DEEPEST_PILE)) + 1
    larger, outlines = larger[:n_kept], outlines[:n_kept]
    alpha = float(np.clip(0.5 / depths.max(initial=1), 0.04, 0.16))
    hulls = PolyCollection(
        [outline.points[outline.vertices] for outline in outlines],
        facecolors=colours(larger, alpha),
        edgecolors=colours(larger, 0.45),
        linewidths=0.5,
    )
    pairs = LineCollection([points[e] for e in twos], colors=colours(twos, 0.7), linewidths=0.9)
    ax.add_collection(hulls)
    ax.add_collection(pairs)
    return pairs, hulls


def _draw_pies(ax: Axes, points: Floats, radii: Floats, shares: Floats) -> PatchCollection:
    shares = np.where(shares >= np.minimum(_THINNEST_SLICE, shares.max(axis=1)[:, None]), shares, 0)
    angles = 360 * shares / shares.sum(axis=1, keepdims=True)
    ends = 90 + np.cumsum(angles, axis=1)
    found = np.argwhere(shares)
    slices = PatchCollection(
        [Wedge(points[i], radii[i], ends[i, c] - angles[i, c], ends[i, c]) for i, c in found],
        facecolors=[class_colour(c) for _, c in found],
        linewidths=0,
        zorder=4,
    )
    rims = [
        Wedge(point, 1.12 * radius, 0, 360) for point, radius in zip(points, radii, strict=True)
    ]
    ax.add_collection(PatchCollection(rims, facecolors="white", linewidths=0, zorder=3))
    ax.add_collection(slices)
    return slices


def _draw_labels(ax: Axes, points: Floats, radii: Floats, names: list[str]) -> None:
    size = FONT if len(names) <= _MOST_LABELS else FONT - 1.5
    widths = size * np.array([(width_of(name) + 0.4, 1.25) for name in names])
    # Labels that stick out widen the frame, and so shrink everything else.
    width, height = room(ax)
    span = np.ptp(points, axis=0) + 3 * radii.max()
    scale = min(
        max(0.96 * width - 2 * widths[:, 0].max(), width / 2) / span[0], 0.92 * height / span[1]
    )
    boxes = widths / (2 * scale)
    paper = {"boxstyle": "round,pad=0.1", "facecolor": "white", "alpha": 0.65, "linewidth": 0}
    style = {"ha": "center", "va": "center", "color": INK, "zorder": 5, "bbox": paper, **LITERAL}
    for i, centre in label_places(points, radii, boxes[:_MOST_LABELS]):
        ax.text(centre[0], centre[1], names[i], size=size, **style)
        ax.update_datalim([centre - boxes[i], centre + boxes[i]])


def _draw_legend(ax: Axes, captions: list[str]) -> None:
    """The classes' colours beneath the picture, reading along the rows."""
    n_classes, width = len(captions), max(3.3, 2 + max(map(width_of, captions)))
    n_columns = min(n_classes, _LEGEND_COLUMNS, max(int(room(ax)[0] / (width * FONT)), 1))
    classes = sorted(range(n_classes), key=lambda c: c % n_columns)
    ax.legend(
        [Line2D([], [], color=class_colour(c), marker="o", linestyle="") for c in classes],
        [escaped(captions[c]) for c in classes],
        title="class",
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=1.8,
        ncols=n_columns,
        frameon=False,
        fontsize=FONT,
        title_fontsize=FONT,
        handlelength=1,
        handletextpad=0.3,
        columnspacing=0.9,
    )
