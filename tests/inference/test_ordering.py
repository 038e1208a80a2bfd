"""The numbering of nodes on hypergraphs too large for the cache."""

import numpy as np

import xgi_omnihype as oh
from xgi_omnihype.counts import renumbered
from xgi_omnihype.inference.em.ordering import in_fitting_order


def test_many_nodes_are_grouped_whatever_their_given_order():
    planted = oh.planted_model(21_000, 2, n_edges=200_000, mixing=0.02, seed=0)
    counts = oh.sample(planted, output="counts", seed=0)
    ordered, rows = in_fitting_order(counts, 1)
    assert renumbered(ordered, counts.nodes, rows) == counts
    assert (np.diff(planted.labels.to_numpy()[rows]) != 0).mean() < 0.1

    shuffle = np.random.default_rng(0).permutation(len(rows))
    shuffled = renumbered(counts, [counts.nodes[i] for i in shuffle], np.argsort(shuffle))
    again, other_rows = in_fitting_order(shuffled, 2)
    assert again == ordered
    assert np.array_equal(shuffle[other_rows], rows)
