"""Models with known classes, for testing methods that should find them."""

import numbers
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..adapters import set_node_attributes
from ..counts import DIRECTIONS, Shape, checked_shape, in_order
from ..kernels.compiler import Floats, Ints
from ..model import Model
from ..support.arguments import Seed, generator, one_of, real_number, whole_number
from ..support.limits import require_memory
from .sampling import sample
from .structures import (
    STRUCTURES,
    class_totals,
    directed_communities,
    planted_communities,
    with_background,
)

Sizes = int | Iterable[int | Shape] | Mapping[Any, float]

# With these, a bare `fit` recovers up to seven classes of every structure.
_EDGES_PER_NODE = 40
_SIZES = {2: 0.5, 3: 0.3, 4: 0.2}
_MIXING = 0.1


def planted_model(
    n_nodes: int,
    n_classes: int,
    *,
    structure: str = "assortative",
    n_edges: float | None = None,
    sizes: Sizes | None = None,
    mixing: float = _MIXING,
    overlap: float = 0.0,
    degree_exponent: float | None = None,
    class_sizes: Iterable[float] | None = None,
    directed: bool = False,
    seed: Seed = None,
) -> Model:
    """A model with planted classes. They are its `labels`, and `sample` draws from it.

    Parameters
    ----------
    n_nodes, n_classes : int
        The nodes are 0 to `n_nodes` − 1, dealt to the classes at random.
    structure : {"assortative", "core-periphery", "disassortative"}
        Where a hyperedge may lie. Assortative: inside one class. Disassortative: across two
        partner classes, 0 and 1, 2 and 3, and so on; an odd one out partners class 0.
        Core-periphery: inside class 0, the core (a quarter of them), or across the core and one
        other class.
    n_edges : number, optional
        The expected total count, repeats included. By default 40 for each node.
    sizes : int, iterable of int, or mapping of int to float, optional
        The hyperedge sizes, equally frequent, or a mapping from size to relative frequency.
        By default ``{2: 0.5, 3: 0.3, 4: 0.2}``, without any size that a class is too small for.
        With direction, size d is one node in the tail and d − 1 in the head; a pair in its
        place, as in ``[(2, 3), 4]``, gives the sizes of the tail and of the head.
    mixing : float
        The share of hyperedges that ignore the structure, and join nodes by degree alone. At 1 no
        structure is left.
    overlap : float
        The share of nodes that have a second class. They join about a third of their hyperedges
        as that class, or fewer if its own nodes have lower degrees.
    degree_exponent : float, optional
        At least 1.1. Within a class, the share of nodes of expected degree x then falls as
        x ** -degree_exponent. By default a class's nodes have equal expected degrees.
    class_sizes : iterable of float, optional
        The number of nodes in each class, or numbers in that proportion. Equal by default.
    directed : bool
        Give each hyperedge a tail and a head, which share no node. Disassortative hyperedges then
        run from each class to the next, in a cycle, and those across the core and another class
        run either way.
    seed : int or numpy.random.Generator, optional

    Returns
    -------
    Model

    Raises
    ------
    ValueError
        If the request cannot be met. The message names the argument to change.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> model = oh.planted_model(90, 2, structure="disassortative", class_sizes=[2, 1], seed=0)
    >>> model.variant, model.labels.value_counts().to_dict()
    ('omni', {0: 60, 1: 30})
    """
    n_nodes = whole_number("n_nodes", n_nodes, 2)
    n_classes = whole_number("n_classes", n_classes, 1)
    one_of("structure", structure, STRUCTURES)
    mixing = real_number("mixing", mixing, 0, 1)
    overlap = real_number("overlap", overlap, 0, 1)
    if not isinstance(directed, bool | np.bool_):
        raise TypeError(f"directed must be True or False, not {directed!r}.")
    if degree_exponent is not None:
        degree_exponent = real_number("degree_exponent", degree_exponent, 1.1)
    if n_classes > n_nodes:
        raise ValueError(f"n_classes is {n_classes}, which is more than n_nodes, {n_nodes}.")
    if n_classes == 1 and (overlap or structure != "assortative"):
        wish = f"overlap={overlap}" if overlap else f"structure={structure!r}"
        raise ValueError(f"{wish} needs n_classes of at least 2.")
    require_memory(
        min(n_nodes * (200 + 80 * n_classes), 1e300),
        f"Planting {n_classes:,} classes in {n_nodes:,} nodes",
        "Lower n_nodes or n_classes.",
    )
    n_edges = _EDGES_PER_NODE * n_nodes if n_edges is None else real_number("n_edges", n_edges, 1)
    n_members = _class_sizes(class_sizes, n_nodes, n_classes)
    nodes, rng = tuple(range(n_nodes)), generator(seed)

    if directed:
        w, shares = directed_communities(structure, n_members)
        shape_shares = _shape_shares(sizes, n_members.min(), DIRECTIONS)
        frequencies, blends = np.array(list(shape_shares.values())), w @ shares
        totals = frequencies @ np.array(list(shape_shares)) @ blends
        if mixing and n_classes > 1:
            w, shares = np.dstack([w, blends]), np.append((1 - mixing) * shares, mixing)
        return Model(
            nodes=nodes,
            theta=_theta(n_members, totals / totals.sum(), overlap, degree_exponent, rng),
            w=w,
            roles=DIRECTIONS,
            shapes=tuple(shape_shares),
            expected_counts=n_edges * np.outer(frequencies, shares),
            variant="semi" if len(shares) > n_classes else "strict",
            disjoint_roles=True,
        )
    w, shares = planted_communities(structure, n_members)
    room = (n_members @ (w > 0))[shares > 0].min()
    size_shares = {size: share for (size,), share in _shape_shares(sizes, room, ()).items()}
    totals = class_totals(w, shares, size_shares)
    theta = _theta(n_members, totals, overlap, degree_exponent, rng)
    expected, w, variant = with_background(theta, w, shares, totals, list(size_shares), mixing)
    return Model(
        nodes=nodes,
        theta=theta,
        w=w,
        sizes=tuple(size_shares),
        expected_counts=n_edges * np.array(list(size_shares.values()))[:, None] * expected,
        variant=variant,
    )


def planted_hypergraph(
    n_nodes: int,
    n_classes: int,
    *,
    structure: str = "assortative",
    n_edges: float | None = None,
    sizes: Sizes | None = None,
    mixing: float = _MIXING,
    overlap: float = 0.0,
    degree_exponent: float | None = None,
    class_sizes: Iterable[float] | None = None,
    directed: bool = False,
    nesting: float | None = None,
    seed: Seed = None,
) -> Any:
    """A hypergraph drawn from the `planted_model` of the same arguments and seed.

    Parameters
    ----------
    n_nodes, n_classes, structure, sizes, mixing, overlap, degree_exponent, class_sizes, seed
        As in `planted_model`.
    directed : bool
        Likewise.
    n_edges : int, optional
        The exact total of the edges' weights. By default 40 for each node.
    nesting : float, optional
        At each size that has a next one, the share of the distinct hyperedges that lie inside one
        that is a node larger; see `sample`. By default it is whatever chance gives. It cannot
        go with `directed`.

    Returns
    -------
    xgi.Hypergraph or xgi.DiHypergraph
        Repeats are merged and counted in ``weight``. Nodes carry ``planted_class``, an int, and
        ``planted_membership``, their row of the planted model's `memberships`.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> H = oh.planted_hypergraph(60, 3, structure="core-periphery", seed=0)
    >>> H.nodes.attrs("planted_class").aslist().count(0)
    20
    """
    rng = generator(seed)
    model = planted_model(
        n_nodes,
        n_classes,
        structure=structure,
        n_edges=n_edges,
        sizes=sizes,
        mixing=mixing,
        overlap=overlap,
        degree_exponent=degree_exponent,
        class_sizes=class_sizes,
        directed=directed,
        seed=rng,
    )
    if n_edges is not None and n_edges % 1:
        raise ValueError(f"n_edges must be a whole number, not {n_edges}.")
    H = sample(model, nesting=nesting, n_edges=round(model.expected_counts.sum()), seed=rng)
    attributes: dict[str, Any] = {
        "planted_class": dict(enumerate(model.labels.tolist())),
        "planted_membership": dict(enumerate(model.memberships.to_numpy().tolist())),
    }
    set_node_attributes(H, attributes)
    return H


def _shape_shares(sizes: Any, room: int, roles: tuple[str, ...]) -> dict[Shape, float]:
    """Each shape's share of the hyperedges, by rising size. The smallest community has `room`."""
    if sizes is None:
        sizes = {size: share for size, share in _SIZES.items() if size <= max(room, 2)}
    if hasattr(sizes, "items"):  # a mapping, or the Series that size_distribution gives
        given = sizes.items()
    else:
        given = ((size, 1) for size in (sizes if isinstance(sizes, Iterable) else [sizes]))
    found: dict[Shape, float] = {}
    for size, frequency in given:
        if isinstance(size, tuple | list):
            if not roles or not all(isinstance(d, numbers.Integral) for d in size):
                raise TypeError(
                    f"sizes holds {size!r}, but each must be a whole number or, with "
                    "directed=True, a pair of them: the sizes of the tail and of the head."
                )
            shape = checked_shape(tuple(size), roles)
        else:
            size = whole_number("Each of sizes", size, 2)
            shape = (1, size - 1) if roles else (size,)
        if sum(shape) > room:
            raise ValueError(
                f"sizes holds {size}, but in this structure some hyperedges must lie among {room} "
                "of the nodes. Lower sizes or n_classes, raise n_nodes, or even out class_sizes."
            )
        found[shape] = found.get(shape, 0.0) + real_number("A frequency in sizes", frequency, 0)
    kept = in_order(shape for shape in found if found[shape])
    if not kept:
        raise ValueError("sizes must hold at least one size, with a frequency above 0.")
    return dict(zip(kept, _normalised([found[shape] for shape in kept]), strict=True))


def _class_sizes(class_sizes: Any, n_nodes: int, n_classes: int) -> Ints:
    """Whole numbers that add up to `n_nodes`, by largest remainder."""
    if class_sizes is None:
        class_sizes = [1] * n_classes
    if isinstance(class_sizes, numbers.Number | Mapping | set):
        raise TypeError(f"class_sizes must list a number for each class, not {class_sizes!r}.")
    given = [real_number("Each of class_sizes", value, 0) for value in class_sizes]
    if len(given) != n_classes or not all(given):
        raise ValueError(f"class_sizes must be {n_classes} numbers above 0, not {given}.")
    exact = n_nodes * _normalised(given)
    n_members = np.floor(exact).astype(int)
    n_members[np.argsort(n_members - exact, kind="stable")[: n_nodes - n_members.sum()]] += 1
    if not n_members.all():
        raise ValueError(f"class_sizes leaves class {n_members.argmin()} with no node.")
    return n_members


def _normalised(values: list[float]) -> Floats:
    scaled = np.array(values) / max(values)
    return scaled / scaled.sum()


def _theta(
    n_members: Ints,
    totals: Floats,
    overlap: float,
    degree_exponent: float | None,
    rng: np.random.Generator,
) -> Floats:
    """Θ for classes of `n_members` nodes, which take the shares `totals` of all incidences."""
    n_nodes, n_classes = n_members.sum(), len(n_members)
    main = np.repeat(np.arange(n_classes), n_members)
    # Quantiles of the power law, not draws from it: a lucky draw would swamp its class.
    quantiles = np.concatenate([(np.arange(n) + 0.5) / n for n in n_members])
    activity = quantiles ** (-1 / (degree_exponent - 1) if degree_exponent else 0.0)

    both = rng.choice(n_nodes, round(overlap * n_nodes), replace=False)
    second = (main[both] + 1 + rng.integers(max(n_classes - 1, 1), size=len(both))) % n_classes
    visits = activity[both] / 3
    activity[both] *= 2 / 3

    # `level` is a class's degree per unit of activity. A visitor brings the lower of its two
    # levels, so that its main class stays its main class even beside a dense core.
    own = np.bincount(main, activity)
    level = totals / own
    for _ in range(100 if len(both) else 0):
        brought = visits * np.minimum(level[main[both]], level[second])
        level = totals / (own + np.bincount(second, brought, n_classes) / level)

    theta = np.zeros((n_nodes, n_classes))
    theta[np.arange(n_nodes), main] = activity * level[main]
    theta[both, second] = visits * np.minimum(level[main[both]], level[second])
    return rng.permutation(theta / theta.sum(axis=0))
