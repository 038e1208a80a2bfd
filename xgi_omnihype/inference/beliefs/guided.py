"""A fit that known labels and node attributes guide: they choose the partition that it is near."""

import copy
import dataclasses
import math
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy.sparse

from ...adapters.node_tables import attribute_table, known_labels
from ...counts import canonical_order
from ...kernels.compiler import Floats, Ints
from ...model import Model
from ...model.attributes import Term
from ...support.limits import require_memory
from ...support.notices import counted
from ..em.run import Run
from ..options import Options
from ..partitions.classes import Classes, find_classes
from ..problem import Problem, by_size
from ..results import class_order
from ..shape import Shape, searched_communities
from ..solve import solve_near
from ..workers import Workers
from .features import Features, features_of, new_terms, number_matrix
from .likelihoods import coefficients
from .links import worth
from .old_propagation import softmax
from .settling import Beliefs, Evidence
from .starts import starts, whole

_TRIAL = 12  # sweeps, after which only the best start goes on
_SIGNIFICANT = 1.0  # times log N: the nats that each term must predict, which is twice BIC's


class Guide(NamedTuple):
    """What the user knows, by position among the user's nodes."""

    known: Ints  # each node's position in `names`, or −1
    names: list[Any]
    table: pd.DataFrame | None
    table_rows: Ints  # each row's node


class Outcome(NamedTuple):
    """What the guide led to, by the user's nodes and the run's classes."""

    labels: Ints  # −1 where nothing is known of a node
    beliefs: Floats  # N×C
    evidence: Floats | None  # N×C: of the attributes
    terms: list[Term]


def checked_guide(
    H: Any, nodes: Sequence[Hashable], known: Any, attributes: Any, options: Options
) -> Guide | None:
    """The guide, or None if there is none."""
    if known is None and attributes is None:
        return None
    if options.init not in ("auto", "model"):
        raise ValueError(
            f'known and attributes choose their own starts, so init cannot be "{options.init}". '
            "Leave it out, or give a model."
        )
    labels, names = np.full(len(nodes), -1), list[Any]()
    if known is not None:
        labels, names = known_labels(H, nodes, known)
    if attributes is None:
        return Guide(labels, names, None, np.empty(0, dtype=int))
    return Guide(labels, names, *attribute_table(H, nodes, attributes))


def class_count(guide: Guide | None, n_classes: Any, given: Model | None) -> Any:
    """`n_classes`, where "auto" is the number of known names if there are any."""
    if guide is None or not guide.names:
        return n_classes
    number = given.n_classes if given else n_classes
    if isinstance(number, int | np.integer) and number < len(guide.names):
        raise ValueError(
            f"known names {len(guide.names)} classes, but "
            + (f"init has only {number}." if given else f"n_classes is {number}.")
            + (" Leave init out." if given else " Raise n_classes, or leave it out.")
        )
    return len(guide.names) if isinstance(number, str) and number == "auto" else n_classes


def solve_guided(
    workers: Workers, shape: Shape, guide: Guide, nodes: Sequence[Hashable], given: Model | None
) -> tuple[Run, Classes | None, Outcome]:
    """The final run, the search if it chose C, and where the evidence put the nodes."""
    problem = workers.problem
    others = canonical_order(nodes)
    order = np.append(problem.rows, others[~np.isin(others, problem.rows)])
    table, terms, features = _described(guide, order)
    choice = None if shape.n_classes else find_classes(workers, shape)
    n_classes = choice.n_classes if choice else shape.n_classes or 1
    require_memory(
        24 * len(terms) * n_classes * len(order),
        f"Weighing {counted(len(terms), 'attribute')} for {len(order):,} nodes",
        "Give fewer attributes, or give them as the columns of a sparse DataFrame.",
    )
    tensors = worth(by_size(problem.edges), len(order))
    evidence = Evidence(tensors, n_classes, guide.known[order], features)
    labels = np.full(len(order), -1)
    if given:
        before = dict(zip(given.nodes, given.labels.tolist(), strict=True))
        labels[:] = [before.get(nodes[i], -1) for i in order]
    else:
        found = choice or find_classes(_searchers(workers, evidence), shape)
        labels[: problem.n_nodes] = found.labels
    workers.bar.set_postfix_str("weighing the evidence")
    beliefs, said, weights = _weighed(workers, evidence, labels)
    labels = np.where(
        evidence.is_known | evidence.described | (evidence.links.degrees > 0),
        beliefs.argmax(axis=0),
        -1,
    )
    n_communities = shape.n_communities or searched_communities(n_classes, problem.options.variant)
    homes = np.where(problem.distinct > 0, labels[: problem.n_nodes], -1)
    run = solve_near(workers, (n_classes, n_communities if n_classes > 1 else 1), homes)

    said = np.log(softmax(said) + 1e-300) * evidence.described
    told = said[labels, np.arange(len(labels))].sum()
    run = run._replace(objective=run.objective + told, trace=run.trace + told)
    back = np.argsort(order)
    terms = [_learnt(*each, beliefs, table) for each in zip(terms, features, weights, strict=True)]
    return (
        run,
        choice,
        Outcome(labels[back], beliefs.T[back], said.T[back] if terms else None, terms),
    )


def with_outcome(model: Model, problem: Problem, run: Run, guide: Guide, found: Outcome) -> Model:
    """The model of `run`, with the names, and with each node in the class that it was put in."""
    order = class_order(problem, run)
    labels = np.append(np.argsort(order), -1)[found.labels]
    placed = found.beliefs[:, order] * (labels != model.labels.to_numpy())[:, None]
    placed[placed.any(axis=1), labels[placed.any(axis=1)]] += 1e-12  # a tie goes the same way
    names = [guide.names[c] if c < len(guide.names) else None for c in order]
    return dataclasses.replace(
        model,
        names=tuple(names) if guide.names else (),
        known=guide.known >= 0 if guide.names else None,
        placed=placed if placed.any() else None,
        evidence=None if found.evidence is None else found.evidence[:, order],
        terms=tuple(term.reordered(order) for term in found.terms),
    )


def _searchers(workers: Workers, evidence: Evidence) -> Workers:
    """Where spreading the known labels gives a good start, a quick search is challenge enough."""
    if evidence.sizes is None:
        return workers
    quick = copy.copy(workers)
    quick.problem = workers.problem._replace(options=workers.problem.options._replace(n_init=1))
    return quick


def _described(guide: Guide, order: Ints) -> tuple[Any, list[Term], list[Features]]:
    """The table with a way to its rows, its terms, and their features for the nodes in `order`."""
    if guide.table is None:
        return None, [], []
    places = np.argsort(order)[guide.table_rows]
    terms = new_terms(guide.table)
    entries = np.ones(len(places)), (places, np.arange(len(places)))
    spread = scipy.sparse.csr_array(entries, (len(order), len(places)))
    features = [spread @ features_of(term, guide.table) for term in terms]
    return (guide.table, places), terms, features


def _weighed(workers: Workers, evidence: Evidence, labels: Ints) -> tuple[Floats, Floats, Floats]:
    """The beliefs (C×N), the attributes' part in them, and the attributes' weights."""
    if evidence.n_classes == 1:
        return (
            np.ones((1, len(labels))),
            np.zeros((1, len(labels))),
            np.zeros(len(evidence.features)),
        )
    best = None
    for start in starts(evidence, labels, workers.problem.options.n_init, workers.rng()):
        trial = Beliefs(evidence, start).settle(_TRIAL)
        best = trial if best is None or trial.score > best.score else best
        workers.bar.update()
    assert best is not None
    best.settle()
    by_chance = _SIGNIFICANT * len(evidence.features) * math.log(len(labels))
    if evidence.is_known.any() or best.gain > by_chance:
        return best.beliefs, best.said, best.weights.attributes
    # The attributes tell nothing of these hyperedges, so they only place nodes that have none.
    first = Beliefs(evidence, plain := whole(labels, evidence.n_classes)).settle(1)
    return np.where(labels >= 0, plain, first.beliefs), first.said, first.weights.attributes


def _learnt(term: Term, features: Features, weight: float, beliefs: Floats, source: Any) -> Term:
    """`term` with what it says of each class."""
    arrays = dict(term.arrays)
    arrays["slopes"], arrays["intercepts"] = coefficients(features, beliefs)
    if term.kind in ("levels", "counts"):
        has_any = features.sum(axis=1) > 0
        arrays["totals"] = np.column_stack([(features.T @ beliefs.T).T, beliefs @ has_any])
    elif term.kind == "scores":
        table, places = source
        values, shares = number_matrix(table, term.columns), beliefs[:, places]
        parts = ~np.isnan(values), np.nan_to_num(values), np.nan_to_num(values) ** 2
        arrays["totals"] = np.stack([shares @ part for part in parts], axis=1)
    return dataclasses.replace(term, arrays=arrays, weight=float(weight))
