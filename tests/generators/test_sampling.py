import itertools
import signal
import sys
import warnings

import numpy as np
import pytest
import xgi
from scipy import stats

import xgi_omnihype as oh
from tests import datasets
from tests.generators.checks import (
    ALPHA,
    as_dict,
    assert_inclusions,
    build,
    chi_squared_p,
    inclusion_probabilities,
    sequential_probabilities,
)
from tests.oracle import Oracle, random_parameters
from xgi_omnihype.comparison.statistics import node_degrees
from xgi_omnihype.generators.roles import roles_of
from xgi_omnihype.generators.routes import Community
from xgi_omnihype.model import rates_of

VARIANTS = ["strict", "semi", "omni"]


def skewed(variant, scale=1.0, **changes):
    parameters = random_parameters(3, variant, skew=1.5)
    parameters["expected_counts"] *= scale
    return oh.Model(**parameters | changes)


def quick_fit(name, *shape):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", oh.ConvergenceWarning)
        return oh.fit(datasets.counts(name), *shape, n_init=1, max_iter=60, prior=0, seed=0)


@pytest.mark.parametrize("variant", VARIANTS)
def test_counts_follow_the_poisson_rates_and_the_sequential_draw_does_not(variant):
    model = skewed(variant, scale=1000)
    rates = Oracle(model).rates
    exact, sequential = (
        as_dict(oh.sample(model, method=method, output="counts", seed=0))
        for method in ("exact", "sequential")
    )
    assert chi_squared_p(exact, rates, conditioned=False) > ALPHA
    assert chi_squared_p(sequential, rates, conditioned=False) < 1e-20


@pytest.mark.parametrize("variant", VARIANTS)
def test_n_edges_conditions_on_the_total(variant):
    model = skewed(variant)
    counts = oh.sample(model, n_edges=100_000, output="counts", seed=0)
    assert counts.total == 100_000
    assert chi_squared_p(as_dict(counts), Oracle(model).rates) > ALPHA


def test_the_total_varies_as_a_poisson_count():
    model, rng = build([3, 2, 1, 1], (2, 3), expected=[[12.0], [8.0]]), np.random.default_rng(0)
    totals = np.array([oh.sample(model, output="counts", seed=rng).total for _ in range(500)])
    assert ALPHA < stats.chi2.sf(((totals - 20) ** 2 / 20).sum(), 500) < 1 - ALPHA


@pytest.mark.parametrize("weights", [[9, 4, 0, 2, 1, 1, 3], [1, 3e-30, 0, 2e-30, 1e-30]])
def test_the_sequential_draw_is_the_papers(weights):
    counts = oh.sample(
        build(weights, (3,)), n_edges=50_000, method="sequential", output="counts", seed=0
    )
    assert chi_squared_p(as_dict(counts), sequential_probabilities(np.array(weights), 3)) > ALPHA


@pytest.mark.parametrize(
    ("weights", "size", "n_edges"),
    [
        (np.append(99.0, np.linspace(1, 2, 40) / 60), 5, 20_000),
        (np.append(np.ones(3), 1e-300 * np.arange(1, 9)), 6, 20_000),
        (np.logspace(0, -30, 300), 99, 3000),
        (np.arange(1.0, 13), 12, 100),
        (1 / np.arange(1.0, 2001), 1000, 300),
    ],
    ids=["one node holds 99%", "class smaller than size", "30 orders", "all nodes", "size 1000"],
)
def test_exact_where_drawing_with_replacement_is_hopeless(weights, size, n_edges):
    counts = oh.sample(build(weights, (size,)), n_edges=n_edges, output="counts", seed=0)
    assert_inclusions(counts, size, inclusion_probabilities(weights, size))


@pytest.mark.parametrize("impurity", [1e-9, 1e-100])
@pytest.mark.parametrize("size", [2, 60])
def test_a_nearly_pure_omni_community_has_exactly_one_outsider(impurity, size):
    inside, outside = 1 / np.arange(1.0, 101), np.arange(1.0, 11)
    theta = np.column_stack([np.pad(inside, (0, 10)), np.pad(outside, (100, 0))])
    model = build(theta, (size,), [1 - impurity, impurity], "omni")
    counts = oh.sample(model, n_edges=5000, output="counts", seed=0)
    assert ((counts[size][0] >= 100).sum(axis=1) == 1).all()
    exact = np.append(inclusion_probabilities(inside, size - 1), outside / outside.sum())
    assert_inclusions(counts, size, exact)


def only_size(model, size):
    s = model.sizes.index(size)
    fields = {name: getattr(model, name) for name in ("nodes", "theta", "w", "variant")}
    return oh.Model(**fields, sizes=[size], expected_counts=model.expected_counts[[s]])


def test_size_9_of_the_15_justices():
    model = only_size(quick_fit("justice", 3, 6), 9)
    edges = list(itertools.combinations(range(15), 9))
    rates = model.rate([[model.nodes[i] for i in edge] for edge in edges])
    counts = oh.sample(model, n_edges=200_000, output="counts", seed=0)
    assert chi_squared_p(as_dict(counts), dict(zip(edges, rates, strict=True))) > ALPHA


def test_size_99_of_the_senate():
    model = only_size(quick_fit("senate-bills", 4, 6), 99)
    counts = oh.sample(model, n_edges=5000, output="counts", seed=0)
    degrees = rates_of(model).incidences.sum(axis=1)
    assert_inclusions(counts, 99, degrees / model.expected_counts.sum())


@pytest.mark.parametrize(("name", "n_samples"), [("justice", 200), ("contact-high-school", 20)])
def test_mean_degrees_are_the_expected_degrees(name, n_samples):
    model, rng = quick_fit(name, *datasets.PAPER_SHAPES[name]), np.random.default_rng(0)
    seen = sum(node_degrees(oh.sample(model, output="counts", seed=rng)) for _ in range(n_samples))
    law = stats.poisson(n_samples * rates_of(model).incidences.sum(axis=1))
    assert np.minimum(law.cdf(seen), law.sf(seen - 1)).min() > ALPHA / len(seen)


def test_every_output_holds_the_same_draw_under_the_users_ids():
    ids = [2, "2", (1, "x"), frozenset({1}), 2.5, "alone"]
    model = oh.Model(
        nodes=ids,
        theta=[[0.2]] * 5 + [[0.0]],
        w=[[1.0]],
        sizes=[2, 3],
        expected_counts=[[30.0], [30.0]],
        variant="strict",
    )
    counts = oh.sample(model, output="counts", seed=1)
    expected = {frozenset(ids[i] for i in edge): n for edge, n in as_dict(counts).items()}
    G, repeated = oh.sample(model, seed=1), oh.sample(model, multiedges=True, seed=1)
    assert isinstance(G, xgi.Hypergraph)
    assert list(G.nodes) == list(repeated.nodes) == list(counts.nodes) == ids
    assert {frozenset(G.edges.members(e)): G.edges[e]["weight"] for e in G.edges} == expected
    assert repeated.num_edges == counts.total > G.num_edges
    assert oh.to_counts(repeated) == counts


def test_hypernetx_output():
    hnx = pytest.importorskip("hypernetx")
    G = oh.sample(skewed("omni"), output="hypernetx", seed=0)
    assert isinstance(G, hnx.Hypergraph)
    assert not oh.compare(G, oh.sample(skewed("omni"), seed=0)).distances.to_numpy().any()


def test_seeds():
    model, state = skewed("omni"), np.random.get_state()[1].copy()  # noqa: NPY002
    first, again, by_generator, other = (
        oh.sample(model, output="counts", seed=seed) for seed in (0, 0, np.random.default_rng(0), 1)
    )
    assert first == again == by_generator != other
    assert (np.random.get_state()[1] == state).all()  # noqa: NPY002


def test_an_empty_sample_keeps_its_nodes():
    for G in (oh.sample(skewed("omni"), n_edges=0), oh.sample(skewed("omni", 1e-30), seed=0)):
        assert (G.num_nodes, G.num_edges) == (6, 0)


@pytest.mark.parametrize(
    "bad",
    [
        {"n_edges": -1},
        {"n_edges": 2.5},
        {"n_edges": float("nan")},
        {"n_edges": 10**13},
        {"n_edges": 10**400},
        {"method": "fast"},
        {"output": "networkx"},
        {"multiedges": "no"},
        {"seed": -1},
    ],
    ids=lambda bad: str(bad)[:30],
)
def test_bad_arguments_are_named(bad):
    with pytest.raises((ValueError, TypeError), match=next(iter(bad))):
        oh.sample(skewed("semi"), **bad)


@pytest.mark.parametrize("scale", [1e12, 1e300])
def test_an_expected_count_past_memory_is_refused_but_can_be_conditioned(scale):
    model = skewed("omni", scale)
    with pytest.raises(ValueError, match=r"GB of memory.*n_edges"):
        oh.sample(model, output="counts")
    assert oh.sample(model, n_edges=10, output="counts").total == 10


def test_a_hypergraph_is_not_a_model():
    with pytest.raises(TypeError, match="model must be a Model"):
        oh.sample(xgi.Hypergraph([[1, 2]]))


@pytest.mark.skipif(sys.platform == "win32", reason="needs an interval timer")
def test_ctrl_c_stops_a_long_draw():
    model = build(1 / np.arange(1.0, 2001), (1000,))
    oh.sample(model, n_edges=1, output="counts")
    rng, n_sets = np.random.default_rng(0), 20_000
    out = np.full((n_sets, 1000), -1, dtype=np.int32)
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        signal.setitimer(signal.ITIMER_REAL, 0.1)
        with pytest.raises(KeyboardInterrupt):
            Community(roles_of(model)[0], 0).draw(rng, 0, out)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
    assert (out[n_sets // 2 :] == -1).all()
