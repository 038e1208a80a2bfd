"""Held-out scores, and the choice of C and K by cross-validation."""

from .grid import Selection, select
from .scores import Scores, evaluate, relative_gain
from .splits import Split, holdout

__all__ = ["Scores", "Selection", "Split", "evaluate", "holdout", "relative_gain", "select"]
