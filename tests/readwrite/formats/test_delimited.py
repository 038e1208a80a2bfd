"""Layouts of delimited text: what is understood, what is ambiguous, and what is refused."""

import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import xgi_omnihype as oh
from tests import datasets

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture
def read(tmp_path):
    def read_text(content, **options):
        path = tmp_path / "data.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return oh.read(path, **options)

    return read_text


def edges(H):
    return [(H.edges.members(edge), H.edges[edge].get("weight")) for edge in H.edges]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1,2,3\n2,3,4", [({1, 2, 3}, None), ({2, 3, 4}, None)]),
        (
            "".join(f"{n},{n + 1},{n + 2}\n" for n in range(0, 30, 3)),
            [({n, n + 1, n + 2}, None) for n in range(0, 30, 3)],
        ),
        ("```csv\n1,2,3\n```", [({1, 2, 3}, None)]),
        ("1 2 3", [({1, 2, 3}, None)]),
        (
            "Ann Lee,Bo Yu,Cy\nBo Yu,Cy",
            [({"Ann Lee", "Bo Yu", "Cy"}, None), ({"Bo Yu", "Cy"}, None)],
        ),
        ("Lee, A;Yu, B;Cy\nYu, B;Cy", [({"Lee, A", "Yu, B", "Cy"}, None), ({"Yu, B", "Cy"}, None)]),
        ('a,"b\nc",d\na,d', [({"a", "b\nc", "d"}, None), ({"a", "d"}, None)]),
        ('5" disk,C#,b\nb,C#,d', [({'5" disk', "C#", "b"}, None), ({"b", "C#", "d"}, None)]),
        (
            "node1,node2,node3\nnode2,node3",
            [({"node1", "node2", "node3"}, None), ({"node2", "node3"}, None)],
        ),
        ("Node 1,Node 2,Node 3\na,b,\na,b,c", [({"a", "b"}, None), ({"a", "b", "c"}, None)]),
        ("node1,node2,node3,count\n1,2,,5\n1,2,3,6", [({1, 2}, 5), ({1, 2, 3}, 6)]),
        ("3\t1,2\n1\t2,3", [({1, 2}, 3), ({2, 3}, 1)]),
        ("3\t1\n1\t2\n4\t1,2", [({1}, 3), ({2}, 1), ({1, 2}, 4)]),
        (
            '3\t"Lee, A",Bo\n2\t"Yu, B"\n1\tBo,Cy',
            [({"Lee, A", "Bo"}, 3), ({"Yu, B"}, 2), ({"Bo", "Cy"}, 1)],
        ),
        ("3,a;b\n1,a;b;c", [({"a", "b"}, 3), ({"a", "b", "c"}, 1)]),
        ("007,NA,1e3\n007,NA", [({"007", "NA", "1e3"}, None), ({"007", "NA"}, None)]),
        ("007,NA,1e3", [({"007", "NA", "1e3"}, None)]),
        ("2\ta b c\n1\ta d", [({"a", "b", "c"}, 2), ({"a", "d"}, 1)]),
        (
            "Ann Lee,Zara,Kurt\nBo,Cy,Di\nBo,Cy",
            [({"Ann Lee", "Zara", "Kurt"}, None), ({"Bo", "Cy", "Di"}, None), ({"Bo", "Cy"}, None)],
        ),
        ("count,nodes\n3,1,2\n1,1,2,3", [({1, 2}, 3), ({1, 2, 3}, 1)]),
        ("hyperedge\tcount\n1,2\t3", [({1, 2}, 3)]),
        ('edge,members,weight\nx,"a,b",2\ny,"b,c",3', [({"a", "b"}, 2), ({"b", "c"}, 3)]),
        ("node,edge\na,x\nb,x", [({"a", "b"}, None)]),
        ("edges,nodes\nx,Ann Lee\nx,Bo Yu", [({"Ann Lee", "Bo Yu"}, None)]),
        ("edge,node\nx,node\nx,edge", [({"node", "edge"}, None)]),
        ("paper,node_id\nx,a\nx,b", [({"a", "b"}, None)]),
        (",edge,node\n0,x,a\n1,x,b", [({"a", "b"}, None)]),
        ("# edge node\n1 5\n1 6", [({5, 6}, None)]),
        ("# FromNodeId\tToNodeId\n1\t5\n1\t6", [({1, 5}, None), ({1, 6}, None)]),
        ("edge,node,weight\nx,a,2\nx,b,\ny,a\ny,c", [({"a", "b"}, 2), ({"a", "c"}, None)]),
        ('count,members\n"1,234.5",a,b\n"2,000",a,c', [({"a", "b"}, 1234.5), ({"a", "c"}, 2000)]),
        ("count;members\n1.234,5;a;b\n1E3;a;c", [({"a", "b"}, 1234.5), ({"a", "c"}, 1000)]),
    ],
)
def test_layouts_that_need_no_option(read, text, expected):
    assert edges(read(text)) == expected


@pytest.mark.parametrize(
    ("text", "option", "value", "expected"),
    [
        ("1,2\n1,3", "format", "pairs", [({1, 2}, None), ({1, 3}, None)]),
        ("1,2\n1,3", "format", "table", [({2, 3}, None)]),
        (
            "1,2,3.0\n1,2,4.0\n1,5",
            "format",
            "lines",
            [({"1", "2", "3.0"}, None), ({"1", "2", "4.0"}, None), ({"1", "5"}, None)],
        ),
        ("x,a,2\nx,b,2", "format", "table", [({"a", "b"}, 2)]),
        ("1,5,2\n1,6,2\n2,5,1\n2,7,1", "format", "table", [({5, 6}, 2), ({5, 7}, 1)]),
        ("1,2,0.5\n2,3,1", "format", "pairs", [({1, 2}, 0.5), ({2, 3}, 1)]),
        ("1\tLee, Ann\n1\tYu, Bo", "format", "table", [({"Lee, Ann", "Yu, Bo"}, None)]),
        ("1\tAnn Lee\n1\tBo Q Yu", "format", "table", [({"Ann Lee", "Bo Q Yu"}, None)]),
        ("1,1,2\n1,1,3,4\n" * 3, "format", "counts", [({1, 2}, 1), ({1, 3, 4}, 1)] * 3),
        ("5 2 3\n3 1 2 5\n" * 3, "format", "counts", [({2, 3}, 5), ({1, 2, 5}, 3)] * 3),
        ("3,1;2\n1,2;3;4", "separator", ",", [({1, 2}, 3), ({2, 3, 4}, 1)]),
        ("1,234\ta,b", "decimal", ",", [({"a", "b"}, 1.234)]),
        ("1,234\ta,b", "decimal", ".", [({"a", "b"}, 1234)]),
        ("count;members\n1.234;a;b", "decimal", ",", [({"a", "b"}, 1234)]),
        ("#a,#b,c\nc,#b", "comments", False, [({"#a", "#b", "c"}, None), ({"c", "#b"}, None)]),
    ],
)
def test_an_ambiguous_file_names_the_argument_that_settles_it(read, text, option, value, expected):
    with pytest.raises(ValueError, match=rf"data\.txt, line \d.*ambiguous.*{option}=") as caught:
        read(text)
    assert f"{option}={value!r}".replace("'", '"') in str(caught.value)
    assert edges(read(text, **{option: value})) == expected


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        ("1\ta,b\n\n# note\nmany\tb,c\n2\ta,c", 4, "'many' is not a finite number"),
        ("1\ta,b\r\n-2\tb,c", 2, "'-2' is not a finite number"),
        ("edge,node,weight\nx,a,nan", 2, "'nan' is not a finite number"),
        ("edge,node,weight\nx,a,1e999", 2, "not a finite number"),
        ("1.5\ta,b\n2,5\tb,c", 2, "another decimal mark"),
        ("1\ta,b\n2\n3\tb,c", 2, "needs a count and its nodes"),
        ("1\t1,2\n3,4\n3\t2,3", 2, "needs a count and its nodes"),
        ("edge,node\nx,a\nx", 3, "has no node"),
        ("edge,node\nx,a\n,b", 3, "has no edge"),
        ("edge,node,weight\nx,a,1\nx,b,1,5", 3, "4 cells"),
        ("edge,node,weight\nx,a,1\nx,b,2", 3, "'x' has the weight 2 here and 1 above"),
        ('a,b,c\na,"b,c\nb,c', 2, "never closed"),
        ("1,2,3\n2,3,4,5\n1,4,5\n3;4", 4, "several nodes"),
        ("1,2,3\n2,3,4,5\n1,4,5\n3 4,5", 4, "several nodes"),
        ("(1, 2, 3)\n(2, 3)", 1, "bracket"),
        ("a,'Lee, Ann',b\na,b", 1, "quote"),
        ("1\t1,2\n#DIV/0!\t2,3", 2, "spreadsheet error"),
        ("about 3\t1,2,3\n1\t2,3\n2\t1,4,5", 1, "'about 3' is not a finite number"),
        ("edge,weight\nx,1\ny,2", 3, "No line holds more than one node"),
        ("a:b:c\nb:c", 2, "separator="),
        ("<!DOCTYPE html>\n<p>Not found, sorry</p>", 1, "HTML"),
        (b"a,b,c\n\x00\x01\x02\xff" + b"x" * 50, 2, "not text"),
        ("é,b,c\n".encode() + "é,b".encode("cp1252"), 2, "mixes them"),
        ("a,b,c\nb,c".encode("utf-16")[:-1], 2, "not valid utf-16"),
    ],
)
def test_an_error_names_the_file_the_line_and_the_cause(read, content, line, cause):
    with pytest.raises(ValueError, match=rf"data\.txt, line {line}: .*{cause}"):
        read(content)


@pytest.mark.parametrize(
    "text", ["", " \n\n", ",,,\n", '"",""', "# nothing", "edge,node\n", "count,members"]
)
def test_a_file_without_rows_is_refused(read, text):
    with pytest.raises(ValueError, match=r"empty|no rows"):
        read(text)


@pytest.mark.parametrize(
    ("content", "options", "note", "n_edges"),
    [
        ("First Second Third\n1 2 3\n2 3", {}, "line 1: .*skipped as a title.*header=False", 2),
        ("paper,author\np1,a\np1,b", {"format": "table"}, "line 1: .*skipped", 1),
        ("some study\n" + "a b c\nb c\n" * 3, {}, "line 1: .*read as data.*header=True", 7),
        ("a,b,c\nb,c\n" * 3 + "Total,6", {}, "line 7: .*footer", 7),
        ("a,b,c\na,Room # 5", {}, "line 2: '# 5' was read as a comment", 2),
        ("".join(f"{n}\ta,b\n" for n in range(1, 6)), {}, "row numbers", 5),
        ("a,b,c\nЖук,b".encode("cp1251"), {}, "line 2: .*Windows-1252: 'Æóê,b'.*encoding=", 2),
        ("a,b,c\n#1,b,c\nb,a", {}, "line 2: '#1,b,c' was read as a comment", 2),
        ("1,2,3.0\n2,3,\n1,2,4.0", {"format": "lines"}, "'3.0' and '3' look alike", 3),
        ("\u00e9,b,c\ne\u0301,b", {}, "look alike", 2),
        ("edge,node,role\nx,a,r\nx,b,s\ny,a,s", {}, "'role' was left out", 2),
    ],
)
def test_an_assumption_is_a_warning_at_the_users_line(read, content, options, note, n_edges):
    with pytest.warns(UserWarning, match=note) as caught:
        assert read(content, **options).num_edges == n_edges
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("text", ["2,5;7;8\n1;7;8;9", "2.5 7 8\n1 7 8 9", "7,8,2.5\n7,8,9,1"])
def test_counts_among_the_nodes_are_read_with_a_warning(read, text):
    with pytest.warns(UserWarning, match='read as a count.*format="lines"'):
        assert edges(read(text)) == [({7, 8}, 2.5), ({7, 8, 9}, 1)]
    assert edges(read(text, format="counts")) == [({7, 8}, 2.5), ({7, 8, 9}, 1)]


def test_options_override_what_would_be_detected(read):
    assert edges(read("a:b:c", separator=":")) == [({"a", "b", "c"}, None)]
    assert edges(read('a:"b:c"', separator=":", format="lines")) == [({"a", "b:c"}, None)]
    assert edges(read("a,Жук,c".encode("cp1251"), encoding="cp1251")) == [({"a", "Жук", "c"}, None)]
    assert edges(read("edge,node\na,b", format="lines", header=False))[0][0] == {"edge", "node"}
    assert edges(read("who,what\nx,a\nx,b", format="table", header=True)) == [({"a", "b"}, None)]
    assert edges(read("source,target\nx,a\nx,b", format="table")) == [({"a", "b"}, None)]


def test_ids_are_ints_only_if_all_are_plain_ints(read):
    assert list(read("3,-1,0\n3,20").nodes) == [3, -1, 0, 20]
    for odd in ("007", "1e3", "+1", "-0", "1_0"):
        assert list(read(f"1,2,{odd}\n1,2,3,4\n2,3").nodes) == ["1", "2", odd, "3", "4"]
    for odd in ("NA", "١"):
        with pytest.warns(UserWarning, match="among ids that are whole numbers"):
            assert list(read(f"1,2,{odd}\n1,2,3,4\n2,3").nodes) == ["1", "2", odd, "3", "4"]


def test_a_table_keeps_edge_ids_and_further_columns(read):
    H = read("edge,node,year,name\n7,a,1999,Ann\n7,b,1999,Bo\n2,a,2004,Ann\n2,c,2004,")
    assert dict(H.edges.items()) == {7: {"year": "1999"}, 2: {"year": "2004"}}
    assert dict(H.nodes.items()) == {"a": {"name": "Ann"}, "b": {"name": "Bo"}, "c": {}}
    H.add_edge(["b", "c"])
    assert list(H.edges) == [7, 2, 8]


@pytest.mark.parametrize(
    "options",
    [{"format": "csv"}, {"separator": "::"}, {"decimal": ";"}, {"encoding": "nope"}, {"header": 0}],
)
def test_a_bad_option_is_named(read, options):
    with pytest.raises((TypeError, ValueError), match=f"{next(iter(options))} must"):
        read("1,2,3", **options)


@settings(max_examples=400, deadline=None, derandomize=True)
@given(
    pieces=st.lists(
        st.sampled_from([*'12,;\t |"#\n\n\n.a', "edge", "nodes", "count", "to", "Title x"])
    ),
    format=st.sampled_from(["auto", "auto", "lines", "counts", "table", "pairs"]),
    header=st.sampled_from([None, True, False]),
)
def test_any_text_is_read_or_refused_by_name(tmp_path_factory, pieces, format, header):
    path = tmp_path_factory.getbasetemp() / "any.txt"
    path.write_text("".join(pieces))
    try:
        with warnings.catch_warnings(action="ignore"):
            assert "" not in oh.read(path, format, header=header).nodes
    except ValueError as error:
        assert str(error).startswith(str(path))


@pytest.mark.parametrize("name", datasets.NAMES)
def test_real_files_read_with_no_options(name):
    H = oh.read(datasets.shared(f"data/{name}/hyperedges.tsv"))
    assert edges(H) == [(set(members), count) for members, count in datasets.weighted_edges(name)]


def made_up(n_nodes, largest):
    """Sorted hyperedges with heavy-tailed counts, as contacts and votes have."""
    rng = np.random.default_rng(0)
    sets = (rng.choice(n_nodes, size, replace=False) for size in rng.integers(2, largest, 500))
    return [(sorted(members.tolist()), int(rng.zipf(2))) for members in sets]


@pytest.mark.parametrize(
    "name", [(15, 10), (90, 4), (300, 30), "justice", "senate-committees", "workplace", "hospital"]
)
def test_counts_are_never_taken_for_nodes(read, name):
    given = datasets.weighted_edges(name) if isinstance(name, str) else made_up(*name)
    H = read("\n".join(f"{count}\t{','.join(map(str, members))}" for members, count in given))
    assert edges(H) == [(set(members), count) for members, count in given]
    rows = [[count, *members] for members, count in given]
    with pytest.raises(ValueError, match=r'ambiguous.*format="counts"'):
        read("\n".join(",".join(map(str, row)) for row in rows))
    H = read("\n".join(",".join(map(str, row[1:])) for row in rows))
    assert edges(H) == [(set(row[1:]), None) for row in rows]
