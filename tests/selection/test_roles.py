"""Holding out and scoring hyperedges that have roles."""

import math
from collections import Counter

import numpy as np
import pytest

import xgi_omnihype as oh
from tests.graphs import run_python
from tests.oracle import RoleOracle, random_role_parameters, role_dict, role_edges, role_tensors

ROLES = "tail", "head"


def some(n_nodes, numbers, disjoint):
    """So many distinct hyperedges of each shape. Node 0 is in no tail."""
    rng, seen = np.random.default_rng(0), {}
    for shape, n in numbers.items():
        edges = [edge for edge in role_edges(n_nodes, shape, disjoint) if 0 not in edge[0]]
        seen |= {edges[e]: int(rng.integers(1, 4)) for e in rng.choice(len(edges), n, False)}
    return oh.CountTensors(range(n_nodes), role_tensors(seen), roles=ROLES)


def by_shape(counts):
    return {shape: len(counts[shape][1]) for shape in counts.shapes}


@pytest.mark.parametrize("disjoint", [False, True])
def test_each_shape_gives_hyperedges_and_zeros_like_its_own(disjoint):
    H = some(8, {(1, 1): 40, (1, 2): 50, (2, 1): 30, (0, 3): 2}, disjoint)
    split = oh.holdout(H, 0.2, seed=0)
    train, test, zeros = map(role_dict, (split.train, split.test, split.zeros))
    assert train + test == role_dict(H) and not set(zeros) & set(role_dict(H))
    assert by_shape(split.test) == by_shape(split.zeros) == {(1, 1): 8, (1, 2): 10, (2, 1): 6}
    assert sum(map(len, split.train.masked.values())) == 48
    assert not any(0 in tail for tail, _ in zeros)
    assert any(set(tail) & set(head) for tail, head in zeros) != disjoint
    assert by_shape(oh.holdout(H, 0.2, 8, seed=0).test) == {(1, 1): 8, (1, 2): 5, (2, 1): 3}


def test_a_nearly_full_shape_gives_the_zeros_that_there_are():
    H = some(5, {(2, 2): 16}, disjoint=True)
    left = {e for e in role_edges(5, (2, 2), True) if 0 not in e[0]} - set(role_dict(H))
    assert set(role_dict(oh.holdout(H, 0.5, seed=0).zeros)) == left and len(left) == 2


def test_scores_agree_with_enumeration():
    model = oh.Model(**random_role_parameters(0, "omni"))
    rates = RoleOracle(model).rates
    split = oh.holdout(some(5, {(1, 1): 10, (1, 2): 20, (2, 1): 10}, False), 0.3, seed=0)
    test, zeros, scores = role_dict(split.test), role_dict(split.zeros), oh.evaluate(model, split)
    terms = [n * math.log(rates[e]) - math.lgamma(n + 1) - rates[e] for e, n in test.items()]
    assert scores.log_likelihood == pytest.approx(sum(terms) - sum(rates[e] for e in zeros))
    wins = Counter(
        rates[e] > rates[z] for e in test for z in zeros if [*map(len, e)] == [*map(len, z)]
    )
    assert scores.auc == pytest.approx(wins[True] / wins.total())
    assert scores.by_size["n_edges"].to_dict() == {2: 3, 3: 9}


_PROGRAM = """
import random
import xgi_omnihype as oh

draw = random.Random(0)
names = [[f"{c}{i}" for i in range(12)] for c in "ab"]
sets = [{*draw.sample(names[e % 2], 2), draw.choice(draw.choice(names))} for e in range(200)]
pairs = [({draw.choice(names[e % 2])}, set(draw.sample(names[~e % 2], 2))) for e in range(200)]
for H in (sets, oh.to_counts(pairs, directed=True)):
    split, chosen = oh.holdout(H, seed=0), oh.select(H, [1, 2], n_splits=1, seed=0, n_jobs=1)
    model = oh.fit(split.train, seed=0, n_jobs=1)
    for part in (split.test, split.zeros):
        print(sorted(sorted(part.nodes[i] for i in row) for d in part for row in part[d][0]))
    for fitted in (model, chosen.model):
        print(fitted.levels.sort_index().values.tolist(), fitted.trace.tolist())
    print(chosen.table.round(6).values.tolist())
"""


def test_one_seed_gives_one_result_whatever_the_hashes():
    assert (
        run_python(_PROGRAM, PYTHONHASHSEED="1") == run_python(_PROGRAM, PYTHONHASHSEED="2") != ""
    )
