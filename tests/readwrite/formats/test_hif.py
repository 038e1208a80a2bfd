import io
import json
import math

import pytest
import xgi

import xgi_omnihype as oh
from tests import datasets
from tests.readwrite.contents import arcs, weighted
from xgi_omnihype.readwrite.formats.hif import write_hif

CAUSES = {
    "bad_edge_field": r"edges\[0\] has the unknown field 'test'",
    "bad_edge_without_id": "lacks the required field 'edge'",
    "bad_incidence_field": r"incidences\[0\] has the unknown field 'test'",
    "bad_network_type": "'network-type' is 'badnt'",
    "bad_node_field": r"nodes\[0\] has the unknown field 'test'",
    "bad_node_float": "node id 1.23",
    "bad_node_without_id": "lacks the required field 'node'",
    "bad_top_level_field": "top level has the unknown field 'test'",
    "empty": "'incidences' is missing",
    "extra_fields_with_direction": "unknown field 'extra_field'",
    "invalid_direction_value": "direction 'invalid_value'",
    "metadata_as_list": "'metadata' must be an object",
    "missing_required_field_incidence": "lacks the required field 'node'",
    "missing_required_fields_with_direction": "lacks the required field 'edge'",
    "single_incidence_with_direction_not_in_enum": "direction 'side'",
    "single_incidence_with_weight_as_string": "weight 'hello'",
}


def state(H):
    return repr((list(H.nodes.items()), list(H.edges.items()))), H.edges.members()


def written(H, folder):
    path = folder / "written.json"
    with path.open("w") as file:
        write_hif(H, file)
    return path


def read_document(folder, document):
    path = folder / "given.json"
    path.write_text(document if isinstance(document, str) else json.dumps(document))
    return oh.read(path)


@pytest.mark.filterwarnings("ignore:.*incidence")
def test_the_standards_compliant_files_are_read(tmp_path):
    paths = sorted(datasets.shared("formats/hif/compliant").iterdir())
    paths += [datasets.shared(f"formats/{name}.json") for name in ("lesmis.hif", "diseasome")]
    assert len(paths) == 17
    for path in paths:
        document = json.loads(path.read_text())
        if path.stem == "missing_direction":
            with pytest.raises(ValueError, match="Edge 1 has a member without a role"):
                oh.read(path)
            assert oh.read(path, directed=False).edges.members() == [{2}]
            continue
        H = oh.read(path)
        pairs = {(record["edge"], record["node"]) for record in document["incidences"]}
        assert {(edge, node) for edge in H.edges for node in H.edges.members(edge)} == pairs
        if path.stem.startswith("valid_incidence"):
            assert getattr(H.edges, path.stem[-4:])(1) == {2}
        for field, view in (("node", H.nodes), ("edge", H.edges)):
            for record in document.get(field + "s", []):
                weight = {"weight": record["weight"]} if "weight" in record else {}
                assert view[record[field]] == record.get("attrs", {}) | weight
        assert state(oh.read(written(H, tmp_path))) == state(H)


def test_the_standards_non_compliant_files_are_refused_with_their_cause():
    paths = sorted(datasets.shared("formats/hif/non-compliant").iterdir())
    assert {path.stem for path in paths} == set(CAUSES)
    for path in paths:
        with pytest.raises(ValueError, match=rf"{path.name}, line \d+: .*{CAUSES[path.stem]}"):
            oh.read(path)


def test_what_we_write_is_strict_json_that_xgi_and_we_read_alike(tmp_path):
    H = xgi.Hypergraph(name="trial", nested={"a": [1, None]})
    H.add_nodes_from([("alone", {"tags": ["é", '"']}), 2, "2", ("007", {"weight": 0.5})])
    H.add_edges_from(
        [([2, "2"], 5, {"weight": 3}), ([], "5", {}), ([2, "007"], 0, {"weight": 0.1})]
    )
    path = written(H, tmp_path)
    document = json.loads(path.read_text(), parse_constant=pytest.fail)
    assert document["edges"][0] == {"edge": 5, "weight": 3, "attrs": {"weight": 3}}
    ours, theirs = oh.read(path), xgi.read_hif(path)
    assert state(ours) == state(H)
    assert (ours["name"], ours["nested"]) == ("trial", {"a": [1, None]})
    assert (dict(theirs.nodes), dict(theirs.edges)) == (dict(H.nodes), dict(H.edges))
    assert theirs.edges.members(dtype=dict) == H.edges.members(dtype=dict)

    H.nodes[2]["score"] = [math.nan]
    assert oh.read(written(H, tmp_path)).nodes[2] == {"score": [None]}


def test_ids_that_hif_cannot_hold_are_refused_before_writing():
    file = io.StringIO()
    with pytest.raises(ValueError, match=r"node 1\.5"):
        write_hif(xgi.Hypergraph([[1.5, 2]]), file)
    assert not file.getvalue()


def test_a_simplicial_complex_keeps_its_faces_and_is_fitted_by_its_maximal_ones(tmp_path):
    members = {"big": range(40), "face": [1, 2], "other": [1, 50]}
    incidences = [{"edge": edge, "node": n} for edge, nodes in members.items() for n in nodes]
    document = {"network-type": "asc", "incidences": incidences, "edges": [{"edge": "empty"}]}
    H = read_document(tmp_path, document)
    assert H.num_edges == 4
    assert json.loads(written(H, tmp_path).read_text())["network-type"] == "asc"
    with pytest.warns(UserWarning, match="1 empty"):
        counts = oh.to_counts(H)
    assert (counts.sizes, counts.total) == ((2, 40), 2)


def test_only_the_complex_that_was_read_loses_its_faces(tmp_path):
    members = {"big": [1, 2, 3], "face": [1, 2], "other": [1, 3]}
    incidences = [{"edge": edge, "node": n} for edge, nodes in members.items() for n in nodes]
    H = read_document(tmp_path, {"network-type": "asc", "incidences": incidences})
    assert [oh.to_counts(each).n_edges for each in (H, H.copy(), H.dual())] == [1, 3, 3]
    H.add_edge([2, 3])
    assert oh.to_counts(H).n_edges == 2


def test_direction_is_read_and_written_as_xgi_does_it(tmp_path):
    H = xgi.DiHypergraph([(([1], [2, 1]), {"weight": 4}), (([], [2, 3]), {}), (([3], [1]), {})])
    xgi.write_hif(H, tmp_path / "theirs.json")
    path = written(H, tmp_path)
    for found in (oh.read(tmp_path / "theirs.json"), oh.read(path), xgi.read_hif(path)):
        assert arcs(found) == {"1>12": 4, ">23": 1, "3>1": 1}
    assert weighted(oh.read(path, directed=False)) == {"12": 4, "23": 1, "13": 1}
    text = path.read_text().replace('"directed"', '"undirected"')
    with pytest.warns(UserWarning, match="pass directed=True"):
        assert weighted(read_document(tmp_path, text)) == {"12": 4, "23": 1, "13": 1}
    assert arcs(oh.read(tmp_path / "given.json", directed=True)) == arcs(H)


def test_an_attribute_of_incidences_gives_roles_that_survive_writing(tmp_path):
    jobs = {"ann": "writer", "bo": "actor", "cy": "actor"}
    incidences = [{"edge": 0, "node": who, "attrs": {"job": job}} for who, job in jobs.items()]
    (path := tmp_path / "film.json").write_text(json.dumps({"incidences": incidences}))
    H = oh.read(path, role_column="job")
    for counts in (oh.to_counts(H), oh.to_counts(oh.read(written(H, tmp_path)))):
        assert counts.roles == ("actor", "writer") and counts[2, 1][0].tolist() == [[1, 2, 0]]


def test_every_kind_of_record_that_the_standard_allows(tmp_path):
    document = {
        "metadata": {"a": {"b": [{"c": None}]}},
        "nodes": [{"node": "lone"}, {"node": 2.0, "weight": 0.5}, {"node": 2, "attrs": {"x": 1}}],
        "edges": [{"edge": "none", "attrs": {"y": []}}, {"edge": 7, "weight": 2}],
        "incidences": [{"edge": 7, "node": 2}, {"edge": 7, "node": 2}, {"edge": "7", "node": "2"}],
    }
    H = read_document(tmp_path, document)
    assert dict(H.nodes) == {"lone": {}, 2: {"weight": 0.5, "x": 1}, "2": {}}
    assert dict(H.edges) == {"none": {"y": []}, 7: {"weight": 2}, "7": {}}
    assert H.edges.members() == [set(), {2}, {"2"}] and H["a"] == {"b": [{"c": None}]}
    assert read_document(tmp_path, {"incidences": []}).num_edges == 0


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"colour": 1}, "top level has the unknown field 'colour'"),
        ({"network-type": "mixed"}, "'network-type' is 'mixed'"),
        ({"metadata": ["a"]}, "'metadata' must be an object"),
        ({"nodes": [{"node": 0.5}]}, "node id 0.5"),
        ({"nodes": [{"weight": 1}]}, "lacks the required field 'node'"),
        ({"nodes": [{"node": 1, "age": 3}]}, r"nodes\[0\] has the unknown field 'age'"),
        ({"edges": [{"attrs": {}}]}, "lacks the required field 'edge'"),
        ({"edges": [{"edge": 1, "attrs": 3}]}, "'attrs' that are not an object"),
        ({"edges": [{"edge": 1, "direction": "head"}]}, "unknown field 'direction'"),
        ({"incidences": [{"edge": "e"}]}, "lacks the required field 'node'"),
        ({"incidences": [{"edge": "e", "node": 1, "weight": "2"}]}, "weight '2'"),
        ({"incidences": [{"edge": "e", "node": 1, "direction": "up"}]}, "edge 'e'.*direction 'up'"),
        ({"network-type": "directed"}, "Edge 'e' has a member without a role"),
    ],
)
def test_each_broken_rule_is_named(tmp_path, change, cause):
    with pytest.raises(ValueError, match=f"line 1: .*{cause}"):
        read_document(tmp_path, {"incidences": [{"edge": "e", "node": 1}]} | change)


@pytest.mark.parametrize(
    ("document", "note"),
    [
        ({"incidences": [{"edge": 1, "node": 2, "weight": 3}]}, "1 incidence were left out"),
        (
            {"incidences": [], "edges": [{"edge": 1, "weight": 2, "attrs": {"weight": 3}}]},
            "2 was kept",
        ),
    ],
)
def test_nothing_is_dropped_silently(tmp_path, document, note):
    with pytest.warns(UserWarning, match=note):
        read_document(tmp_path, document)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            '{"incidences": [\n{"edge": 1, "node": 2},\n\n{"edge": 1, "node": true}]}',
            "line 4: .*True",
        ),
        ('{"metadata": {"edges": "]"},\n"incidences": [],\n"edges": [3]}', "line 3: .*an object"),
        ('{"incidences": [\n{"edge": 1, "no', "line 2: .*truncated"),
        ('// note\n{"incidences": []}', "line 1: .*JSON"),
        ('{"incidences": [], "incidences": []}', "'incidences' twice"),
        ('{"incidences": [], "edges": [{"edge": 1, "weight": NaN}]}', "not a finite number"),
        ('{"incidences": {}}', "must be an array"),
        ("[[1, 2], [2, 3]]", "top level must be an object"),
    ],
)
def test_bad_json_is_refused_with_its_place(tmp_path, text, message):
    with pytest.raises(ValueError, match=rf"given\.json.*{message}"):
        read_document(tmp_path, text)
