"""Fit the model to a hypergraph."""

from collections.abc import Hashable
from typing import Any

import pandas as pd

from . import annotation
from .adapters import holds_attributes, to_counts
from .arguments import Seed, generator, one_of, real_number, whole_number
from .counts import reweighted
from .inference.priors import DEFAULT_PRIOR, GammaPrior, prior_terms
from .inference.problem import Options, new_problem
from .inference.results import from_model, to_model
from .inference.shape import checked_shape, require_room
from .inference.solve import solve
from .model import Model
from .notices import warn
from .parallel import Pool, progress_bar, single_blas_thread
from .validation import VARIANTS

__all__ = ["ConvergenceWarning", "GammaPrior", "fit"]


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
    prior: float | GammaPrior = DEFAULT_PRIOR,
    init: str | Model = "auto",
    n_init: int = 10,
    max_iter: int = 1000,
    tol: float = 1e-6,
    seed: Seed = None,
    n_jobs: int | None = None,
    progress: bool | str = "auto",
    annotate: bool = True,
) -> Model:
    """Sort the nodes of a hypergraph into classes, and the classes into communities."""
    given = init if isinstance(init, Model) else None
    options = Options(
        one_of("variant", variant, VARIANTS),
        weighting,
        *prior_terms(prior),
        "model" if given else one_of("init", init, ("auto", "spectral", "random", "paper")),
        whole_number("n_init", n_init, 1),
        whole_number("max_iter", max_iter, 1),
        real_number("tol", tol, 0),
    )
    shape = checked_shape(n_classes, n_communities, variant)
    counts = reweighted(to_counts(H, weight, max_size), weighting)
    if not counts.n_edges:
        raise ValueError("There is no hyperedge of size 2 or more to fit.")
    problem = new_problem(counts, options)
    require_room(problem, shape[0] or 1, shape[1] or 1)
    start = from_model(given, problem, counts.nodes) if given else None
    with (
        single_blas_thread(),
        Pool(problem, n_jobs) as pool,
        progress_bar(progress, "Fitting") as bar,
    ):
        run, table = solve(pool, *shape, start, generator(seed), bar)
        if table:
            table = pd.DataFrame(
                table,
                columns=["n_classes", "n_communities", "log_likelihood", "n_parameters", "score"],
            )
            table["chosen"] = table.score == table.score.max()
        model = to_model(run, problem, counts.nodes, weight, max_size, table)
    if not model.converged:
        warn("The fit has not converged.", ConvergenceWarning)
    if annotate and holds_attributes(H):
        annotation.annotate(H, model)
    return model
