"""What every section of a report draws on: the model, the data counted by label, and names."""

import dataclasses
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from ..analysis.counted import Mixing, counted_mixing, role_degrees
from ..analysis.descriptions import members_by_degree
from ..analysis.mixing import paired_roles
from ..analysis.names import name_of
from ..counts import CountTensors
from ..drawing.canvas import percent
from ..drawing.names import writable
from ..kernels.compiler import Floats, Ints
from ..model import Model, counts_for
from .page import Html, chip, joined, tag


class Subject:
    """A model and the hypergraph that it is reported on."""

    def __init__(self, model: Model, H: CountTensors, names: dict[Hashable, Any]) -> None:
        self.model, self.H, self.names = model, H, names
        self.counts = counts_for(model, H)  # as the fit read them, on the model's nodes
        self.labels, self.degrees = model.labels.to_numpy(), role_degrees(self.counts)
        self.rolls = members_by_degree(model, self.degrees.sum(axis=1))
        self.mixing = self.mixing_of(self.labels, model.n_classes)
        self._leaders = [self._known_by(c) for c in range(model.n_classes)]
        captions = tuple(
            f"{name} {leaders[0]}" if leaders else name
            for name, leaders in zip(model.class_names, self._leaders, strict=True)
        )
        #: The same model for figures, with each class called by its leading member.
        self.captioned = model
        if any(self._leaders) and len(set(captions)) == len(captions):
            self.captioned = dataclasses.replace(model, names=captions)

    def mixing_of(self, labels: Ints, n_classes: int, roles: Any = None) -> Mixing:
        """The data's meetings under these labels."""
        return counted_mixing(self.counts, labels, n_classes, paired_roles(self.model, roles))

    def name(self, row: int) -> str:
        """What the node at this position is called."""
        return writable(name_of(self.model.nodes[row], self.names))

    def listed(self, rows: Iterable[int], more: int = 0) -> Html:
        """The names of these nodes, and a count of any that are left out."""
        names = [tag("bdi", self.name(row)) for row in rows]
        return joined([*names, f"and {more:,} more"] if more > 0 else names, " · ")

    def mention(self, c: int, n_leaders: int = 2) -> Html:
        """Class c's chip. Unless it has a name, its leading members follow."""
        leaders = joined((tag("bdi", name) for name in self._leaders[c][:n_leaders]), " · ")
        return joined(
            [chip(self.model, c), *([tag("small", leaders)] if leaders else [])], "&nbsp;"
        )

    def largest(self, shares: Floats, least: float, most: int, notes: Sequence[str] = ()) -> Html:
        """The classes of the largest `shares`, each with its share and any note."""
        order = [c for c in np.argsort(-shares, kind="stable")[:most] if shares[c] >= least]
        items = (
            tag(
                "span",
                self.mention(c, 1),
                f" {percent(shares[c])}{notes[c] if notes else ''}",
                class_="item",
            )
            for c in order
        )
        return joined(items, " ")

    def _known_by(self, c: int) -> list[str]:
        """The names of the first two members, unless the class has its own or they are numbers."""
        if self.model.names and self.model.names[c] is not None:
            return []
        names = [self.name(row) for row in self.rolls[c][:2]]
        return [] if all(name.isdecimal() for name in names) else names
