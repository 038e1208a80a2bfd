"""Real data beside four kinds of sample. Rewrites that table of docs/performance.md."""

import functools

import xgi_omnihype as oh

from . import datasets
from .measuring import figure, timed
from .pages import write_table

NAMES = ("dawn", "contact-high-school")


def sets_of(counts):
    return {tuple(row) for size in counts.sizes for row in counts[size][0].tolist()}


def rows_of(data):
    """For each kind of sample: its distances, the share of its sets that are real, its time."""
    model, one_class = (oh.fit(data, n, seed=0, progress=False) for n in ("auto", 1))
    draw, real = functools.partial(oh.sample, output="counts", seed=0), sets_of(data)
    kinds = {
        "plain": (model, {}),
        "`like`": (model, {"like": data}),
        '`like`, `nesting="match"`': (model, {"like": data, "nesting": "match"}),
        "`like`, one class": (one_class, {"like": data}),
    }
    for kind, (source, options) in kinds.items():
        seconds, sample = timed(draw, source, **options)
        distances = oh.compare(data, sample).distances.iloc[0]
        shown = distances[["degree_distribution", "inclusion_occurrences", "projected_adjacency"]]
        copied = len(sets_of(sample) & real) / sample.n_edges
        yield kind, *(f"{x:.2f}" for x in shown), f"{copied:.0%}", figure(seconds)


def main():
    list(rows_of(oh.to_counts(oh.planted_hypergraph(40, 2, seed=0))))  # loads the compiled code
    rows = [
        (f"`{name}`", *row)
        for name in datasets.available(NAMES)
        for row in rows_of(datasets.counts(name))
    ]
    header = "data", "sample", "degrees", "inclusions", "adjacency", "real sets", "seconds"
    write_table("performance.md", "samples", header, rows)
