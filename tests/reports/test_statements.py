"""What the report says of the data is what the data hold."""

import dataclasses
import re

import numpy as np
import pandas as pd
import pytest

import xgi_omnihype as oh
from tests.drawing.cases import nested, ward


def section(text, heading):
    return text.split(f"\n## {heading}")[1].split("\n## ")[0]


def test_meetings_are_counted_by_label_whatever_the_rates(words):
    model, H = ward()
    other = dataclasses.replace(
        model, expected_counts=[[1, 1, 90], [0, 1, 90]], assigned=model.labels
    )
    first, second = (section(words(m, H), "Who meets whom") for m in (model, other))
    assert first == second
    # Ordered pairs: 16 within {b, d}, 10 within {a, c, e}, and 6 each way between them.
    assert "68% are within a class, where degrees alone would give 51%" in first
    assert "75% lie wholly in one class" in first
    assert "|0 B · D|73%|58%|1 A 27% (×0.65)" in first


def test_the_latent_roles_come_after_all_that_is_counted(words):
    headings = [part[:5] for part in words(*nested()).split("\n## ")[1:]]
    assert headings == ["Class", "Who m", "Stabi", "Level", "The m", "How w", "The f"]


def test_categorical_attributes_are_found_and_others_are_not(words):
    model = oh.planted_model(40, 2, seed=0)
    H, labels = oh.sample(model, seed=0), model.labels
    first = labels.index[labels == 0]
    party = {
        node: "<Red>" if node in first[:15] else "Blue"
        for node in labels.index[labels == 1].union(first[:18])
    }
    H.set_node_attributes(party, name="party")
    H.set_node_attributes(
        {node: {"age": 20.5 + labels[node], "id": f"#{node}", "tags": [1]} for node in H}
    )
    oh.annotate(H, model)
    text = section(words(model, H), "Attributes")
    assert "largely follow “party”. Of the 38 nodes with a class and a value, 92% have" in text
    assert "|0|20|<Red>: 75% Blue: 15% no value: 10%||1|20|Blue: 100%" in text
    assert not any(word in text for word in ("omnihype", "tags", "#1", "20.5"))
    assert "run from 20.5 to 21.5" in words(model, H, by="age")
    assert "## Attributes" not in words(model, H, by=[])


def test_an_attribute_of_noise_does_no_better_than_random_classes(words):
    model = oh.planted_model(200, 50, seed=0)
    noise = pd.Series(np.random.default_rng(0).integers(3, size=200), name="coin")
    text = section(words(model, oh.sample(model, seed=0), by=noise), "Attributes")
    right, shuffled = map(int, re.findall(r"(\d+)%", text)[:2])
    assert shuffled > 50
    assert abs(right - shuffled) < 6
    assert "hardly follow “coin”" in text


def test_stability_is_measured_or_given_or_said_to_be_missing(words):
    H = oh.planted_hypergraph(30, 2, seed=0)
    assert "In 5 refits from other seeds, every node stays" in words(oh.fit(H, seed=0), H)
    model, H = ward()
    assert "not measured: the model was given" in words(model, H)
    stays = pd.Series({"z": 0, "a": 1, "b": 1, "c": 0.75, "d": 1, "e": 0.25})
    text = section(words(model, H, stability=stays), "Stability")
    assert "80% of the nodes stay with their class on average; 2 of 5 leave it" in text
    assert "|0 B · D|100%|none||1 A · C|67%|E · C" in text
    for wrong in (stays[:3], stays * 2, -1, "yes"):
        with pytest.raises(ValueError, match="stability must"):
            words(model, H, stability=wrong)


def test_each_level_is_counted(words):
    model, H = nested()
    text = section(words(model, H), "Levels")
    assert "level with 4 classes. The nodes can also be sorted into 2 or 8." in text
    halves = dataclasses.replace(model, assigned=model.levels[2], other_levels=None)
    pairs = oh.class_mixing(halves, H).to_numpy()
    assert f"|2|20 nodes|{pairs.trace() / pairs.sum():.0%} (50% by chance)|" in text
    text = section(words(model, H, by=model.levels[8].rename("team")), "Levels")
    assert re.findall(r"chance\)\|(\d+)%", text) == ["25", "50", "100"]
    assert "## Levels" not in words(*ward())


def test_a_named_class_goes_by_its_name(words):
    model, H = ward()
    text = words(oh.name_classes(model, {0: "<i>staff"}), H)
    assert "|<i>staff|73%|58%|1 A 27%" in text


def test_classes_that_were_forced_on_noise_are_said_to_explain_nothing(words):
    for n_planted in 1, 3:
        H = oh.planted_hypergraph(45, n_planted, n_edges=400, seed=0)
        text = words(oh.fit(H, 3, seed=0), H, stability=0)
        assert ("no better than one class" in text) == (n_planted == 1)
