"""Reproduce the results of Hood, De Bacco and Schein: ``python -m reproduction DATA_FOLDER``."""
