"""The sampler's speed, beside XGI's constructor. Rewrites its table in docs/generation.md."""

import gc
import time
import warnings

import xgi

import xgi_omnihype as oh
from tests import datasets
from tests.benchmarks.pages import write_table

N_EDGES = 833_564  # as many as the paper draws


def seconds(function, *args, repeats=1, **options):
    """The least time of `repeats` calls, without the time that freeing the result takes."""
    times = []
    for _ in range(repeats):
        gc.collect()
        start = time.perf_counter()
        result = function(*args, **options)
        times.append(time.perf_counter() - start)
        del result
    return min(times)


def drawing(model, n_edges, output="counts", **options):
    return seconds(oh.sample, model, n_edges=n_edges, output=output, seed=0, **options)


def main():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", oh.ConvergenceWarning)
        model = oh.fit(datasets.counts("dawn"), 16, 48, n_init=1, max_iter=100, seed=0)
    counts = oh.sample(model, n_edges=N_EDGES, output="counts", seed=0)
    edges = [
        [model.nodes[i] for i in row]
        for members, repeats in (counts[size] for size in counts.sizes)
        for row in members.repeat(repeats.astype(int), axis=0).tolist()
    ]
    constructor = seconds(xgi.Hypergraph, edges)
    del edges
    times = {
        "`xgi.Hypergraph(edges)`, from a ready list": constructor,
        '`sample(output="counts")`': drawing(model, N_EDGES, repeats=3),
        "`sample()`": drawing(model, N_EDGES, "xgi"),
        "`sample(multiedges=True)`": drawing(model, N_EDGES, "xgi", multiedges=True),
        '`sample(output="counts")`, ten times the hyperedges': drawing(model, 10 * N_EDGES),
    }
    rows = [(name, f"{t:.2f}", f"{t / constructor:.2f}") for name, t in times.items()]
    write_table("generation.md", "speed", ("call", "seconds", "share of XGI's time"), rows)


if __name__ == "__main__":
    main()
