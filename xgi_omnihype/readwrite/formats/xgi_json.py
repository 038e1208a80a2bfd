"""XGI's own JSON, in which xgi-data is published: `edge-dict`, `node-data` and `edge-data`."""

import itertools

from ..problems import FileProblem, note, shown
from ..records import Records
from ..source import Source
from ..text.values import typed_ids

_SECTIONS = ("hypergraph-data", "node-data", "edge-data", "edge-dict")


def recognises(source: Source) -> bool:
    """Whether the file is a JSON object with XGI's sections, or one of its collections."""
    document = source.json if source.is_json else None
    return isinstance(document, dict) and not {"edge-dict", "datasets"}.isdisjoint(document)


def read(source: Source) -> Records:
    """The hypergraph. XGI writes every id as text, so ids that are all plain ints become ints."""
    document = source.json
    if not isinstance(document, dict) or "edge-dict" not in document:
        raise FileProblem("The JSON has no 'edge-dict'. Of a collection, pass one of its files.")
    metadata, node_data, edge_data, edges = sections = [document.get(s, {}) for s in _SECTIONS]
    for name, section, kind in zip(_SECTIONS, sections, (object, dict, dict, list), strict=True):
        if not isinstance(section, dict):
            raise FileProblem(f"'{name}' must be an object.")
        for key, value in section.items():
            if not isinstance(value, kind):
                wanted = "an object of attributes" if kind is dict else "an undirected edge's nodes"
                raise FileProblem(f"{shown(key)} in '{name}' is {shown(value)}, not {wanted}.")
    if str(document.get("type")).startswith("di") and source.directed is not False:
        raise FileProblem(
            "The hypergraph is directed, but XGI's JSON keeps no tails and heads. Write it with "
            "xgi.write_hif, or pass directed=False."
        )
    for node in itertools.chain(*edges.values()):
        if type(node) not in (str, int):
            raise FileProblem(f"The node {shown(node)} is neither a string nor an integer.")
    if unlisted := [edge for edge in edge_data if edge not in edges]:
        note(f"Edges such as {shown(unlisted[0])} are not in 'edge-dict', and were left out.")

    ids = typed_ids(map(str, itertools.chain(node_data, *edges.values())))
    return Records(
        {node: node_data.get(text, {}) for text, node in ids.items()},
        list(typed_ids(edges).values()),
        [[ids[str(node)] for node in members] for members in edges.values()],
        [edge_data.get(edge, {}) for edge in edges],
        metadata,
        is_complex=document.get("type") == "simplicialcomplex",
    )
