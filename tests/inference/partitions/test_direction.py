"""Classes that only the direction shows, and directions that show none."""

import numpy as np
import pytest
import xgi
from sklearn.metrics import normalized_mutual_info_score

import xgi_omnihype as oh


def test_a_cycle_of_senders_is_found_in_triples_that_are_otherwise_noise():
    rng, edges = np.random.default_rng(0), []
    for _ in range(6000):
        members = rng.choice(300, 3, replace=False).tolist()
        sender = max(members, key=lambda i: sum((j - i) % 3 == 1 for j in members))
        edges.append(([sender], [j for j in members if j != sender]))
    labels = oh.fit(xgi.DiHypergraph(edges), seed=0).labels
    assert normalized_mutual_info_score(labels.index % 3, labels) >= 0.95
    assert oh.fit([tail + head for tail, head in edges], seed=0).n_classes == 1


@pytest.mark.parametrize(
    ("n_nodes", "n_edges", "largest"), [(300, 6000, 2), (60, 1500, 1), (500, 900, 4)]
)
def test_unequal_in_and_out_degrees_are_no_classes(n_nodes, n_edges, largest):
    rng, edges = np.random.default_rng(0), []
    sends, gets = (x / x.sum() for x in rng.pareto(2, (2, n_nodes)) + 0.2)
    while len(edges) < n_edges:
        tail, head = (
            rng.choice(n_nodes, 1, p=sends),
            rng.choice(n_nodes, rng.integers(largest) + 1, p=gets),
        )
        if len({*tail, *head}) == len(head) + 1:
            edges.append((tail.tolist(), head.tolist()))
    assert oh.fit(xgi.DiHypergraph(edges), seed=0).n_classes == 1
