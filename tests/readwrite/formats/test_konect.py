import pytest

from tests.readwrite.contents import arcs, weighted

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

ROWS = "1 1\n2 1 \n2\t2\n3 2\n1 2\n"


def test_the_left_side_is_the_nodes(read_as):
    text = "% bip unweighted\n% 5 3 2\n" + ROWS
    assert weighted(read_as("a", text)) == {"12": 1, "123": 1}
    assert weighted(read_as("a", text, transpose=True)) == {"12": 2, "2": 1}
    assert weighted(read_as("a", text, format="table")) == {"12": 2, "2": 1}


def test_weights_times_and_a_short_file(read_as):
    assert weighted(read_as("a", "% bip positive\n1 1 1 99\n2 1 1 98")) == {"12": 1}
    assert weighted(read_as("a", "% sym positive\n1 2 3\n2 3")) == {"12": 3, "23": 1}
    with pytest.warns(UserWarning, match="weights of 2 incidences"):
        assert weighted(read_as("a", "% bip weighted\n1 1 4.5\n2 1 -1")) == {"12": 1}
    with pytest.warns(UserWarning, match="5 rows, but its header promises 6"):
        read_as("a", "% bip unweighted\n% 6 3 2\n" + ROWS)


def test_a_weight_may_have_an_exponent(read_as):
    assert weighted(read_as("a", "% sym positive\n1 2 1E3\n2 3 +.5e1")) == {"12": 1000, "23": 5}
    with pytest.raises(ValueError, match=r"line 2: .*finite number, not '1E999'"):
        read_as("a", "% sym positive\n1 2 1E999")


def test_direction_and_times_are_kept(read_as):
    text = "% asym positive\n1 2 3 50\n2 1 1 60"
    H = read_as("a", text, time_column=True)
    assert (arcs(H), H.edges.attrs("timestamp").aslist()) == ({"1>2": 3, "2>1": 1}, [50, 60])
    assert weighted(read_as("a", text, directed=False)) == {"12": 4}


def test_a_dynamic_network_is_refused_with_a_remedy(read_as):
    with pytest.raises(ValueError, match=r"come and go.*node_column=\[0, 1\]"):
        read_as("a", "% sym dynamic\n1 2\n2 1")
    assert weighted(read_as("a", "% sym dynamic\n1 2\n2 1", node_column=[0, 1])) == {"12": 2}


def test_the_rows_of_a_hyperedge_must_agree_on_its_time(read_as):
    text = "% bip unweighted\n1 1 1 50\n2 1 1 50\n2 2 1 70\n3 2 1 70"
    assert read_as("a", text, time_column=True).edges.attrs("timestamp").aslist() == [50, 70]
    with pytest.raises(ValueError, match="Edge 2 has the times 50 and 70"):
        read_as("a", text, time_column=True, transpose=True)
