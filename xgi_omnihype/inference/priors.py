"""Priors on the parameters."""

import dataclasses

from ..support.arguments import real_number

#: The pseudo-count under which new starts race, where the user asks them for the partition.
RACE_PRIOR = 0.1


@dataclasses.dataclass(frozen=True)
class GammaPrior:
    """The paper's MAP estimator: a Gamma prior on every entry of Θ and of γ.

    Θ is fitted without the constraint that its columns sum to 1, and rescaled at the end.

    Parameters
    ----------
    shape : float
        α, at least 1. Below 1 the density is infinite at zero, and there is no optimum.
    rate : float
        β, above 0.

    Examples
    --------
    >>> GammaPrior(shape=1.1, rate=0.5)
    GammaPrior(shape=1.1, rate=0.5)
    """

    shape: float = 1.1
    rate: float = 0.1

    def __post_init__(self) -> None:
        shape, rate = real_number("shape", self.shape, 1), real_number("rate", self.rate, 0)
        if rate == 0 and shape > 1:
            raise ValueError("rate must be above 0: otherwise the prior grows without bound.")
        object.__setattr__(self, "shape", shape)
        object.__setattr__(self, "rate", rate)


def prior_terms(prior: float | str | GammaPrior) -> tuple[float, float]:
    """What `prior` adds to the numerators of the M-step, and its Gamma rate (0 if it has none)."""
    if isinstance(prior, GammaPrior):
        return prior.shape - 1, prior.rate
    if isinstance(prior, str) and prior != "auto":
        raise ValueError(f'prior must be "auto", a number or a GammaPrior, not {prior!r}.')
    return RACE_PRIOR if isinstance(prior, str) else real_number("prior", prior, 0), 0.0
