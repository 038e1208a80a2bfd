"""XGI hypergraphs, directed hypergraphs and simplicial complexes, in and out."""

import itertools
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

from ..counts import DIRECTIONS, CountTensors, blocks
from ..support.garbage import collector_paused
from ..support.notices import counted, warn
from .bulk import is_instance, object_array, output_edges
from .edge_list import EdgeList, from_members, with_attributes
from .roles import ROLES_ATTRIBUTE

# Not among XGI's own attributes of a hypergraph, which pass to its copies and its dual.
_SIMPLICES = "_omnihype_simplices"


def mark_complex(H: Any) -> None:
    """Have this one `xgi.Hypergraph` fitted as the simplicial complex of its present edges.

    XGI's own class would add every face, and a simplex of 40 nodes has 10^12 of them.
    """
    vars(H)[_SIMPLICES] = frozenset(H.edges)


def is_complex(H: Any) -> bool:
    """Whether `H` is a simplicial complex, by its class or because its file said so."""
    return is_instance(H, "xgi", "SimplicialComplex") or _SIMPLICES in vars(H)


def is_xgi(H: object) -> bool:
    """Whether `H` is any of XGI's kinds of hypergraph."""
    return is_instance(H, "xgi", "Hypergraph") or is_instance(H, "xgi", "DiHypergraph")


def read_xgi(H: Any, weight: Hashable, with_roles: bool = True) -> EdgeList:
    """The edges of a hypergraph, or the maximal simplices of a simplicial complex."""
    attributes = H.edges.attrs.asdict()
    if is_instance(H, "xgi", "DiHypergraph"):
        arcs = H.edges.dimembers(dtype=dict)
        found = from_members(list(H.nodes), list(arcs), arcs.values(), DIRECTIONS)
        return with_attributes(found, [attributes[edge] for edge in arcs], weight)
    members = H.edges.members(dtype=dict)
    faces = _faces(H, members) if is_complex(H) else []
    for face in faces:
        del members[face]
    if weighted := [face for face in faces if weight is not None and weight in attributes[face]]:
        warn(
            f"Only the maximal simplices are fitted, which leaves out the weights of "
            f"{counted(len(weighted), 'face')}, such as edge {weighted[0]!r}. To fit every "
            "simplex, pass xgi.Hypergraph(H)."
        )
    kept = [attributes[edge] for edge in members]
    roles: tuple[Hashable, ...] = ()
    if with_roles and any(ROLES_ATTRIBUTE in found for found in kept):
        roles, members = _by_role(members, [found.get(ROLES_ATTRIBUTE) for found in kept])
    found = from_members(list(H.nodes), list(members), members.values(), roles)
    return with_attributes(found, kept, weight)


def _by_role(members: dict[Any, set], stored: list[Any]) -> tuple[tuple, dict[Any, list[set]]]:
    """The roles, and each edge's nodes in each. Nodes since removed from an edge stay out."""
    stored = [found if isinstance(found, Mapping) else {} for found in stored]
    roles = tuple(dict.fromkeys(itertools.chain.from_iterable(stored)))
    sides = {}
    for (edge, nodes), found in zip(members.items(), stored, strict=True):
        sides[edge] = [nodes.intersection(found.get(role, ())) for role in roles]
        if lacking := nodes.difference(*sides[edge]):
            raise ValueError(
                f"Edge {edge!r} has a member without a role: its {ROLES_ATTRIBUTE!r} lacks "
                f"{min(lacking, key=repr)!r}. To leave all roles out, pass "
                "to_counts(H, directed=False)."
            )
    return roles, sides


def _faces(H: Any, members: dict[Any, Any]) -> list[Any]:
    """The simplices inside a larger one. XGI's own `maximal` fails on an empty edge."""
    memberships, simplices = H.nodes.memberships(), vars(H).get(_SIMPLICES, members)
    faces = []
    for edge, nodes in members.items():
        around = min((memberships[node] for node in nodes), key=len, default=())
        if edge in simplices and any(nodes < members[e] for e in around if e in simplices):
            faces.append(edge)
    return faces


def xgi_of(counts: CountTensors, multiedges: bool, places: Any = None) -> Any:
    """The XGI hypergraph of `counts`. `places` gives each node another place in `H.nodes`."""
    by_shape = output_edges(counts, multiedges)
    ids, H = object_array(counts.nodes), empty_xgi(counts.roles)
    with collector_paused():
        H.add_nodes_from(counts.nodes if places is None else ids[places.argsort()].tolist())
        for shape, (rows, weights) in zip(counts.shapes, by_shape, strict=True):
            sides = [side.tolist() for side in blocks(ids[rows], shape)]
            members = zip(*sides, strict=True) if counts.roles else sides[0]
            # XGI guesses the layout from the first edge. With attributes beside the members,
            # even empty ones, it cannot mistake a tuple id for an edge.
            attributes = itertools.repeat({}) if multiedges else ({"weight": w} for w in weights)
            H.add_edges_from(xgi_edges(counts.roles, members, attributes))
    return H


def empty_xgi(roles: Sequence[Hashable]) -> Any:
    """A new XGI hypergraph of the class that holds these roles."""
    import xgi

    return xgi.DiHypergraph() if roles == DIRECTIONS else xgi.Hypergraph()


def xgi_edges(
    roles: Sequence[Hashable], members: Iterable[Any], attributes: Iterable[dict]
) -> Iterable[tuple[Any, dict]]:
    """The members and attributes of each edge, as that class takes them.

    With roles, each of `members` has a list of nodes for each role.
    """
    edges = zip(members, attributes, strict=False)
    if not roles or roles == DIRECTIONS:
        return edges
    return (
        (
            list(itertools.chain(*sides)),
            found | {ROLES_ATTRIBUTE: dict(zip(roles, sides, strict=True))},
        )
        for sides, found in edges
    )
