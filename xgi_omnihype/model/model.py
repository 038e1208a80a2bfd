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

from ..counts import (
    WEIGHTINGS,
    Shape,
    by_type,
    canonical_order,
    checked_roles,
    has_node_twice,
    listed,
    masked_by_shape,
)
from ..kernels.compiler import Bools, Floats, Ints
from ..kernels.em.engine import Parameters
from ..support.arguments import one_of, whole_number
from ..support.markup import table_html
from .attributes import Term
from .disjoint import disjoint_shares
from .hyperedges import counts_for, positions, role_sets
from .levels import checked_levels
from .rates import Rates
from .validation import (
    VARIANTS,
    by_role,
    checked_activity,
    checked_by_node,
    checked_labels,
    checked_names,
    checked_node_names,
    checked_nodes,
    checked_parameters,
    checked_shapes,
    checked_shares,
    frozen,
)

_ROWS = 15  # classes in the notebook view
_SHOWN = 5  # leading nodes of a class in the notebook view
_NOT_BY_NODE = (
    *("w", "sizes", "expected_counts", "variant", "weight", "max_size"),
    *("roles", "shapes", "disjoint_roles", "typed"),
)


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
        With roles it is R×C×K: a community has a distribution for each role.
    sizes : sequence of int
        The hyperedge sizes modelled, rising. With roles they follow from `shapes`.
    expected_counts : array_like, len(shapes)×K
        The expected number of hyperedges of each size, or shape, from each community.
    variant : {"omni", "semi", "strict"}
        Strict has K = C. Under omni, a mixed community makes no hyperedge of one class alone.
    roles : sequence of hashable, optional
        The R roles that a hyperedge's members take, such as ``("tail", "head")``.
    shapes : sequence of tuple, optional
        With roles, the shapes modelled: the size of each role's set, sorted by their sum and then
        as tuples. Without roles they are ``(d,)`` for each size.
    activity : array_like, N×R, optional
        Each node's weight in each role, 0 for one that it cannot take; by default 1.
    disjoint_roles : bool, optional
        Whether no node takes two roles in one hyperedge. A fit sets it if none did.
    typed : bool, optional
        Whether the roles are types of node, which a fit found in a hypergraph without roles. Each
        node then has one role, `w` is C×K and serves them all, and hyperedges are plain node sets.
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
    assigned : array_like of int, optional
        Each node's label, or −1. By default it is the node's main class.
    other_levels : array_like of int, L×N, optional
        Coarser and finer partitions; see `levels`.
    node_names : sequence of str, optional
        What to show for each node in place of its id.
    by_name : bool, optional
        Whether tables of classes are labelled by `class_names` rather than by number.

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

    nodes: tuple[Hashable, ...]
    theta: Floats
    w: Floats
    sizes: tuple[int, ...] = ()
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
    roles: tuple[Hashable, ...] = ()
    shapes: tuple[Shape, ...] = ()
    activity: Floats = None  # type: ignore[assignment]
    disjoint_roles: bool = False
    typed: bool = False
    assigned: Ints | None = None
    other_levels: Ints | None = None
    node_names: tuple[str, ...] = dataclasses.field(default=(), compare=False)
    by_name: bool = False

    def __post_init__(self) -> None:
        one_of("variant", self.variant, VARIANTS)
        one_of("weighting", self.weighting, WEIGHTINGS)
        nodes, roles = checked_nodes(self.nodes), checked_roles(self.roles)
        shapes = checked_shapes(self.sizes, self.shapes, roles, n_nodes := len(nodes))
        is_plain = self.typed or not roles
        thetas, ws, counts = zip(
            *(
                checked_parameters(
                    self.theta, w, self.expected_counts, n_nodes, len(shapes), self.variant
                )
                for w in ([self.w] if is_plain else by_role(self.w, roles))
            ),
            strict=True,
        )
        theta, n_classes = thetas[0], len(ws[0])
        observed = frozen(theta.any(axis=1) if self.observed is None else self.observed, bool)
        if observed.shape != (n_nodes,):
            raise ValueError(f"observed must have one value for each of the {n_nodes} nodes.")
        checked = vars(self)
        checked.update(
            nodes=nodes,
            theta=theta,
            w=ws[0] if is_plain else frozen(ws, float),
            sizes=tuple(dict.fromkeys(map(sum, shapes))),
            expected_counts=counts[0],
            observed=observed,
            trace=frozen(self.trace, float),
            converged=bool(self.converged),
            names=checked_names(self.names, n_classes),
            known=checked_by_node("known", self.known, bool, observed.shape),
            placed=checked_shares(self.placed, theta.shape),
            evidence=checked_by_node("evidence", self.evidence, float, theta.shape),
            terms=tuple(self.terms),
            roles=roles,
            shapes=shapes,
            activity=checked_activity(self.activity, roles, n_nodes, self.typed),
            disjoint_roles=bool(roles and (self.disjoint_roles or self.typed)),
            typed=bool(self.typed),
            node_names=checked_node_names(self.node_names, n_nodes),
            by_name=bool(self.by_name),
        )
        if self.max_size is not None:
            checked["max_size"] = whole_number("max_size", self.max_size, 2)
        self._require_possible_counts()
        if self.assigned is not None:
            checked["assigned"] = checked_labels("assigned", self.assigned, n_nodes, n_classes)
        if self.other_levels is not None:
            checked["other_levels"] = checked_levels(self.other_levels, self._labels(), n_classes)

    @property
    def n_classes(self) -> int:
        """C, the number of classes."""
        return self.w.shape[-2]

    @property
    def n_communities(self) -> int:
        """K, the number of communities."""
        return self.w.shape[-1]

    @property
    def is_plain(self) -> bool:
        """Whether hyperedges are plain node sets, and not tuples of a set for each role."""
        return self.typed or not self.roles

    @property
    def role_w(self) -> Floats:
        """`w` as R×C×K, where R is 1 without roles."""
        return np.broadcast_to(self.w, (self.activity.shape[1], *self.w.shape[-2:]))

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
        """log γ by size, or shape, and community. γ itself overflows near size 170."""
        return self._exact_rates.log_gamma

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
        """Each node's class, or −1 for a node that nothing places."""
        return pd.Series(self._labels(), node_index(self.nodes), name="class", copy=True)

    @property
    def levels(self) -> pd.DataFrame:
        """Nodes × levels: partitions from coarse to fine, each named by its number of classes.

        Column `n_classes` is `labels`. Levels nest roughly: some nodes may part from their class
        on the way to the next. A node labelled −1 is −1 throughout.
        """
        others = () if self.other_levels is None else self.other_levels
        levels = {int(level.max()) + 1: level for level in others}
        levels[self.n_classes] = self._labels()
        table = pd.DataFrame(dict(sorted(levels.items())), node_index(self.nodes), copy=True)
        return table.rename_axis(columns="n_classes")

    def log_rate(self, edges: Iterable[Iterable[Any]]) -> Floats:
        """The logarithm of each hyperedge's expected count; −inf for a size that is not modelled.

        A hyperedge is a node set or, with roles, a tuple of one node set for each of `roles`.

        Raises
        ------
        ValueError
            If a set holds a node that the model does not know.
        """
        by_shape: dict[Shape, dict[int, list[int]]] = {}
        for row, edge in enumerate(edges):
            sets = role_sets(self, edge)
            by_shape.setdefault(tuple(map(len, sets)), {})[row] = [*itertools.chain(*sets)]
        found = np.empty(sum(map(len, by_shape.values())))
        for shape, rows in by_shape.items():
            found[list(rows)] = log_rates(self, np.array(list(rows.values()), np.int32), shape)
        return found

    def rate(self, edges: Iterable[Iterable[Any]]) -> Floats:
        """The expected count of each hyperedge. Large ones underflow to 0: see `log_rate`."""
        return np.exp(self.log_rate(edges))

    def probability(self, edges: Iterable[Iterable[Any]]) -> Floats:
        """The chance that each hyperedge occurs at least once."""
        return -np.expm1(-self.rate(edges))

    def log_likelihood(self, H: Any) -> float:
        """The Poisson log-likelihood of `H`, log A! included, reading `H` as the fit did.

        It is −inf if a hyperedge has rate 0. Masked entries are left out.
        """
        counts = counts_for(self, H)
        terms = [-self.expected_counts.sum()]
        for shape in counts.shapes:
            members, seen = counts[shape]
            terms += [(seen * log_rates(self, members, shape)).sum(), -gammaln(seen + 1).sum()]
        for shape, members in masked_by_shape(counts).items():
            terms.append(np.exp(log_rates(self, members, shape)).sum())
        return math.fsum(terms)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Model):
            return NotImplemented
        names = (field.name for field in dataclasses.fields(self) if field.compare)
        return all(_same(getattr(self, name), getattr(other, name)) for name in names)

    def __hash__(self) -> int:
        return hash((self.nodes, self.sizes, self.variant))

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(Model, **_fields(self)), ()

    def __repr__(self) -> str:
        return f"<Model: {self._summary()}>"

    def _repr_html_(self) -> str:
        rolls, shown = class_rolls(self), self.node_names or self.nodes
        rows: list[tuple[object, ...]] = [
            (
                name,
                f"{len(ids):,}",
                f"{share:.0%}",
                ", ".join(str(shown[i]) for i in positions(self, ids[:_SHOWN])),
            )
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
            + (f", {len(self.roles)} node types" if self.typed else "")
            + ("" if self.is_plain else f", roles {listed(self.roles)}")
            + ("" if self.converged else ", not converged")
        )

    def _require_possible_counts(self) -> None:
        counts = self.expected_counts
        for s, k in np.argwhere((counts > 0) & ~np.isfinite(self._rates.log_normaliser))[:1]:
            what = f"shape {self.shapes[s]}" if self.roles else f"size {self.sizes[s]}"
            raise ValueError(
                f"expected_counts[{s}, {k}] is {counts[s, k]:g}, but community {k} can make no "
                f"hyperedge of {what}: it has too few nodes with weight in theta or, "
                "under omni, only one class in w. Set that count to 0."
            )

    def _labels(self) -> Ints:
        if self.assigned is not None:
            return self.assigned
        shares = self._shares()
        return np.where(shares.any(axis=1), shares.argmax(axis=1), -1)

    def _shares(self) -> Floats:
        incidences = self._incidences * self.observed[:, None]
        degrees = incidences.sum(axis=1, keepdims=True)
        shares = incidences / np.where(degrees > 0, degrees, 1.0)
        if self.placed is None:
            return shares
        return np.where(self.placed.any(axis=1, keepdims=True), self.placed, shares)

    @functools.cached_property
    def _rates(self) -> Rates:
        shapes = self.shapes if self.roles else self.sizes
        return Rates(parameters_of(self), shapes, self.variant == "omni")

    @functools.cached_property
    def _exact_rates(self) -> Rates:
        """With disjoint roles, γ is raised so that the allowed hyperedges have all the counts."""
        if not self.disjoint_roles or self.typed:
            return self._rates
        point, omni = parameters_of(self), self.variant == "omni"
        shares = disjoint_shares(point, self.shapes, self._rates, omni)
        counts = np.divide(point.counts, shares, out=np.zeros_like(shares), where=shares > 1e-200)
        return Rates(point._replace(counts=counts), self.shapes, omni)

    @functools.cached_property
    def _order(self) -> Ints:
        return frozen(canonical_order(self.nodes), np.int32)

    @functools.cached_property
    def _incidences(self) -> Floats:
        """`Rates.incidences`, summed in canonical order so that no hash changes the last bits."""
        order, point = self._order, parameters_of(self)
        if (order[1:] > order[:-1]).all():
            return self._rates.incidences
        activity = None if point.activity is None else point.activity[order]
        point = point._replace(theta=point.theta[order], activity=activity)
        return Rates(point, self.shapes, self.variant == "omni").incidences[np.argsort(order)]

    @functools.cached_property
    def _canonical(self) -> "Model | None":
        order = self._order
        if self.weighting in ("raw", "robust") and (order[1:] > order[:-1]).all():
            return None
        return Model(
            nodes=tuple(map(self.nodes.__getitem__, order.tolist())),
            theta=self.theta[order],
            activity=self.activity[order],
            **{name: getattr(self, name) for name in _NOT_BY_NODE},
        )

    @functools.cached_property
    def _types(self) -> Ints:
        return self.activity.argmax(axis=1)

    @functools.cached_property
    def _rows(self) -> dict[Hashable, int]:
        return {node: row for row, node in enumerate(self.nodes)}


def require_model(model: object) -> None:
    """Refuse anything but a model. Some functions take the hypergraph first, and some the model."""
    if not isinstance(model, Model):
        kind = type(model).__name__
        hint = " Take a window's from its .models, or its .pooled." * (kind == "Timeline")
        raise TypeError(f"model must be a Model, as fit returns, not {kind}.{hint}")


def rates_of(model: Model) -> Rates:
    """The model's sums over node sets, with each role drawn on its own."""
    return model._rates


def in_canonical_order(model: Model) -> tuple[Model, Ints]:
    """A model of the same rates with sorted nodes, and each one's position in `model`.

    No hash can change that order. It reads counts as given, whatever the `weighting` of `model`.
    """
    return model._canonical or model, model._order


def node_order(model: Model) -> Ints:
    """The positions that sort the model's nodes: an order for ties that no hash can change."""
    return model._order


def busiest_first(model: Model, strength: Floats | None = None) -> Ints:
    """The nodes by falling `strength` or expected degree, with ties in canonical order."""
    strength = model._incidences.sum(axis=1) if strength is None else strength
    return model._order[np.argsort(-strength[model._order], kind="stable")]


def parameters_of(model: Model) -> Parameters:
    """The model as a point of EM."""
    if not model.roles:
        return Parameters(model.theta, model.w, model.expected_counts)
    return Parameters(model.theta, model.role_w, model.expected_counts, model.activity)


def log_rates(model: Model, members: Ints, shape: Shape) -> Floats:
    """log μ of hyperedges of one shape, given as in `CountTensors`; −inf if it is not modelled.

    A model of node types also takes plain node sets, whose shape is `(d,)`.
    """
    if model.typed and len(shape) == 1:
        found = np.full(len(members), -np.inf)
        for key, chosen, rows in by_type(members, model._types, len(model.roles)):
            found[chosen] = log_rates(model, rows, key)
        return found
    if shape not in model.shapes or not len(members):
        return np.full(len(members), -np.inf)
    if not model.roles:
        return model._rates.log_rate(members)
    found = model._exact_rates.log_rate(members, shape)
    return np.where(has_node_twice(members), -np.inf, found) if model.disjoint_roles else found


def class_rolls(model: Model) -> list[tuple[float, list[Hashable]]]:
    """For each class, its share of all activity, and the nodes labelled with it, busiest first."""
    incidences, labels = model._incidences, model.labels.to_numpy()[model._order]
    rolls = []
    for c, activity in enumerate(incidences.T):
        members = model._order[labels == c]
        members = members[np.argsort(-activity[members], kind="stable")]
        rolls.append(
            (activity.sum() / (incidences.sum() or 1.0), [model.nodes[i] for i in members])
        )
    return rolls


def node_index(nodes: Sequence[Hashable]) -> pd.Index:
    """An index that keeps every id as it is: tuples stay tuples, and 2 beside 2.5 stays an int."""
    plain = set(map(type, nodes)) in ({int}, {str})
    return pd.Index(list(nodes), dtype=None if plain else object, name="node", tupleize_cols=False)


def _fields(model: Model) -> dict[str, Any]:
    return {field.name: getattr(model, field.name) for field in dataclasses.fields(model)}


def _same(ours: Any, theirs: Any) -> bool:
    if isinstance(ours, pd.DataFrame) or isinstance(theirs, pd.DataFrame):
        return isinstance(ours, pd.DataFrame) and ours.equals(theirs)
    if isinstance(ours, np.ndarray) or isinstance(theirs, np.ndarray):
        return np.array_equal(ours, theirs)
    return ours == theirs
