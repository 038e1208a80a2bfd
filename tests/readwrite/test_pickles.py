"""What earlier releases pickled still opens. They wrote the fixtures, with the facts to check."""

import pickle
from pathlib import Path

import pytest

import xgi_omnihype as oh


@pytest.fixture(scope="module")
def old():
    return pickle.loads(Path(__file__).with_name("release-0.1.0.pickle").read_bytes())


def test_a_model_opens_whole(old):
    model, facts = old["model"], old["facts"]
    assert model.labels.tolist() == facts["labels"]
    assert model.rate([[0, 1], [2, 3, 4]]) == pytest.approx(facts["rate"], rel=1e-10)
    assert (model.search.to_dict("list"), model.n_iter) == (facts["search"], facts["n_iter"])
    assert pickle.loads(pickle.dumps(model)) == model
    assert model.levels.to_dict("list") == {model.n_classes: facts["labels"]}


def test_count_tensors_open_whole(old):
    a, b, c = "a", ("b", 1), "c"
    edges = [[0, 1], [1, 2], [0, 1, 2], [0, 2], [a, b], [a, c], [c, b], [a, c, b], [2, a], [0, 1]]
    assert old["counts"] == oh.to_counts(edges)
    assert sum(map(len, old["masked"].masked.values())) == old["facts"]["n_masked"] > 0


def test_a_prior_opens_whole(old):
    assert old["prior"] == oh.GammaPrior(1.5, 0.25)


@pytest.fixture(scope="module")
def later():
    return pickle.loads(Path(__file__).with_name("before-roles.pickle").read_bytes())


@pytest.mark.parametrize("name", ["searched", "guided"])
def test_models_from_before_levels_and_roles_open_whole(later, name):
    model, facts = later[name], later["facts"][name]
    assert model.levels.to_dict("list") == {model.n_classes: facts["labels"]}
    assert model.memberships.to_numpy().ravel() == pytest.approx(facts["memberships"], abs=1e-7)
    assert model.rate([[0, 1], [2, 3, 4]]) == pytest.approx(facts["rate"], rel=1e-10)
    assert (model.roles, model.shapes) == ((), tuple((d,) for d in model.sizes))


def test_a_split_and_its_scores_open_whole(later):
    scores = oh.evaluate(later["trained"], later["split"])
    assert scores.log_likelihood == pytest.approx(later["scores"].log_likelihood, rel=1e-10)
    assert oh.relative_gain(scores, later["scores"]).abs().max() < 1e-9
