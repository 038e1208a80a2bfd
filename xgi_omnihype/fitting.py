"""Fit the model to a hypergraph."""

from collections.abc import Hashable
from typing import Any

from . import annotation
from .adapters import holds_attributes, to_counts
from .adapters.dask_frames import is_dask_frame, read_dask_frame
from .counts import reweighted
from .guidance import checked_guide, class_count, solve_guided, with_outcome
from .inference.distributed.sharded import Sharded
from .inference.options import checked_options
from .inference.priors import GammaPrior
from .inference.problem import new_problem
from .inference.results import to_model
from .inference.shape import checked_shape, require_room
from .inference.solve import resumed, solve
from .inference.workers import Workers
from .model import Model
from .support.arguments import Seed, generator
from .support.notices import warn
from .support.parallel import Pool, single_blas_thread
from .support.progress import progress_bar


class ConvergenceWarning(UserWarning):
    """A fit used all its iterations while the objective was still rising."""


def fit(
    H: Any,
    n_classes: int | str = "auto",
    n_communities: int | str = "auto",
    *,
    variant: str = "omni",
    weight: Hashable = "weight",
    weighting: str = "robust",
    max_size: int | None = None,
    max_classes: int | str = "auto",
    known: Any = None,
    attributes: Any = None,
    prior: float | str | GammaPrior = "auto",
    init: str | Model = "auto",
    n_init: int = 10,
    max_iter: int = 1000,
    tol: float | str = "auto",
    seed: Seed = None,
    n_jobs: int | None = None,
    progress: bool | str = "auto",
    annotate: bool = True,
) -> Model:
    """Sort the nodes of a hypergraph into classes, and the classes into communities.

    Parameters
    ----------
    H : hypergraph
        An XGI, HyperNetX or NetworkX object, or anything else that `to_counts` reads. A Dask
        DataFrame of (edge, node) rows stays on its cluster, and the start comes from a sample.
    n_classes : int or "auto"
        C. By default it is chosen by description length; see `Model.search`.
    n_communities : int or "auto"
        K, at least C. With C given, the default is 2C (3 for two classes, 1 for one); C for strict.
    variant : {"omni", "semi", "strict"}
        Strict finds assortative classes only, semi core-periphery structure too, and omni
        disassortative structure as well.
    weight : hashable or None
        Which edge attribute holds the counts. With None, or without it, an edge counts once.
    weighting : {"robust", "raw", "damped", "binary"}
        "robust" finds the classes on damped counts, 1 + log(count), and then fits the rates to the
        counts as given. "raw", the paper's way, fits everything to the given counts. "damped" and
        "binary" replace the counts throughout, so rates and samples are on that scale too.
    max_size : int, optional
        Leave out larger hyperedges.
    max_classes : int or "auto"
        The most classes that the search may choose. By default it is 256, or as few as 64 where
        the nodes are many. A warning says when the cap has pooled classes.
    known : mapping, pandas.Series or str, optional
        The names of some nodes' classes, or the node attribute that holds them. Those nodes keep
        them, and C is by default the number of names. See `Model.class_names`.
    attributes : list of str or pandas.DataFrame, optional
        Evidence about the nodes: names of node attributes, or a table indexed by node. It may hold
        categories, numbers, and counts of words. The fit learns how much each matters.
    prior : "auto", float or GammaPrior
        "auto" keeps the partition that the search found as the labels, and gives each node its
        posterior memberships. A number is a pseudo-count on each entry of Θ instead, 0 is maximum
        likelihood, and a node's label is then its main class.
    init : {"auto", "spectral", "random", "paper"} or Model
        The kind of start. "auto" is the best partition found; with `prior` given, spectral and
        random starts race it. A model is continued, with its C and K; `H` may have new nodes.
        Classes are numbered anew: `align` gives them the old numbers.
    n_init : int
        The number of starts. The effort of the search, and to improve the winner, grows with it.
    max_iter : int
        The most passes over the hyperedges in one run.
    tol : float or "auto"
        A run has converged once ten iterations gain less than `tol` times the total count. With 0
        it uses all `max_iter` iterations. "auto" is 1e-6; under the default prior it is 1e-3 times
        the mean size.
    seed : int or numpy.random.Generator, optional
        Fixes the result, which does not depend on `n_jobs`.
    n_jobs : int, optional
        The number of threads; by default what `joblib.parallel_config` says, or else one for each
        core. Unless it is 1, a joblib back end such as Dask is used where one is configured.
    progress : bool or "auto"
        Whether to show progress on standard error; "auto" does after three seconds.
    annotate : bool
        Whether to write `omnihype_class` and `omnihype_membership` on the nodes of an XGI,
        HyperNetX or NetworkX object. A fit that fails or is interrupted writes nothing.

    Returns
    -------
    Model

    Raises
    ------
    ValueError
        If the data or the arguments cannot be fitted, or would not fit in memory. The message says
        what to change.
    TypeError
        If `H` is not a hypergraph.

    Warns
    -----
    ConvergenceWarning
        If the final run used `max_iter` iterations without converging.

    References
    ----------
    J. Hood, C. De Bacco and A. Schein, "Broad Spectrum Structure Discovery in Large-Scale
    Higher-Order Networks".

    Examples
    --------
    >>> import xgi_omnihype as oh
    >>> H = oh.planted_hypergraph(60, 3, seed=0)
    >>> oh.fit(H, seed=0)
    <Model: omni, 60 nodes, 3 classes, 6 communities, sizes 2 to 4>
    >>> sorted(set(H.nodes.attrs("omnihype_class").aslist()))
    [0, 1, 2]
    """
    options = checked_options(variant, weighting, prior, init, n_init, max_iter, tol)
    given, sharded = init if isinstance(init, Model) else None, None
    if is_dask_frame(H):
        if known is not None or attributes is not None:
            raise TypeError("known and attributes need the hyperedges in memory. Fit H.compute().")
        checked_shape(n_classes, n_communities, variant, given, max_classes)  # before a long read
        sharded = Sharded(read_dask_frame(H, weight, max_size, weighting), weighting)
    counts = sharded.sample if sharded else reweighted(to_counts(H, weight, max_size), weighting)
    guide = checked_guide(H, counts.nodes, known, attributes, options)
    n_classes = class_count(guide, n_classes, given)
    shape = checked_shape(n_classes, n_communities, variant, given, max_classes, bool(counts.roles))
    require_room(counts, shape, options.n_init)
    problem = new_problem(counts, options, n_jobs)
    with (
        single_blas_thread(),
        Pool(problem, n_jobs) as pool,
        progress_bar(progress, "Fitting") as bar,
    ):
        workers = Workers(pool, generator(seed), bar)
        if sharded:
            solution = sharded.solve(workers, shape, given)
        elif guide:
            solution, outcome = solve_guided(workers, shape, guide, counts.nodes, given)
        else:
            solution = resumed(workers, given, counts.nodes) if given else solve(workers, shape)
    model = to_model(solution, counts.nodes, weight, max_size)
    if guide:
        model = with_outcome(model, solution, guide, outcome)
    if solution.classes and solution.classes.is_capped:
        warn(
            f"The search met its cap, so small classes were pooled to leave {model.n_classes}. "
            "Raise max_classes (and n_communities, if you gave it) to keep more of them apart."
        )
    if not model.converged:
        warn(
            f"The fit has not converged in max_iter={max_iter} iterations. Raise max_iter or tol, "
            "or go on with fit(H, init=model).",
            ConvergenceWarning,
        )
    if annotate and holds_attributes(H):
        annotation.annotate(H, model)
    return model
