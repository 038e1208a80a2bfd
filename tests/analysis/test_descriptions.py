"""Tables that are counted from the data by label, and names for the classes."""

import dataclasses
import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import xgi_omnihype as oh
from tests.drawing.cases import ward


@pytest.mark.parametrize("size", [None, 3])
@pytest.mark.parametrize("weighting", ["raw", "binary"])
def test_mixing_with_data_is_counted_pair_by_pair(size, weighting):
    model = oh.planted_model(30, 3, overlap=0.3, mixing=0.5, seed=0)
    H, labels = oh.sample(model, seed=1), model.labels.where(model.labels.index != 7, -1)
    model = dataclasses.replace(model, weighting=weighting, assigned=labels)
    pairs = np.zeros((4, 4))
    for edge, members in H.edges.members(dtype=dict).items():
        for a, b in itertools.permutations(members, 2) if size in (None, len(members)) else ():
            pairs[labels[a], labels[b]] += H.edges[edge]["weight"] if weighting == "raw" else 1
    pairs = pairs[:3, :3]
    assert_allclose(oh.class_mixing(model, H, size=size), pairs)
    by_degree = np.outer(pairs.sum(axis=1), pairs.sum(axis=0)) / pairs.sum()
    assert_allclose(oh.class_mixing(model, H, lift=True, size=size), pairs / by_degree)


def test_lift_is_one_where_only_degrees_matter():
    model = oh.planted_model(600, 3, mixing=1, class_sizes=[1, 2, 3], n_edges=30000, seed=0)
    assert_allclose(oh.class_mixing(model, lift=True), 1, atol=0.02)
    assert_allclose(
        oh.class_mixing(model, oh.sample(model, output="counts", seed=0), lift=True), 1, atol=0.06
    )


def test_a_class_that_meets_nobody_has_no_lift_and_no_share():
    model, _ = ward()
    assert oh.class_mixing(model, [list("bd")], lift=True).isna().sum().sum() == 3
    assert oh.describe_classes(model, [list("bd")])["share_within"].isna().tolist() == [False, True]


def test_the_graph_of_the_data():
    graph = oh.class_graph(*ward())
    assert list(graph.edges(data="weight")) == [(0, 0, 8), (0, 1, 6), (1, 1, 5)]
    assert dict(graph.nodes(data="incidences")) == {0: 16, 1: 10}


def test_a_description():
    model, H = ward()
    H.set_node_attributes({"a": "N", "c": "S", "e": "S", "b": "N", "z": "W"}, name="wing")
    H.set_node_attributes({"a": 1.5, "c": 2.5, "b": 7}, name="size")
    table = oh.describe_classes(model, H, by=["wing", "size"], top=2)
    assert table.to_dict("list") == {
        "size": [2, 3],
        "leading_members": ["B, D", "A, C"],
        "share_within": [16 / 22, 10 / 16],
        "activity": [16 / 26, 10 / 26],
        "wing": ["N", "S"],
        "wing=N": [1 / 2, 1 / 3],
        "wing=S": [0, 2 / 3],
        "wing=W": [0, 0],
        "size (attribute)": [7, 2],
    }
    given = pd.Series(H.nodes.attrs("wing").asdict(), name="wing")
    found = oh.describe_classes(model, oh.to_counts(H), given, top=2, names={"b": "Doe, Bea"})
    assert found["wing=S"].equals(table["wing=S"])
    assert found["leading_members"].tolist() == ["Doe, Bea; d", "a, c"]


@pytest.mark.parametrize(
    ("by", "error", "message"),
    [
        ("colour", ValueError, "by names the node attribute 'colour', but no node has it"),
        ({"q": 1}, ValueError, "by has none of the model's nodes"),
        ({"a": [1, 2]}, TypeError, "one value for each node"),
        (3, TypeError, "by must be"),
    ],
)
def test_a_bad_attribute_is_named(by, error, message):
    with pytest.raises(error, match=message):
        oh.describe_classes(*ward(), by=by)


def test_names_reach_every_table_and_survive_saving(tmp_path):
    plain, H = ward()
    oh.save(oh.name_classes(plain, {np.int64(1): "patients"}), tmp_path / "m.npz")
    model = pickle.loads(pickle.dumps(oh.load(tmp_path / "m.npz")))
    names = [0, "patients"]
    assert model.class_names == list(oh.class_graph(model)) == names
    for table in oh.class_mixing(model), oh.class_mixing(model, H), oh.affinity(model):
        assert table.index.tolist() == table.columns.tolist() == names
    assert oh.describe_classes(model, H).index.tolist() == names
    assert oh.top_nodes(model, 1)["class_name"].tolist() == names
    assert model.labels.equals(plain.labels)
    assert oh.name_classes(model, {"patients": "sick", 0: "staff"}).class_names == ["staff", "sick"]
    assert oh.name_classes(model, [None, None]) == plain


def test_names_that_were_known_to_the_fit_leave_its_tables_numbered():
    model = dataclasses.replace(ward()[0], names=("staff", "patients"))
    assert oh.class_mixing(model).index.tolist() == [0, 1]
    assert oh.top_nodes(model).columns.tolist() == ["class", "rank", "node", "weight"]


@pytest.mark.parametrize(
    ("names", "error", "message"),
    [
        ({2: "a"}, ValueError, "numbered from 0 to 1"),
        ({-1: "a"}, ValueError, "numbered from 0 to 1"),
        ({0: "a", 1: "a"}, ValueError, "Two classes"),
        (["a"], ValueError, "lists 1 name"),
        ({0: ["a"]}, TypeError, "one name"),
        ("ab", TypeError, "must map"),
    ],
)
def test_bad_names_are_refused(names, error, message):
    with pytest.raises(error, match=message):
        oh.name_classes(ward()[0], names)


@pytest.mark.parametrize(
    "start", [pd.Timestamp("2001-01-01"), pd.Timestamp("2001-01-01", tz="CET"), pd.Timedelta(0)]
)
def test_dates_and_durations_are_shown_as_such(start, tmp_path):
    H = oh.planted_hypergraph(40, 2, seed=0)
    days = pd.Series(H.nodes.attrs("planted_class").asdict()) * 100 + 1
    H.set_node_attributes((start + pd.to_timedelta(days, "D")).to_dict(), name="joined")
    oh.save(oh.fit(H, 2, attributes=["joined"], seed=0), tmp_path / "m.npz")
    model, day = oh.load(tmp_path / "m.npz"), pd.Timedelta(days=1)
    table = oh.top_attributes(model).set_index("value")
    assert ((table["in_class"][["low", "high"]] - start) / day).round().tolist() == [1, 101]
    assert ((table["overall"] - start) / day).round().tolist() == [51, 51]
    described = oh.describe_classes(model, H, by="joined")["joined"]
    assert sorted(described) == [start + day, start + 101 * day]


def test_a_fit_keeps_the_names_of_the_nodes(tmp_path):
    H = ward()[1]
    oh.save(oh.fit(H, 1), tmp_path / "m.npz")
    model = oh.load(tmp_path / "m.npz")
    table = oh.top_nodes(model, names=True)
    assert table["name"].tolist() == table["node"].str.upper().tolist()
    assert ", ".join(table["name"]) in model._repr_html_()
    assert oh.describe_classes(model, oh.to_counts(H), top=2)["leading_members"][0] == "B, D"
