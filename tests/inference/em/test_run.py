"""A run of EM with roles, and the sums that it rests on, against enumeration."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

import xgi_omnihype as oh
from tests.graphs import VARIANTS
from tests.oracle import RoleOracle, random_role_parameters, role_tensors
from xgi_omnihype.inference.em.run import Stage, rates_at, run_em
from xgi_omnihype.inference.em.starts import with_communities
from xgi_omnihype.inference.options import checked_options
from xgi_omnihype.inference.problem import new_problem
from xgi_omnihype.kernels.em import symmetric
from xgi_omnihype.kernels.em.engine import Parameters
from xgi_omnihype.model import rates_of

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def drawn(model):
    rng, rates = np.random.default_rng(0), RoleOracle(model).rates
    seen = {e: n for e, rate in rates.items() if (n := rng.poisson(3 * rate))}
    return seen, oh.CountTensors(model.nodes, role_tensors(seen), roles=model.roles)


def assert_sums_match(model, tolerance=1e-9):
    oracle, rates, (seen, H) = RoleOracle(model), rates_of(model), drawn(model)
    np.testing.assert_allclose(model.rate(oracle.rates), list(oracle.rates.values()), rtol=1e-9)
    by_node, by_class, by_shape = oracle.allocate(seen)
    found = rates.allocate(H)
    np.testing.assert_allclose(found.by_node, by_node.sum(axis=0), rtol=1e-9, atol=1e-10)
    np.testing.assert_allclose(found.role_by_class, by_class, rtol=1e-9, atol=1e-10)
    np.testing.assert_allclose(found.by_size, by_shape, rtol=1e-9, atol=1e-10)
    expected = oracle.allocate(oracle.rates)[0]
    np.testing.assert_allclose(rates.role_incidences, expected, atol=tolerance * expected.max())


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("n_roles", [2, 3])
@pytest.mark.parametrize("skew", [1, 8])
def test_allocations_and_expected_degrees(variant, n_roles, skew):
    assert_sums_match(oh.Model(**random_role_parameters(1, variant, n_roles, skew=skew)))


def test_more_classes_than_a_vector_holds():
    shapes = [(0, 2), (1, 1)]
    assert_sums_match(oh.Model(**random_role_parameters(1, "omni", 2, 4, 5, shapes, n_mixed=6)))


@pytest.mark.parametrize("impurity", [1e-3, 1e-9, 1e-30])
@pytest.mark.parametrize("pure_count", [0, 1])
@pytest.mark.parametrize("n_pure_roles", [1, 2])
def test_omni_near_total_cancellation(impurity, pure_count, n_pure_roles):
    parameters = random_role_parameters(2, "omni")
    parameters["w"][-n_pure_roles:, :, 2] = [1 - impurity, impurity]
    parameters["expected_counts"][:, :2] *= pure_count
    assert_sums_match(oh.Model(**parameters), 1e-6)


def run_on(variant, n_roles, stage):
    """The hyperedges in the problem's numbers, the problem, and its run from a random point."""
    seen, H = drawn(oh.Model(**random_role_parameters(0, "omni", n_roles, 4)))
    options = checked_options(variant, "raw", 0, "auto", 1, stage.max_iter, "auto")
    problem, given = new_problem(H, options), random_role_parameters(1, variant, n_roles, 4)
    start = Parameters(given["theta"], given["w"], given["expected_counts"], problem.role_shares)
    number = np.argsort(problem.rows)
    seen = {tuple(tuple(sorted(number[list(x)])) for x in e): n for e, n in seen.items()}
    return seen, problem, run_em(problem, start, stage)


def log_likelihood(problem, point, seen):
    """Without log A!."""
    given = point._asdict() | {"expected_counts": point.counts, "shapes": problem.shapes}
    oracle = RoleOracle(SimpleNamespace(**given, variant=problem.options.variant))
    return oracle.log_likelihood(seen) + sum(math.lgamma(n + 1) for n in seen.values())


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("n_roles", [2, 3])
@pytest.mark.parametrize("pseudo_count", [0, 0.2])
def test_a_run_climbs_to_a_stationary_point_of_its_objective(variant, n_roles, pseudo_count):
    seen, problem, run = run_on(variant, n_roles, Stage(False, 5000, 1e-13, pseudo_count))
    by_role = problem.totals[0] @ problem.shapes
    by_role *= np.mean(list(seen.values())) / by_role.sum() * (pseudo_count > 0)

    def objective(point):
        theta, activity = point.theta / point.theta.sum(axis=0), point.activity
        point = point._replace(activity=activity / activity.sum(axis=1, keepdims=True))
        log_prior = pseudo_count * np.log(theta).sum() + (by_role * np.log(point.activity)).sum()
        return log_likelihood(problem, point, seen) + log_prior

    assert np.diff(run.trace).min() > -1e-8
    assert run.objective == pytest.approx(objective(run.parameters), rel=1e-10)
    rng = np.random.default_rng(0)
    for name, array in run.parameters._asdict().items():
        for _ in range(2):
            step = np.exp(1e-5 * rng.standard_normal(array.shape))
            up, down = (run.parameters._replace(**{name: array * x}) for x in (step, 1 / step))
            # Omni ends at the bound on how pure a mixed community may be, with some slope left.
            assert abs(objective(up) - objective(down)) / 2e-5 < (
                2e-2 if variant == "omni" else 2e-3
            )


def test_held_mixes_leave_each_role_its_degree():
    stage = Stage(False, 5000, 1e-13, 0.0, hold_mixes=True)
    seen, problem, run = run_on("omni", 2, stage)
    point = run.parameters
    ratios = point.theta / random_role_parameters(1, "omni", 2, 4)["theta"]
    assert np.linalg.matrix_rank(ratios, 1e-9) == 1
    given = point._asdict() | {"expected_counts": point.counts, "shapes": problem.shapes}
    oracle = RoleOracle(SimpleNamespace(**given, variant="omni"))
    expected, observed = (oracle.allocate(x)[0].sum(axis=2) for x in (oracle.rates, seen))
    np.testing.assert_allclose(expected, observed, rtol=1e-4, atol=1e-4)


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("n_roles", [1, 2])
def test_the_contour_integral_takes_a_run_where_the_recurrence_does(variant, n_roles, monkeypatch):
    rng, n_nodes = np.random.default_rng(0), 200
    shapes = [(2,), (9,), (70,), (190,)] if n_roles == 1 else [(0, 2), (1, 8), (70, 8), (70, 190)]
    tensors = {
        shape: ([np.hstack([rng.choice(n_nodes, d, False) for d in shape]) for _ in "abc"], [1] * 3)
        for shape in shapes
    }
    H = oh.CountTensors(range(n_nodes), tensors, roles=("tail", "head") * (n_roles - 1))
    problem = new_problem(H, checked_options(variant, "raw", 0.1, "auto", 1, 8, "auto"))
    theta = rng.dirichlet(np.ones(problem.n_nodes), 3).T
    start = with_communities(problem, theta, 3 if variant == "strict" else 5, rng)
    stage = Stage(False, 8, 0.0, 0.1)
    exact = run_em(problem, start, stage)
    degrees = rates_at(problem, exact.parameters).role_incidences

    monkeypatch.setattr(symmetric, "is_wide", lambda *_: True)
    wide = run_em(problem, start, stage)
    np.testing.assert_allclose(wide.trace, exact.trace, rtol=1e-10)
    np.testing.assert_allclose(wide.parameters.theta, exact.parameters.theta, rtol=1e-7)
    np.testing.assert_allclose(rates_at(problem, exact.parameters).role_incidences, degrees, 1e-7)
    assert not np.array_equal(wide.parameters.theta, exact.parameters.theta)
    assert np.array_equal(run_em(problem, start, stage, 3).parameters.theta, wide.parameters.theta)
