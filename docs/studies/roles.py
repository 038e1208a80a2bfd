"""What direction and node types add: classes, predictions, samples and time."""

import argparse
import time
import warnings

import numpy as np
from sklearn.metrics import adjusted_mutual_info_score, normalized_mutual_info_score

import xgi_omnihype as oh
from tests import datasets
from tests.directed import cycle, uneven_noise

from .pages import write_records

SEEDS = range(5)
TOP = 10


def main(arguments=None):
    """Rewrite the tables of docs/roles.md."""
    parts = {part.__name__: part for part in (planted, classes, predictions, types, speed)}
    parser = argparse.ArgumentParser("python -m docs.studies roles", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(parts)}; by default all")
    parser.add_argument("--print", action="store_true", help="leave the page as it is")
    options = parser.parse_args(arguments)
    warnings.simplefilter("ignore")  # hyperedges of one node, which are left out
    for name in options.parts or parts:
        rows = list(parts[name]())
        if options.print:
            print(*rows, sep="\n", flush=True)
        else:
            write_records("roles.md", name, rows)


def planted():
    """Classes that only direction shows, and noise that has none."""
    for name, make in (("cycle of three classes", cycle), ("noise, uneven degrees", uneven_noise)):
        for directed in (True, False):
            found = []
            for seed in SEEDS:
                H, truth = make(seed)
                model = _fit(oh.to_counts(H, directed=directed), seed)
                found.append((model.n_classes, normalized_mutual_info_score(truth, model.labels)))
            n_classes, nmi = zip(*found, strict=True)
            yield {
                "hypergraph": name,
                "direction": "used" if directed else "dropped",
                "classes": ", ".join(map(str, n_classes)),
                "NMI": _spread(nmi),
            }


def classes():
    """Agreement with the published groups."""
    for name in datasets.DIRECTED:
        groups = datasets.events(name).nodes.attrs("group").asdict()
        for directed in (True, False):
            counts, default, best = (
                oh.to_counts(datasets.event_counts(name), directed=directed),
                [],
                [],
            )
            for seed in SEEDS:
                model = _fit(counts, seed)
                levels = model.levels[model.labels >= 0]
                truth = [groups[node] for node in levels.index]
                ami = {n: adjusted_mutual_info_score(truth, levels[n]) for n in levels}
                default.append(ami[model.n_classes])
                best.append(max(ami.values()))
            yield {
                "data": name,
                "direction": "used" if directed else "dropped",
                "AMI, labels": _spread(default),
                "AMI, best level": _spread(best),
            }


def predictions():
    """Who sent a held-out e-mail of `enron`, and who else got it."""
    for name, divide in (("e-mails", _by_mail), ("distinct hyperedges", _by_hyperedge)):
        found = [_hits(*divide(seed), seed) for seed in SEEDS]
        yield {"a tenth of the": name} | {key: _spread([x[key] for x in found]) for key in found[0]}


def types():
    """How many of the hyperedges sampled from a fit of `gps` have one node of each type."""
    groups = {i: row["group"] for i, row in datasets.node_table("gps").items()}
    for seed in SEEDS:
        model = _fit(datasets.counts("gps"), seed)
        edges = oh.sample(model, seed=seed).edges.members()
        n_right = sum(len(edge) == len({groups[i] for i in edge}) == 3 for edge in edges)
        yield {
            "seed": seed,
            "classes": model.n_classes,
            "sampled": len(edges),
            "one of each": n_right,
        }


def speed():
    """Seconds for a bare fit, the median of three seeds, with direction and without."""
    large = oh.planted_hypergraph(5000, 10, n_edges=50_000, directed=True, seed=0)
    sets = {name: datasets.event_counts(name) for name in datasets.DIRECTED}
    for name, H in (sets | {"planted, 50,000 hyperedges": large}).items():
        both = [oh.to_counts(H, directed=directed) for directed in (True, False)]
        times = np.zeros((4, 2))
        for seed, side in np.ndindex(times.shape):
            start = time.perf_counter()
            _fit(both[side], seed)
            times[seed, side] = time.perf_counter() - start
        directed, plain = np.median(times[1:], axis=0)  # the first may compile
        yield {
            "data": name,
            "directed": f"{directed:.2f}",
            "undirected": f"{plain:.2f}",
            "ratio": f"{directed / plain:.2f}",
        }


def _fit(counts, seed):
    return oh.fit(counts, seed=seed, progress=False)


def _by_mail(seed):
    mails = [mail for _, mail in datasets.event_rows("enron")]
    is_held = np.random.default_rng(seed).random(len(mails)) < 0.1
    train, test = ([mails[e] for e in np.flatnonzero(x)] for x in (~is_held, is_held))
    return oh.to_counts(train, directed=True), test


def _by_hyperedge(seed):
    split = oh.holdout(datasets.event_counts("enron"), seed=seed)
    test = [[split.test.nodes[i] for i in row] for d in split.test for row in split.test[d][0]]
    return split.train, [(row[:1], row[1:]) for row in test]


def _hits(train, test, seed):
    """Shares of right answers, on the e-mails whose size and people the training part has."""
    unmasked = oh.CountTensors(train.nodes, {d: train[d] for d in train}, roles=train.roles)
    model, plain = _fit(train, seed), _fit(oh.to_counts(unmasked, directed=False), seed)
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
        found.append(
            {
                "sender: model": _first_wins(rates),
                "sender: sent / received": _first_wins(np.array([ratio[a] for a in people])),
                "recipient: directed": hidden in oh.complete(model, (tail, rest), TOP, role="head"),
                "recipient: undirected": hidden in oh.complete(plain, [*tail, *rest], TOP),
            }
        )
    return {key: np.mean([x[key] for x in found]) for key in found[0]}


def _first_wins(scores):
    return (scores[0] == scores.max()) / np.count_nonzero(scores == scores.max())


def _spread(values):
    return f"{np.mean(values):.3f} ({min(values):.3f} to {max(values):.3f})"


if __name__ == "__main__":
    main()
