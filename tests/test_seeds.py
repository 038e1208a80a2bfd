"""One seed gives one result whatever PYTHONHASHSEED, from every public function that takes one."""

import functools
import hashlib
import inspect
import json
import tempfile
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import pytest
import xgi

import xgi_omnihype as oh
from tests.graphs import run_python

SEEDED = [
    name
    for name in oh.__all__
    if inspect.isfunction(function := getattr(oh, name))
    and "seed" in inspect.signature(function).parameters
]
QUICK = {"n_init": 1, "n_jobs": 1, "progress": False}


def inputs():
    """Sets of strings, with twins. XGI lists their nodes in the order of their hashes."""

    def named(nodes):
        return {f"n{i}" for i in nodes} | {f"twin of n{i}" for i in nodes if i < 3}

    sets = list(map(named, planted(False).edges.members()))
    H, D = xgi.Hypergraph(), xgi.DiHypergraph()
    for G in H, D:
        G.add_nodes_from(named(range(36)))
    H.add_edges_from(sets)
    D.add_edges_from([tuple(map(named, edge)) for edge in planted(True).edges.dimembers()])
    return {"sets": sets, "xgi": H, "directed": D}.items()


def planted(directed):
    return oh.planted_hypergraph(36, 3, n_edges=300, mixing=0.3, directed=directed, seed=0)


def edges_of(G):
    """The edges in their order, each with its weight."""
    sides = G.edges.dimembers() if isinstance(G, xgi.DiHypergraph) else zip(G.edges.members())
    weights = G.edges.attrs("weight").aslist()
    return [[weight, *map(sorted, edge)] for weight, edge in zip(weights, sides, strict=True)]


def by_id(model):
    return [table.sort_index().values.tolist() for table in (model.memberships, model.levels)]


def results(H):
    """For each function, what it gives, in terms of the nodes' ids."""
    model = oh.fit(H, seed=0, annotate=False, **QUICK)
    directed = bool(model.roles)
    yield "fit", [by_id(model), model.trace.tolist()]
    yield "planted_hypergraph", edges_of(planted(directed))
    yield "planted_model", by_id(oh.planted_model(30, 2, overlap=0.2, directed=directed, seed=0))

    choices = [{}, {"method": "sequential"}, {"like": H}]
    choices += [] if directed else [{"nesting": 0.5}, {"like": H, "nesting": "match"}]
    yield "sample", [edges_of(oh.sample(model, **options, seed=0)) for options in choices]
    if isinstance(H, list):  # whose nodes are sorted as it is read
        return

    split = oh.holdout(H, seed=0)
    yield "holdout", [sorted(edges_of(oh.to_xgi(part))) for part in (split.test, split.zeros)]
    chosen = oh.select(H, [1, 2], n_splits=1, seed=0, annotate=False, **QUICK)
    yield "select", [by_id(chosen.model), chosen.table.round(8).values.tolist()]
    surplus = oh.fit(H, 5, seed=0, annotate=False, **QUICK)
    yield "stability", oh.stability(surplus, H, 2, seed=0, **QUICK).sort_index().tolist()
    rows = oh.surprise(model, H, seed=0).values.tolist()  # each set is in the order of H.nodes
    yield "surprise", [[*map(sorted, edge if directed else [edge]), *rest] for edge, *rest in rows]

    ax, collections = oh.draw_hypergraph(model, H, max_edges=30, seed=0)
    paths = [path.vertices.round(6).tolist() for c in collections for path in c.get_paths()]
    yield "draw_hypergraph", [paths, [text.get_text() for text in ax.texts]]
    plt.close(ax.figure)
    with tempfile.TemporaryDirectory() as folder:
        page = oh.report(model, H, Path(folder, "report.html"), stability=2, seed=0)
        yield "report", page.read_text("utf-8")

    events = oh.planted_timeline(36, 2, 3, n_edges=100, directed=directed, seed=0)
    yield "planted_timeline", [edges_of(events), events.nodes.attrs("planted_classes").aslist()]
    H.set_edge_attributes({e: e % 3 for e in H.edges}, "timestamp")
    timeline = oh.fit_timeline(H, window=1, seed=0, annotate=False, **QUICK)
    tables = [timeline.labels, timeline.confidence]
    tables += [model.memberships.round(8) for model in timeline.models]  # summed in H's order
    moves = sorted(timeline.moves.values.tolist())
    yield "fit_timeline", [moves, *(table.sort_index().values.tolist() for table in tables)]


def digests():
    warnings.simplefilter("ignore")
    found = {}
    for form, H in inputs():
        for name, result in results(H):
            found.setdefault(name, {})[form] = hashlib.sha256(repr(result).encode()).hexdigest()
    return found


@functools.cache
def in_a_process(hash_seed):
    code = f"import json, runpy; print(json.dumps(runpy.run_path({__file__!r})['digests']()))"
    return json.loads(run_python(code, PYTHONHASHSEED=hash_seed, MPLBACKEND="Agg"))


@pytest.mark.parametrize("name", SEEDED)
def test_one_seed_gives_one_result_whatever_the_hashes(name):
    assert name in in_a_process("1"), f"Add a call of {name} to results."
    assert in_a_process("1")[name] == in_a_process("2")[name]
