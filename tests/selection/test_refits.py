import dataclasses
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import xgi_omnihype as oh
from xgi_omnihype.selection import refits


def test_real_classes_are_stable_and_those_forced_on_noise_are_not():
    H = oh.planted_hypergraph(60, 3, seed=0)
    H.add_node("alone")
    stays = oh.stability(oh.fit(H, seed=0, annotate=False), H, n_runs=2, seed=0)
    assert stays.to_dict() == {**dict.fromkeys(range(60), 1), "alone": 0}
    assert stays.attrs == {"n_classes": [3, 3], "agreement": [1, 1]}
    assert "omnihype_class" not in H.nodes[0]
    noise = oh.planted_hypergraph(120, 1, n_edges=400, seed=0)
    model = oh.fit(noise, 4, n_init=2, seed=0)
    assert oh.stability(model, noise, n_runs=3, seed=1, n_init=2).mean() < 0.8


def test_the_share_is_of_refits_after_pairing_at_the_nearest_level(monkeypatch):
    model = oh.planted_model(9, 3, sizes=2, seed=0)
    model = dataclasses.replace(model, assigned=[0, 0, 0, 1, 1, 1, 2, 2, 2])
    found = iter(
        [
            ([2, 2, 2, 0, 0, 0, 1, 1, 1], 3, None),  # renumbered
            ([1, 1, 0, 0, 0, 0, 2, 2, 2], 3, None),  # one node moves
            ([0, 0, 0, 1, 1, 1, 1, 1, 0], 2, None),  # a class is lost
            ([0, 0, 0, 1, 1, 1, 1, 1, 1], 2, [[0, 0, 0, 2, 2, 2, 1, 1, 1]]),
        ]
    )

    def fit(H, **options):
        labels, n_classes, levels = next(found)
        draft = oh.planted_model(9, n_classes, sizes=2, seed=0)
        return dataclasses.replace(draft, assigned=labels, other_levels=levels)

    monkeypatch.setattr(refits, "fit", fit)
    stays = oh.stability(model, oh.sample(model, seed=0), 4)
    assert stays.tolist() == [1, 1, 0.75, 1, 1, 1, 0.75, 0.75, 0.75]


def test_refits_have_the_known_labels_and_ask_for_attributes_that_are_not_on_the_nodes():
    H = oh.planted_hypergraph(40, 2, mixing=0.8, n_edges=100, seed=0)
    truth = pd.Series(H.nodes.attrs("planted_class").asdict())
    model = oh.fit(H, known=truth.map({0: "a", 1: "b"}), seed=0)
    assert (oh.stability(model, H, 1, seed=0) == 1).all()
    table = pd.DataFrame({"x": truth + np.linspace(0, 0.1, 40)})
    model = oh.fit(H, 2, attributes=table, seed=0)
    with pytest.raises(ValueError, match="attribute 'x'"):
        oh.stability(model, H, 1)
    assert oh.stability(model, H, 1, seed=0, attributes=table).mean() > 0.9


def test_one_seed_gives_one_result_whatever_the_hash_seed():
    script = (
        "import xgi_omnihype as oh\n"
        "G = oh.planted_hypergraph(60, 1, n_edges=150, seed=0)\n"
        "H = [{f'n{i}' for i in edge} for edge in G.edges.members()]\n"
        "model = oh.fit(H, 3, n_init=1, seed=0)\n"
        "print(oh.stability(model, H, 2, seed=1, n_init=1).sort_index().tolist())"
    )
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": seed}
        )
        for seed in "12"
    )
    assert first == second
    assert b"0.5" in first


@pytest.mark.parametrize(
    ("H", "n_runs", "message"),
    [([[0, 1]], 0, "n_runs"), ([[0, "q"]], 1, "'q'"), ([], 1, "no hyperedge")],
)
def test_bad_input_is_named(H, n_runs, message):
    with pytest.raises(ValueError, match=message):
        oh.stability(oh.planted_model(9, 3, sizes=2, seed=0), H, n_runs)


def test_a_prior_that_the_model_does_not_record_is_asked_for():
    H = oh.planted_hypergraph(30, 2, seed=0)
    model = oh.fit(H, 2, prior=0.1, seed=0)
    with pytest.warns(UserWarning, match="Pass the fit's prior="):
        oh.stability(model, H, 1, seed=0)
    assert oh.stability(model, H, 1, seed=0, prior=0.1).min() == 1
