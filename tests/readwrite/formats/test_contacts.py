import itertools
from collections import Counter

import numpy as np
import pytest

from tests.readwrite.contents import weighted

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def test_maximal_cliques_of_each_step_against_enumeration(read_as):
    rng, rows, expected = np.random.default_rng(0), [], Counter()
    for time in range(20, 620, 20):
        pairs = {pair for pair in itertools.combinations(range(6), 2) if rng.random() < 0.45}
        rows += [f"{time} {i} {j}" for i, j in map(rng.permutation, pairs)]
        subsets = (s for d in range(2, 7) for s in itertools.combinations(range(6), d))
        cliques = [set(s) for s in subsets if pairs >= set(itertools.combinations(s, 2))]
        maximal = (c for c in cliques if not any(c < other for other in cliques))
        expected.update("".join(map(str, sorted(clique))) for clique in maximal)
    with pytest.raises(ValueError, match='format="contacts"'):
        read_as("a", "\n".join(rows))
    assert (
        weighted(read_as("a", "\n".join(rng.permutation(rows * 2)), format="contacts")) == expected
    )


@pytest.mark.parametrize(
    ("header", "name"),
    [("", "group"), ("t\ti\tj\tCi\tCj\n", "group"), ("time\ti\tj\trole_i\trole_j\n", "role")],
)
def test_further_columns_are_attributes_of_the_nodes(read_as, header, name):
    H = read_as("a", header + "20\t1\t2\tMED\tPAT\n40\t3\t1\tADM\tMED", format="contacts")
    assert H.nodes.attrs(name).asdict() == {1: "MED", 2: "PAT", 3: "ADM"}


def test_columns_in_another_order_can_be_named(read_as):
    text = ",day,time,id1,id2\n0,1,20,1,2\n1,1,20,1,3\n2,1,20,2,3"
    with pytest.raises(ValueError, match="Name the time"):
        read_as("a", text, format="contacts")
    with pytest.warns(UserWarning, match="left out"):
        H = read_as("a", text, format="contacts", edge_column="time", node_column=["id1", "id2"])
    assert weighted(H) == {"123": 1}


def test_each_step_can_keep_its_own_hyperedges(read_as):
    text = "t,i,j\n20,1,2\n20,2,3\n20,1,3\n40,1,2\n60.0,2,1"
    for options in ({"time_column": True}, {"time_column": "t", "node_column": ["i", "j"]}):
        H = read_as("a", text, format="contacts", **options)
        assert H.edges.members() == [{1, 2, 3}, {1, 2}, {1, 2}]
        assert H.edges.attrs.aslist() == [{"timestamp": time} for time in (20, 40, 60)]


def test_dirt_is_refused_or_warned_of(read_as):
    with pytest.raises(ValueError, match="line 1: 'NA' is not a time"):
        read_as("a", "NA 1 2\n20 1 3", format="contacts")
    with pytest.raises(ValueError, match="line 2: Expected a time and two nodes"):
        read_as("a", "20 1 2\n20 1\n20 2 3", format="contacts")
    with pytest.warns(UserWarning, match="1 contact of a node with itself"):
        assert weighted(read_as("a", "20 1 1\n20 1 2", format="contacts")) == {"12": 1}


def test_a_step_with_billions_of_cliques_is_refused(read_as):
    rows = (f"20 {i} {j}" for i, j in itertools.combinations(range(63), 2) if i // 3 != j // 3)
    with pytest.raises(ValueError, match="limit of 100,000 cliques"):
        read_as("a", "\n".join(rows), format="contacts")


def test_sorted_hyperedges_are_not_taken_for_contacts(read_as):
    H = read_as("a", "1 7 8\n2 7 8\n3 8 9\n7 8 9")
    assert weighted(H) == {"178": 1, "278": 1, "389": 1, "789": 1}
