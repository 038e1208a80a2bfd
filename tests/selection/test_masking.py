"""Held-out entries are missing: a fit neither sees their values nor takes them for zeros."""

import math

import numpy as np
import pytest

import xgi_omnihype as oh
from tests.oracle import Oracle
from tests.selection.graphs import blocks, entries, masked, tensors

pytestmark = pytest.mark.filterwarnings("ignore::xgi_omnihype.ConvergenceWarning")
VARIANTS = ["strict", "semi", "omni"]


@pytest.mark.parametrize("variant", VARIANTS)
def test_held_out_counts_cannot_affect_the_fit(variant):
    counts = oh.to_counts(blocks())
    split = oh.holdout(counts, 0.3, seed=0)
    inflated = entries(counts) | dict.fromkeys(entries(split.test), 1e6)
    other = oh.holdout(tensors(counts.nodes, inflated), 0.3, seed=0)
    assert other.test.total == 1e6 * split.test.n_edges

    first, second = (oh.fit(s.train, 2, variant=variant, n_init=2, seed=0) for s in (split, other))
    for name in ("theta", "w", "expected_counts", "trace"):
        np.testing.assert_array_equal(getattr(first, name), getattr(second, name))


@pytest.mark.parametrize("variant", VARIANTS)
def test_the_fit_maximises_the_likelihood_without_the_masked_entries(variant):
    train = oh.holdout(blocks(n_nodes=8, per_size=40, sizes=(2, 3), noise=0.4), 0.3, seed=0).train
    seen, hidden = entries(train), masked(train)
    options = {"variant": variant, "prior": 0, "weighting": "raw", "n_init": 2, "seed": 0}
    model = oh.fit(train, 2, tol=0, max_iter=500, **options)
    oracle = Oracle(model)
    constant = sum(math.lgamma(count + 1) for count in seen.values())
    assert model.trace[-1] == pytest.approx(oracle.log_likelihood(seen, hidden) + constant, 1e-6)

    # At that optimum a node's rates over the unmasked sets add up to its degree. A fit that took
    # masked entries for zeros would meet the degree over all sets, and fall short here.
    for node in range(8):
        unmasked = sum(r for e, r in oracle.rates.items() if node in e and e not in hidden)
        assert unmasked == pytest.approx(sum(n for e, n in seen.items() if node in e), 1e-3)
    assert sum(oracle.rates.values()) > 1.1 * train.total


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("prior", [0, 0.1, "gamma"])
@pytest.mark.parametrize("seed", range(4))
def test_the_masked_objective_never_falls(variant, prior, seed):
    train = oh.holdout(blocks(seed, n_nodes=12, noise=0.5), [0.1, 0.5][seed % 2], seed=seed).train
    prior = oh.GammaPrior(1.5, 0.1) if prior == "gamma" else prior
    options = {"prior": prior, "weighting": "raw", "init": "random", "n_init": 1, "seed": seed}
    trace = np.array(oh.fit(train, 3, variant=variant, tol=0, max_iter=80, **options).trace)
    assert np.diff(trace).min() >= -1e-10 * np.abs(trace).max()
    assert trace[-1] > trace[0]
