"""The benchmark behind docs/performance.md: python -m tests.benchmarks.performance

Each section is a module whose `tables(quick)` yields (name, header, rows).
"""
