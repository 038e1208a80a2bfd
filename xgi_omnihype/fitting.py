"""Fit the model to a hypergraph."""

from collections.abc import Hashable
from typing import Any

from . import annotation
from .adapters import holds_attributes, to_counts
from .arguments import Seed, generator, one_of, real_number, whole_number
from .counts import reweighted
from .inference.priors import DEFAULT_PRIOR, GammaPrior, prior_terms
from .inference.problem import Options, new_problem
from .inference.results import from_model, to_model
from .inference.shape import checked_shape, require_room
from .inference.solve import from_point, from_scratch
from .inference.search import search
from .inference.crew import Crew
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
    n_classes, n_communities = checked_shape(n_classes, n_communities, variant, given)
    counts = reweighted(to_counts(H, weight, max_size), weighting)
    problem = new_problem(counts, options)
    require_room(problem, n_classes or 1, n_communities or 1)
    with (
        single_blas_thread(),
        Pool(problem, n_jobs) as pool,
        progress_bar(progress, "Fitting") as bar,
    ):
        crew, choice = Crew(pool, generator(seed), bar), None
        if given:
            run = from_point(crew, from_model(given, problem, counts.nodes))
        elif n_classes and n_communities:
            run = from_scratch(crew, (n_classes, n_communities), [])
        else:
            choice = search(crew, n_communities)
            run = from_scratch(crew, choice.run.parameters.w.shape, [choice.run.parameters])
        model = to_model(run, problem, counts.nodes, weight, max_size, choice and choice.table)
    if not model.converged:
        warn("The fit has not converged.", ConvergenceWarning)
    if annotate and holds_attributes(H):
        annotation.annotate(H, model)
    return model
