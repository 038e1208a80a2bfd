"""The chain over the windows, against a sum over all paths."""

import itertools

import numpy as np
import pytest

from xgi_omnihype.inference.time.chain import decoded, fitted_transitions, move_probabilities
from xgi_omnihype.kernels.beliefs.nodes import update_beliefs
from xgi_omnihype.kernels.beliefs.paths import Cells, Chain, Posterior, update_paths

N, T, C = 6, 5, 3


def case(seed):
    """A chain, and log-likelihoods that are 0 where a node is absent. No node has a degree."""
    rng = np.random.default_rng(seed)
    chain = Chain(rng.random((N, C)), rng.dirichlet(np.ones(C), (T - 1, C)), rng.uniform(0, 0.2, T))
    present = rng.random((N, T)) < 0.8
    totals, power = 3 * rng.normal(size=(present.sum(), C)), rng.uniform(0.5, 1, N)
    index, logs = np.full((N, T), -1), np.zeros((N, T, C))
    index[present], logs[present] = np.arange(len(totals)), totals
    cells = Cells(index, totals, np.zeros((len(totals), 1)), np.array([0, 2, T]), power)
    shapes = (N, T, C), (N, T, C), (T - 1, C, C), T, (2, 1, C)
    posterior = Posterior(*map(np.ones, shapes))
    update_paths(chain, cells, np.arange(N), posterior)
    odds, straying = np.exp(logs * power[:, None, None]), chain.straying[:, None]
    astray = straying * odds.mean(axis=2, keepdims=True)
    odds = (1 - straying) * odds + astray
    return chain, np.log(odds), posterior, astray / odds * present[..., None]


def all_paths(chain, logs, node):
    paths = np.array(list(itertools.product(range(C), repeat=T)))
    odds = chain.initial[node, paths[:, 0]] * np.exp(logs[node, range(T), paths].sum(axis=1))
    odds *= chain.transitions[range(T - 1), paths[:, :-1], paths[:, 1:]].prod(axis=1)
    return paths, odds / odds.sum()


@pytest.mark.parametrize("seed", range(4))
def test_beliefs_and_flows_are_those_of_all_paths(seed):
    chain, logs, posterior, astray = case(seed)
    beliefs, flows = np.zeros((N, T, C)), np.zeros((T - 1, C, C))
    for node in range(N):
        for path, chance in zip(*all_paths(chain, logs, node), strict=True):
            beliefs[node, range(T), path] += chance
            flows[range(T - 1), path[:-1], path[1:]] += chance
    np.testing.assert_allclose(posterior.beliefs, beliefs, rtol=1e-9)
    np.testing.assert_allclose(posterior.flows, flows, rtol=1e-9)
    np.testing.assert_allclose(posterior.strays, (beliefs * astray).sum(axis=(0, 2)), rtol=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_the_probabilities_of_moves_are_those_of_all_paths(seed):
    chain, logs, posterior, _ = case(seed)
    labels, expected = posterior.beliefs.argmax(axis=2).T, []
    for t, node in np.argwhere(np.diff(labels, axis=0)):
        paths, chances = all_paths(chain, logs, node)
        takes = (paths[:, :-1] == labels[t, node]) & (paths[:, 1:] == labels[t + 1, node])
        own = np.flatnonzero(np.diff(labels[:, node]))
        first, stop = own[own < t].max(initial=-1) + 1, own[own > t].min(initial=T)
        expected.append([chances @ takes[:, first:stop].any(axis=1), chances @ takes[:, t]])
    assert len(expected) > N
    np.testing.assert_allclose(move_probabilities(chain, posterior, labels), expected, rtol=1e-8)


def test_a_chain_that_never_switches_gives_the_ordinary_posterior():
    rng = np.random.default_rng(0)
    totals, degrees = rng.normal(size=(N, T, C)), rng.random((N, T, 2))
    prior, start = rng.dirichlet(np.ones(C), (2, N))
    power, pooled = rng.uniform(0.5, 1, N), degrees.sum(axis=1)
    volumes = pooled.T @ start + 0.1
    shapes = (N, T, C), (T - 1, C, C), T
    posterior = Posterior(start[:, None].repeat(T, 1), *map(np.ones, shapes), volumes[None].copy())
    rows = np.arange(N * T).reshape(N, T), totals.reshape(-1, C), degrees.reshape(-1, 2)
    chain = Chain(prior, np.tile(np.eye(C), (T - 1, 1, 1)), np.zeros(T))
    update_paths(chain, Cells(*rows, np.array([0, T]), power), np.arange(N), posterior)
    update_beliefs(totals.sum(axis=1), np.log(prior), power, pooled, volumes, start, start.copy())
    np.testing.assert_allclose(posterior.beliefs, start[:, None].repeat(T, 1), rtol=1e-9)
    np.testing.assert_allclose(posterior.volumes[0], volumes, rtol=1e-9)


def test_a_crowd_does_not_count_towards_the_chance_of_a_switch():
    flows = np.array([[[980.0, 20, 0], [0, 500, 500], [0, 0, 0]]])
    alive, crowds = np.array([[1, 1, 0], [1, 1, 1]], bool), flows * [0, 0, 1] > 0
    transitions, switch = fitted_transitions(flows, alive, crowds)
    assert switch == pytest.approx(20.5 / 1501)
    np.testing.assert_allclose(transitions[0, 0], [1 - switch, switch / 2, switch / 2])
    np.testing.assert_allclose(transitions[0, 1, 1:], 0.5, atol=0.01)


def test_an_absent_node_keeps_its_class_unless_the_class_ends():
    likeliest = np.array([[0, 1, 1, 1], [1, 0, 0, 0], [2, 1, 1, 1]]).T
    present = np.array([[1, 0, 0, 1], [0, 0, 1, 0], [1, 0, 0, 0]], bool).T
    alive = np.array([[1, 1, 1], [1, 1, 1], [1, 1, 0], [1, 1, 0]], bool)
    found = decoded(np.eye(3)[likeliest], present, alive)
    assert found.T.tolist() == [[0, 0, 0, 1], [0, 0, 0, 0], [2, 2, 1, 1]]
