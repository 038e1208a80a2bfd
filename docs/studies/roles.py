"""What direction adds on the e-mails of `enron`. Rewrites that table of docs/performance.md."""

import numpy as np
from sklearn.metrics import adjusted_mutual_info_score

import xgi_omnihype as oh

from . import datasets
from .measuring import timed
from .pages import write_table

SEEDS = range(5)
TOP = 10


def main():
    if not datasets.available(["enron"]):
        return
    counts, mails = datasets.counts("enron"), datasets.events("enron").edges.dimembers()
    plain, groups = oh.to_counts(counts, directed=False), datasets.groups("enron")
    hits = [[_hits(*_divided(mails, seed), seed, r) for seed in SEEDS] for r in (1.0, np.inf)]
    best, ratios = [], []
    for seed in SEEDS:
        seconds, model = timed(_fit, counts, seed)
        ratios.append(seconds / timed(_fit, plain, seed)[0])
        is_seen = model.labels.to_numpy() >= 0
        levels = model.levels.to_numpy()[is_seen].T
        best.append(max(adjusted_mutual_info_score(groups[is_seen], x) for x in levels))
    rows = [
        ("best level's AMI", _spread(best), ""),
        *((key, *(_spread([x[key] for x in found]) for found in hits)) for key in hits[0][0]),
        ("time of a fit ÷ that without direction", _spread(ratios), ""),
    ]
    header = "on `enron`, with direction", "a bare fit", "`resolution=math.inf`"
    write_table("performance.md", "roles", header, rows)


def _fit(counts, seed, resolution=1.0):
    return oh.fit(counts, resolution=resolution, seed=seed, progress=False)


def _divided(mails, seed):
    """Nine tenths of the e-mails as count tensors, and the rest as (tail, head) pairs."""
    is_held = np.random.default_rng(seed).random(len(mails)) < 0.1
    train, test = ([mails[e] for e in np.flatnonzero(x)] for x in (~is_held, is_held))
    return oh.to_counts(train, directed=True), [tuple(map(sorted, mail)) for mail in test]


def _hits(train, test, seed, resolution):
    """Shares of right answers, on the e-mails whose size and people the training part has."""
    model, plain = (_fit(x, seed, resolution) for x in (train, oh.to_counts(train, directed=False)))
    sent, received = np.zeros((2, len(train.nodes)))
    for members, counts in (train[d] for d in train):
        np.add.at(sent, members[:, 0], counts)
        np.add.at(received, members[:, 1:], counts[:, None])
    seen = np.flatnonzero(sent + received)
    ratio = {train.nodes[i]: sent[i] / (sent[i] + received[i]) for i in seen}
    rng, found = np.random.default_rng(seed), []
    for tail, head in test:
        people = [*tail, *head]
        if len(people) not in plain.sizes or not all(node in ratio for node in people):
            continue
        rates = model.log_rate([([a], set(people) - {a}) for a in people])
        hidden, *rest = (head[i] for i in rng.permutation(len(head)))
        likeliest = oh.complete(model, (tail, rest), TOP, role="head")
        found.append(
            {
                "sender named, by the model": _first_wins(rates),
                "the same by the ratio of sent to received": _first_wins(
                    np.array([ratio[a] for a in people])
                ),
                "hidden recipient among the first ten": hidden in likeliest,
                "the same without direction": hidden in oh.complete(plain, [*tail, *rest], TOP),
            }
        )
    return {key: np.mean([x[key] for x in found]) for key in found[0]}


def _first_wins(scores):
    return (scores[0] == scores.max()) / np.count_nonzero(scores == scores.max())


def _spread(values):
    return f"{np.mean(values):.2f} ({min(values):.2f} to {max(values):.2f})"
