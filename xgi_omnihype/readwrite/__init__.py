"""Hypergraph files in, and models in and out."""

from .models import load, save
from .reading import read

__all__ = ["load", "read", "save"]
