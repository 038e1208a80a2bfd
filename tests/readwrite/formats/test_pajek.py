import pytest

from tests.readwrite.contents import weighted

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

VERTICES = '*Vertices\n# id [name]\n1 "wren"\n2 "blue tit"\n3 "jay #2"\n4 kite\n5\n'
TEXT = VERTICES + "*Hyperedges\n# id nodes... omega\n7 1 2 3 1\n8 3 4 2.5  # dusk\n"


@pytest.mark.parametrize("text", [TEXT, "# Birds\n" + TEXT.replace("*Vertices", "*vertices 5")])
def test_ids_names_and_weights(read_as, text):
    H = read_as("a.txt", text)
    assert (weighted(H), list(H.edges)) == ({"123": 1, "34": 2.5}, [7, 8])
    assert H.nodes.attrs("name").aslist() == ["wren", "blue tit", "jay #2", "kite", None]


def test_weights_of_incidences_are_not_dropped_in_silence(read_as):
    assert read_as("a", TEXT + "*Weights\n7 1 1\n7 2 1.0").num_edges == 2
    with pytest.warns(UserWarning, match="weights of 1 incidence"):
        assert read_as("a", TEXT + "*Weights\n7 1 1\n7 2 2").num_edges == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TEXT + "9 1 6 1", "line 12: Hyperedge 9 has 6, which is no vertex"),
        (TEXT + "8 1 2 1", "line 12: .*listed twice"),
        (TEXT + "9 1 2 x", "line 12: .*not 'x'"),
        (TEXT + "9 1", "line 12: .*members and a weight"),
        (VERTICES + "*Edges\n1 2 1", "networkx.read_pajek"),
        (VERTICES, "no line under"),
    ],
)
def test_a_fault_is_named(read_as, text, message):
    with pytest.raises(ValueError, match=message):
        read_as("a", text)
