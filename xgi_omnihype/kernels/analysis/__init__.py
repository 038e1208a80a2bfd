"""Kernels that read a fitted model."""
