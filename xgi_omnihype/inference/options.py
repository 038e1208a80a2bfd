"""The user's choices for a fit, other than its shape."""

from typing import Any, NamedTuple

from ..counts import WEIGHTINGS
from ..model import Model
from ..model.validation import VARIANTS
from ..support.arguments import one_of, real_number, whole_number
from .priors import GammaPrior, prior_terms

_INITS = ("auto", "spectral", "random", "paper")


class Options(NamedTuple):
    """The user's choices, checked."""

    variant: str
    weighting: str
    pseudo_count: float
    gamma_rate: float
    is_default_prior: bool
    init: str
    n_init: int
    max_iter: int
    tol: float | None  # None is left to the fit


def checked_options(
    variant: str,
    weighting: str,
    prior: float | str | GammaPrior,
    init: Any,
    n_init: int,
    max_iter: int,
    tol: float | str,
) -> Options:
    """The options, or an error that names the first bad one."""
    return Options(
        one_of("variant", variant, VARIANTS),
        one_of("weighting", weighting, WEIGHTINGS),
        *prior_terms(prior),
        isinstance(prior, str),
        "model" if isinstance(init, Model) else one_of("init", init, _INITS),
        whole_number("n_init", n_init, 1),
        whole_number("max_iter", max_iter, 1),
        None if isinstance(tol, str) and tol == "auto" else real_number("tol", tol, 0),
    )
