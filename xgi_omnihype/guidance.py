"""A fit that known labels and node attributes guide: their posterior gives the labels."""

import dataclasses
import math
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy.sparse

from .adapters.node_tables import attribute_table, known_labels
from .counts import canonical_order
from .inference.beliefs.evidence import Evidence
from .inference.beliefs.likelihoods import coefficients
from .inference.beliefs.network import discounted
from .inference.beliefs.posterior import TRIAL, Posterior
from .inference.beliefs.propagation import softmax, whole
from .inference.beliefs.starts import named, starts
from .inference.options import Options
from .inference.partitions.classes import find_classes
from .inference.problem import classes_by_type, with_types
from .inference.results import Solution, class_order, types_of
from .inference.shape import Shape
from .inference.solve import chosen_shape, from_labels
from .inference.workers import Workers
from .kernels.compiler import Floats, Ints
from .model import Model
from .model.attributes import Term
from .model.features import Features, features_of, new_terms, number_matrix
from .model.reordering import renamed
from .support.limits import require_memory
from .support.notices import counted

_MOST_SWEEPS = 100  # a start that only the known nodes have shaped may be slow to find the classes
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
) -> tuple[Solution, Outcome]:
    """The fit, and where the evidence put the nodes."""
    problem, others = workers.problem, canonical_order(nodes)
    order = np.append(problem.rows, others[~np.isin(others, problem.rows)])
    table, terms, features = _described(guide, order)
    known, labels, inside = guide.known[order], np.full(len(order), -1), slice(problem.n_nodes)
    classes = None if given else find_classes(workers, shape)
    n_classes, n_communities = chosen_shape(problem, shape, classes)
    require_memory(
        24 * len(terms) * n_classes * len(order),
        f"Weighing {counted(len(terms), 'attribute')} for {len(order):,} nodes",
        "Give fewer attributes, or give them as the columns of a sparse DataFrame.",
    )
    if given:
        before = dict(zip(given.nodes, given.labels.tolist(), strict=True))
        labels[:] = [before.get(nodes[i], -1) for i in order]
        types = types_of(given, problem, nodes)
    elif classes:
        labels[inside], types = classes.labels, classes.types
    labels = np.where(known >= 0, known, named(labels, known, n_classes))
    problem = with_types(problem, types, labels[inside])
    allowed = np.ones((len(order), n_classes), dtype=bool)
    allowed[inside] = classes_by_type(problem, labels[inside], n_classes)
    evidence = Evidence(discounted(problem.network(len(order))), known, allowed, features)
    workers.bar.set_postfix_str("weighing the evidence")
    beliefs, logs, weights = _weighed(workers, evidence, labels)
    is_placed = evidence.is_known | evidence.described | (evidence.degrees > 0)
    labels = np.where(is_placed, beliefs.argmax(axis=0), -1)
    solution = from_labels(workers, labels[inside], (n_classes, n_communities), problem)

    logs = np.where(np.c_[evidence.described], np.log(softmax(logs.T) + 1e-300), 0.0)
    run, extra, back = solution.run, logs[np.arange(len(labels)), labels].sum(), np.argsort(order)
    run = run._replace(objective=run.objective + extra, trace=run.trace + extra)
    terms = [_learnt(*each, beliefs, table) for each in zip(terms, features, weights, strict=True)]
    outcome = Outcome(labels[back], beliefs.T[back], logs[back] if terms else None, terms)
    return solution._replace(run=run, classes=None if shape.n_classes else classes), outcome


def with_outcome(model: Model, solution: Solution, guide: Guide, found: Outcome) -> Model:
    """The model of `solution`, with the names, the attributes, and the nodes that they place."""
    order = class_order(solution.problem, solution.run)
    placed = found.beliefs[:, order] * ((found.labels >= 0) & ~model.observed)[:, None]
    names = [guide.names[c] if c < len(guide.names) else None for c in order]
    return dataclasses.replace(
        model,
        assigned=renamed(found.labels, order),
        names=tuple(names) if guide.names else (),
        known=guide.known >= 0 if guide.names else None,
        placed=placed if placed.any() else None,
        evidence=None if found.evidence is None else found.evidence[:, order],
        terms=tuple(term.reordered(order) for term in found.terms),
    )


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
        trial = Posterior(evidence, start).settle(TRIAL)
        best = trial if best is None or trial.score > best.score else best
        workers.bar.update()
    assert best is not None
    best.settle(_MOST_SWEEPS)
    by_chance = _SIGNIFICANT * len(evidence.features) * math.log(len(labels))
    if evidence.is_known.any() or best.gain > by_chance:
        return best.calibrated(), best.by_attributes, best.powers
    # The attributes tell nothing of these hyperedges, so they only place nodes that have none.
    first = Posterior(evidence, plain := whole(labels, evidence.n_classes).T).settle(1)
    return np.where(labels >= 0, plain, first.beliefs), first.by_attributes, first.powers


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
