"""A run that is held near a partition, against brute force."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.graphs import VARIANTS, enumerable, planted, tensors
from tests.inference.em.test_objective import log_gradient
from tests.oracle import Oracle
from xgi_omnihype.inference.em.run import Stage, run_em
from xgi_omnihype.inference.options import checked_options
from xgi_omnihype.inference.problem import new_problem
from xgi_omnihype.kernels.em.engine import Parameters
from xgi_omnihype.kernels.em.workspace import Anchors

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def anchored(counts, variant, n_classes, n_mixed, seed, leak=0.1, pull=2.0):
    """A problem, a nearly one-hot start from a random partition, and anchors at that partition."""
    problem = new_problem(counts, checked_options(variant, "raw", 0.1, "auto", 1, 10**6, 0))
    rng, n_nodes = np.random.default_rng(seed), problem.n_nodes
    home = rng.permutation(n_nodes) % n_classes
    theta = (np.eye(n_classes)[home] + leak / n_classes) * problem.activity[:, None]
    mixed = rng.dirichlet(np.ones(n_classes), 0 if variant == "strict" else n_mixed)
    w = np.hstack([np.eye(n_classes), mixed.T])
    start = Parameters(theta / theta.sum(axis=0), w, np.ones((len(counts.sizes), w.shape[1])))
    anchors = Anchors(
        home=home,
        pull=pull * rng.random(n_nodes),
        is_seen=(problem.distinct > 0).astype(float),
        spread=leak * rng.uniform(0.5, 2, n_classes),
        scales=theta.sum(axis=0),
    )
    return problem, start, anchors


def objective(problem, point, anchors, seen, masked):
    """The log-likelihood without log A!, plus the log prior as `Anchors` defines it."""
    theta, w, counts = point
    by_node = theta[np.argsort(problem.rows)]
    given = {"theta": by_node, "w": w, "expected_counts": counts, "sizes": problem.edges.sizes}
    oracle = Oracle(SimpleNamespace(**given, variant=problem.options.variant))
    total = oracle.log_likelihood(seen, masked) + sum(math.lgamma(a + 1) for a in seen.values())
    scaled = theta * anchors.scales
    for i, c in np.ndindex(theta.shape):
        share = scaled[i, c] / (scaled[i].sum() if anchors.is_seen[i] else scaled.sum())
        total += (anchors.spread[c] + anchors.pull[i] * (c == anchors.home[i])) * math.log(share)
    return total


def small(with_unseen_node):
    seen, masked = enumerable(2, 2)
    return seen, [*masked, (0, 6), (1, 2, 6)] if with_unseen_node else masked


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("unseen", [False, True])
@pytest.mark.parametrize("hold_mixes", [False, True])
@pytest.mark.parametrize(("n_classes", "max_iter"), [(3, 1), (2, 7), (5, 60)])
def test_a_run_ends_at_the_objective_of_its_parameters(
    variant, unseen, hold_mixes, n_classes, max_iter
):
    seen, masked = small(unseen)
    problem, start, anchors = anchored(tensors(seen, masked), variant, n_classes, 2, seed=0)
    assert anchors.is_seen.all() != unseen
    run = run_em(problem, start, Stage(False, max_iter, 0, 0.1, 0, hold_mixes, anchors))
    expected = objective(problem, run.parameters, anchors, seen, masked)
    assert run.objective == run.trace[-1] == pytest.approx(expected, rel=1e-9)
    assert run.trace[0] == pytest.approx(objective(problem, start, anchors, seen, masked), rel=1e-9)


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("unseen", [False, True])
def test_a_converged_run_is_a_stationary_point(variant, unseen):
    seen, masked = small(unseen)
    problem, start, anchors = anchored(tensors(seen, masked), variant, 2, 1, seed=1)
    run = run_em(problem, start, Stage(False, 100_000, 1e-12, 0.1, anchors=anchors))
    assert run.converged
    slopes = log_gradient(lambda at: objective(problem, at, anchors, seen, masked), run.parameters)
    assert abs(slopes).max() < 2e-3


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    structure=st.sampled_from(["assortative", "core-periphery", "disassortative"]),
    n_edges=st.sampled_from([60, 2000]),
    variant=st.sampled_from(VARIANTS),
    n_classes=st.integers(2, 21),
    n_mixed=st.integers(0, 7),
    seed=st.integers(0, 10**6),
    leak=st.sampled_from([1e-6, 1e-2, 1.0]),
    pull=st.sampled_from([0.0, 2.0, 1000.0]),
)
def test_the_objective_never_falls(structure, n_edges, **shape):
    counts = planted(48, 3, structure=structure, n_edges=n_edges, degree_exponent=2.5)
    problem, start, anchors = anchored(counts, **shape)
    run = run_em(problem, start, Stage(False, 60, 0, 0.1, anchors=anchors))
    assert np.isfinite(run.trace).all()
    assert (np.diff(run.trace) >= -1e-10 * abs(run.trace[1:])).all()
    # The trace holds accepted points alone, so it would stay flat if every step were rejected.
    assert np.mean(np.diff(run.trace[:11]) > 0) > 0.5
    again = run_em(problem, run.parameters, Stage(False, 1, 0, 0.1, anchors=anchors))
    assert again.objective == pytest.approx(run.objective, rel=1e-9)


def test_threads_do_not_change_a_bit():
    problem, start, anchors = anchored(planted(2000, 8, n_edges=90_000), "omni", 21, 5, seed=0)
    stage = Stage(False, 12, 0, 0.1, anchors=anchors)
    alone, *shared = (run_em(problem, start, stage, n_threads) for n_threads in (1, 2, 5))
    assert problem.n_parts > 2
    for run in shared:
        np.testing.assert_array_equal(run.trace, alone.trace)
        np.testing.assert_array_equal(run.parameters.theta, alone.parameters.theta)
