"""The benchmarks of docs/performance.md: python -m docs.studies performance

Each section is a function of `quick` that yields (name, header, rows).
"""
