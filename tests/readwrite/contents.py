"""What a hypergraph holds, in a form that is short to write down."""

from collections import Counter


def weighted(H):
    """The total weight of each node set, under its sorted ids run together."""
    found = Counter()
    for edge, members in H.edges.members(dtype=dict).items():
        found["".join(sorted(map(str, members)))] += H.edges[edge].get("weight", 1)
    return dict(found)


def arcs(H):
    """The total weight of each directed edge, under a name such as "a>bc"."""
    found = Counter()
    for edge, sides in H.edges.dimembers(dtype=dict).items():
        name = ">".join("".join(sorted(map(str, side))) for side in sides)
        found[name] += H.edges[edge].get("weight", 1)
    return dict(found)
