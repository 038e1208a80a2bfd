"""Accuracy, time and likelihood beside other libraries for hypergraphs."""

import numpy as np
from sklearn.metrics import adjusted_mutual_info_score

from .. import datasets
from ..measuring import figure, nats
from .methods import METHODS, edge_counts, measure

NAMES = "hospital-patients", "hospital", "workplace"


def strict_log_likelihood(edges, answer):
    """Σ A log μ over the hyperedges, less Σ μ over all node sets, by neither library's code."""
    theta, gamma = answer.theta, answer.gamma
    row = {node: i for i, node in enumerate(answer.labels)}
    rates = [gamma[len(edge)] @ theta[[row[i] for i in edge]].prod(axis=0) for edge in edges]
    symmetric = np.zeros((max(gamma) + 1, theta.shape[1]))
    symmetric[0] = 1
    for memberships in theta:
        symmetric[1:] += memberships * symmetric[:-1]
    return np.log(rates) @ list(edges.values()) - sum(gamma[d] @ symmetric[d] for d in gamma)


def column(name, quick):
    """Each method's AMI and seconds, and then the two log-likelihoods of the strict model."""
    counts = datasets.counts(name)
    edges, truth = edge_counts(counts), dict(zip(counts.nodes, datasets.groups(name), strict=True))
    n_classes, cells, likelihoods = len(set(truth.values())), [], []

    def ami(labels):
        return adjusted_mutual_info_score([truth[i] for i in labels], list(labels.values()))

    for method in METHODS.values():
        seconds, answers = measure(method, edges, n_classes, 1 if quick else method.n_seeds)
        score = np.mean([ami(answer.labels) for answer in answers])
        cells.append(f"{score:z.2f} ({figure(seconds)} s)".replace("-", "−"))
        if answers[0].gamma:
            likelihoods.append(nats(np.median([strict_log_likelihood(edges, x) for x in answers])))
    return cells + likelihoods


def tables(quick):
    names = datasets.available(NAMES[:1] if quick else NAMES, with_groups=True)
    titles = [method.title for method in METHODS.values()]
    titles += ["log-likelihood: our strict fit", "log-likelihood: Hypergraph-MT"]
    rows = zip(titles, *(column(name, quick) for name in names), strict=True)
    yield "libraries", ("AMI (time)", *(f"`{name}`" for name in names)), rows
