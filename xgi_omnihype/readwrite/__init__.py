"""Hypergraph files in, and models in and out."""

from .reading import read

__all__ = ["read"]
