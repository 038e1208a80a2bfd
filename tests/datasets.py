"""The real hypergraphs beside the checkout, parsed without the package's own readers."""

import csv
import functools
import os
import warnings
from pathlib import Path

import pytest

import xgi_omnihype as oh

SHARED = Path(os.environ.get("OMNIHYPE_SHARED", Path(__file__).resolve().parents[2] / "shared"))

# The paper's C and K, where it gives them.
PAPER_SHAPES = {
    "hospital-patients": (2, 3),
    "justice": (3, 6),
    "workplace": (5, 8),
    "contact-high-school": (12, 15),
    "senate-committees": (4, 6),
    "senate-bills": (24, 24),
    "ndc-substances": (32, 64),
    "dawn": (16, 48),
}
CONTACTS = ["hospital-patients", "hospital", "workplace", "contact-high-school"]
NAMES = [*PAPER_SHAPES, "hospital", "walmart-trips"]
DIRECTED = ["enron", "ijo1366"]
EVENTS = [*DIRECTED, "primary-school", "workplace"]


def shared(relative):
    """A path in the shared folder. Skips the test where it is absent."""
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"{relative} is not in the shared folder")
    return path


def node_table(name):
    """Rows of `id`, `name` and `group`, by integer id."""
    with shared(f"data/{name}/nodes.csv").open(newline="", encoding="utf-8") as file:
        return {int(row["id"]): row for row in csv.DictReader(file)}


def weighted_edges(name):
    """Pairs (members, count), dirt included."""
    lines = shared(f"data/{name}/hyperedges.tsv").read_text().splitlines()
    fields = (line.split("\t") for line in lines)
    return [([int(i) for i in ids.split(",")], int(count)) for count, ids in fields]


def hypergraph(name):
    """A new `xgi.Hypergraph` whose nodes carry `name` and `group`."""
    import xgi

    H = xgi.Hypergraph()
    rows = node_table(name)
    H.add_nodes_from((i, {"name": row["name"], "group": row["group"]}) for i, row in rows.items())
    H.add_edges_from([(members, {"weight": count}) for members, count in weighted_edges(name)])
    return H


def event_rows(name):
    """Tuples (time, members); for `enron` and `ijo1366`, (time or None, (tail, head))."""
    path = shared(f"events/{name}/{'reactions' if name == 'ijo1366' else 'events'}.tsv")
    kind, rows = str if name == "ijo1366" else int, []
    for fields in (line.split("\t") for line in path.read_text().splitlines()):
        time = None if name == "ijo1366" else int(fields.pop(0))
        sets = tuple([kind(i) for i in ids.split(",") if i] for ids in fields)
        rows.append((time, sets if name in DIRECTED else sets[0]))
    return rows


def events(name):
    """A new XGI object with an edge for each event, with its `time`; nodes as in `hypergraph`."""
    import xgi

    H, kind = (
        xgi.DiHypergraph() if name in DIRECTED else xgi.Hypergraph(),
        str if name == "ijo1366" else int,
    )
    with shared(f"events/{name}/nodes.csv").open(newline="", encoding="utf-8") as file:
        H.add_nodes_from((kind(row.pop("id")), row) for row in csv.DictReader(file))
    H.add_edges_from([(e, {} if time is None else {"time": time}) for time, e in event_rows(name)])
    return H


@functools.cache
def event_counts(name):
    """The cleaned count tensors of all events together."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return oh.to_counts(events(name))


@functools.cache
def counts(name):
    """The cleaned count tensors."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return oh.to_counts(hypergraph(name))
