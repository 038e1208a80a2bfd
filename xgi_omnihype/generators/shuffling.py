"""Draw from a model, given every node's degree and the number of hyperedges of each shape.

Poisson counts A have probability ∝ Π μ(e)^A(e) / A(e)!. List each copy of a set as a hyperedge of
its own: the orders of such a list make up the factorials, so a list has probability ∝ Π μ(e). Two
kinds of move keep that law, and each refuses a set that is masked or may not be repeated. With
roles, a node has a degree in each, and a move stays within the places of one role.

*Cycles.* Take a node out of a hyperedge, and draw another for its place, in proportion to the rate
of the set that it makes. The newcomer now has a place too many, so it leaves a random one of its
places, and so on until the first node is drawn. On the way, weigh a list by Π μ(e) times the number
of places of the node that is to leave one. Every step is then reversible, and so is a fixed number
of whole cycles. It stays so if they are undone for being too long, as their reverse is as long.

*Swaps.* Two hyperedges, or now and then several, swap nodes under Metropolis's rule. Swaps are slow
to make or remove a hyperedge across classes, since they need two at once. But several at once can
pass sets that are forbidden or have rate 0. They also reach every place equally often, where cycles
seldom enter a small class that keeps to itself, or do not close.
"""

import bisect
import math

import numpy as np

from ..kernels.compiler import Floats, Ints
from ..kernels.sampling.cycles import Proposals, run_cycles
from ..kernels.sampling.swaps import run_swaps
from ..model import Model, rates_of
from ..support.notices import warn
from .arrangement import Arrangement, split_w, table_of
from .routes import running_sums

_FEWEST_STEPS = 200  # of each kind in a sweep, which matters to tiny hypergraphs alone
_LONGEST = 30  # times their expected length, after which a sweep's cycles are undone
_MOST_UNDONE = 3  # sweeps, after which swaps go on alone
_MOST_SWAPS = 32  # in one step
_FEWEST_SWEEPS, _MOST_SWEEPS = 8, 500
_TOLERANCE = 0.01


class Chain:
    """The Markov chain on an arrangement. In a sweep, each kind of move tries about every place."""

    def __init__(
        self, model: Model, arrangement: Arrangement, repeats: bool, rng: np.random.Generator
    ) -> None:
        self.arrangement, self.rng = arrangement, rng
        edges, degrees = arrangement.edges, np.diff(arrangement.stubs.starts)
        degrees = degrees.reshape(-1, len(model.nodes))
        self.present = table_of(edges.hashes[: 0 if repeats else None])
        self.proposals = _proposals(model, degrees, arrangement.rates.log_gamma)
        self.sweep_steps = max(len(edges.members), _FEWEST_STEPS)
        # A cycle returns to a node of degree n after about (its role's places) / n steps.
        length = np.average(np.count_nonzero(degrees, axis=1), weights=degrees.sum(axis=1))
        self.n_cycles = math.ceil(self.sweep_steps / length)
        self.n_swaps = max(len(edges.members) // 2, _FEWEST_STEPS)
        self.n_sweeps = self.n_steps = self.n_undone = 0
        self._first_members = edges.members.copy()

    def mix(self) -> None:
        """Run until the diagnostics have been level for a third of the steps, and a quarter more.

        That last part has a fixed length, so that the rule for stopping does not pick the sample.
        """
        tolerance = _TOLERANCE + 2 / math.sqrt(len(self.arrangement.edges.hashes))
        steps, history = [0], [self.diagnostics()]
        while True:
            self.sweep()
            if self.n_undone == _MOST_UNDONE:
                self.n_cycles = 0
            steps.append(self.n_steps)
            history.append(self.diagnostics())
            earlier = history[bisect.bisect(steps, self.n_steps * 2 / 3) - 1]
            level = np.abs(history[-1] - earlier).max() < tolerance
            if level and self.n_steps >= _FEWEST_SWEEPS * self.sweep_steps:
                break
            if self.n_steps >= _MOST_SWEEPS * self.sweep_steps:
                warn(
                    f"The chain had not settled after {self.n_steps:,} steps, so the sample may "
                    "lie too near to like. Use a model that was fitted to that hypergraph."
                )
                return
        for _ in range(math.ceil(self.n_sweeps / 4)):
            self.sweep()

    def diagnostics(self) -> Floats:
        """The log-likelihood for each place, and the share of places that hold their first node."""
        edges = self.arrangement.edges
        unmoved = np.count_nonzero(edges.members == self._first_members)
        return np.array([edges.log_rates.sum(), unmoved]) / len(edges.members)

    def sweep(self) -> None:
        """Close `n_cycles` cycles, then try `n_swaps` swaps."""
        self.n_sweeps += 1
        self.cycle(self.n_cycles)
        self.swap(self.n_swaps)

    def cycle(self, n_cycles: int) -> None:
        """Close `n_cycles` cycles, or else leave all as it was."""
        a = self.arrangement
        edges = a.edges
        changing: list[np.ndarray] = [edges.members, edges.stub_at, edges.place_of, edges.hashes]
        changing += [edges.sums, edges.bits, *self.present]
        before = [array.copy() for array in changing]
        state, taken, most = np.array([n_cycles, -1, 0, 0]), 0, _LONGEST * self.sweep_steps
        while state[0] and taken < most:
            taken += run_cycles(
                self.rng,
                a.edges,
                a.stubs.starts,
                a.rates,
                self.proposals,
                self.present,
                a.masked,
                state,
                min(a.steps_per_call, most - taken),
            )
        if state[0]:
            self.n_undone += 1
            for array, copy in zip(changing, before, strict=True):
                array[...] = copy
        else:
            self.n_steps += taken
        a.refresh_rates()

    def swap(self, n_steps: int) -> None:
        """Take `n_steps` Metropolis steps."""
        a = self.arrangement
        scratch = np.empty((4, 2 * _MOST_SWAPS), dtype=np.int64), np.empty(2 * _MOST_SWAPS)
        for done in range(0, n_steps, a.steps_per_call):
            now = min(a.steps_per_call, n_steps - done)
            run_swaps(self.rng, a.edges, a.stubs, a.rates, self.present, a.masked, now, *scratch)
        self.n_steps += n_steps


def _proposals(model: Model, degrees: Ints, log_gamma: Floats) -> Proposals:
    """With factors h that bring the expected degrees near to the given ones, cycles close soon."""
    expected = rates_of(model).role_incidences.sum(axis=2)
    factors = model.activity.T * degrees / np.where(expected > 1e-290, expected, 1e-290)
    theta = model.theta.T * factors[:, None]
    totals = theta.sum(axis=2, keepdims=True) / theta.sum()
    largest, lesser = split_w(model)
    classes, class_guides = running_sums((lesser * totals).transpose(0, 2, 1))
    nodes, node_guides = running_sums(theta)
    return Proposals(
        gamma=np.exp(log_gamma),
        shapes=np.array(model.shapes),
        largest=largest,
        major=(totals * (model.role_w - lesser)).sum(axis=1),
        rest=classes[:, :, -1].copy(),
        classes=classes,
        class_guides=class_guides,
        nodes=nodes,
        node_guides=node_guides,
    )
