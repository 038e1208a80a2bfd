"""A hypergraph's weighted projection, as an operator that threads apply together."""

import numpy as np

from ...kernels.compiler import Ints, Singles
from ...kernels.em.edges import Edges
from ...kernels.em.projection import add_neighbours, collect
from ...kernels.memory import aligned_zeros
from ...support.parallel import Pool, check_stop


class Projection:
    """A[i,j] = Σ_{e∋i,j} weights[e] for i ≠ j, to multiply blocks of `shape` by."""

    def __init__(
        self, edges: Edges, bounds: Ints, weights: Singles, shape: tuple[int, int], pool: Pool
    ) -> None:
        self._edges, self._bounds, self._weights, self._pool = edges, bounds, weights, pool
        self._parts = aligned_zeros(len(bounds) - 1, *shape, dtype=np.float32)

    def block(self) -> Singles:
        """A new block of zeros."""
        return aligned_zeros(*self._parts.shape[1:], dtype=np.float32)

    def row_sums(self) -> Singles:
        """Σ_j A[i,j]."""
        ones = self.block() + 1
        return self.apply(ones, np.ones(len(ones), dtype=np.float32), self.block())[:, 0]

    def apply(self, x: Singles, factors: Singles, out: Singles) -> Singles:
        """Replace `out` with diag(factors) A x − out."""
        check_stop()
        parts, bounds, n = self._parts, self._bounds, len(self._parts)
        rows = np.arange(n + 1) * len(x) // n

        def add(p: int) -> None:
            add_neighbours(self._edges, bounds[p], bounds[p + 1], self._weights, x, parts[p])

        self._pool.together(add, n)
        self._pool.together(lambda p: collect(parts, factors, out, rows[p], rows[p + 1]), n)
        return out
