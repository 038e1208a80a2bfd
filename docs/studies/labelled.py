"""A bare fit beside its peers, on labelled hypergraphs.

Rewrites that table of docs/performance.md, and its means in the README.
"""

import argparse
import functools

import joblib
import numpy as np
from sklearn.metrics import adjusted_mutual_info_score

import xgi_omnihype as oh
from xgi_omnihype.counts import used_nodes

from . import datasets, peers
from .measuring import note
from .pages import write_table

_IN_VIEW = (
    *("hospital-patients", "hospital", "workplace", "invs15"),
    *("contact-high-school", "high-school-2012", "cora-cocitation", "cora-coauthorship"),
    *("pubmed-cocitation", "acm", "football", "polbooks"),
    *("email-eu-core", "zoo", "dermatology", "optdigits-knn"),
)
BLOCKS = {
    "constants were set on these": _IN_VIEW[1::2],
    "these were in view too": _IN_VIEW[::2],
    "these played no part": (
        "enron",
        "primary-school",
        "senate-committees",
        "iris",
        "wine",
        "digits",
    ),
}
SEEDS = range(5)


def undirected(name):
    return oh.to_counts(datasets.counts(name), directed=False)


def peer_labels(title, name, seed):
    return peers.installed()[title](undirected(name), seed)


def measure(name, by_peer):
    """For each seed and column, the AMI with the groups and the number of classes."""
    counts, found = undirected(name), []
    used = used_nodes(counts)

    def scored(labels):
        labels = np.asarray(labels)[used]
        return adjusted_mutual_info_score(datasets.groups(name)[used], labels), len(set(labels))

    for seed in SEEDS:
        model = oh.fit(counts, seed=seed, progress=False)
        best = max(scored(labels) for _, labels in model.levels.items())
        others = (scored(by_peer(title, name, seed)) for title in peers.installed())
        found.append([scored(model.labels), best, *others])
    note(name, *np.mean(found, axis=0)[:, 0].round(2))
    return np.array(found)


def _ami(value, digits=2):
    return f"{value:z.{digits}f}".replace("-", "−")


def main(arguments=None):
    parser = argparse.ArgumentParser("python -m docs.studies labelled", description=__doc__)
    parser.add_argument("--cache", help="a folder to keep the peers' labels in, for later runs")
    cached = joblib.Memory(parser.parse_args(arguments).cache, verbose=0).cache(peer_labels)
    measured, rows, summary = functools.partial(measure, by_peer=cached), [], []
    for title, names in BLOCKS.items():
        found = {name: measured(name) for name in datasets.available(names, with_groups=True)}
        if not found:
            continue
        for name, runs in found.items():
            cells = zip(runs[..., 0].mean(axis=0), np.median(runs[..., 1], axis=0), strict=True)
            n_groups = len(set(datasets.groups(name)[used_nodes(undirected(name))]))
            rows.append((f"`{name}` ({n_groups})", *(f"{_ami(x)} ({n:,.0f})" for x, n in cells)))
        means = [_ami(x, 3) for x in np.mean(list(found.values()), axis=(0, 1))[:, 0]]
        rows.append((f"**mean: {title}**", *(f"**{mean}**" for mean in means)))
        summary.append((f"{title} ({len(found)})", *means))
    columns = "`fit(H)`", "its best level", *peers.installed()
    write_table("performance.md", "labelled", ("data", *columns), rows)
    write_table("../README.md", "labelled", ("data sets", *columns), summary)
