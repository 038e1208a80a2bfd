"""Expectation maximisation: a start, a run, the best of many runs, and the rates of held mixes."""
