import pandas as pd
import pytest

import xgi_omnihype as oh
from tests.readwrite.contents import arcs, weighted

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

PLAIN = {"ab": 1, "bcd": 1}
SEATS = "who,board,year\na,x,1\nb,x,1\nb,y,2\nc,y,2\nd,y,2\n"
LONG = {"edge_column": "board", "node_column": "who"}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (SEATS, LONG),
        ("Seats, 2020\n\n" + SEATS.upper().lower().replace("who", " WHO "), LONG),
        ("# " + SEATS + "# the end", LONG),
        (SEATS, {"edge_column": 1, "node_column": 0, "header": True}),
        ("a x\nb x\nb y\nc y\nd y", {"edge_column": 1, "node_column": 0}),
        ("a x\nb x\nb y\nc y\nd y", {"edge_column": 1}),
        (",a,x\n,b,x\n,b,y\n,c,y\n,d,y", {"edge_column": 2, "node_column": 1}),
        (SEATS.replace("board", "edge"), {"node_column": "who"}),
        ("#,n,i,j,k\n1,2,a,b,\n2,3,b,c,d", {"node_column": [*"ijk"]}),
        ("t,who\nx; y,a; b\ny; z,b;c;d;", {"node_column": "who"}),
        ('t,who\nx,"a, b"\ny,"b, c, d"', {"edge_column": "t", "node_column": "who"}),
        ("t;who\nx;a|b\ny;b|c|d", {"node_column": "who"}),
        ("t\twho\nx\t('a', 'b')\ny\t{'b', 'c', 'd'}", {"node_column": "who"}),
        ("t\twho\nx\t[a, b]\ny\t[np.str_('b'), np.str_('c'), 'd']", {"node_column": "who"}),
        ('t\twho\nx\tc("a", "b")\ny\t["b", "c", "\\u0064"]', {"node_column": "who"}),
        ("who\na, b\nb, c, d", {"node_column": "who"}),
        ("edge,nodes\nx,\"['a', 'b']\"\ny,\"['b', 'c', 'd']\"", {}),
        ("t,who\nx,a;b # seen twice\ny,b;c;d", {"node_column": "who", "comments": True}),
        ("# who board\na x\nb x\nb y\nc y\nd y", LONG),
        ("member,edge\na,x\nb,x\nb,y\nc,y\nd,y", {"edge_column": 1, "node_column": 0}),
        ("t\twho\nx\tfrozenset({'a', 'b'})\ny\t['b', 'c', 'd', nan]", {"node_column": "who"}),
        ("Item 1,Item 2,Item 3\na,b,\nb,c,d", {}),
        (pd.DataFrame([[*"ab"], [*"bcd"]]).to_csv(), {}),
        (pd.DataFrame([[*"ab"], [*"bcd"]]).to_csv(index=False), {}),
    ],
)
def test_tables_in_the_users_own_words(read_as, text, options):
    assert weighted(read_as("a", text, **options)) == PLAIN


@pytest.mark.parametrize("index", [False, True])
def test_numbers_that_pandas_padded_are_ints_again(read_as, index):
    H = read_as("a", pd.DataFrame([[1, 2], [2, 3, 4]]).to_csv(index=index))
    assert (weighted(H), list(H.nodes)) == ({"12": 1, "234": 1}, [1, 2, 3, 4])


def test_ids_that_count_up_by_chance_are_no_header(read_as):
    assert read_as("a", "P9,P1,P2,P26\nP7,P6,P31,P3\nP24,P28,P35,P36").num_edges == 3


def test_names_in_lists_keep_their_commas(read_as):
    H = read_as("a", "t\twho\nx\tLee, A; O'Yu, B\ny\tLee, A", node_column="who")
    assert H.edges.members() == [{"Lee, A", "O'Yu, B"}, {"Lee, A"}]


def test_weights_and_further_columns(read_as):
    assert read_as("a", SEATS, **LONG).edges["y"] == {"year": "2"}
    assert weighted(read_as("a", SEATS, **LONG, weight_column="year")) == {"ab": 1, "bcd": 2}
    assert weighted(read_as("a", "edge,node,n\nx,a,3\nx,b,3", weight_column="n")) == {"ab": 3}
    assert weighted(read_as("a", "who,count\na;b,3", node_column="who")) == {"ab": 3}
    assert weighted(read_as("a", "1,2,5\n1,3,6", format="pairs", weight_column=0)) == {
        "25": 1,
        "36": 1,
    }


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (SEATS, {}, 'columns are "who", "board", "year".*edge_column="board", node_column="who"'),
        ("who,board,role\na,x,p\nb,x,q\nb,y,\nc,y,p", {}, 'columns are "who", "board", "role"'),
        (
            "order,item1,item2,item3\no1,a,b,\no2,b,c,d",
            {},
            r'node_column=\["item1", "item2", "item3"\]',
        ),
        ("id,who\n11,a;b\n12,b;c;d\n15,a;d", {}, 'node_column="who"'),
        ("paper,who\n7,\"['a', 'b']\"\n9,\"['b', 'c', 'd']\"", {}, 'node_column="who"'),
        ("paper,who\n" + "".join(f"{i},a;b;c\n" for i in range(5)), {}, 'node_column="who"'),
        ("0,1,2\n1,2,\n2,3,4", {}, "header=True or header=False"),
        (SEATS, {"node_column": "name"}, 'no column "name". The columns are "who"'),
        (SEATS, {"node_column": "who"}, "edge_column= too"),
        (SEATS, {"edge_column": "board"}, "node_column= too"),
        (SEATS, {"edge_column": 0, "node_column": "who"}, "given twice"),
        (SEATS + "Lee, A,y,2", LONG, "line 7: The row has 4 cells"),
        (SEATS + "e,#N/A,2", LONG, "line 7: .*spreadsheet error"),
        (SEATS + "#e,y,2", LONG, "line 7: .*comments=True or comments=False"),
        (
            "t\twho\nx\t['a', 'b']\ny\t['a', 'b', ...]",
            {"node_column": "who"},
            "not a whole, flat list",
        ),
        ('{"incidences": []}', LONG, "edge_column= does not apply to hif"),
        ("1,2,3", {"transpose": True}, "transpose= does not apply"),
        ("1,2,3", {"sheet": 0}, "sheet= is for a workbook"),
    ],
)
def test_what_is_unclear_is_refused_with_what_to_pass(read_as, text, options, message):
    with pytest.raises(ValueError, match=message):
        read_as("a", text, **options)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("t\twho\nx\tLee, A\ny\tYu, B", {"node_column": "who"}, "cut into nodes at each ','"),
        ("t,who\nx,a;b\nx,b;c", {"edge_column": "t", "node_column": "who"}, "were joined"),
        ("i,j,k\na,b,NA\nb,c,d", {"node_column": [*"ijk"]}, "'NA' was read as a node"),
        ('{"edge-dict": {"0": ["Ann", "bo"], "1": ["ann", "bo"]}}', {}, "are two nodes"),
        ("who,board\na,x\nb,x", {"edge_column": 1, "node_column": 0}, "skipped as a title"),
        ("Ann,bo,cy\nann,bo", {}, "look alike but are two nodes"),
        ("ann,bo,cy\nann,ｂｏ", {}, "look alike but are two nodes"),
        ("source,target\n1,2\n2,3\nn/a,3", {}, "'n/a' was read as the id of one node"),
        ("source,target\n1,2\n2,3\n1.2E+11,3", {}, "among ids that are whole numbers"),
        ("source,target\n1,2\n2,3\nabout 4,3", {}, "among ids that are whole numbers"),
        ("t,nodes\n1.021,a;b\n1.045,b;c", {"time_column": "t"}, "'1.021' was read as 1.021"),
        ("count,nodes\n980,a;b\n1.020,b;c", {}, "'1.020' was read as 1.02"),
        ("from,to,weight\na,b,1\nb,a,2\nTotal,,3", {"directed": True}, "If it holds totals"),
        ('from,to\n"Lee, A",b\nb,c', {"directed": True}, "read as one name each"),
        ("edge,node,job\nx,a,Actor\nx,b,actor", {"role_column": "job"}, "are two roles"),
    ],
)
def test_a_doubt_is_a_warning(read_as, text, options, message):
    with pytest.warns(UserWarning, match=message):
        read_as("a", text, **options)


@pytest.mark.parametrize("other", ["CAFÉ", "cafe\u0301", "ｃａｆé", "café."])
def test_edge_ids_that_look_alike_are_warned_of_and_stay(read_as, other):
    table = pd.DataFrame({"edge": ["café", "café", other, other], "node": [*"abcd"]})
    with pytest.warns(UserWarning, match="look alike but are two edges"):
        assert list(read_as("a", table.to_csv(index=False)).edges) == ["café", other]
    with pytest.warns(UserWarning, match="look alike but are two edges"):
        assert oh.to_counts(table).n_edges == 2


MAIL = "edge,node,side\nx,a,tail\nx,b,head\nx,c,head\ny,b,Tail\ny,b,head\n"


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (MAIL, {"role_column": "side"}, {"a>bc": 1, "b>b": 1}),
        (MAIL.replace("side", "omnihype_role"), {}, {"a>bc": 1, "b>b": 1}),
        (MAIL.split("\n", 1)[1], {"edge_column": 0, "role_column": 2}, {"a>bc": 1, "b>b": 1}),
        ("target,source,weight\nb,a,2\na,b,1", {"directed": True}, {"a>b": 2, "b>a": 1}),
        ("a b 2\nb a 1", {"directed": True, "format": "pairs"}, {"a>b": 2, "b>a": 1}),
        ('from,to\na,"b, c"\nc,b', {"directed": True}, {"a>bc": 1, "c>b": 1}),
        ("from,to\nA Lee,B Yu", {"directed": True}, {"A Lee>B Yu": 1}),
        ("from,to\na,b;c\n,a;b", {"directed": True}, {"a>bc": 1, ">ab": 1}),
        ("7\t1\t2,3\n8\t2\t1", {"directed": True, "node_column": [1, 2]}, {"1>23": 1, "2>1": 1}),
    ],
)
def test_tables_with_a_direction(read_as, text, options, expected):
    assert arcs(read_as("a", text, **options)) == expected


def test_other_roles_reach_the_counts_as_from_a_dataframe(read_as):
    table = pd.DataFrame({"film": [*"xxxyy"], "who": [*"aabbc"], "job": [*"pqqrq"]})
    columns = {"edge_column": "film", "node_column": "who", "role_column": "job"}
    H = read_as("a", table.to_csv(index=False), **columns)
    assert oh.to_counts(H) == oh.to_counts(table, **columns)
    with pytest.warns(UserWarning, match='pass role_column="side"'):
        read_as("a", MAIL)


@pytest.mark.parametrize(
    ("text", "options", "times"),
    [
        ("edge,node,when\nx,a,1.5\nx,b,1.5\ny,b,7\ny,c,\ny,d,7", {"time_column": "when"}, [1.5, 7]),
        ("5\ta,b\n6\tb,c,d", {"node_column": 1, "time_column": 0}, [5, 6]),
        ("t,node\n5,a\n5,b\n6,b\n6,c\n6,d", {"edge_column": "t", "time_column": "t"}, [5, 6]),
        (
            "t;nodes\n-0,5;a,b\n1.200,5;b,c,d",
            {"node_column": 1, "time_column": "t"},
            [-0.5, 1200.5],
        ),
        ('t,nodes\n980,a;b\n"1,000,020",b;c;d', {"time_column": "t"}, [980, 1000020]),
        ("t,nodes\n980,a;b\n1.020,b;c;d", {"time_column": "t", "decimal": ","}, [980, 1020]),
        ("Time,nodes\n2020-01-02,a;b\n,b;c;d", {"time_column": True}, ["2020-01-02", None]),
    ],
)
def test_a_column_of_times(read_as, text, options, times):
    H = read_as("a", text, **options)
    assert (weighted(H), H.edges.attrs("timestamp").aslist()) == (PLAIN, times)


def test_times_are_not_taken_for_counts_in_silence(read_as):
    def text(firsts):
        return "".join(f"{first}\t{i},{i + 1},{i + 3}\n" for i, first in enumerate(firsts))

    times = list(range(900, 1100, 20))
    with pytest.warns(UserWarning, match="pass time_column=0"):
        read_as("a", text(times))
    assert read_as("a", text(times), time_column=0).edges.attrs("timestamp").aslist() == times
    for counts in (times[::-1], [1, *times]):
        assert read_as("a", text(counts)).edges.attrs("weight").aslist() == counts


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (MAIL + "z,a,", {"role_column": "side"}, "line 7: Edge 'z' has a member without a role"),
        (
            MAIL.replace("side", "direction") + "z,a,in",
            {"role_column": 2},
            "line 7: Edge 'z'.*unknown direction 'in'",
        ),
        (MAIL, {"directed": True}, "pass role_column="),
        (MAIL, {"time_column": "side"}, "line 3: Edge 'x' has the timestamp head here and tail"),
        ('t,nodes\n"1,020",a;b', {"time_column": "t"}, "line 2: The time '1,020' is ambiguous"),
        ("a,b,c", {"time_column": True}, "no such time"),
        ('{"edge-dict": {"0": ["1", "2"]}}', {"directed": True}, "no tails and heads"),
    ],
)
def test_a_bad_role_or_time_is_refused(read_as, text, options, message):
    with pytest.raises(ValueError, match=message):
        read_as("a", text, **options)
