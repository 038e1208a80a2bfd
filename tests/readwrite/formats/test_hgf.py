import pytest

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.parametrize("comment", ["", '"""Birds"""\n', '"""\n2 2\nBirds\n"""\n'])
@pytest.mark.parametrize("one", ["1", "1.0", "true"])
def test_a_blank_line_is_an_empty_hyperedge(read_as, comment, one):
    H = read_as("a", f"{comment}5 3\n1={one} 2={one}\n\n2={one} 4={one}\n")
    assert H.edges.members(dtype=dict) == {1: {1, 2}, 2: set(), 3: {2, 4}}
    assert list(H.nodes) == [1, 2, 3, 4, 5]


@pytest.mark.parametrize(
    ("text", "message"),
    [("5 1\n1=1.0 2=2.0", "weights of 1 incidence"), ("5 2\n1=1 2=1", "ends 1 hyperedge early")],
)
def test_a_doubt_is_a_warning(read_as, text, message):
    with pytest.warns(UserWarning, match=message):
        assert read_as("a", text).edges.members() == [{1, 2}]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a", "5 1\n1=1 6=1", "line 2: .*from 1 to 5"),
        ("a", "5 1\n1=1 2", "line 2: .*not '2'"),
        ("a", "5 1\n1=1\n2=1", "line 3: .*more lines"),
        ("a.hgf", "1=1 2=1", "begins with the numbers"),
    ],
)
def test_a_fault_is_named(read_as, name, text, message):
    with pytest.raises(ValueError, match=message):
        read_as(name, text)


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("1=1.0 2=2.0 3=1.0\n2=1.0 4=1.0 5=1.0", "a key with its value"),
        ("1 3:0.5 7:0.25\n-1 2:1.0 3:0.5 9:0.1", "a key with its value"),
        ("*Edges 2 3\n1 2 3\n2 3 4", "a keyword"),
        ("ash:0.5,oak:0.25,elm:0.1\nash:0.3,elm:0.2\noak:0.9,fir:0.1", "a key with its value"),
    ],
)
def test_the_syntax_of_another_format_is_not_taken_for_nodes(read_as, text, kind):
    with pytest.raises(ValueError, match=f'looks like {kind}.*format="lines"'):
        read_as("a", text)
    assert read_as("a", text, format="lines", header=False).num_edges == text.count("\n") + 1


@pytest.mark.parametrize("text", ["wren + jay -> kite\njay -> tit", "a,b,-\nb,c,d\nc,d,-"])
def test_punctuation_among_nodes_is_warned_of(read_as, text):
    with pytest.warns(UserWarning, match="line 1: .* looks like punctuation or a gap"):
        read_as("a", text)


def test_items_of_a_basket_may_hold_an_equals_sign(read_as):
    assert read_as("a", "age=30,ward=a,sex=f\nage=30,ward=b\nage=41,ward=b,sex=f").num_nodes == 5
    assert read_as("a", "1=x,2=s,3=n\n1=x,2=y\n1=b,2=s,3=n").num_nodes == 5
