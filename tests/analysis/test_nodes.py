import math

import numpy as np
import pytest

import xgi_omnihype as oh
from tests.analysis.models import CASES, IDS, small, two_blocks
from tests.oracle import random_parameters


@pytest.mark.parametrize(("variant", "strain"), CASES)
def test_entropy_is_of_normalised_rows(variant, strain):
    model = small(variant, strain)
    expected = [-sum(x / sum(r) * math.log(x / sum(r)) for x in r if x) for r in model.theta]
    entropy = oh.membership_entropy(model)
    assert entropy.index.tolist() == IDS
    np.testing.assert_allclose(entropy, expected)


@pytest.mark.parametrize("by", ["class", "community"])
@pytest.mark.parametrize("top", [2, 50, None])
def test_top_nodes(by, top):
    model = small("omni", "zeros")
    weights = model.theta if by == "class" else model.theta @ model.w
    table = oh.top_nodes(model, top, by=by, members_only=False)
    assert table.columns.tolist() == [by, "rank", "node", "weight"]
    for k, column in enumerate(weights.T):
        order = sorted(np.flatnonzero(column), key=lambda i: -column[i])[:top]
        rows = table[table[by] == k]
        assert rows["node"].tolist() == [IDS[i] for i in order]
        assert rows["rank"].tolist() == list(range(1, len(order) + 1))
        np.testing.assert_allclose(rows["weight"], column[order])


def test_a_class_is_shown_by_its_own_members_though_a_hub_outweighs_them():
    theta = [[0.9, 0.5], [0.1, 0], [0, 0.3], [0, 0.2]]
    model = oh.Model(nodes="hxyz", theta=theta, w=np.eye(2), sizes=[2], expected_counts=[[90, 3]])
    assert oh.top_nodes(model, 1, members_only=False)["node"].tolist() == ["h", "h"]
    table = oh.top_nodes(model, names={"y": "Yan"})
    assert table[["class", "name", "weight"]].to_numpy().tolist() == [
        [0, "h", 0.9], [0, "x", 0.1], [1, "Yan", 0.3], [1, "z", 0.2]
    ]  # fmt: skip


def test_ties_keep_the_order_of_the_nodes():
    assert oh.top_nodes(two_blocks("omni"), 2)["node"].tolist() == [0, 1, 800, 801]


@pytest.mark.parametrize("ids", [[(i, "x") for i in range(6)], [0, 1, 2.5, 3, 4, 2**70]])
def test_ids_keep_their_kind(ids):
    model = oh.Model(**random_parameters(0, "omni") | {"nodes": ids})
    for found in (
        oh.membership_entropy(model).index,
        oh.top_nodes(model)["node"],
        [ids[0], *oh.complete(model, ids[:1]).index],
        oh.surprise(model, [ids[:3], ids[3:]])["edge"].sum(),
    ):
        assert set(map(repr, found)) == set(map(repr, ids))


@pytest.mark.parametrize(
    ("name", "value"), [("top", 0), ("top", 2.5), ("by", "node"), ("role", "head")]
)
def test_bad_arguments_are_named(name, value):
    with pytest.raises(ValueError, match=name):
        oh.top_nodes(small("omni"), **{name: value})
