"""A model's labels and levels, and what becomes of them."""

import dataclasses

import numpy as np
import pytest

import xgi_omnihype as oh
from tests.oracle import random_parameters
from xgi_omnihype.model.levels import with_newcomers
from xgi_omnihype.model.reordering import reordered

LABELS = [0, 0, 1, 2, 2, -1]
COARSE, FINE = [0, 0, 0, 1, 1, -1], [0, 1, 2, 3, 4, -1]


def built(**changes):
    fields = {"assigned": LABELS, "other_levels": [FINE, COARSE]} | changes
    return oh.Model(**random_parameters(0, "omni"), **fields)


def test_levels_rise_and_one_is_the_labels():
    model = built(other_levels=[FINE, [1, 1, 2, 0, 0, 0], [4, 4, 4, 5, 5, 5]])
    assert model.levels.to_dict("list") == {2: COARSE, 3: LABELS, 5: FINE}
    assert model.levels.index.equals(model.labels.index) and model.labels.tolist() == LABELS


def test_without_given_labels_a_node_has_its_main_class_and_one_level():
    model = built(assigned=None, other_levels=None)
    assert model.levels.to_dict("list") == {3: model.memberships.idxmax(axis=1).tolist()}


def test_levels_are_copies():
    model = built()
    levels = model.levels
    levels.iloc[0] = 9
    assert model == built() and model.levels.iloc[0].tolist() == [0, 0, 0]


def test_renumbered_classes_renumber_their_own_level_alone():
    model = reordered(built(), np.array([2, 0, 1]))
    assert model.levels.to_dict("list") == {2: COARSE, 3: [1, 1, 2, 0, 0, -1], 5: FINE}


def test_there_are_at_most_twelve_levels():
    levels = [np.arange(30) % n for n in range(1, 20)]
    model = oh.Model(**random_parameters(0, "omni", n_nodes=30), other_levels=levels)
    assert len(model.levels.columns) == 12 and {1, 3, 19} < set(model.levels)


def test_a_newcomer_joins_the_finer_class_that_it_meets():
    labels = np.array([0, 0, 1, 2, 2, 2])
    counts = oh.CountTensors(range(6), {2: ([[4, 5]], [1]), 3: ([[0, 1, 5]], [1])})
    levels = with_newcomers(built(), labels, counts)
    model = dataclasses.replace(built(), assigned=labels, other_levels=levels)
    assert model.levels.loc[5].to_dict() == {2: 1, 3: 2, 5: 4}
    assert built(assigned=labels).levels.loc[5].to_dict() == {2: 1, 3: 2, 5: 3}


@pytest.mark.parametrize("bad", [[0] * 5, [0.5] * 6, [3] * 6, [-2] * 6])
def test_bad_labels_are_named(bad):
    with pytest.raises(ValueError, match="assigned must"):
        built(assigned=bad)
