"""Known labels, words and confidence. Rewrites that table of docs/performance.md."""

import functools

import numpy as np
import pandas as pd
import scipy.sparse
from scipy.optimize import linear_sum_assignment

import xgi_omnihype as oh

from . import datasets
from .pages import write_table
from .peers import incidence_matrix

CORA = ("cora-cocitation", "cora-coauthorship")
NAMES = (*CORA, "pubmed-cocitation", "acm", "contact-high-school", "hospital", "workplace")
# Hyperedges for 1,000 nodes in 4 classes, and their mixing: a tenth to a third of labels are wrong.
PLANTED = {
    "assortative": (1300, 0.4),
    "core-periphery": (9000, 0.5),
    "disassortative": (2200, 0.15),
}
DRAWS = range(3)

fit = functools.partial(oh.fit, progress=False)


def labelled(name):
    return datasets.counts(name), np.unique(datasets.groups(name), return_inverse=True)[1]


def planted(structure, seed):
    n_edges, mixing = PLANTED[structure]
    options = {"structure": structure, "n_edges": n_edges, "mixing": mixing, "seed": seed}
    truth = oh.planted_model(1000, 4, **options)
    return oh.sample(truth, output="counts", seed=seed), truth.labels.to_numpy()


@functools.cache
def words():
    places = tuple(zip(*datasets.words(), strict=True))
    matrix = scipy.sparse.coo_array((np.ones(len(places[0])), places))
    return pd.DataFrame.sparse.from_spmatrix(matrix)


def projection(counts):
    incidence = incidence_matrix(counts)[0]
    found = incidence.T @ (incidence / (np.diff(incidence.indptr) - 1)[:, None])
    return (found - scipy.sparse.diags_array(found.diagonal())).tocsr()


def drawn(counts, groups, seed):
    """Who is in a hyperedge, and 20 of them from each group, or a fifth of a small group."""
    rng, is_seen = np.random.default_rng(seed), projection(counts).sum(axis=1) > 1e-9
    is_known = np.zeros(len(groups), dtype=bool)
    for group in np.unique(groups):
        rows = np.flatnonzero(is_seen & (groups == group))
        is_known[rng.choice(rows, min(20, -(-len(rows) // 5)), replace=False)] = True
    return is_seen, is_known


def spread(counts, groups, is_known):
    """Label spreading on the projection, with α = 0.9."""
    links = projection(counts)
    scale = 1 / np.sqrt(np.maximum(links.sum(axis=1), 1e-9))[:, None]
    found = seeds = np.eye(groups.max() + 1)[groups] * is_known[:, None]
    for _ in range(50):
        found = 0.9 * scale * (links @ (scale * found)) + seeds
    return found.argmax(axis=1)


def classified(counts, groups, is_known, seed, **options):
    known = {counts.nodes[i]: groups[i] for i in np.flatnonzero(is_known)}
    model = fit(counts, known=known, seed=seed, **options)
    return model, np.array([*model.class_names, -1])[model.labels.to_numpy()] == groups


def matched(labels, groups):
    """The group of each class under the best pairing, and −1 last."""
    shared = np.zeros((groups.max() + 1,) * 2)
    np.add.at(shared, (labels[labels >= 0], groups[labels >= 0]), 1)
    return np.append(linear_sum_assignment(shared, maximize=True)[1], -1)


def calibration_error(sure, is_right):
    """Over ten bins of equal width, the mean gap between confidence and accuracy."""
    bins = np.minimum((10 * sure).astype(int), 9)
    return abs(np.bincount(bins, sure - is_right)).sum() / len(sure)


def measure(counts, groups, seed, has_words=False):
    """The table's columns, on the nodes that are in a hyperedge and are not known."""
    is_seen, is_known = drawn(counts, groups, seed)
    rest = is_seen & ~is_known

    def error(model, is_right):
        return calibration_error(oh.confidence(model, counts).to_numpy()[rest], is_right[rest])

    model, is_right = classified(counts, groups, is_known, seed)
    with_words = unaided = np.nan
    if has_words:
        with_words = classified(counts, groups, is_known, seed, attributes=words())[1][rest].mean()
    if seed == DRAWS[0]:
        bare = fit(counts, groups.max() + 1, seed=seed)
        labels = bare.labels.to_numpy()
        unaided = error(bare, matched(labels, groups)[labels] == groups)
    return (
        (spread(counts, groups, is_known) == groups)[rest].mean(),
        is_right[rest].mean(),
        with_words,
        error(model, is_right),
        unaided,
    )


def row(name, runs):
    return name, *("" if np.isnan(x) else f"{x:.2f}" for x in np.nanmean(runs, axis=0))


def main():
    rows = [
        row(f"`{x}`", [measure(*labelled(x), seed, x in CORA) for seed in DRAWS])
        for x in datasets.available(NAMES, with_groups=True)
    ]
    rows += [row(f"planted, {x}", [measure(*planted(x, s), s) for s in DRAWS]) for x in PLANTED]
    errors = "calibration error", "the same given only C"
    header = "data", "label spreading", "`known`", "with words", *errors
    write_table("performance.md", "known", header, rows)
