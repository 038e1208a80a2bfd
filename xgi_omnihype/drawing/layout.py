"""Where the nodes of a small hypergraph go, and where their names fit."""

from collections.abc import Iterator

import networkx as nx
import numpy as np

from ..kernels.compiler import Floats

_SIDES = np.array([(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)])


def spring_positions(
    ties: Floats, shares: Floats, radii: Floats, rng: np.random.Generator
) -> Floats:
    """Points from about −1 to 1, drawn together by `ties` and by like `shares` of the classes."""
    n_nodes, n_classes = shares.shape
    angles = 2 * np.pi * np.arange(n_classes) / n_classes
    start = shares @ np.column_stack([np.cos(angles), np.sin(angles)])
    start += rng.normal(0, 0.15, start.shape)
    # Every node pulls about as hard, and a faint pull to all keeps lone parts in the frame.
    pull = _balanced(np.log1p(ties)) + _balanced(shares @ shares.T) + 0.15 / n_nodes
    graph = nx.from_numpy_array(pull)
    found = nx.spring_layout(graph, pos=dict(enumerate(start)), iterations=80, seed=0)
    points = np.array([found[i] for i in range(n_nodes)])
    # Stretching the layout to a square gives crowded parts the room that empty corners had.
    return _parted(2 * filling(points) / np.maximum(np.ptp(filling(points), axis=0), 1), radii)


def filling(points: Floats) -> Floats:
    """`points` centred and scaled, alike in both directions, to reach from −1 to 1."""
    centred = points - (points.min(axis=0) + points.max(axis=0)) / 2
    return centred / (np.abs(centred).max() or 1)


def label_places(points: Floats, radii: Floats, boxes: Floats) -> Iterator[tuple[int, Floats]]:
    """Each node that has room for its label, with the label's centre.

    `boxes` holds half the width and height of the labels of the first nodes. No label covers
    another, and only those of the three largest nodes may touch a node.
    """
    centres, halves = points, np.column_stack([radii, radii])
    hubs = np.argsort(-radii[: len(boxes)], kind="stable")[:3].tolist()
    for i in dict.fromkeys([*hubs, *range(len(boxes))]):
        # The side that faces away from the middle is the likeliest to be free.
        sides = _SIDES[np.argsort(-_SIDES @ points[i] / np.hypot(*_SIDES.T), kind="stable")]
        places = points[i] + sides * (boxes[i] + 1.1 * radii[i] / np.hypot(*sides.T)[:, None])
        gaps = (np.abs(centres - places[:, None]) - halves - boxes[i]).max(axis=2)
        gaps[:, i] = np.inf
        # A label that is as near to another node as to its own would mislead.
        wanted = 0.35 * radii[i]
        side = np.minimum(gaps.min(axis=1), wanted).argmax()
        if gaps[side].min() >= wanted or (i in hubs and (gaps[side, len(points) :] > 0).all()):
            centres, halves = np.vstack([centres, places[side]]), np.vstack([halves, boxes[i]])
            yield i, places[side]


def _balanced(weights: Floats) -> Floats:
    weights = weights - np.diag(weights.diagonal())
    totals = np.sqrt(np.maximum(weights.sum(axis=0), 1e-12))
    return weights / np.outer(totals, totals)


def _parted(points: Floats, radii: Floats) -> Floats:
    """Push apart discs that touch."""
    wanted = 1.25 * np.add.outer(radii, radii)
    for _ in range(60):
        apart = points[:, None] - points
        distance = np.maximum(np.linalg.norm(apart, axis=2), 1e-9)
        points = points + np.einsum("ij,ijx->ix", np.maximum(wanted / distance - 1, 0), apart) / 2
    return points
