"""Each route, forced in turn, against enumerated rates."""

from collections import Counter

import numpy as np
import pytest

import xgi_omnihype as oh
from tests.generators.checks import ALPHA, build, chi_squared_p
from tests.oracle import Oracle, random_parameters
from xgi_omnihype.generators import routes
from xgi_omnihype.generators.roles import roles_of
from xgi_omnihype.generators.routes import Community

N_SETS = 20_000


def community_rates(oracle, size, k):
    return {
        edge: sum(rate for community, _, rate in terms if community == k)
        for edge, terms in oracle.latent.items()
        if len(edge) == size
    }


def check_route(community, route, rates, size, rng):
    out = np.empty((N_SETS, size), dtype=np.int32)
    attempts = community.follow(route, rng, out)
    rows, repeats = np.unique(np.sort(out, axis=1) @ 100 ** np.arange(size), return_counts=True)
    seen = Counter(
        {
            tuple(key // 100 ** np.arange(size) % 100): n
            for key, n in zip(rows, repeats, strict=True)
        }
    )
    assert chi_squared_p(seen, rates) > ALPHA
    assert N_SETS / attempts == pytest.approx(np.exp(route.log_acceptance), rel=0.04)


@pytest.mark.parametrize("variant", ["strict", "semi", "omni"])
@pytest.mark.parametrize("seed", [0, 1])
def test_every_route_is_exact_and_keeps_the_share_it_predicts(variant, seed):
    model = oh.Model(**random_parameters(seed, variant, n_nodes=7, skew=1.2))
    oracle, rng, followed = Oracle(model), np.random.default_rng(seed), set()
    for k in range(model.n_communities):
        community = Community(roles_of(model)[0], k)
        for s, size in enumerate(model.sizes):
            for route in community.routes(s):
                if route.log_acceptance > -5:
                    check_route(community, route, community_rates(oracle, size, k), size, rng)
                    followed.add((len(route.heavy) > 0, route.major >= 0, len(route.w) > 0))
    assert len(followed) == (6 if variant == "omni" else 2)


def harsh_model(seed):
    """Θ over many orders of magnitude, with zeros, and a column of W that is nearly one-hot."""
    rng = np.random.default_rng(seed)
    theta = 10.0 ** -rng.choice([0, 0.3, 1, 15, 15.5, 30], size=(6, 3))
    theta[rng.permutation(6)[:3], np.arange(3)] = 0.0
    mixed = rng.permutation([1, *10.0 ** -rng.choice([0, 2, 6, 12, 40], size=2)])
    expected = np.ones((3, 4))
    return build(theta, (2, 3, 5), mixed / mixed.sum(), "omni", expected)


@pytest.mark.parametrize("seed", range(12))
def test_the_chosen_route_is_exact_on_harsh_models(seed):
    model = harsh_model(seed)
    oracle, rng = Oracle(model), np.random.default_rng(seed)
    for k in (0, 3):
        community = Community(roles_of(model)[0], k)
        for s, size in enumerate(model.sizes):
            route = community.best_route(s, N_SETS)
            check_route(community, route, community_rates(oracle, size, k), size, rng)


def test_some_route_always_keeps_a_fair_share():
    for seed in range(300):
        model = harsh_model(seed)
        for k in range(4):
            for s in range(3):
                assert Community(roles_of(model)[0], k).best_route(
                    s, N_SETS
                ).log_acceptance > np.log(0.05)


def test_the_draw_does_not_depend_on_where_it_pauses_for_ctrl_c(monkeypatch):
    model = harsh_model(0)
    for method in ("exact", "sequential"):
        whole = oh.sample(model, n_edges=300, method=method, output="counts", seed=0)
        with monkeypatch.context() as patch:
            patch.setattr(routes, "_NODES_PER_CALL", 7)
            assert oh.sample(model, n_edges=300, method=method, output="counts", seed=0) == whole
