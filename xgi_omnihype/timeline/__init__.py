"""Follow the classes through time."""

from .fitting import fit_timeline

__all__ = ["fit_timeline"]
