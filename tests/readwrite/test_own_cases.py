"""One made-up hypergraph in the forms that people bring, written by their libraries if possible."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest
import scipy.io
import xgi
from scipy import sparse

import xgi_omnihype as oh
from tests.readwrite.contents import weighted
from tests.readwrite.test_cases import ARGUMENTS

pytestmark = pytest.mark.filterwarnings(r"error:(?!.*skipped as a title):UserWarning")

EDGES, COUNTS = [[1, 4], [2, 3, 5, 6], [1, 2, 6], [3, 4, 5], [4, 6]], [3, 1, 2, 1, 4]
BIRDS = ["", "crow", "dove", "heron", "kite", "lark", "wren"]
FLOCKS = [[BIRDS[i] for i in edge] for edge in EDGES]
REPEATED = [edge for edge, count in zip(EDGES, COUNTS, strict=True) for _ in range(count)]
WALKS = [f"walk {i}" for i in range(5)]
TABLE = pd.DataFrame([[int(b in f) for f in FLOCKS] for b in BIRDS[1:]], BIRDS[1:], WALKS)
LISTS = pd.DataFrame({"walk": WALKS, "birds": FLOCKS, "km": [4, 9, 4, 2, 7]})
LONG = LISTS.explode("birds")[["birds", "walk", "km"]]
NAMED = {"edge_column": "walk", "node_column": "birds"}
SEEN = [f"Seen {i}" for i in range(1, 5)]


def text(rows, mark=" ", top=""):
    lines = [mark.join(map(str, row)) + "\n" for row in rows]
    return lambda path: path.write_text(top + "".join(lines))


def csv(table, index=False):
    return lambda path: table.to_csv(path, index=index)


def needing(module, write):
    return lambda path: pytest.importorskip(module) and write(path)


def simplices(path):
    text([len(edge)] for edge in REPEATED)(path)
    text(zip(itertools.chain(*REPEATED)))(path.with_name("walks-simplices.txt"))
    text(zip(range(len(REPEATED))))(path.with_name("walks-times.txt"))


def hypergraphx(path):
    pairs = zip(EDGES, COUNTS, strict=True)
    edges = [{"type": "edge", "interaction": e, "metadata": {"weight": n}} for e, n in pairs]
    path.write_text(json.dumps([{"hypergraph_type": "Hypergraph"}, *edges]))


def totals(edges, counts=(1,) * 5):
    return {"".join(map(str, edge)): n for edge, n in zip(edges, counts, strict=True)}


PLAIN, COUNTED, BY_NAME = totals(EDGES), totals(EDGES, COUNTS), totals(FLOCKS)
FROM_ZERO = totals([[i - 1 for i in edge] for edge in EDGES])
WITH_COUNTS = [[n, *edge] for n, edge in zip(COUNTS, EDGES, strict=True)]
INCIDENCES = [(node, i) for i, edge in enumerate(EDGES, 1) for node in edge]
CONTACTS = [
    (20 * t, *pair)
    for t, edge in enumerate(REPEATED, 9)
    for pair in itertools.combinations(edge, 2)
]
PADDED = np.array([edge + [0] * (4 - len(edge)) for edge in EDGES], dtype=float)
MATRIX = {"format": "matrix"}

CASES = {
    "a.hgr": (text(EDGES, top="5 6\n"), {"format": "hmetis"}, PLAIN),
    "b.hgr": (text(WITH_COUNTS, top="% birds\n5 6 1\n"), {"format": "hmetis"}, COUNTED),
    "a.hgf": (text(([f"{i}=true" for i in e] for e in EDGES), top="6 5\n"), {}, PLAIN),
    "a.net": (
        text(([i, *row[1:], row[0]] for i, row in enumerate(WITH_COUNTS)), top="*Hyperedges\n"),
        {},
        COUNTED,
    ),
    "savetxt.txt": (lambda path: np.savetxt(path, TABLE), MATRIX, FROM_ZERO),
    "matrix.csv": (csv(TABLE, index=True), MATRIX, BY_NAME),
    "dummies.csv": (csv(TABLE.T.astype(bool)), MATRIX | {"transpose": True}, BY_NAME),
    "a.mtx": (lambda path: scipy.io.mmwrite(path, sparse.coo_array(TABLE)), {}, FROM_ZERO),
    "sparse.npz": (lambda path: sparse.save_npz(path, sparse.csc_array(TABLE)), {}, FROM_ZERO),
    "rows.npz": (lambda path: np.savez(path, edges=PADDED, counts=COUNTS), {}, COUNTED),
    "lists.csv": (csv(LISTS[["walk", "birds"]]), NAMED, BY_NAME),
    "joined.csv": (csv(LISTS.assign(birds=LISTS.birds.str.join("; "))), NAMED, BY_NAME),
    "padded.csv": (csv(pd.DataFrame(FLOCKS)), {"format": "lines", "header": True}, BY_NAME),
    "baskets.csv": (
        csv(LISTS[["walk"]].join(pd.DataFrame(FLOCKS, columns=SEEN))),
        {"node_column": SEEN},
        BY_NAME,
    ),
    "long.csv": (csv(LONG), NAMED, BY_NAME),
    "long.xlsx": (needing("openpyxl", lambda p: LONG.to_excel(p, index=False)), NAMED, BY_NAME),
    "long.parquet": (needing("pyarrow", LONG.to_parquet), NAMED, BY_NAME),
    "titled.csv": (text(FLOCKS, ",", "Birds of one morning\n\n"), {"format": "lines"}, BY_NAME),
    "counts.tsv": (text(((n, ",".join(map(str, e))) for n, *e in WITH_COUNTS), "\t"), {}, COUNTED),
    "bipartite.txt": (
        lambda path: xgi.write_bipartite_edgelist(xgi.Hypergraph(EDGES), path),
        {"node_column": 0, "edge_column": 1},
        PLAIN,
    ),
    "out.birds": (text(INCIDENCES, top="% bip unweighted\n"), {}, PLAIN),
    "contacts.dat": (text(CONTACTS, "\t"), {"format": "contacts"}, COUNTED),
    "walks-nverts.txt": (simplices, {}, COUNTED),
    "xgi.json": (
        lambda path: path.write_text(json.dumps(xgi.to_hypergraph_dict(xgi.Hypergraph(REPEATED)))),
        {},
        COUNTED,
    ),
    "hif.json": (lambda path: xgi.write_hif(xgi.Hypergraph(REPEATED), path), {}, COUNTED),
    "hypergraphx.json": (hypergraphx, {}, COUNTED),
}


@pytest.mark.parametrize("name", CASES)
def test_it_reads_with_its_arguments_and_without_them_reads_or_names_them(name, tmp_path):
    write, arguments, expected = CASES[name]
    write(path := tmp_path / name)
    assert weighted(oh.read(path, **arguments)) == expected
    try:
        assert weighted(oh.read(path)) == expected
    except ValueError as error:
        offered = (eval(f"dict({found})") for found in ARGUMENTS.findall(str(error)))
        assert arguments and any(weighted(oh.read(path, **each)) == expected for each in offered)
