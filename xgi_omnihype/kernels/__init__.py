"""Compiled loops on flat arrays. Nothing here imports from the rest of the package."""
