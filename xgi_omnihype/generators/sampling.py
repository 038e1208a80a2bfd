"""Draw a hypergraph from a model."""

import itertools
from typing import Any

import numpy as np
from scipy.special import comb

from ..adapters import hypernetx_of, xgi_of
from ..adapters.bulk import OBJECT_BYTES
from ..counts import (
    CountTensors,
    Shape,
    blocks,
    has_node_twice,
    refuse_roles,
    renumbered,
    without_roles,
)
from ..kernels.compiler import Floats, Ints
from ..model import Model, counts_for, in_canonical_order, require_model
from ..support.arguments import Seed, generator, one_of, whole_number
from ..support.limits import require_memory
from .arrangement import Arrangement
from .independent import draw
from .nesting import checked_nesting, n_included, nest
from .shuffling import Chain

_DRAW_BYTES_PER_EDGE = 64
_DRAW_BYTES_PER_MEMBER = 14


def sample(
    model: Model,
    *,
    like: Any = None,
    nesting: float | str | None = None,
    n_edges: int | None = None,
    method: str = "exact",
    output: str = "xgi",
    multiedges: bool = False,
    seed: Seed = None,
) -> Any:
    """Draw a new hypergraph in which each node set has a Poisson count at the model's rate.

    Parameters
    ----------
    model : Model
        From `fit`, `planted_model` or your own parameters.
    like : hypergraph, optional
        Condition on its degree of every node and its number of hyperedges of each size, repeats
        and weights included. If it repeats no set, nor does the sample. With a model of one class
        this is the configuration model. With roles, it keeps each role's degrees and the number of
        each shape, and gives a node two roles in one hyperedge only if `like` does.
    nesting : float or "match", optional
        Swap nodes until, at each size that has a next one, this share of the distinct hyperedges
        lies inside one that is a node larger. "match" gives the `inclusion_occurrences` of `like`.
        A share that is missed by more than 0.01 gives a warning. It cannot take roles.
    n_edges : int, optional
        Condition on this total count, repeats included. By default the total is Poisson too.
    method : {"exact", "sequential"}
        "sequential" is the paper's draw, node by node without replacement. It follows the model
        only roughly: heavy nodes join too seldom, and omni is drawn as if it were semi.
    output : {"xgi", "hypernetx", "counts"}
        The kind of object to return.
    multiedges : bool
        Repeat a set that is drawn again, rather than give one edge a ``weight``. Counts are the
        same either way.
    seed : int or numpy.random.Generator, optional
        One seed gives one sample, whatever the order of the model's nodes.

    Returns
    -------
    xgi.Hypergraph, xgi.DiHypergraph, hypernetx.Hypergraph or CountTensors
        With every node of the model, under its own id. Roles are kept as by `to_xgi`. A model of
        node types gives plain hyperedges, with one node of each type.

    Raises
    ------
    ValueError
        If the sample would not fit in memory, or `n_edges` is asked of a model that expects none.
        If `like` has a count that is not whole, or a node, size or hyperedge that the model rules
        out. If `nesting` is above 0 and no two sizes differ by one.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> G = oh.sample(oh.planted_model(60, 3, seed=0), n_edges=500, seed=0)
    >>> G.num_nodes, sum(G.edges.attrs("weight").aslist())
    (60, 500)
    >>> shuffled = oh.sample(oh.planted_model(60, 3, seed=0), like=G, nesting="match", seed=0)
    >>> oh.compare(G, shuffled).distances.iloc[0].tolist()[:3]
    [0.0, 0.0, 0.0]
    """
    require_model(model)
    one_of("method", method, ("exact", "sequential"))
    one_of("output", output, ("xgi", "hypernetx", "counts"))
    if not isinstance(multiedges, bool | np.bool_):
        raise TypeError(f"multiedges must be True or False, not {multiedges!r}.")
    if nesting is not None and not model.is_plain:
        refuse_roles(model.roles, "nesting")
    rng, (ordered, order) = generator(seed), in_canonical_order(model)

    if like is None:
        target = checked_nesting(nesting, model.sizes, can_match=False)
        members = draw(ordered, _n_draws(model, n_edges, output, multiedges, rng), method, rng)
        if output == "counts" and target is None and ordered is not model:  # sorted only once
            counts = _counted(model, {shape: order.take(rows) for shape, rows in members.items()})
        else:
            counts = _counted(ordered, members)
        del members
        if isinstance(target, float) and counts.n_edges:
            arrangement = Arrangement(ordered, counts, rng)
            nest(arrangement, target, True, rng)
            counts = arrangement.counts()
    elif n_edges is not None:
        raise ValueError("like fixes the number of hyperedges, so leave out n_edges.")
    elif method != "exact":
        raise ValueError(f"like has a draw of its own, so leave out method={method!r}.")
    else:
        counts = _shuffled(ordered, _counts_like(ordered, like), nesting, rng)
    if model.typed:
        counts = _without_types(counts)
    if output != "counts":
        return (xgi_of if output == "xgi" else hypernetx_of)(counts, multiedges, order)
    return counts if counts.nodes == model.nodes else renumbered(counts, model.nodes, order)


def _counted(model: Model, members: dict[Shape, Ints]) -> CountTensors:
    tensors = {shape: (rows, np.ones(len(rows))) for shape, rows in members.items()}
    return CountTensors(model.nodes, tensors, roles=model.roles)


def _without_types(counts: CountTensors) -> CountTensors:
    plain, masked = without_roles(counts), list(counts.masked.values())
    hidden = {counts.sizes[0]: np.vstack(masked)} if masked else {}
    return CountTensors(counts.nodes, {size: plain[size] for size in plain}, hidden)


def _counts_like(model: Model, like: Any) -> CountTensors:
    """`like` on the model's nodes and roles."""
    counts = counts_for(model, like)
    for shape in counts.shapes:
        members, values = counts[shape]
        if len(values) and shape not in model.shapes:
            if not model.roles:
                fault = f"hyperedges of size {shape[0]}, but the model has only sizes "
                fault += ", ".join(map(str, model.sizes))
            elif model.typed:
                fault = "hyperedges without one node of each type, such as "
                fault += repr(_named(model, members[0], shape))
            else:
                fault = f"hyperedges of shape {shape}, but the model has none"
            raise ValueError(f"like has {fault}. Leave them out, or fit the model to like.")
        for row in np.flatnonzero(values % 1)[:1]:
            raise ValueError(
                f"like needs whole counts, but {_named(model, members[row], shape)!r} has "
                f"weight {values[row]}. Round them, or pass to_counts(H, weight=None)."
            )
        for row in np.flatnonzero(has_node_twice(members))[:1] if model.disjoint_roles else ():
            raise _impossible(model, members[row], shape)
    return counts


def _shuffled(
    model: Model, like: CountTensors, nesting: Any, rng: np.random.Generator
) -> CountTensors:
    sizes = dict.fromkeys(sum(shape) for shape in like.shapes if len(like[shape][1]))
    target = checked_nesting(nesting, sizes, can_match=True)
    if not like.n_edges:
        return like
    arrangement, repeats = Arrangement(model, like, rng), like.total > like.n_edges
    edges = arrangement.edges
    for e in np.flatnonzero(edges.log_rates == -np.inf)[:1]:
        members = edges.members[edges.starts[e] : edges.starts[e + 1]] % len(model.nodes)
        shape = model.shapes[np.searchsorted(edges.shape_edges, e, side="right") - 1]
        raise _impossible(model, members, shape)
    goal = n_included(arrangement) if isinstance(target, str) else target
    Chain(model, arrangement, repeats, rng).mix()
    if goal is not None:
        nest(arrangement, goal, repeats, rng)
    return arrangement.counts()


def _impossible(model: Model, members: Ints, shape: Shape) -> ValueError:
    return ValueError(
        f"The hyperedge {_named(model, members, shape)!r} of like has rate 0 in this model, so no "
        "draw can start from it. Leave it out, or fit the model to like."
    )


def _named(model: Model, members: Ints, shape: Shape) -> Any:
    """A hyperedge as the user knows it."""
    sets = [[model.nodes[i] for i in block] for block in blocks(members, shape)]
    return list(itertools.chain(*sets)) if model.is_plain else tuple(sets)


def _n_draws(
    model: Model, n_edges: int | None, output: str, multiedges: bool, rng: np.random.Generator
) -> Ints:
    """How many hyperedges of each shape each community is to draw."""
    expected = model.expected_counts
    if n_edges is None:
        _require_room(model, expected.sum(axis=1), output, multiedges)
        n_draws = rng.poisson(expected)
    else:
        n_edges = whole_number("n_edges", n_edges, 0)
        if n_edges and not expected.any():
            raise ValueError(f"n_edges is {n_edges}, but the model expects no hyperedge at all.")
        shares = expected / (expected.sum() or 1.0)
        _require_room(model, shares.sum(axis=1) * min(n_edges, 1e300), output, multiedges)
        n_draws = np.zeros(shares.shape, dtype=np.int64)
        if n_edges:  # rounding would hand what is left to the last cell, even at a share of 0
            n_draws[shares > 0] = rng.multinomial(n_edges, shares[shares > 0])
    return n_draws


def _require_room(model: Model, n_by_shape: Floats, output: str, multiedges: bool) -> None:
    shapes = np.array(model.shapes)
    sizes = shapes.sum(axis=1)
    with np.errstate(over="ignore"):
        n_bytes = n_by_shape @ (_DRAW_BYTES_PER_EDGE + _DRAW_BYTES_PER_MEMBER * sizes)
        if output != "counts":
            most = np.inf if multiedges else comb(len(model.nodes), shapes).prod(axis=1)
            per_edge, per_member = OBJECT_BYTES
            n_bytes += np.minimum(n_by_shape, most) @ (per_edge + per_member * sizes)
    lighter = "" if output == "counts" else ', or the far smaller output="counts"'
    require_memory(
        n_bytes,
        f"Sampling {n_by_shape.sum():,.15g} hyperedges",
        f"Ask for fewer with n_edges{lighter}.",
    )
