import itertools
import pickle
from collections import Counter

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.stats import chisquare

import xgi_omnihype as oh
from tests import datasets
from tests.selection.graphs import blocks, entries, masked, tensors


def check(counts, split):
    everything, train, test = entries(counts), entries(split.train), entries(split.test)
    zeros = set(entries(split.zeros))
    assert train | test == everything
    assert not set(train) & set(test)
    assert not zeros & set(everything)
    assert masked(split.train) == set(test) | zeros | masked(counts)
    assert Counter(map(len, zeros)) == Counter(map(len, test))
    assert set(itertools.chain(*zeros)) <= set(itertools.chain(*everything))
    assert set(map(len, train)) == set(map(len, everything))
    assert split.train.nodes == counts.nodes
    return Counter(map(len, test))


@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(
    st.sets(st.frozensets(st.integers(0, 5), min_size=2, max_size=4), min_size=4),
    st.sampled_from([0.3, 0.5, 0.999999999]),
    st.integers(1, 8),
)
def test_each_size_gives_what_it_can(edges, fraction, most):
    counts = tensors(range(8), {tuple(sorted(edge)): 2.0 for edge in edges})
    active, expected = set().union(*edges), Counter()
    for size, n in Counter(map(len, edges)).items():
        zeros = len(list(itertools.combinations(active, size))) - n
        expected[size] = min(int(fraction * n), most, zeros)
    assume(expected.total())
    assert check(counts, oh.holdout(counts, fraction, most, seed=0)) == expected


@pytest.mark.parametrize("name", ["justice", "senate-bills", "ndc-substances"])
def test_the_papers_protocol_on_real_data(name):
    counts = datasets.counts(name)
    expected = Counter({d: min(1000, len(counts[d][1]) // 10) for d in counts.sizes})
    assert check(counts, oh.holdout(counts, seed=0)) == expected


def test_a_fraction_is_not_lost_to_rounding():
    assert oh.holdout([[i, i + 1] for i in range(100)], 0.29, seed=0).test.n_edges == 29


@pytest.mark.parametrize("n_edges", [6, 14], ids=["rejection", "enumeration"])
def test_zeros_are_uniform(n_edges):
    pairs = sorted(itertools.combinations(range(7), 2), key=lambda pair: pair[1] - pair[0])
    counts, rng = oh.to_counts(pairs[:n_edges]), np.random.default_rng(0)
    drawn = Counter()
    for _ in range(300):
        drawn.update(set(entries(oh.holdout(counts, 0.34, 2, seed=rng).zeros)))
    assert chisquare([drawn[pair] for pair in pairs[n_edges:]]).pvalue > 1e-3


def test_sets_of_nearly_all_nodes():
    counts = oh.to_counts([set(range(1001)) - {i} for i in range(0, 1001, 2)])
    assert check(counts, oh.holdout(counts, seed=0)) == {1000: 50}


def test_a_second_split_keeps_the_first_one_masked():
    first = oh.holdout(blocks(n_nodes=10), 0.2, seed=0)
    second = oh.holdout(first.train, 0.2, seed=0)
    check(first.train, second)
    assert not masked(first.train) & set(entries(second.zeros))


def test_one_seed_gives_one_split():
    split = oh.holdout(blocks(), seed=3)
    turned = oh.holdout(blocks()[::-1], seed=np.random.default_rng(3))
    assert split.train.nodes != turned.train.nodes
    ids = [
        {frozenset(s.train.nodes[i] for i in e) for e in masked(s.train)} for s in (split, turned)
    ]
    assert ids[0] == ids[1]
    assert split == pickle.loads(pickle.dumps(split))
    assert split != oh.holdout(blocks(), seed=4)
    assert len(repr(split)) < 100
    assert "held out" in split._repr_html_()


@pytest.mark.parametrize(
    ("H", "options", "message"),
    [
        ([[0, 1], [1, 2]], {}, "Raise fraction"),
        ([[0, 1, 2]], {"fraction": 0.99}, "Nothing can be held out"),
        (list(itertools.combinations(range(8), 2)), {}, "no zeros"),
        (blocks(), {"fraction": 0}, "fraction must"),
        (blocks(), {"fraction": 1}, "fraction must"),
        (blocks(), {"fraction": float("nan")}, "fraction must"),
        (blocks(), {"max_per_size": 0}, "max_per_size"),
    ],
)
def test_refusals(H, options, message):
    with pytest.raises(ValueError, match=message):
        oh.holdout(H, **options)
