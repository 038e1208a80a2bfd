"""The section on how the classes relate to what else is known of the nodes."""

import warnings
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..adapters import node_attribute_names
from ..analysis import top_attributes
from ..analysis.descriptions import attribute_columns, categories, is_quantity, means, written
from ..drawing.canvas import percent
from ..drawing.names import writable
from ..kernels.compiler import Ints
from ..model import Model
from ..support.notices import counted
from .page import Html, Section, joined, long_table, tag
from .subject import Subject

_SHUFFLES = 20
_MOST_TABLES = 5  # of attributes that nobody asked for
_MOST_VALUES = 3  # in a class's row
_LATE = {"high": "late", "low": "early"}
_VERDICTS = {0.1: "hardly follow", 0.5: "partly follow", np.inf: "largely follow"}  # below a gain


class Relation(NamedTuple):
    """How well the classes tell one categorical attribute."""

    name: Hashable
    values: list[Any]
    members: Ints  # classes × values
    right: float  # the share of nodes whose value is the commonest in their class
    shuffled: float  # its mean with the values shuffled among the nodes

    @property
    def excess(self) -> float:
        """What the classes add to chance."""
        return self.right - self.shuffled


def attributes_of(model: Model, H: Any, by: Any) -> dict[Hashable, list[Any]]:
    """The attributes in `by`; by default the categorical ones of `H`, but for a fit's own."""
    names = [name for name in node_attribute_names(H) if not str(name).startswith("omnihype_")]
    with warnings.catch_warnings():
        if by is None:  # Nobody asked for these columns, so their flaws are no news.
            warnings.simplefilter("ignore")
        found = attribute_columns(model, H, [x for x in names if x != "name"] if by is None else by)
    placed = np.flatnonzero(model.labels >= 0)
    return {
        name: values
        for name, values in found.items()
        if any(values[row] is not None for row in placed)
        and (by is not None or _is_categorical(values))
    }


def attributes_section(
    subject: Subject, attributes: dict[Hashable, list[Any]], asked: bool, seed: int
) -> Section | None:
    """Each class's make-up in `attributes`, and any attributes that the fit itself weighed."""
    model = subject.model
    if model.n_classes == 1 or not (attributes or model.terms):
        return None
    quantities = {name: values for name, values in attributes.items() if is_quantity(values)}
    relations = sorted(relations_of(subject.labels, attributes, seed), key=lambda x: -x.excess)
    sentences, parts = [], []
    if relations:
        sentences.append(_verdict(relations[0]))
        parts += _overview(relations)
    for relation in relations[: None if asked else _MOST_TABLES]:
        parts += [tag("h3", writable(relation.name)), _make_up_table(subject, relation)]
    for name, values in quantities.items():
        found = means(values, subject.rolls).dropna()
        rows = [(subject.mention(c), written(mean)) for c, mean in found.items()]
        parts += [tag("h3", writable(name)), long_table(("class", "mean"), rows)]
        sentences.append(
            f"The classes' means of “{writable(name)}” run from {written(found.min())} to "
            f"{written(found.max())}."
        )
    if model.terms:
        n_used = len({name for term in model.terms for name in term.columns})
        sentences.append(
            f"The fit weighed {counted(n_used, 'attribute')} of the nodes, so agreement with "
            f"{'it' if n_used == 1 else 'those'} is not independent evidence."
        )
        parts += [tag("h3", "Attributes that the fit weighed"), _markers(subject)]
    elif model.known is not None and model.known.any():
        sentences.append("Some nodes' classes were given, and agree with their source by design.")
    return Section("Attributes", " ".join(sentences), parts)


def relations_of(labels: Ints, attributes: dict[Hashable, list[Any]], seed: int) -> list[Relation]:
    """How well `labels` tell each of the categorical `attributes`. `seed` fixes the shuffles."""
    rng = np.random.default_rng(seed)
    return [_relation(labels, x, own, rng) for x, own in attributes.items() if not is_quantity(own)]


def _is_categorical(values: list[Any]) -> bool:
    """Whether the values are single ones that repeat, unlike names, lists and measurements."""
    given = [value for value in values if value is not None]
    if not all(map(pd.api.types.is_scalar, given)) or is_quantity(given):
        return False
    return 2 <= len(set(given)) <= len(given) / 2


def _relation(
    labels: Ints, name: Hashable, values: list[Any], rng: np.random.Generator
) -> Relation:
    codes, distinct = categories(name, values)
    rows = np.flatnonzero((labels >= 0) & (codes >= 0))
    shape = labels.max() + 1, len(distinct)

    def members(own: Ints) -> Ints:
        return np.bincount(labels[rows] * shape[1] + own, minlength=np.prod(shape)).reshape(shape)

    tables = (members(rng.permutation(codes[rows])) for _ in range(_SHUFFLES))
    by_chance, found = np.mean([x.max(axis=1).sum() for x in tables]), members(codes[rows])
    right = found.max(axis=1).sum()
    return Relation(name, distinct, found, right / len(rows), float(by_chance) / len(rows))


def _verdict(relation: Relation) -> str:
    gain = relation.excess / (1 - relation.shuffled or 1)
    follow = next(words for most, words in _VERDICTS.items() if gain < most)
    return (
        f"The classes {follow} “{writable(relation.name)}”. Of the "
        f"{counted(relation.members.sum(), 'node')} with a class and a value, "
        f"{percent(relation.right)} have the commonest in their class, where classes drawn at "
        f"random would give {percent(relation.shuffled)}."
    )


def _overview(relations: list[Relation]) -> list[Html]:
    text = (
        "The classes follow an attribute if many more nodes have their class's commonest value "
        f"than in random classes of the same sizes, here the mean of {_SHUFFLES} shuffles. "
        "“Hardly” is under a tenth of the way from that share to 100%, and “largely” half or more."
    )
    rows = [
        (
            writable(relation.name),
            f"{relation.members.sum():,}",
            f"{np.count_nonzero(relation.members.any(axis=0)):,}",
            percent(relation.right),
            percent(relation.shuffled),
        )
        for relation in relations
    ]
    header = "attribute", "nodes", "values", "have their class's commonest", "in random classes"
    return [tag("p", text), *[long_table(header, rows, "attributes")] * (len(rows) > 1)]


def _make_up_table(subject: Subject, relation: Relation) -> Html:
    def row(title: object, members: Ints, n_nodes: int) -> tuple[object, ...]:
        order = np.argsort(-members, kind="stable")[: min(_MOST_VALUES, np.count_nonzero(members))]
        items = [(writable(relation.values[v]), members[v]) for v in order]
        items += [
            ("others", members.sum() - members[order].sum()),
            ("no value", n_nodes - members.sum()),
        ]
        cells = (
            tag(
                "span",
                tag("bdi" if i < len(order) else "small", text),
                f": {percent(n / n_nodes)}",
                class_="item",
            )
            for i, (text, n) in enumerate(items)
            if n
        )
        return title, f"{n_nodes:,}", joined(cells, " ")

    sizes = [len(roll) for roll in subject.rolls]
    rows = [row("all classes", relation.members.sum(axis=0), sum(sizes))]
    rows += [row(subject.mention(c), relation.members[c], n) for c, n in enumerate(sizes) if n]
    return long_table(("class", "nodes", "make-up"), rows)


def _markers(subject: Subject) -> Html:
    found, rows = top_attributes(subject.model), []
    for c in range(subject.model.n_classes):
        own = found[found["class"] == c]
        texts = (
            f"{name}: {_LATE[value] if isinstance(mean, pd.Timestamp) else value}"
            for name, value, mean in own[["attribute", "value", "in_class"]].itertuples(index=False)
        )
        marks = joined((tag("bdi", writable(text)) for text in texts), " · ")
        rows.append((subject.mention(c), marks or "none"))
    return long_table(("class", "set apart most by"), rows)
