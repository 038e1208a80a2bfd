"""The section on how the classes relate to what else is known of the nodes."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..adapters import node_attribute_names
from ..analysis import top_attributes
from ..analysis.descriptions import attribute_columns, categories, is_quantity, make_up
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


class _Relation(NamedTuple):
    """How well the classes tell one categorical attribute."""

    name: Hashable
    values: list[Any]
    members: Ints  # classes × values
    right: float  # the share of nodes whose value is the commonest in their class
    shuffled: float  # its mean with the values shuffled among the nodes


def attributes_of(model: Model, H: Any, by: Any) -> dict[Hashable, list[Any]]:
    """The attributes in `by`; by default the categorical ones of `H`, but for a fit's own."""
    if by is not None:
        return attribute_columns(model, H, by)
    names = [name for name in node_attribute_names(H) if not str(name).startswith("omnihype_")]
    found = attribute_columns(model, H, [name for name in names if name != "name"])
    return {name: values for name, values in found.items() if _is_categorical(values)}


def attributes_section(
    subject: Subject, attributes: dict[Hashable, list[Any]], asked: bool, rng: np.random.Generator
) -> Section | None:
    """Each class's make-up in `attributes`, and any attributes that the fit itself weighed."""
    model = subject.model
    attributes = {
        name: values
        for name, values in attributes.items()
        if any(values[row] is not None for roll in subject.rolls for row in roll)
    }
    if model.n_classes == 1 or not (attributes or model.terms):
        return None
    quantities = {name: values for name, values in attributes.items() if is_quantity(values)}
    relations = [
        _relation(subject, name, attributes[name], rng)
        for name in attributes
        if name not in quantities
    ]
    relations.sort(key=lambda relation: relation.shuffled - relation.right)
    sentences, parts = [], []
    if relations:
        sentences.append(_verdict(relations[0]))
        parts += _overview(relations)
    for relation in relations[: None if asked else _MOST_TABLES]:
        parts += [tag("h3", writable(relation.name)), _make_up_table(subject, relation)]
    for name, values in quantities.items():
        column = pd.Series(values, dtype=float)
        means = pd.Series([column.iloc[roll].mean() for roll in subject.rolls]).dropna()
        rows = [(subject.mention(c), f"{mean:,.4g}") for c, mean in means.items()]
        parts += [tag("h3", writable(name)), long_table(("class", "mean"), rows)]
        sentences.append(
            f"The classes' means of “{writable(name)}” run from {means.min():,.4g} to "
            f"{means.max():,.4g}."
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


def _is_categorical(values: list[Any]) -> bool:
    """Whether the values are single ones that repeat, unlike names, lists and measurements."""
    given = [value for value in values if value is not None]
    if not all(map(pd.api.types.is_scalar, given)) or is_quantity(given):
        return False
    return 2 <= len(set(given)) <= len(given) / 2


def _relation(
    subject: Subject, name: Hashable, values: list[Any], rng: np.random.Generator
) -> _Relation:
    codes, distinct = categories(name, values)
    rolls = [roll[codes[roll] >= 0] for roll in subject.rolls]
    rows, members = np.concatenate(rolls), make_up(codes, len(distinct), rolls)
    by_chance = []
    for _ in range(_SHUFFLES):
        codes[rows] = rng.permutation(codes[rows])
        by_chance.append(make_up(codes, len(distinct), rolls).max(axis=1).sum())
    right = members.max(axis=1).sum()
    return _Relation(name, distinct, members, right / len(rows), np.mean(by_chance) / len(rows))


def _verdict(relation: _Relation) -> str:
    return (
        f"Of the {counted(relation.members.sum(), 'node')} with a class and a value of "
        f"“{writable(relation.name)}”, {percent(relation.right)} have the commonest in their "
        f"class. Classes drawn at random would give {percent(relation.shuffled)}."
    )


def _overview(relations: list[_Relation]) -> list[Html]:
    text = (
        "An attribute follows the classes if many more nodes have their class's commonest value "
        f"than in random classes of the same sizes, here the mean of {_SHUFFLES} shuffles."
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


def _make_up_table(subject: Subject, relation: _Relation) -> Html:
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
                f" {percent(n / n_nodes)}",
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
        pairs = zip(own["attribute"], own["value"], strict=True)
        marks = joined((tag("bdi", writable(f"{name}: {value}")) for name, value in pairs), " · ")
        rows.append((subject.mention(c), marks or "none"))
    return long_table(("class", "set apart most by"), rows)
