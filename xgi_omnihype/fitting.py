"""Fit the model to a hypergraph."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from . import annotation
from .adapters import holds_attributes, to_counts
from .adapters.dask_frames import is_dask_frame, read_dask_frame
from .adapters.partitions import Labels
from .analysis.names import with_node_names
from .counts import reweighted
from .given_classes import checked_classes, is_partition, solve_given, with_given_numbers
from .guidance import checked_guide, class_count, solve_guided, with_outcome
from .inference.distributed.sharded import Sharded
from .inference.options import checked_options
from .inference.priors import GammaPrior
from .inference.problem import new_problem
from .inference.results import to_model
from .inference.shape import checked_shape, require_room, searched_communities
from .inference.solve import resumed, solve
from .inference.workers import Workers
from .model import Model
from .support.arguments import Seed, generator
from .support.notices import warn
from .support.parallel import Pool, single_blas_thread
from .support.progress import progress_bar

_NEARLY_ALL = 0.99  # of the nodes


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
    role_column: Hashable = None,
    max_classes: int | str = "auto",
    resolution: float = 1.0,
    known: Any = None,
    attributes: Any = None,
    prior: float | str | GammaPrior = "auto",
    init: str | Model | Labels = "auto",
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
        C. By default it is chosen by description length; `Model.levels` has the other choices.
    n_communities : int or "auto"
        K, at least C. With C given, the default is 2C (3 for two classes, 1 for one); C for strict.
    variant : {"omni", "semi", "strict"}
        Strict finds assortative classes only, semi core-periphery structure too, and omni
        disassortative structure as well.
    weight : hashable or None
        Which edge attribute holds the counts. With None, or without it, an edge counts once.
    weighting : {"robust", "raw", "damped", "binary"}
        "robust" fits the memberships to damped counts, 1 + log(count), and the rates to the counts
        as given. "raw", the paper's way, fits both to the given counts. "damped" and "binary"
        replace the counts throughout, so rates and samples are on that scale too. The search for
        the classes goes by the ranks of the weights, so their unit does not matter.
    max_size : int, optional
        Leave out larger hyperedges.
    role_column : str or int, optional
        The column of a pandas or Dask DataFrame with each member's role, as in `to_counts`.
    max_classes : int or "auto"
        The most classes that the search may choose. By default it is 256, or as few as 64 where
        the nodes are many. A warning says when the cap has pooled classes.
    resolution : float
        Above 1, the search chooses a finer level, and below 1 a coarser one. `math.inf` chooses
        the top score.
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
    init : {"auto", "spectral", "random", "paper"}, Model or partition
        The kind of start. "auto" is the best partition found; with `prior` given, spectral and
        random starts race it. A model is continued, with its C and K; `H` may have new nodes.
        Classes are numbered anew: `align` gives them the old numbers. A partition, such as
        a column of `model.levels`, a dict or a list of sets, becomes the labels unchanged; the
        fit finds a class for each node that it omits.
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
    start = "auto" if is_partition(init) else init
    options = checked_options(variant, weighting, prior, start, n_init, max_iter, tol)
    given, sharded, own = init if isinstance(init, Model) else None, None, None
    _require_compatible(is_dask_frame(H), is_partition(init), known, attributes)
    if is_dask_frame(H):  # a bad shape is refused before the long read
        checked_shape(n_classes, n_communities, variant, given, max_classes, False, resolution)
        sharded = Sharded(read_dask_frame(H, weight, max_size, weighting, role_column), weighting)
        counts = sharded.sample
    else:
        counts = reweighted(to_counts(H, weight, max_size, role_column=role_column), weighting)
    guide, has_roles = (
        checked_guide(H, counts.nodes, known, attributes, options),
        bool(counts.roles),
    )
    n_classes = class_count(guide, n_classes, given)
    if is_partition(init) and counts.n_edges:
        n_classes = len((own := checked_classes(init, counts, n_classes)).names)
        if n_communities == "auto":
            n_communities = searched_communities(n_classes, variant, has_roles)
    numbers = n_classes, n_communities
    shape = checked_shape(*numbers, variant, given, max_classes, has_roles, resolution)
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
        elif own:
            solution = solve_given(workers, shape, own)
        elif guide:
            solution, outcome = solve_guided(workers, shape, guide, counts.nodes, given)
        else:
            solution = resumed(workers, given, counts.nodes) if given else solve(workers, shape)
    model = with_node_names(to_model(solution, counts.nodes, weight, max_size), H)
    if guide:
        model = with_outcome(model, solution, guide, outcome)
    if own:
        model = with_given_numbers(model, solution, own)
    else:
        _warn_of_classes(model, bool(solution.classes and solution.classes.is_capped))
    if not model.converged:
        warn(
            f"The fit has not converged in max_iter={max_iter} iterations. Raise max_iter or tol, "
            "or go on with fit(H, init=model).",
            ConvergenceWarning,
        )
    if annotate and holds_attributes(H):
        annotation.annotate(H, model)
    return model


def _require_compatible(is_sharded: bool, has_partition: bool, known: Any, attributes: Any) -> None:
    is_guided = known is not None or attributes is not None
    if is_sharded and (is_guided or has_partition):
        what = "known and attributes need" if is_guided else "A partition as init needs"
        raise TypeError(f"{what} the hyperedges in memory. Fit H.compute().")
    if is_guided and has_partition:
        raise ValueError(
            "A partition as init is kept as the labels, which known and attributes would change. "
            "To start from it instead, pass init=fit(H, init=partition)."
        )


def _warn_of_classes(model: Model, is_capped: bool) -> None:
    """Say where the classes are not what their number suggests."""
    sizes = np.bincount(model.labels.to_numpy() + 1, minlength=model.n_classes + 1)[1:]
    if is_capped:
        warn(
            f"The search met its cap, so small classes were pooled to leave {model.n_classes}. "
            "Raise max_classes (and n_communities, if you gave it) to keep more of them apart."
        )
    if n_empty := int((sizes == 0).sum()):
        warn(
            f"No node is labelled with {n_empty} of the {model.n_classes} classes. Lower "
            "n_classes, or leave it to the search."
        )
    elif model.n_classes > 1 and sizes.max() >= _NEARLY_ALL * sizes.sum():
        warn(
            f"One class holds {sizes.max():,} of the {sizes.sum():,} labelled nodes, so the "
            "classes say little about most of them."
        )
