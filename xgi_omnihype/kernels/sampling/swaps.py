"""The Markov chain that swaps nodes between hyperedges. generators/shuffling.py derives its law."""

import math
from typing import NamedTuple

import numpy as np

from ..compiler import Floats, Ints, int64, piece, plain_kernel
from ..tables import Table
from .hyperedges import Hyperedges, can_swap, edge_log_rate, swap
from .set_rates import SetRates, role_of
from .sets import add, holds_set

_SEVERAL = 0.1  # the share of steps that make several swaps at once
_BY_CLASS = 0.9  # the share of single swaps whose partner is sought in the node's own classes


class Stubs(NamedTuple):
    """Each member's stubs, dealt once to the classes in proportion to its memberships.

    Each role has its own C classes, so that classmates are in one role.
    """

    starts: Ints  # RN + 1: each member's first stub
    role_starts: Ints  # R + 1
    classes: Ints  # I, by stub
    class_starts: Ints  # RC + 1
    by_class: Ints  # I: the stubs' members, class by class


@piece
def pick(starts: Ints, i: int, u: float) -> int:
    """One of starts[i], ..., starts[i + 1] − 1, for `u` uniform on [0, 1)."""
    return starts[i] + int(u * (starts[i + 1] - starts[i]))


@piece
def classmate_stub(stubs: Stubs, node: int, u: float, v: float, w: float) -> int:
    """A stub of a node that shares a class with `node`, from three uniform numbers.

    With n[i,c] stubs of node i in class c, a given stub of j has the chance
    Σ_c n[i,c] n[j,c] / (n[·,c] n[i,·] n[j,·]), which is symmetric in i and j.
    """
    c = stubs.classes[pick(stubs.starts, node, u)]
    return pick(stubs.starts, stubs.by_class[pick(stubs.class_starts, c, v)], w)


@piece
def _replace(table: Table, old: Ints, new: Ints) -> bool:
    """Count the hashes `new` in place of `old`. Returns whether no set is then repeated."""
    distinct = True
    for column, sign in ((old, -1), (new, 1)):
        for key in column:
            distinct &= add(table, key, sign, 0 * sign)[0] <= 1
    return distinct


@plain_kernel
def run_swaps(
    rng: np.random.Generator,
    edges: Hyperedges,
    stubs: Stubs,
    rates: SetRates,
    present: Table,
    masked: Table,
    n_steps: int,
    log: Ints,
    new_rates: Floats,
) -> None:
    """Take Metropolis steps towards the law ∝ Π_e μ(e).

    No step makes a set of the table `masked`, or repeats a set if the table `present` has slots.
    `log` (4×2n) and `new_rates` (2n) are scratch space for a step of up to n swaps.
    """
    places, touched, old, new = log[0], log[1], log[2], log[3]
    n_places = len(edges.members)
    for _ in range(n_steps):
        n_swaps = 1
        if rng.random() < _SEVERAL:
            n_swaps = min(2 + int(-math.log2(1.0 - rng.random())), len(places) // 2)
        done = n_touched = 0
        while done < n_swaps:
            p = int(rng.random() * n_places)
            if n_swaps == 1 and rng.random() < _BY_CLASS:
                u, v, w = rng.random(), rng.random(), rng.random()
                stub = classmate_stub(stubs, edges.members[p], u, v, w)
            else:
                stub = pick(stubs.role_starts, role_of(rates, edges.members[p]), rng.random())
            q = int64(edges.place_of[stub])
            if not can_swap(edges, p, q):
                break
            for e in (edges.edge_at[p], edges.edge_at[q]):
                j = 0
                while j < n_touched and touched[j] != e:
                    j += 1
                if j == n_touched:
                    touched[n_touched], old[n_touched] = e, edges.hashes[e]
                    n_touched += 1
            swap(edges, p, q)
            places[2 * done], places[2 * done + 1] = p, q
            done += 1

        accepted = done == n_swaps
        if accepted:
            gain = 0.0
            for j in range(n_touched):
                new[j] = edges.hashes[touched[j]]
                new_rates[j] = edge_log_rate(edges, touched[j], rates)
                gain += new_rates[j] - edges.log_rates[touched[j]]
                accepted &= not holds_set(masked, new[j])
            accepted = accepted and (gain >= 0.0 or rng.random() < math.exp(gain))
        if (
            accepted
            and len(present.keys)
            and not _replace(present, old[:n_touched], new[:n_touched])
        ):
            _replace(present, new[:n_touched], old[:n_touched])
            accepted = False
        if accepted:
            for j in range(n_touched):
                edges.log_rates[touched[j]] = new_rates[j]
        else:
            for j in range(done - 1, -1, -1):
                swap(edges, places[2 * j], places[2 * j + 1])
