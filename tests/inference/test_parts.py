"""A pass that is cut into parts does the work of an uncut one."""

import numpy as np
import pytest

import xgi_omnihype as oh
from tests.graphs import VARIANTS, planted, problem_of, short_runs
from xgi_omnihype.inference.em import parts

pytestmark = short_runs


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("prior", [0.1, oh.GammaPrior()], ids=["pseudo-count", "gamma"])
def test_a_fit_in_parts_equals_the_uncut_one(variant, prior, monkeypatch):
    split = oh.holdout(planted(), seed=0)
    options = {"variant": variant, "prior": prior, "init": "paper", "n_init": 1, "max_iter": 8}
    whole = oh.fit(split.train, 3, seed=0, **options)
    monkeypatch.setattr(parts, "_PART", 10)
    assert problem_of(split.train).n_parts > 2
    cut = oh.fit(split.train, 3, seed=0, **options)
    for name in ("trace", "theta", "w", "expected_counts"):
        assert getattr(cut, name) == pytest.approx(getattr(whole, name), rel=1e-7)


def test_sizes_with_one_hyperedge_are_shared_among_the_parts(monkeypatch):
    monkeypatch.setattr(parts, "_PART", 10)
    problem = problem_of(oh.to_counts([range(size) for size in range(2, 66)]))
    first_edge, bounds = problem.edges.first_edge, problem.bounds
    assert np.array_equal(bounds[[0, -1]], [first_edge[:-1], first_edge[1:]])
    assert np.diff(bounds, axis=0).sum(axis=1).tolist() == [16] * 4
