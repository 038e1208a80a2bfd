"""One class, exactly: what it expects of each composition, on sets of distinct nodes.

Each set occurs if a Poisson count of rate μ = γ Π θ is above 0. The score's quick formula draws
members by degree and with replacement instead, so a hub, which can meet neither itself nor anyone
twice, would seem to avoid its like. `Null.correction` replaces that formula's expectations.
"""

import numpy as np
from scipy.special import gammaln

from ...kernels.compiler import Floats, Ints
from ...kernels.partitions.distinct import class_sums, expected_degrees, log_ways
from ...kernels.partitions.incidences import Multisets
from ...support.parallel import check_stop
from .incidences import Incidences

_CELLS = 128  # shapes whose sums are kept: with one role, the sizes below this
_STEPS, _SETTLED = 40, 0.01  # of the fit, and the nats that a step still gains
_TINY = 1e-300  # a sum that underflows is taken as this, which can only lower a score


class Null:
    """The one-class model, fitted by EM to which sets occur. Nodes of equal degree share a θ."""

    def __init__(self, data: Incidences) -> None:
        self._data, n_roles = data, data.n_roles
        shapes = data.role_sizes
        most = max(
            t for t in range(_CELLS) if np.prod(np.minimum(shapes.max(0), t) + 1.0) <= _CELLS
        )
        self._is_kept = shapes.max(axis=1) <= most
        box = shapes[self._is_kept].max(axis=0, initial=0) + 1
        self._strides = np.cumprod(box) // box
        self._cell = shapes @ self._strides * self._is_kept
        cells = np.arange(box.prod())[:, None]
        self._digits = cells // self._strides % box
        self._below = np.where(self._digits > 0, cells - self._strides, len(cells))

        is_kept = self._is_kept[data.shapes.of_edge]
        degrees = self._by_slot(1.0 * is_kept)
        self._owners = np.arange(data.n_nodes)
        if (data.places.repeats > 1).any():  # a node can fill a place in each of its roles
            self._owners = self._owners.repeat(n_roles)
            degrees = (degrees[:, None] * np.eye(n_roles)).reshape(-1, n_roles)
        order = np.lexsort(degrees.T)
        is_new = np.append(True, np.diff(degrees[order], axis=0).any(axis=1))
        alike = np.empty_like(order)
        alike[order] = is_new.cumsum() - 1
        theta = self._fitted(degrees[order[is_new]], alike, is_kept)
        self._theta = theta[alike]
        volumes, sizes = data.degrees.sum(axis=0), shapes * self._is_kept[:, None]
        ways = gammaln(volumes + 1) - gammaln(sizes + 1) - gammaln(volumes - sizes + 1)
        self._log_ways = ways.sum(axis=1)

    def _by_slot(self, values: Floats) -> Floats:
        slots = self._data.slots
        sums = np.bincount(slots.groups, values.repeat(slots.width), self._data.degrees.size)
        return np.asarray(sums.reshape(self._data.degrees.shape), dtype=float)

    def _fitted(self, degrees: Floats, alike: Ints, is_kept: np.ndarray) -> Floats:
        """θ for each set of like items. It leaves each hyperedge's expected count, given that it
        occurs, in `_events`; their sums by shape in `_totals`; and log Σ Π θ in `_log_sums`."""
        data, repeats, of_edge = self._data, np.bincount(alike), self._data.shapes.of_edge
        n_roles, n_cells = data.n_roles, len(self._below)
        of_item = (alike[:, None] * n_roles + np.arange(n_roles)).reshape(data.n_nodes, -1, n_roles)
        of_slot = of_item[:, 0] if of_item.shape[1] == 1 else of_item.diagonal(axis1=1, axis2=2)
        of_slot, theta, self._events = of_slot.ravel(), degrees, 1.0 * is_kept
        for step in range(_STEPS):
            check_stop()
            theta = theta * (self._digits[-1] + 1) / (2 * repeats @ theta + _TINY)
            totals = np.bincount(of_edge, self._events)
            sums, expected = np.zeros((len(theta) + 2, n_cells + 1)), np.zeros(theta.shape)
            sums[0, 0] = 1.0
            by_cell = np.asarray(np.bincount(self._cell, totals, n_cells), dtype=float)
            expected_degrees(theta, repeats, self._below, by_cell, sums, expected)
            self._log_sums = np.log(sums[0, self._cell] + _TINY)
            logs = np.log(theta + _TINY).ravel()[of_slot][data.slots.groups]
            logs = np.add.reduceat(logs, data.slots.first)
            logs += (np.log(totals + _TINY) - self._log_sums)[of_edge]
            rates = np.exp(np.clip(logs, -40, 40))  # below e⁻⁴⁰ the count is 1 to all digits
            self._events = is_kept * rates / -np.expm1(-rates)
            seen = np.bincount(of_slot, self._by_slot(self._events).ravel(), theta.size)
            ratios = (seen.reshape(theta.shape) + _TINY) / (expected * repeats[:, None] + _TINY)
            if step == _STEPS - 1 or (repeats @ (degrees * np.log(ratios) ** 2)).sum() < _SETTLED:
                break
            theta = theta * ratios
        self._totals = np.bincount(of_edge, self._events)
        return theta

    def correction(
        self, labels: Ints, volumes: Ints, sets: Multisets, rows: Ints, of_edge: Ints
    ) -> float:
        """What this model adds to the log-likelihood ratio of `labels`.

        `rows` has a hyperedge of each composition, and `of_edge` each hyperedge's composition.
        A composition's rate M is exact. The share of it that falls on new sets is estimated by its
        n hyperedges over their expected counts, so its expected n is E = M n / Σ counts.
        """
        shape = self._data.shapes.of_edge[rows]
        kept = np.flatnonzero(self._is_kept[shape])
        n, events = np.bincount(of_edge)[kept], np.bincount(of_edge, self._events)[kept]
        shape, ways = shape[kept], np.zeros((2, len(kept)))
        log_sums, cells = self._log_class_sums(labels), np.zeros(labels.max() + 1, dtype=np.int64)
        log_ways(sets, rows[kept], self._strides, volumes, log_sums, cells, ways)
        log_rates = ways[0] - self._log_sums[shape] + np.log(self._totals[shape])
        by_degrees = ways[1] - self._log_ways[shape] + np.log(self._data.shapes.n_edges[shape])
        ratio = n @ (by_degrees - log_rates - np.log(n / events))
        # The E must add up to the number of hyperedges. Too small a sum would pass for a saving.
        excess = self._totals.sum() - n.sum() - np.exp(log_rates) @ (1 - n / events)
        return float(ratio + min(excess, 0.0))

    def _log_class_sums(self, labels: Ints) -> Floats:
        """Classes × cells. Each class is scaled on the way, so that small ones do not underflow."""
        labels = labels[self._owners]
        totals = np.column_stack([np.bincount(labels, column) for column in self._theta.T])
        scales = np.minimum(np.bincount(labels)[:, None], self._digits[-1] / 2 + 1) / (
            totals + 1e-30
        )
        sums = np.zeros((len(scales), len(self._below) + 1))
        sums[:, 0] = 1.0
        class_sums(self._theta * scales[labels], labels, self._below, sums)
        return np.log(sums[:, :-1] + _TINY) - np.log(scales) @ self._digits.T
