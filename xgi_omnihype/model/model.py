"""The fitted or planted model."""

import dataclasses
import functools
import itertools
import math
from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd
from scipy.special import gammaln

from ..adapters import to_counts
from ..counts import WEIGHTINGS, CountTensors, renumbered, reweighted, used_nodes
from ..kernels.compiler import Bools, Floats, Ints
from ..kernels.em.engine import Parameters
from ..support.arguments import one_of, whole_number
from ..support.markup import table_html
from .attributes import Term
from .rates import Rates
from .validation import (
    VARIANTS,
    checked_by_node,
    checked_names,
    checked_nodes,
    checked_parameters,
    checked_shares,
    checked_sizes,
    frozen,
)

_ROWS = 15  # classes in the notebook view
_SHOWN = 5  # leading nodes of a class in the notebook view


class _Table:
    """A field for a DataFrame or None. A frame cannot be made read-only, so it is copied."""

    def __get__(self, model: "Model | None", owner: type) -> pd.DataFrame | None:
        return None if model is None or model._table is None else model._table.copy()

    def __set__(self, model: "Model", table: pd.DataFrame | None) -> None:
        object.__setattr__(model, "_table", None if table is None else table.copy())


@dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Model:
    """Nodes in classes, classes in communities, and the rates of hyperedges that follow.

    `fit` and `planted_model` return one. Build one yourself to sample from given parameters. A
    model is immutable: its arrays are read-only and its tables are copies.

    Parameters
    ----------
    nodes : sequence of hashable
        The N node ids, in the order of the rows of `theta`.
    theta : array_like, N×C
        Each class as a distribution over the nodes: columns sum to 1.
    w : array_like, C×K
        Each community as a distribution over the classes. The first C columns are the identity.
    sizes : sequence of int
        The hyperedge sizes modelled, rising.
    expected_counts : array_like, len(sizes)×K
        The expected number of hyperedges of each size from each community.
    variant : {"omni", "semi", "strict"}
        Strict has K = C. Under omni, a mixed community makes no hyperedge of one class alone.
    observed : array_like of bool, optional
        Which nodes are in a fitted hyperedge. By default, those with some weight in `theta`.
    weight, weighting, max_size : optional
        How the fit read its hypergraph; see `fit`.
    trace : array_like, optional
        How the objective rose during the fit's last run, an entry for each iteration.
    converged : bool, optional
        Whether that run converged.
    search : pandas.DataFrame, optional
        Each C and K that the fit tried, with its score.
    names : sequence of hashable, optional
        A name for each class, or None where it has none; see `class_names`.
    known : array_like of bool, optional
        The nodes whose class the user gave.
    placed : array_like, N×C, optional
        Memberships that stand in place of those that `theta` implies, in the rows that are not 0.
    evidence, terms : optional
        What the fit learnt from node attributes: the log-probability that they alone give each
        class of each node (N×C), and how to work that out for a new node.

    Examples
    --------
    >>> model = Model(
    ...     nodes="abcd", theta=[[0.5, 0], [0.5, 0], [0, 0.5], [0, 0.5]],
    ...     w=[[1, 0, 0.5], [0, 1, 0.5]], sizes=[2], expected_counts=[[1, 0, 8]], variant="omni",
    ... )
    >>> model
    <Model: omni, 4 nodes, 2 classes, 3 communities, size 2>
    >>> model.rate(["ab", "ac", "cd"]).round(6).tolist()
    [1.0, 2.0, 0.0]
    """

    if TYPE_CHECKING:
        _table: ClassVar[pd.DataFrame | None]
        _rates: ClassVar[Rates]

    nodes: tuple[Hashable, ...]
    theta: Floats
    w: Floats
    sizes: tuple[int, ...]
    expected_counts: Floats
    variant: str = "omni"
    observed: Bools = None  # type: ignore[assignment]
    weight: Hashable = "weight"
    weighting: str = "raw"
    max_size: int | None = None
    trace: Floats = ()  # type: ignore[assignment]
    converged: bool = True
    search: _Table = _Table()
    names: tuple[Hashable, ...] = ()
    known: Bools | None = None
    placed: Floats | None = None
    evidence: Floats | None = None
    terms: tuple[Term, ...] = ()

    def __post_init__(self) -> None:
        one_of("variant", self.variant, VARIANTS)
        one_of("weighting", self.weighting, WEIGHTINGS)
        nodes = checked_nodes(self.nodes)
        sizes = checked_sizes(self.sizes, len(nodes))
        theta, w, counts = checked_parameters(
            self.theta, self.w, self.expected_counts, len(nodes), len(sizes), self.variant
        )
        observed = frozen(theta.any(axis=1) if self.observed is None else self.observed, bool)
        if observed.shape != (len(nodes),):
            raise ValueError(f"observed must have one value for each of the {len(nodes)} nodes.")
        rates = Rates(Parameters(theta, w, counts), sizes, self.variant == "omni")
        for s, k in np.argwhere((counts > 0) & ~np.isfinite(rates.log_normaliser))[:1]:
            raise ValueError(
                f"expected_counts[{s}, {k}] is {counts[s, k]:g}, but community {k} can make no "
                f"hyperedge of size {sizes[s]}: it has too few nodes with weight in theta or, "
                "under omni, only one class in w. Set that count to 0."
            )
        max_size = None if self.max_size is None else whole_number("max_size", self.max_size, 2)
        checked = {
            "nodes": nodes,
            "theta": theta,
            "w": w,
            "sizes": sizes,
            "expected_counts": counts,
            "observed": observed,
            "max_size": max_size,
            "trace": frozen(self.trace, float),
            "converged": bool(self.converged),
            "names": checked_names(self.names, len(w)),
            "known": checked_by_node("known", self.known, bool, observed.shape),
            "placed": checked_shares(self.placed, theta.shape),
            "evidence": checked_by_node("evidence", self.evidence, float, theta.shape),
            "terms": tuple(self.terms),
            "_rates": rates,
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    @property
    def n_classes(self) -> int:
        """C, the number of classes."""
        return self.w.shape[0]

    @property
    def n_communities(self) -> int:
        """K, the number of communities."""
        return self.w.shape[1]

    @property
    def class_names(self) -> list[Hashable]:
        """For each class, the name that it has in `known`, or else its number.

        Where another class has that number for a name, it is the first number from C that is free.
        """
        names = self.names or (None,) * self.n_classes
        taken = set(names)
        spare = (c for c in itertools.count(self.n_classes) if c not in taken)
        return [
            x if x is not None else next(spare) if c in taken else c for c, x in enumerate(names)
        ]

    @property
    def n_iter(self) -> int:
        """The number of iterations of the fit's final run."""
        return len(self.trace)

    @property
    def log_gamma(self) -> Floats:
        """log γ by size and community. γ itself overflows near size 170."""
        return rates_of(self).log_gamma

    @property
    def memberships(self) -> pd.DataFrame:
        """Nodes × classes: how a node's expected degree is divided among the classes it acts as.

        Rows sum to 1, except that a node gets zeros if it is in no fitted hyperedge, and
        neither a known label nor attributes place it.
        """
        classes = pd.RangeIndex(self.n_classes, name="class")
        return pd.DataFrame(self._shares(), index=node_index(self.nodes), columns=classes)

    @property
    def labels(self) -> pd.Series:
        """Each node's main class, or −1 for a node whose memberships are zeros."""
        shares = self._shares()
        labels = np.where(shares.any(axis=1), shares.argmax(axis=1), -1)
        return pd.Series(labels, index=node_index(self.nodes), name="class")

    def log_rate(self, edges: Iterable[Iterable[Hashable]]) -> Floats:
        """The logarithm of each node set's expected count; −inf for a size that is not modelled.

        Raises
        ------
        ValueError
            If a set holds a node that the model does not know.
        """
        by_size: dict[int, dict[int, list[int]]] = {}
        for row, edge in enumerate(edges):
            if not isinstance(edge, Iterable):
                raise TypeError(
                    f"edges must hold node sets, such as [[1, 2], [1, 3, 4]], but holds {edge!r}."
                )
            members = sorted(set(_positions(self, edge)))
            by_size.setdefault(len(members), {})[row] = members
        log_rates = np.empty(sum(map(len, by_size.values())))
        for rows in by_size.values():
            log_rates[list(rows)] = rates_of(self).log_rate(np.array(list(rows.values()), np.int32))
        return log_rates

    def rate(self, edges: Iterable[Iterable[Hashable]]) -> Floats:
        """The expected count of each node set. Large sets underflow to 0: see `log_rate`."""
        return np.exp(self.log_rate(edges))

    def probability(self, edges: Iterable[Iterable[Hashable]]) -> Floats:
        """The chance that each node set occurs at least once."""
        return -np.expm1(-self.rate(edges))

    def log_likelihood(self, H: Any) -> float:
        """The Poisson log-likelihood of `H`, log A! included, reading `H` as the fit did.

        It is −inf if a hyperedge has rate 0. Masked entries are left out.
        """
        counts, rates = counts_for(self, H), rates_of(self)
        terms = [-self.expected_counts.sum()]
        for size in counts.sizes:
            members, seen = counts[size]
            terms += [(seen * rates.log_rate(members)).sum(), -gammaln(seen + 1).sum()]
        terms += [np.exp(rates.log_rate(members)).sum() for members in counts.masked.values()]
        return math.fsum(terms)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Model):
            return NotImplemented
        return all(map(_same, _fields(self).values(), _fields(other).values()))

    def __hash__(self) -> int:
        return hash((self.nodes, self.sizes, self.variant))

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(Model, **_fields(self)), ()

    def __repr__(self) -> str:
        return f"<Model: {self._summary()}>"

    def _repr_html_(self) -> str:
        rolls = class_rolls(self)
        rows: list[tuple[object, ...]] = [
            (name, f"{len(ids):,}", f"{share:.0%}", ", ".join(map(str, ids[:_SHOWN])))
            for name, (share, ids) in zip(self.class_names, rolls, strict=True)
        ]
        if len(rest := rolls[_ROWS:]) > 1:
            n_nodes, share = sum(len(ids) for _, ids in rest), sum(share for share, _ in rest)
            rows[_ROWS:] = [(f"{len(rest)} more", f"{n_nodes:,}", f"{share:.0%}", "")]
        return table_html(self._summary(), rows, ("class", "nodes", "activity", "leading nodes"))

    def _summary(self) -> str:
        low, high = self.sizes[0], self.sizes[-1]
        return (
            f"{self.variant}, {len(self.nodes):,} nodes, "
            f"{self.n_classes} class{'es' if self.n_classes > 1 else ''}, "
            f"{self.n_communities} communit{'ies' if self.n_communities > 1 else 'y'}, "
            + (f"sizes {low} to {high}" if high > low else f"size {low}")
            + ("" if self.converged else ", not converged")
        )

    def _shares(self) -> Floats:
        incidences = rates_of(self).incidences * self.observed[:, None]
        degrees = incidences.sum(axis=1, keepdims=True)
        shares = incidences / np.where(degrees > 0, degrees, 1.0)
        if self.placed is None:
            return shares
        return np.where(self.placed.any(axis=1, keepdims=True), self.placed, shares)

    @functools.cached_property
    def _rows(self) -> dict[Hashable, int]:
        return {node: row for row, node in enumerate(self.nodes)}


def require_model(model: object) -> None:
    """Refuse anything but a model. Some functions take the hypergraph first, and some the model."""
    if not isinstance(model, Model):
        raise TypeError(f"model must be a Model, as fit returns, not {type(model).__name__}.")


def rates_of(model: Model) -> Rates:
    """The model's sums over node sets."""
    return model._rates


def class_rolls(model: Model) -> list[tuple[float, list[Hashable]]]:
    """For each class, its share of all activity, and the nodes labelled with it, busiest first."""
    incidences, labels = rates_of(model).incidences, model.labels.to_numpy()
    rolls = []
    for c, activity in enumerate(incidences.T):
        members = np.flatnonzero(labels == c)
        members = members[np.argsort(-activity[members], kind="stable")]
        rolls.append(
            (activity.sum() / (incidences.sum() or 1.0), [model.nodes[i] for i in members])
        )
    return rolls


def node_index(nodes: Sequence[Hashable]) -> pd.Index:
    """An index that keeps every id as it is: tuples stay tuples, and 2 beside 2.5 stays an int."""
    plain = set(map(type, nodes)) in ({int}, {str})
    return pd.Index(list(nodes), dtype=None if plain else object, name="node", tupleize_cols=False)


def positions(model: Model, ids: Iterable[Hashable]) -> Ints:
    """The row of Θ for each id."""
    return np.array(_positions(model, ids), dtype=np.int32)


def counts_for(model: Model, H: Any) -> CountTensors:
    """`H` as the fit would have read it, with its nodes in the model's order."""
    counts = reweighted(to_counts(H, model.weight, model.max_size), model.weighting)
    if counts.nodes == model.nodes:
        return counts
    used = used_nodes(counts)
    rows = np.zeros(len(counts.nodes), dtype=np.int32)
    rows[used] = positions(model, (counts.nodes[i] for i in np.flatnonzero(used)))
    return renumbered(counts, model.nodes, rows)


def _positions(model: Model, ids: Iterable[Hashable]) -> list[int]:
    rows = model._rows
    try:
        return [rows[node] for node in ids]
    except KeyError as error:
        raise ValueError(f"The model does not know the node {error.args[0]!r}.") from None


def _fields(model: Model) -> dict[str, Any]:
    return {field.name: getattr(model, field.name) for field in dataclasses.fields(model)}


def _same(ours: Any, theirs: Any) -> bool:
    if isinstance(ours, pd.DataFrame) or isinstance(theirs, pd.DataFrame):
        return isinstance(ours, pd.DataFrame) and ours.equals(theirs)
    if isinstance(ours, np.ndarray) or isinstance(theirs, np.ndarray):
        return np.array_equal(ours, theirs)
    return ours == theirs
