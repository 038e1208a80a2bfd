"""Posterior memberships, and the model that describes the classes that it labels."""

import itertools

import numpy as np
import pytest

import xgi_omnihype as oh
from tests import datasets
from tests.graphs import planted
from tests.inference.beliefs.test_propagation import TREES, factor, network, random_mixing
from xgi_omnihype.inference.beliefs.memberships import bounded
from xgi_omnihype.inference.beliefs.messages import Messages, widened
from xgi_omnihype.inference.beliefs.network import intraclass_correlation
from xgi_omnihype.kernels.beliefs.nodes import OUTSIDE
from xgi_omnihype.kernels.beliefs.sweep import Nodes
from xgi_omnihype.model import rates_of

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.mark.parametrize("n_roles", [1, 2])
def test_a_hyperedge_is_shared_out_by_its_members_other_hyperedges(n_roles):
    rng, edges = np.random.default_rng(0), TREES[n_roles]
    net, prior = network(edges, 7), rng.uniform(0.2, 1, (7, 3))
    volumes, mixing = rng.dirichlet([5, 5, 5], n_roles), random_mixing(net, 3, rng)
    messages = Messages(net, mixing)
    arrays = widened(np.ones((7, 3))), np.empty(0), np.arange(7), widened(prior, 1.0)
    for _ in range(40):
        messages.send(Nodes(messages.totals, *arrays), volumes, 1.0, learn=False)
    sent = iter(messages.values[:, :3])
    for edge in sorted(edges, key=lambda e: net.shapes.tolist().index(list(map(len, e)))):
        members = [i for nodes in edge for i in nodes]
        found = np.array([next(sent) for _ in members])
        others, exact = prior[members] + messages.totals[members, :3] - found, 0 * found
        for z in itertools.product(range(3), repeat=len(members)):
            chance = factor(edge, dict(zip(members, z, strict=True)), mixing, volumes).sum()
            exact[range(len(z)), z] += chance * others[range(len(z)), z].prod()
        assert found == pytest.approx(exact / exact[0].sum(), abs=1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_the_bounds_keep_each_node_and_each_class_its_own(seed):
    rng, labels = np.random.default_rng(seed), np.repeat(range(4), [2, 5, 20, 60])
    degrees = rng.pareto(1, 87) + 1
    shares = bounded(rng.dirichlet(np.full(4, 0.3), 87), labels, degrees)
    assert shares.sum(axis=1) == pytest.approx(1)
    assert (shares.argmax(axis=1) == labels).all()
    joined = shares * degrees[:, None]
    own = np.bincount(labels, joined[range(87), labels])
    assert (joined.sum(axis=0) - own <= OUTSIDE * own + 1e-9).all()


def test_an_outsider_is_no_busier_in_a_class_than_the_member_behind_its_average_incidence():
    counts = np.array([[90.0, 0], [10, 0], [300, 700]])
    shares = bounded(counts, np.array([0, 0, 1]), np.array([900.0, 100, 10_000]))
    assert 10_000 * shares[2, 0] == pytest.approx(800)  # OUTSIDE of all that the members bring
    counts = np.vstack([counts[:2], counts])
    shares = bounded(counts, np.array([0, 0, 0, 0, 1]), np.array([900.0, 100, 900, 100, 10_000]))
    assert 10_000 * shares[4, 0] == pytest.approx(0.9 * 900 + 0.1 * 100)


@pytest.mark.parametrize("name", ["invs15", "email-eu-core", "senate-committees", "dermatology"])
def test_a_class_is_made_and_led_by_its_own_nodes(name):
    model = oh.fit(datasets.counts(name), n_init=1, seed=0)
    labels, joined = model.labels.to_numpy(), rates_of(model).incidences
    assert (joined.argmax(axis=1) == labels).all()
    assert (2 * np.bincount(labels, joined.max(axis=1)) > joined.sum(axis=0)).all()
    top = oh.top_nodes(model, 5, members_only=False)
    top = top[np.bincount(labels)[top["class"]] >= 5]
    assert (model.labels[top["node"]].to_numpy() == top["class"]).mean() >= 0.9


def test_on_sparse_data_the_default_predicts_better_than_a_pseudo_count():
    split = oh.holdout(datasets.counts("cora-cocitation"), seed=0)
    model = oh.fit(split.train, n_init=1, seed=0)
    plain = oh.fit(split.train, model.n_classes, prior=0.1, n_init=1, seed=0)
    assert oh.evaluate(model, split).log_likelihood > oh.evaluate(plain, split).log_likelihood


def test_teams_that_never_meet_have_whole_memberships():
    model = oh.fit([[3 * i, 3 * i + 1, 3 * i + 2] for i in range(6)] * 100, seed=0)
    assert model.memberships.max(axis=1).min() > 0.95
    assert model.rate([[0, 1, 2]]) == pytest.approx(100, rel=0.1)


@pytest.mark.filterwarnings("ignore:.*whole number")
def test_minutes_and_seconds_give_one_model_and_seeds_agree():
    rng, counts = np.random.default_rng(0), planted(120, 3, n_edges=1500)
    minutes = {d: np.ceil(rng.lognormal(3, 1.5, len(counts[d][1]))) for d in counts.sizes}
    H, seconds = (
        oh.CountTensors(counts.nodes, {d: (counts[d][0], unit * minutes[d]) for d in minutes})
        for unit in (1, 60)
    )
    first, *models = oh.fit(H, seed=0), *(oh.fit(seconds, seed=seed) for seed in range(3))
    np.testing.assert_allclose(models[0].memberships, first.memberships, atol=1e-4)
    np.testing.assert_allclose(models[0].expected_counts, 60 * first.expected_counts, rtol=1e-3)
    scores = [model.log_likelihood(seconds) for model in models]
    assert scores == pytest.approx([scores[0]] * 3, rel=0.02)


@pytest.mark.parametrize("rho", [0.0, 0.2])
def test_the_intraclass_correlation_is_that_of_the_nodes_own_mixes(rho):
    rng, n, degree = np.random.default_rng(0), 600, 30
    chances = rng.beta(2, 2, n) if rho else np.full(n, 0.5)  # Beta(a, a) has ρ = 1 / (2a + 1)
    sides = (rng.random((n, degree)) < chances[:, None]).ravel()
    edges = [((i // degree, n + side),) for i, side in enumerate(sides)]
    beliefs = np.eye(3)[[2] * n + [0, 1]]
    found = intraclass_correlation(network(edges, n + 2), beliefs)
    assert found == pytest.approx(rho, abs=0.04)


def test_two_cuts_of_a_continuum_are_not_both_sure_of_the_nodes_between():
    rng, n = np.random.default_rng(0), 90
    centres = rng.integers(n, size=6000)
    H = oh.to_counts([((c + rng.choice(25, 4, False)) % n).tolist() for c in centres])
    sure = [
        oh.confidence(oh.fit(H, init={i: (i + k) % n // 30 for i in range(n)}), H) for k in (0, 4)
    ]
    assert np.minimum(*sure)[[26, 27, 28, 29]].max() < 0.95 < sure[0][15]


def test_a_node_that_the_rates_pull_out_of_its_class_is_put_back_and_stays_mixed():
    """Justices 10 and 11 sat mostly with the nine before them, and are labelled with the rest."""
    model = oh.fit(datasets.counts("justice"), init={i: int(i > 9) for i in range(1, 16)}, seed=0)
    assert model.memberships.loc[[10, 11], model.labels[15]].between(0.5, 0.8).all()


@pytest.mark.parametrize("name", ["justice", "workplace"])
def test_on_heavy_counts_the_default_predicts_better_than_a_pseudo_count(name):
    splits = [oh.holdout(datasets.counts(name), seed=seed) for seed in range(3)]
    gains = []
    for split in splits:
        model = oh.fit(split.train, seed=0)
        plain = oh.fit(split.train, model.n_classes, prior=0.1, seed=0)
        gains.append(oh.relative_gain(*(oh.evaluate(m, split) for m in (model, plain)))["overall"])
    assert np.mean(gains) > 0.02
