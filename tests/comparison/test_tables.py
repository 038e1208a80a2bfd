import pickle

import numpy as np
import pytest
import xgi
from scipy import stats

import xgi_omnihype as oh

REAL = [["a", "b"], ["a", "b"], ["a", "b", "c"]]
FIRST = [["c", "b"], ["b", "a"]]
SECOND = [["d", "a"], ["a", "b", "c", "d"], ["c", "b", "a"]]


def rows(table):
    assert list(table.columns) == ["observed", "mean", "low", "high"]
    return dict(zip(table.index, table.to_numpy().tolist(), strict=True))


def test_tables_and_distances_of_a_small_case():
    found = oh.compare(REAL, FIRST, SECOND)
    assert found.nodes == ("a", "b", "c", "d")
    assert rows(found.degree_distribution) == {
        0: [4, 4, 4, 4],
        1: [3, 3.5, 3, 4],
        2: [2, 2.5, 1, 4],
        3: [2, 0.5, 0, 1],
    }
    assert rows(found.size_distribution) == {
        2: [2, 1.5, 1, 2],
        3: [1, 0.5, 0, 1],
        4: [0, 0.5, 0, 1],
    }
    assert rows(found.inclusion_occurrences) == {
        2: [1, 0, 0, 0],
        3: [0, 0.5, 0, 1],
        4: [0, 0, 0, 0],
    }
    assert rows(found.projected_adjacency) == {
        ("a", "b"): [3, 1.5, 1, 2],
        ("a", "c"): [1, 1, 0, 2],
        ("a", "d"): [0, 1, 0, 2],
        ("b", "c"): [1, 1.5, 1, 2],
        ("b", "d"): [0, 0.5, 0, 1],
        ("c", "d"): [0, 0.5, 0, 1],
    }
    expected = [[2 / 4, 1 / 5, 1, 3 / 7], [2 / 4, 2 / 6, 1, 7 / 15]]
    assert found.distances.to_numpy() == pytest.approx(np.array(expected))


def test_the_degree_distance_is_kolmogorov_smirnov():
    H, G = (oh.planted_hypergraph(80, 2, degree_exponent=x, seed=0) for x in (2.5, None))
    degrees = (each.nodes.degree(weight="weight").aslist() for each in (H, G))
    expected = stats.ks_2samp(*degrees, method="asymp").statistic
    assert oh.compare(H, G).distances.degree_distribution[0] == pytest.approx(expected)


def test_nodes_are_matched_by_id_of_any_kind_and_not_by_position():
    ids = [2, "2", (1, "x"), (1, "y", 0), frozenset({1})]
    edges = [[0, 1], [0, 1], [1, 2, 3], [2, 3], [0, 4]]
    H, G = xgi.Hypergraph(), xgi.Hypergraph()
    for each, order in ((H, ids), (G, ids[::-1])):
        each.add_nodes_from(order)
        for edge in edges:
            each.add_edge([ids[i] for i in edge])
    found = oh.compare(H, G)
    assert not found.distances.to_numpy().any()
    assert rows(found.projected_adjacency)[(1, "x"), (1, "y", 0)] == [2, 2, 2, 2]
    assert "(1, " in repr(found.projected_adjacency)


def test_relabelled_nodes_change_only_the_projection():
    found = oh.compare([[1, 2], [2, 3]], [[1, 3], [2, 3]])
    assert found.distances.to_numpy().tolist() == [[0, 0, 0, 0.5]]


def test_empty_hypergraphs():
    empty = oh.CountTensors("abc", {})
    assert oh.compare(REAL, empty).distances.to_numpy().tolist() == [[1, 1, 1, 1]]
    assert oh.compare(empty, empty).distances.to_numpy().tolist() == [[0, 0, 0, 0]]


def test_views_show_the_band_only_for_several_others():
    several, one = oh.compare(REAL, FIRST, SECOND), oh.compare(REAL, FIRST)
    for view in (repr(several), several._repr_html_(), repr(pickle.loads(pickle.dumps(several)))):
        assert "0.267 (0.200 to 0.333)" in view
    assert repr(one).splitlines()[2].split() == ["size", "distribution", "0.200"]


def test_mistakes_are_explained():
    with pytest.raises(ValueError, match="another hypergraph"):
        oh.compare(REAL)
    for sample in (xgi.Hypergraph(FIRST), oh.to_counts(FIRST)):
        with pytest.raises(TypeError, match=r"\*samples"):
            oh.compare(REAL, [sample, sample])
    with pytest.warns(UserWarning, match="shares no id"):
        oh.compare([[1, 2]], [["1", "2"]])
