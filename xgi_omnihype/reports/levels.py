"""The section on the coarser and finer classes that the search found."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from ..counts import listed
from ..drawing.canvas import percent
from ..drawing.levels import draw_levels
from ..drawing.names import writable
from .attributes import relations_of
from .classes import classes, node_range
from .page import Section, figure, table, tag
from .subject import Subject

_MOST_ATTRIBUTES = 2
_MOST_LISTED = 5


def levels_section(
    subject: Subject, attributes: dict[Hashable, list[Any]], seed: int
) -> Section | None:
    """Each level's sizes, mixing and agreement with the attributes that some level follows best."""
    model, levels = subject.model, subject.model.levels
    if levels.shape[1] == 1:
        return None
    others = [str(n) for n in levels.columns if n != model.n_classes]
    finding = f"This page describes the level with {classes(model.n_classes)}. " + (
        f"The nodes can also be sorted into {listed(others).replace(' and ', ' or ')}."
        if len(others) <= _MOST_LISTED
        else f"There are {len(others)} others, with {others[0]} to {others[-1]} classes."
    )
    rows = []
    for n_classes, labels in zip(levels.columns, levels.to_numpy().T, strict=True):
        sizes, is_own = np.bincount(labels[labels >= 0]), n_classes == model.n_classes
        rows.append(
            [
                tag("strong", f"{n_classes} (this page)") if is_own else n_classes,
                node_range(sizes[sizes > 0].min(), sizes.max()),
                *[_beside(*subject.mixing_of(labels, n_classes).within)] * (not model.typed),
            ]
        )
    header = ["classes", "their sizes", *["meetings within a class"] * (not model.typed)]
    by_level = [relations_of(labels, attributes, seed) for labels in levels.to_numpy().T]
    columns = sorted(zip(*by_level, strict=True), key=lambda column: -max(x.excess for x in column))
    for column in columns[:_MOST_ATTRIBUTES]:
        header.append(f"have their class's commonest “{writable(column[0].name)}”")
        for row, relation in zip(rows, column, strict=True):
            row.append(_beside(relation.right, relation.shuffled))
    text = (
        "Classes often have subclasses, so there is no one right number of them. Each level is a "
        "partition of the same nodes. A class need not lie wholly in one class of the level before."
    )
    parts = [
        tag("p", text),
        table(header, rows),
        figure(
            "A bar is a class, as tall as its number of nodes. On the right are leading members.",
            draw_levels,
            model,
            subject.H,
            names=subject.names,
        ),
    ]
    return Section("Levels", finding, parts)


def _beside(share: float, chance: float) -> str:
    return tag("span", percent(share), " ", tag("small", f"({percent(chance)} by chance)"))
