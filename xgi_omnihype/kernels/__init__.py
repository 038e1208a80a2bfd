"""Compiled loops on flat arrays. Of the rest of the package, they import only `support`.

A folder serves one step of a fit. It imports from itself and from the files beside this one.
"""
