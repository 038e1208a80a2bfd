"""Planted timelines, beside leidenalg's time slices. Writes docs/performance.md."""

import argparse
import itertools
import tracemalloc
from typing import Any

import numpy as np
import pandas as pd
from sklearn.metrics import adjusted_mutual_info_score

import xgi_omnihype as oh

from .measuring import figure, timed
from .pages import write_records

SEEDS = (10, 11, 12)  # the constants were chosen on seeds 0 to 2
COUPLINGS = (0.03, 0.1, 0.3, 1.0)
CASES: dict[str, dict[str, Any]] = {
    "15% move": {},
    "nobody moves": {"switching": 0},
    "and a split": {"split": 6},
    "and a merge": {"merge": 6},
    "and a birth": {"birth": 6},
    "directed cycle": {"directed": True, "structure": "disassortative"},
}


def main() -> None:
    parts = {"planted": accuracy, "scale": scale}
    parser = argparse.ArgumentParser("python -m docs.studies timelines", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(parts)}; by default both")
    fit(planted(0, n_nodes=60))  # compiles
    for name in parser.parse_args().parts or parts:
        write_records("performance.md", f"timelines-{name}", parts[name]())


def planted(
    seed: int, n_nodes: int = 600, n_windows: int = 12, degree: int = 2, **case: Any
) -> Any:
    """Four classes. A node takes `degree` places in a window's events, whose mean size is 2.7."""
    options = {"n_edges": round(n_nodes * degree / 2.7), "mixing": 0.3, "switching": 0.15} | case
    return oh.planted_timeline(n_nodes, 4, n_windows, seed=seed, **options)


def fit(H: Any) -> oh.Timeline:
    return oh.fit_timeline(H, window=1, seed=0, n_jobs=1, annotate=False, progress=False)


def accuracy() -> list[dict[str, str]]:
    """leidenalg is given the best of `COUPLINGS` on a case's first seed, and timed for one."""
    rows = []
    for name, case in CASES.items():
        found, couplings = [], list(COUPLINGS)
        for seed in SEEDS:
            H = planted(seed, **case)
            truth, (seconds, timeline) = planted_classes(H), timed(fit, H)
            peers = [(c, *leiden(H, c)) for c in couplings]
            coupling, peer_seconds, labels = max(peers, key=lambda x: agreement(truth, x[2]))
            couplings, ours = [coupling], agreement(truth, timeline.labels.to_numpy())
            found.append((ours, agreement(truth, labels), seconds / peer_seconds, timeline))
        ours_all, theirs, ratios, timelines = zip(*found, strict=True)
        rows.append(
            {
                "case": name,
                "AMI": f"{np.mean(ours_all):.2f}",
                "leidenalg": f"{np.mean(theirs):.2f}",
                "time ÷ leidenalg's": f"{np.median(ratios):.2f}",
                "change points": "; ".join(
                    str(t.change_points or "none").strip("[]") for t in timelines
                ),
            }
        )
    return rows


def scale() -> list[dict[str, str]]:
    """Seconds, and the peak of the memory that Python and NumPy take, as multiples of the first."""
    sizes: dict[str, dict[str, int]] = {
        "600 nodes, 12 windows": {},
        "10 × nodes and events": {"n_nodes": 6000},
        "10 × windows and events": {"n_windows": 120},
        "10 × events": {"degree": 20},
    }
    costs = []
    for size in sizes.values():
        seconds = timed(fit, H := planted(SEEDS[0], **size))[0]
        tracemalloc.start()
        fit(H)
        costs.append((seconds, tracemalloc.get_traced_memory()[1] / 1e6))
        tracemalloc.stop()
    return [
        {
            "size": name,
            "seconds": f"{figure(s)} (×{s / costs[0][0]:.1f})",
            "MB": f"{figure(m)} (×{m / costs[0][1]:.1f})",
        }
        for name, (s, m) in zip(sizes, costs, strict=True)
    ]


def planted_classes(H: Any) -> np.ndarray:
    return np.array(H.nodes.attrs("planted_classes").aslist())


def agreement(truth: np.ndarray, labels: np.ndarray) -> float:
    """AMI over nodes × windows."""
    return float(adjusted_mutual_info_score(truth.ravel(), labels.ravel()))


def leiden(H: Any, coupling: float) -> tuple[float, np.ndarray]:
    """Its seconds, without those to project each window on pairs, and its nodes × windows."""
    import igraph
    import leidenalg

    pairs = pd.DataFrame(
        (H.edges[e]["timestamp"], a, b, 1 / (len(members) - 1))
        for e, members in H.edges.members(dtype=dict).items()
        for a, b in itertools.combinations(sorted(members), 2)
    )
    graphs = []
    for _, rows in pairs.groupby(0):
        weights = rows.groupby([1, 2])[3].sum()
        graphs.append(igraph.Graph(H.num_nodes, weights.index.tolist()))
        graphs[-1].es["weight"], graphs[-1].vs["id"] = weights.tolist(), list(H.nodes)
    kind = leidenalg.ModularityVertexPartition
    seconds, found = timed(leidenalg.find_partition_temporal, graphs, kind, coupling, seed=0)
    return seconds, np.array(found[0]).T
