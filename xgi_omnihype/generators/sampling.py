"""Draw a hypergraph from a model."""

from typing import Any

import numpy as np
from scipy.special import comb

from ..adapters import to_hypernetx, to_xgi
from ..adapters.bulk import OBJECT_BYTES
from ..arguments import Seed, generator, one_of, whole_number
from ..counts import CountTensors
from ..kernels.compiler import Floats, Ints
from ..limits import require_memory
from ..model import Model, require_model
from .routes import Community

_DRAW_BYTES_PER_EDGE = 64
_DRAW_BYTES_PER_MEMBER = 14


def sample(
    model: Model,
    *,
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

    Returns
    -------
    xgi.Hypergraph, hypernetx.Hypergraph or CountTensors
        With every node of the model, under its own id.

    Raises
    ------
    ValueError
        If the sample would not fit in memory, or `n_edges` is asked of a model that expects none.

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> G = oh.sample(oh.planted_model(60, 3, seed=0), n_edges=500, seed=0)
    >>> G.num_nodes, sum(G.edges.attrs("weight").aslist())
    (60, 500)
    """
    require_model(model)
    one_of("method", method, ("exact", "sequential"))
    one_of("output", output, ("xgi", "hypernetx", "counts"))
    if not isinstance(multiedges, bool | np.bool_):
        raise TypeError(f"multiedges must be True or False, not {multiedges!r}.")
    rng = generator(seed)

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

    counts = _draw(model, n_draws, method, rng)
    if output == "counts":
        return counts
    return (to_xgi if output == "xgi" else to_hypernetx)(counts, multiedges=multiedges)


def _draw(model: Model, n_draws: Ints, method: str, rng: np.random.Generator) -> CountTensors:
    """`n_draws[s, k]` sets of each size from each community, one community's tables at a time."""
    ends = np.cumsum(n_draws, axis=1)
    members = [np.empty((n, d), np.int32) for n, d in zip(ends[:, -1], model.sizes, strict=True)]
    for k in np.flatnonzero(n_draws.any(axis=0)).tolist():
        community = Community(model, k)
        draw = community.draw if method == "exact" else community.draw_sequentially
        for s in np.flatnonzero(n_draws[:, k]).tolist():
            draw(rng, s, members[s][ends[s, k] - n_draws[s, k] : ends[s, k]])
    return CountTensors(model.nodes, {m.shape[1]: (m, np.ones(len(m))) for m in members})


def _require_room(model: Model, n_by_size: Floats, output: str, multiedges: bool) -> None:
    sizes = np.array(model.sizes)
    with np.errstate(over="ignore"):
        n_bytes = n_by_size @ (_DRAW_BYTES_PER_EDGE + _DRAW_BYTES_PER_MEMBER * sizes)
        if output != "counts":
            most = np.inf if multiedges else comb(len(model.nodes), sizes)
            per_edge, per_member = OBJECT_BYTES
            n_bytes += np.minimum(n_by_size, most) @ (per_edge + per_member * sizes)
    lighter = "" if output == "counts" else ', or the far smaller output="counts"'
    require_memory(
        n_bytes,
        f"Sampling {n_by_size.sum():,.15g} hyperedges",
        f"Ask for fewer with n_edges{lighter}.",
    )
