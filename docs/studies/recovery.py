"""Recovery of planted classes. Rewrites the figure and tables of docs/recovery.md."""

import matplotlib.pyplot as plt
import numpy as np
from sklearn.metrics import adjusted_mutual_info_score, normalized_mutual_info_score

import xgi_omnihype as oh
from tests.directed import cycle, uneven_noise

from .pages import save_figure, write_table

STRUCTURES = ("assortative", "core-periphery", "disassortative")
STYLES = {"strict": "s:", "omni": "o-"}
COLOURS = {"strict": "#E69F00", "omni": "#0072B2"}
MIXINGS = (0, 0.2, 0.4, 0.6, 0.7, 0.8, 0.9, 1)
SEEDS = range(3)
N_NODES = 200


def recover(structure, n_classes, seed, planting, *shape, **options):
    """The NMI of a fit with the planted classes, and the number of classes that it has."""
    truth = oh.planted_model(N_NODES, n_classes, structure=structure, seed=seed, **planting)
    counts = oh.sample(truth, output="counts", seed=seed)
    model = oh.fit(counts, *shape, seed=seed, progress=False, **options)
    return normalized_mutual_info_score(truth.labels, model.labels), model.n_classes


def against_mixing():
    figure, axes = plt.subplots(1, 3, figsize=(10, 3.2), sharey=True, layout="constrained")
    for ax, structure in zip(axes, STRUCTURES, strict=True):
        for variant, style in STYLES.items():
            scores = np.array(
                [
                    [
                        recover(structure, 4, seed, {"mixing": x}, 4, variant=variant)[0]
                        for x in MIXINGS
                    ]
                    for seed in SEEDS
                ]
            )
            mean, colour = scores.mean(axis=0), COLOURS[variant]
            ax.plot(MIXINGS, mean, style, color=colour, label=variant, markerfacecolor="none")
            ax.fill_between(MIXINGS, scores.min(0), scores.max(0), color=colour, alpha=0.15, lw=0)
        ax.set(title=structure, xlabel="mixing", ylim=(-0.03, 1.03))
    axes[0].set_ylabel("NMI with the planted classes")
    axes[0].legend(title="variant", frameon=False)
    save_figure(figure, "recovery.png")


def at_the_defaults():
    planted = range(2, 8)
    rows = [
        (structure, *("{1} ({0:.2f})".format(*recover(structure, c, 0, {})) for c in planted))
        for structure in STRUCTURES
    ]
    write_table("recovery.md", "defaults", ("classes planted", *planted), rows)


def _cell(cases):
    """The mean AMI over the nodes in a hyperedge, and the median number of classes."""
    found = []
    for seed, (counts, truth) in enumerate(cases):
        model = oh.fit(counts, seed=seed, progress=False)
        labels = model.labels.to_numpy()
        score = adjusted_mutual_info_score(np.asarray(truth)[labels >= 0], labels[labels >= 0])
        found.append((score, model.n_classes))
    scores, n_classes = zip(*found, strict=True)
    return f"{np.mean(scores):z.2f} ({np.median(n_classes):.0f})"


def _planted(n_nodes, **options):
    truths = (oh.planted_model(n_nodes, 4, seed=seed, **options) for seed in SEEDS)
    return [(oh.sample(t, output="counts", seed=s), t.labels) for s, t in enumerate(truths)]


def sparse():
    degrees, rows = (2, 3, 4, 6, 10), []
    for structure in STRUCTURES:
        cases = (_planted(2000, structure=structure, n_edges=2000 * d / 2.7) for d in degrees)
        rows.append((structure, *map(_cell, cases)))
    write_table("recovery.md", "sparse", ("hyperedges a node", *degrees), rows)


def overlapping():
    shares = 0.1, 0.3, 0.5
    rows = [
        (structure, *(_cell(_planted(N_NODES, structure=structure, overlap=x)) for x in shares))
        for structure in STRUCTURES
    ]
    write_table("recovery.md", "overlap", ("share of nodes in two classes", *shares), rows)


def directed():
    rows = []
    for name, make in ("a cycle of three classes", cycle), ("noise", uneven_noise):
        cases = [make(seed) for seed in SEEDS]
        joined = [(oh.to_counts(counts, directed=False), truth) for counts, truth in cases]
        rows.append((name, _cell(cases), _cell(joined)))
    write_table("recovery.md", "directed", ("hypergraph", "with direction", "without"), rows)


def main():
    at_the_defaults()
    sparse()
    overlapping()
    directed()
    against_mixing()
