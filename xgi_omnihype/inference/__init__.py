"""From count arrays to parameters: starts, runs, races between them, and the search over C."""
