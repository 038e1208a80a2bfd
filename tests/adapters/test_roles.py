"""Direction and other roles, in and out of every kind of object."""

import sys
import tomllib
import types
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import xgi
from packaging.requirements import Requirement
from scipy import sparse

import xgi_omnihype as oh
from tests import datasets
from xgi_omnihype.adapters import node_attribute, set_node_attributes, to_events

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

ARCS = [([0], [1, 2]), ([0], [2, 1]), ([1, 2], [0]), ([], [2, 3])]
EXPECTED = {((0,), (1, 2)): 2, ((1, 2), (0,)): 1, ((), (2, 3)): 1}
JOINED = {((0, 1, 2),): 3, ((2, 3),): 1}
ROWS = pd.DataFrame(
    [
        (e, n, side)
        for e, a in enumerate(ARCS)
        for side, ns in zip(("tail", "head"), a, strict=True)
        for n in ns
    ],
    columns=["edge", "node", "direction"],
)
SIGNED = [[-1, -1, 1, 0], [1, 1, -1, 0], [1, 1, -1, 1], [0, 0, 0, 1]]
FILMS = pd.DataFrame(
    {
        "film": [*"xxxyy"],
        "who": [*"aabbc"],
        "job": ["writer", "actor", "actor", "director", "actor"],
    }
)
JOBS = {"edge_column": "film", "node_column": "who", "role_column": "job"}


def as_tuples(counts):
    """Each hyperedge, as the sorted ids in each role, with its count."""
    found = {}
    for shape in counts.shapes:
        for row, count in zip(*counts[shape], strict=True):
            ids = iter(counts.nodes[i] for i in row)
            found[tuple(tuple(sorted(next(ids) for _ in range(d))) for d in shape)] = count
    return found


def in_hypernetx(frame):
    return pytest.importorskip("hypernetx").Hypergraph(frame)


def in_hypergraphx(kind, weights):
    """A stand-in with the methods that hypergraphx 1.8 has."""
    methods = {
        "__module__": "hypergraphx.core",
        "get_nodes": lambda self: [0, 1, 2, 3],
        "get_edges": lambda self, metadata: {edge: {} for edge in weights},
        "is_weighted": lambda self: True,
        "get_weight": lambda self, e, time=None: weights[e if time is None else (time, e)],
    }
    return type(kind, (), methods)()


@pytest.mark.parametrize(
    ("make", "options"),
    [
        (lambda: xgi.DiHypergraph(ARCS), {}),
        (lambda: sparse.csr_array(SIGNED), {}),
        (lambda: in_hypernetx(ROWS), {}),
        (lambda: in_hypergraphx("DirectedHypergraph", EXPECTED), {}),
        (lambda: oh.to_counts(xgi.DiHypergraph(ARCS)), {}),
        (lambda: ROWS[::-1], {"role_column": "direction"}),
        (
            lambda: ROWS.set_axis([*"abc"], axis=1).iloc[:, ::-1].iloc[:, [0, 2, 1]],
            {"role_column": 0},
        ),
        (lambda: ROWS.assign(direction=ROWS.direction.str.title()), {"role_column": 2}),
        (lambda: ROWS.rename(columns={"direction": "omnihype_role"}), {}),
        (lambda: ARCS, {"directed": True}),
        (lambda: [(set(tail), tuple(head)) for tail, head in ARCS], {"directed": True}),
        (lambda: EXPECTED, {"directed": True}),
        (lambda: list(EXPECTED.items()), {"directed": True}),
        (lambda: pd.DataFrame(ARCS), {"directed": True, "node_column": [0, 1]}),
    ],
)
def test_every_directed_input_gives_the_same_counts(make, options):
    counts = oh.to_counts(make(), **options)
    assert (counts.roles, as_tuples(counts)) == (("tail", "head"), EXPECTED)
    assert as_tuples(oh.to_counts(counts if options else make(), directed=False)) == JOINED


def test_a_directed_graph_keeps_both_ways_and_its_loops():
    G = nx.MultiDiGraph([(0, 1), (0, 1, {"weight": 3}), (1, 0), (2, 2)])
    assert as_tuples(oh.to_counts(G)) == {((0,), (1,)): 4, ((1,), (0,)): 1, ((2,), (2,)): 1}
    for H in (G, oh.to_counts(G)):
        with pytest.warns(UserWarning, match="1 with one node"):
            assert as_tuples(oh.to_counts(H, directed=False)) == {((0, 1),): 5}


def test_a_column_of_senders_and_one_of_recipients_share_their_ids():
    mail = pd.DataFrame({"from": [1, 2], "to": ["2,3", "1"], "weight": [5, 1]})
    counts = oh.to_counts(mail, node_column=["from", "to"], directed=True)
    assert as_tuples(counts) == {((1,), (2, 3)): 5, ((2,), (1,)): 1}


def test_other_roles_are_sorted_or_follow_their_categories():
    counts = oh.to_counts(FILMS, **JOBS)
    assert counts.roles == ("actor", "director", "writer")
    assert as_tuples(counts) == {(("a", "b"), (), ("a",)): 1, (("c",), ("b",), ()): 1}
    jobs = pd.Categorical(FILMS.job, ["writer", "grip", "director", "actor"])
    assert oh.to_counts(FILMS.assign(job=jobs), **JOBS).roles == ("writer", "director", "actor")


def test_max_size_counts_the_members_of_all_roles():
    for H in (xgi.DiHypergraph(ARCS), oh.to_counts(xgi.DiHypergraph(ARCS))):
        with pytest.warns(UserWarning, match="over max_size=2"):
            assert as_tuples(oh.to_counts(H, max_size=2)) == {((), (2, 3)): 1}


@pytest.mark.parametrize("multiedges", [False, True])
def test_roles_go_to_xgi_and_come_back(multiedges):
    counts = oh.to_counts(xgi.DiHypergraph([*ARCS, ([3], [3, 0])]))
    H = oh.to_xgi(counts, multiedges)
    assert type(H) is xgi.DiHypergraph and H.num_edges == 4 + multiedges
    assert ({3}, {0, 3}) in H.edges.dimembers() and oh.to_counts(H) == counts
    films = oh.to_counts(FILMS, **JOBS)
    H = oh.to_xgi(films, multiedges)
    assert oh.to_counts(H.copy()) == films
    H.remove_node("a")
    H.add_edge("bc", idx="new")
    with pytest.raises(ValueError, match="Edge 'new' has a member without a role"):
        oh.to_counts(H)


def test_roles_go_to_hypernetx_and_come_back():
    pytest.importorskip("hypernetx")
    for counts in (oh.to_counts(xgi.DiHypergraph(ARCS)), oh.to_counts(FILMS[1:], **JOBS)):
        back = oh.to_counts(oh.to_hypernetx(counts))
        assert (back.roles, as_tuples(back)) == (counts.roles, as_tuples(counts))
    assert oh.to_counts(in_hypernetx(FILMS[1:]), role_column="job").roles == ("actor", "director")
    with pytest.raises(ValueError, match="Node 'a' has two roles"):
        oh.to_hypernetx(oh.to_counts(FILMS, **JOBS))


def test_any_input_goes_to_hypernetx_with_its_nodes_attributes():
    pytest.importorskip("hypernetx")
    H = xgi.Hypergraph([[1, 2], [2, 1], [1, 2, 3]])
    H.nodes[2]["colour"] = "red"
    for given in (H, H.edges.members(), oh.to_hypernetx(H)):
        assert oh.to_counts(oh.to_hypernetx(given)) == oh.to_counts(H)
    assert node_attribute(oh.to_hypernetx(H), "colour") == {2: "red"}
    assert oh.to_xgi(oh.to_hypernetx(H)).nodes.attrs.asdict() == H.nodes.attrs.asdict()


@pytest.mark.parametrize(
    "error", [ImportError("no name 'x'"), ModuleNotFoundError(name="requests"), TypeError("x")]
)
def test_a_hypernetx_that_fails_to_import_is_not_called_missing(monkeypatch, error):
    def find_spec(name, *_):
        if name == "hypernetx":
            raise error

    monkeypatch.delitem(sys.modules, "hypernetx", raising=False)
    monkeypatch.setattr(
        sys, "meta_path", [types.SimpleNamespace(find_spec=find_spec), *sys.meta_path]
    )
    with pytest.raises(ImportError, match=rf"is installed, but.*{type(error).__name__}.*>=2\.4\.3"):
        oh.to_hypernetx([[1, 2]])


def test_the_extra_allows_no_hypernetx_that_leaves_pandas_unbounded():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    (wanted,) = map(Requirement, project["optional-dependencies"]["hypernetx"])
    assert list(wanted.specifier.filter(["2.4.0", "2.4.2", "2.4.3"])) == ["2.4.3"]


@pytest.mark.parametrize("make", [xgi.DiHypergraph, lambda _: nx.DiGraph([(0, 1)])])
def test_directed_objects_take_attributes(make):
    set_node_attributes(H := make(ARCS), {"a": {1: 5}})
    assert H.nodes[1] == {"a": 5} and node_attribute(H, "a") == {1: 5}


@pytest.mark.parametrize("wrap", [lambda frame: frame, in_hypernetx])
@pytest.mark.parametrize(
    ("value", "fault"),
    [
        (None, "without a role"),
        (" ", "without a role"),
        ("side", "with the unknown direction 'side'"),
    ],
)
def test_a_bad_role_names_its_edge(wrap, value, fault):
    rows = ROWS.copy()
    rows.loc[7, "direction"] = value
    with pytest.raises(ValueError, match=f"Edge 2 has a member {fault}"):
        oh.to_counts(wrap(rows), role_column="direction")


def test_roles_are_never_dropped_in_silence():
    with pytest.warns(UserWarning, match="role_column='direction'"):
        assert as_tuples(oh.to_counts(ROWS)) == JOINED
    assert as_tuples(oh.to_counts(ROWS, directed=False)) == JOINED
    with pytest.warns(UserWarning, match="role_column='direction'"):
        oh.to_counts(in_hypernetx(ROWS.replace({"tail": "in", "head": "out"})))


def test_xgis_directed_edge_list_is_not_taken_for_tuple_ids_in_silence():
    pairs = [(("ann",), ("bo", "cy")), (("bo",), ("ann",))]
    for H in (pairs, dict(enumerate(pairs)), dict.fromkeys(pairs, 2), [(p, 2) for p in pairs]):
        with pytest.warns(UserWarning, match=r"directed=False.*directed=True"):
            assert len(oh.to_counts(H).nodes) == 3
        assert oh.to_counts(H, directed=False).nodes == (("ann",), ("bo", "cy"), ("bo",))
        assert set(as_tuples(oh.to_counts(H, directed=True))) == set(pairs)
    with pytest.raises(TypeError, match="directed=True"):
        oh.to_counts(ARCS)


@pytest.mark.parametrize(
    ("H", "options", "error", "message"),
    [
        (nx.Graph([(0, 1)]), {"directed": True}, ValueError, "Graph has no direction"),
        ([[1, 2, 3]], {"directed": True}, ValueError, r"Edge 0 is \[1, 2, 3\]"),
        ([([1, 2], 3)], {"directed": True}, ValueError, "its head or its weight"),
        (ROWS, {"directed": True}, ValueError, "role_column="),
        (ROWS, {"directed": 1}, TypeError, "True, False or None"),
        (ROWS, {"role_column": "job"}, ValueError, "no such column"),
        (ROWS, {"role_column": 1, "node_column": 1}, ValueError, "both the roles and ids"),
        (ARCS, {"role_column": "job"}, TypeError, "needs a DataFrame"),
        (np.array(SIGNED), {}, TypeError, "csr_array"),
    ],
)
def test_arguments_that_do_not_suit_the_input_are_refused(H, options, error, message):
    with pytest.raises(error, match=message):
        oh.to_counts(H, **options)


TIMED = [([0, 1], {"t": 7, "weight": 2}), ([1, 0], {"t": 3, "weight": 1})]
TIMED_ROWS = pd.DataFrame(
    {"t": [7, 7, 3, 3], "a": [*"xxyy"], "b": [0, 1] * 2, "weight": [2, 2, 1, 1]}
)


@pytest.mark.parametrize(
    "make",
    [
        lambda: TIMED,
        lambda: xgi.Hypergraph(TIMED),
        lambda: nx.MultiGraph((*edge, found) for edge, found in TIMED),
        lambda: TIMED_ROWS,
        lambda: in_hypergraphx("TemporalHypergraph", {(7, (0, 1)): 2, (3, (0, 1)): 1}),
        lambda: pytest.importorskip("hypernetx").Hypergraph(
            {"x": [0, 1], "y": [0, 1]}, edge_properties={"x": TIMED[0][1], "y": TIMED[1][1]}
        ),
    ],
)
def test_events_keep_repeats_apart_with_their_values(make):
    events = to_events(make(), ["timestamp", "t"])
    members, weights, positions = events.tensors[2,]
    assert members.tolist() == [[0, 1], [0, 1]] and weights.tolist() == [2, 1]
    assert [events.values[i] for i in positions] == [7, 3]


def test_events_need_one_value_for_each_edge():
    with pytest.raises(ValueError, match=r"attribute 'time'\. They have .t."):
        to_events(TIMED, "time")
    with pytest.raises(ValueError, match="Edge 'y' has both 3 and 4"):
        to_events(TIMED_ROWS.assign(t=[7, 7, 3, 4]), "t")


@pytest.mark.parametrize("name", datasets.DIRECTED)
def test_real_directed_data_keep_every_event(name):
    rows = [tuple(tuple(sorted(set(s))) for s in sides) for _, sides in datasets.event_rows(name)]
    expected = pd.Series(rows).value_counts()
    found = as_tuples(datasets.event_counts(name))
    assert found == {arc: n for arc, n in expected.items() if sum(map(len, arc)) > 1}
