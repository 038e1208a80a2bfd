"""Nodes in order of class, and in blocks where a picture has fewer rows than there are nodes."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.image import AxesImage
from scipy import sparse

from ..analysis.counted import role_degrees
from ..counts import CountTensors, blocks
from ..kernels.compiler import Floats, Ints
from ..model import Model, busiest_first, counts_for, rates_of
from .canvas import heat_map, log_ticks, mark_classes, short
from .names import class_captions, column_captions

_MOST_BLOCKS = 400


class Blocks(NamedTuple):
    """Runs of neighbours in an order of the nodes."""

    order: Ints  # the positions of the nodes shown
    members: sparse.csr_array  # nodes × blocks, 1 where the node is in the block

    @property
    def sizes(self) -> Floats:
        """The number of nodes in each block."""
        return self.members.sum(axis=0)

    @property
    def merged(self) -> bool:
        """Whether a block holds more than one node."""
        return self.members.shape[1] < len(self.order)


def blocks_of(order: Ints, n_nodes: int) -> Blocks:
    """Cut `order` into at most 400 runs of nearly equal length."""
    n_blocks = min(len(order), _MOST_BLOCKS)
    block = np.arange(len(order)) * n_blocks // max(len(order), 1)
    members = sparse.csr_array((np.ones(len(order)), (order, block)), shape=(n_nodes, n_blocks))
    return Blocks(order, members)


def by_class(model: Model, strength: Floats | None = None) -> Ints:
    """The nodes that have a class, by class and then by falling `strength` or expected degree."""
    labels, order = model.labels.to_numpy(), busiest_first(model, strength)
    order = order[np.argsort(labels[order], kind="stable")]
    return order[labels[order] >= 0]


def class_sizes(model: Model) -> Ints:
    """The number of nodes whose main class is each class."""
    return np.bincount(model.labels.to_numpy() + 1, minlength=model.n_classes + 1)[1:]


def node_activity(model: Model, H: Any) -> Floats:
    """Each node's degree in `H`, or without it the expected one."""
    by_part = rates_of(model).incidences if H is None else role_degrees(counts_for(model, H))
    return by_part.sum(axis=1)


def incidence(counts: CountTensors, role: int | None = None) -> tuple[sparse.csr_array, Floats]:
    """The matrix of hyperedges × nodes, in one `role` or in any, and each hyperedge's count."""
    if not counts.n_edges:
        raise ValueError("H has no hyperedge of size 2 or more to draw.")
    members = [
        counts[s][0] if role is None else blocks(counts[s][0], s)[role] for s in counts.shapes
    ]
    lengths = np.concatenate([np.full(*rows.shape) for rows in members])
    nodes = np.concatenate([rows.ravel() for rows in members])
    entries = np.ones(len(nodes)), nodes, np.append(0, np.cumsum(lengths))
    matrix = sparse.csr_array(entries, shape=(len(lengths), len(counts.nodes)))
    matrix.sum_duplicates()
    matrix.data[:] = 1  # A node in two roles is one member.
    return matrix, np.concatenate([counts[shape][1] for shape in counts.shapes])


def pair_map(ax: Axes, totals: Floats, runs: Blocks, model: Model | None) -> AxesImage:
    """Draw the mean count for a pair of nodes, from the `totals` between blocks.

    `model` is given if the order is by its classes.
    """
    n_pairs = np.outer(runs.sizes, runs.sizes) - np.diag(runs.sizes)
    means = np.ma.masked_less_equal(totals / np.maximum(n_pairs, 1), 0)
    low, high = (means.min(), means.max()) if means.count() else (1.0, 1.0)
    # The scale starts below the least value, so that a pair that met once is not white.
    low /= max(high / low, 100) ** 0.15
    end = len(runs.order) - 0.5
    image = heat_map(
        ax,
        means,
        "mean shared hyperedges" if runs.merged else "shared hyperedges",
        short,
        norm=LogNorm(low, high),
        extent=(-0.5, end, end, -0.5),
        aspect="equal",
        interpolation="antialiased",  # Cells may be smaller than pixels, and none should vanish.
    )
    log_ticks(image.colorbar.ax.yaxis, low, high)  # type: ignore[union-attr]
    if model is not None:
        mark_classes(ax.xaxis, class_sizes(model), column_captions(model))
        mark_classes(ax.yaxis, class_sizes(model), class_captions(model))
    return image
