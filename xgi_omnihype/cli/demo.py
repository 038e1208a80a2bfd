"""Two small fits that need no download: a real hypergraph, and one with planted classes."""

import sys
import textwrap
from typing import Any

import networkx as nx
import pandas as pd
from scipy.optimize import linear_sum_assignment

import xgi_omnihype as oh

from .summary import WIDTH, cross_table, model_summary


def demo() -> None:
    """Fit the Davis southern women, then a disassortative case with strict and omni."""
    print(
        "The first fit after installing compiles the kernels; later ones start at once.\n",
        file=sys.stderr,
    )
    _southern_women()
    print()
    _strict_and_omni()


def _southern_women() -> None:
    graph = nx.davis_southern_women_graph()
    events = {event: list(graph[event]) for event in graph.graph["bottom"]}
    _introduce(
        "1. A real hypergraph: the southern women (Davis, Gardner and Gardner 1941)",
        f"The nodes are {len(graph.graph['top'])} women, and the hyperedges are the guest lists "
        f"of {len(events)} social events.",
        "model = oh.fit(H, n_classes=2)",
    )
    print(model_summary(oh.fit(events, n_classes=2, seed=0), events), flush=True)


def _strict_and_omni() -> None:
    n_nodes, n_classes = 120, 3
    H = oh.planted_hypergraph(n_nodes, n_classes, structure="disassortative", seed=0)
    _introduce(
        "2. A planted disassortative hypergraph: strict and omni side by side",
        f"There are {n_nodes} nodes in {n_classes} classes, and hyperedges join nodes of different "
        "classes, as wards join patients and nurses. The strict variant, like most community "
        "detection, expects hyperedges inside a class. Omni, the default, learns how classes mix.",
        f'oh.fit(H, n_classes={n_classes}, variant="strict"), oh.fit(H, n_classes={n_classes})',
    )
    truth = pd.Series(H.nodes.attrs("planted_class").asdict())
    panels = [_panel(H, truth, n_classes, variant) for variant in ("strict", "omni")]
    for left, right in zip(*panels, strict=True):
        print(f"  {left:<40}{right}".rstrip())


def _panel(H: Any, truth: pd.Series, n_classes: int, variant: str) -> list[str]:
    labels = oh.fit(H, n_classes=n_classes, variant=variant, seed=0).labels
    table = pd.crosstab(truth, labels).to_numpy()
    n_right = table[linear_sum_assignment(table, maximize=True)].sum()
    return [f"{variant}: {n_right} of {len(truth)} nodes placed right", *cross_table(truth, labels)]


def _introduce(title: str, text: str, code: str) -> None:
    print(f"{title}\n\n{textwrap.fill(text, WIDTH)}\n\n    {code}\n", flush=True)
