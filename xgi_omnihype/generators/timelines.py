"""Events in time, among planted classes that change."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..counts import blocks
from ..kernels.compiler import Ints
from ..support.arguments import Seed, generator, real_number, whole_number
from ..support.limits import require_memory
from .planted import Sizes, planted_model
from .sampling import sample


def planted_timeline(
    n_nodes: int,
    n_classes: int,
    n_windows: int,
    *,
    n_edges: int | None = None,
    switching: float = 0.1,
    split: int | None = None,
    merge: int | None = None,
    birth: int | None = None,
    mixing: float | Iterable[float] = 0.1,
    structure: str = "assortative",
    sizes: Sizes | None = None,
    directed: bool = False,
    seed: Seed = None,
) -> Any:
    """Events drawn from a `planted_model` in each window, as its classes change.

    Parameters
    ----------
    n_nodes, n_classes, n_windows : int
        The classes start equal in size.
    n_edges : int, optional
        The number of events in each window. By default two for each node.
    switching : float
        The share of nodes that move once, in a random window, to a random other class.
    split : int, optional
        The window in which half of class 0 becomes a new class.
    merge : int, optional
        The window in which class ``n_classes - 1`` joins the class before it.
    birth : int, optional
        The window in which nodes from all classes form a new one, of the mean size.
    mixing : float, or a float for each window
        The share of events that ignore the classes. Where it changes there is a change point.
    structure, sizes, directed
        As in `planted_model`.
    seed : int or numpy.random.Generator, optional

    Returns
    -------
    xgi.Hypergraph or xgi.DiHypergraph
        An edge for each event, with the number of its window as ``timestamp``. Nodes carry
        ``planted_classes``, a list with their class in each window.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> H = oh.planted_timeline(60, 2, 4, switching=0, split=2, seed=0)
    >>> sorted({tuple(path) for path in H.nodes.attrs("planted_classes").aslist()})
    [(0, 0, 0, 0), (0, 0, 2, 2), (1, 1, 1, 1)]
    """
    import xgi

    n_nodes, n_windows = (
        whole_number("n_nodes", n_nodes, 2),
        whole_number("n_windows", n_windows, 2),
    )
    n_classes = whole_number("n_classes", n_classes, 1)
    n_edges = 2 * n_nodes if n_edges is None else whole_number("n_edges", n_edges, 1)
    require_memory(
        n_windows * (50 * n_nodes + 1000 * n_edges),
        f"Planting {n_edges:,} events among {n_nodes:,} nodes in each of {n_windows:,} windows",
        "Lower n_windows, n_edges or n_nodes.",
    )
    mixings = list(mixing) if isinstance(mixing, Iterable) else [mixing] * n_windows
    if len(mixings) != n_windows:
        raise ValueError(f"mixing must be one number or {n_windows} of them, not {len(mixings)}.")
    for name, window in {"split": split, "merge": merge, "birth": birth}.items():
        if window is not None and whole_number(name, window, 1) >= n_windows:
            raise ValueError(f"{name} must be a window from 1 to {n_windows - 1}, not {window}.")
    if n_classes > n_nodes:
        raise ValueError(f"n_classes is {n_classes}, which is more than n_nodes, {n_nodes}.")
    if merge and n_classes < 2:
        raise ValueError("merge needs n_classes of at least 2.")
    rng, n_movers = generator(seed), round(real_number("switching", switching, 0, 1) * n_nodes)
    paths = _paths(n_nodes, n_classes, n_windows, n_movers, split, merge, birth, rng)

    H = xgi.DiHypergraph() if directed else xgi.Hypergraph()
    H.add_nodes_from((i, {"planted_classes": path}) for i, path in enumerate(paths.T.tolist()))
    for t, labels in enumerate(paths):
        n_members = np.unique(labels, return_counts=True)[1].tolist()
        options: dict[str, Any] = {"structure": structure, "sizes": sizes, "mixing": mixings[t]}
        options |= {"directed": True} if directed else {}
        model = planted_model(n_nodes, len(n_members), class_sizes=n_members, seed=rng, **options)
        node = np.empty(n_nodes, dtype=int)
        node[np.argsort(model.labels.to_numpy(), kind="stable")] = np.argsort(labels, kind="stable")
        counts = sample(model, n_edges=n_edges, output="counts", seed=rng)
        for shape in counts.shapes:
            members, repeats = counts[shape]
            sets = [x.tolist() for x in blocks(node[members].repeat(repeats.astype(int), 0), shape)]
            edges = zip(*sets, strict=True) if directed else sets[0]
            H.add_edges_from([(edge, {"timestamp": t}) for edge in edges])
    return H


def _paths(
    n_nodes: int,
    n_classes: int,
    n_windows: int,
    n_movers: int,
    split: int | None,
    merge: int | None,
    birth: int | None,
    rng: np.random.Generator,
) -> Ints:
    """Windows × nodes: the classes."""
    paths = np.tile(rng.permutation(n_nodes) % n_classes, (n_windows, 1))
    movers, when = rng.permutation(n_nodes)[:n_movers], rng.integers(1, n_windows, n_movers)
    new = n_classes
    for t in range(1, n_windows):
        labels = paths[t - 1].copy()
        alive, moving = np.unique(labels), movers[when == t]
        steps = rng.integers(1, max(len(alive), 2), len(moving))
        labels[moving] = alive[(np.searchsorted(alive, labels[moving]) + steps) % len(alive)]
        if t == split:
            labels[rng.permutation(np.flatnonzero(labels == 0))[::2]], new = new, new + 1
        if t == birth:
            labels[rng.permutation(n_nodes)[: n_nodes // (len(alive) + 1)]], new = new, new + 1
        if t == merge:
            labels[labels == n_classes - 1] = n_classes - 2
        paths[t] = labels
    return paths
