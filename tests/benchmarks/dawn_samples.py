"""`dawn` beside samples from its fit. Rewrites the figure and tables of docs/comparison.md."""

import warnings

import matplotlib.pyplot as plt
import numpy as np

import xgi_omnihype as oh
from tests import datasets
from tests.benchmarks.pages import save_figure, write_table

N_SAMPLES = 10


def line(name, observed, sampled):
    return name, f"{observed:,.0f}", f"{np.mean(sampled):,.0f}", band(sampled, ",.0f")


def band(values, style):
    return f"{min(values):{style}} to {max(values):{style}}"


def facts(counts):
    degrees, adjacency = oh.degree_distribution(counts), oh.projected_adjacency(counts)
    included = oh.inclusion_occurrences(counts)
    return {
        "total count": counts.total,
        "distinct hyperedges": counts.n_edges,
        "largest count of one hyperedge": max(counts[size][1].max() for size in counts.sizes),
        "nodes in a hyperedge": degrees[degrees.index > 0].sum(),
        "largest degree": degrees.index.max(),
        "pairs of nodes that meet": adjacency.nnz // 2,
        **{f"inclusions of size {size}": included[size] for size in range(2, 6)},
        "inclusions of sizes 6 and up": included[included.index >= 6].sum(),
    }


def draw(comparison):
    figure, axes = plt.subplots(2, 2, figsize=(8.5, 6.5), layout="constrained")
    *curves, pairs = axes.flat
    panels = [
        (comparison.degree_distribution.loc[1:], "nodes with at least that degree", "log"),
        (comparison.size_distribution, "hyperedges", "linear"),
        (comparison.inclusion_occurrences, "hyperedges inside one of the next size", "linear"),
    ]
    for ax, (table, label, scale) in zip(curves, panels, strict=True):
        if scale == "log":  # a count of "at least" holds up to each degree, then drops
            table = table.reindex(range(1, table.index.max() + 1), method="bfill")
            ax.set_xscale(scale)
        else:
            ax.set_xticks(table.index[::2])
        ax.plot(table.observed, color="black", label="dawn")
        ax.plot(table["mean"], "--", color="#0072B2", label="samples: mean and range")
        ax.fill_between(table.index, table.low, table.high, color="#0072B2", alpha=0.25, lw=0)
        ax.set(xlabel=table.index.name, ylabel=label, yscale="symlog")
        ax.set_ylim(0, 2 * table.to_numpy().max())
    curves[0].legend(frameon=False)
    table = comparison.projected_adjacency
    cells = pairs.hexbin(
        1 + table.observed, 1 + table["mean"], xscale="log", yscale="log", bins="log", gridsize=40
    )
    pairs.axline((1, 1), (10, 10), color="black", lw=0.8)
    pairs.set(xlabel="1 + hyperedges holding a pair, in dawn", ylabel="the same, in samples")
    figure.colorbar(cells, label="pairs of nodes")
    return figure


def main():
    dawn, rng = datasets.counts("dawn"), np.random.default_rng(0)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", oh.ConvergenceWarning)
        model = oh.fit(dawn, 16, 48, n_init=2, max_iter=300, seed=0, progress=False)
    samples = [oh.sample(model, output="counts", seed=rng) for _ in range(N_SAMPLES)]

    comparison = oh.compare(dawn, *samples)
    noise = oh.compare(*samples).distances
    rows = [
        (
            name.replace("_", " "),
            f"{found.mean():.3f}",
            band(found, ".3f"),
            f"{noise[name].mean():.3f}",
        )
        for name, found in comparison.distances.items()
    ]
    header = "statistic", "distance from `dawn`", "range", "distance between samples"
    write_table("comparison.md", "distances", header, rows)

    sampled = [facts(counts) for counts in samples]
    rows = [line(name, x, [each[name] for each in sampled]) for name, x in facts(dawn).items()]
    write_table("comparison.md", "facts", ("", "`dawn`", "samples", "range"), rows)
    save_figure(draw(comparison), "dawn-samples.png")


if __name__ == "__main__":
    main()
