"""The section on direction, roles or node types: who takes each, and the flows between them."""

import itertools

import numpy as np

from ..counts import DIRECTIONS, listed
from ..drawing.canvas import percent
from ..drawing.flows import draw_flows
from ..drawing.names import writable
from .page import Html, Section, figure, joined, long_table, tag
from .subject import Subject

_MOST_FLOWS = 3  # pictures, each of two roles


def roles_section(subject: Subject) -> Section | None:
    """Which classes take each role, and the flows between them."""
    model, totals = subject.model, subject.degrees.sum(axis=0)
    if not model.roles:
        return None
    taken = np.flatnonzero(totals)
    roles = [writable(model.roles[r]) for r in taken]
    n_nodes = [f"{n:,}" for n in np.count_nonzero(subject.degrees[:, taken], axis=0)]
    finding: list[Html | str]
    if model.typed:
        heading, noun = "Node types", "type"
        finding = [f"The {len(taken)} types have {listed(n_nodes)} nodes."]
    elif model.roles == DIRECTIONS:
        heading, noun = "Direction", "role"
        tails, heads = np.count_nonzero(subject.degrees, axis=0)
        both = subject.degrees.all(axis=1).sum()
        finding = [
            f"Of the nodes, {tails:,} are in a tail, {heads:,} in a head and {both:,} in both."
        ]
        finding += _largest_flow(subject)
    else:
        heading, noun = "Roles", "role"
        counts = [f"{n} for “{role}”" for n, role in zip(n_nodes, roles, strict=True)]
        finding = [f"The number of nodes that take each role is {listed(counts)}."]
    if model.n_classes == 1:
        return Section(heading, joined(finding), [])
    rows = [
        (
            subject.mention(c),
            *map(percent, subject.degrees[roll].sum(axis=0)[taken] / totals[taken]),
        )
        for c, roll in enumerate(subject.rolls)
    ]
    parts = [
        tag("p", f"Each column shares out one {noun}'s places in hyperedges among the classes."),
        long_table(("class", *roles), rows),
    ]
    flowing = (
        pair
        for pair in itertools.combinations(model.roles, 2)
        if subject.mixing_of(subject.labels, model.n_classes, pair).pairs.any()
    )
    for pair in itertools.islice(flowing, _MOST_FLOWS):
        first, second = map(writable, pair)
        text = f"A ribbon is as wide as the number of meetings of “{first}” with “{second}”."
        parts.append(figure(text, draw_flows, subject.captioned, subject.H, roles=pair))
    return Section(heading, joined(finding), parts)


def _largest_flow(subject: Subject) -> list[Html | str]:
    pairs = subject.mixing.pairs
    flows = pairs - np.diag(pairs.diagonal())
    if not flows.any():
        return []
    a, b = map(int, np.unravel_index(flows.argmax(), flows.shape))
    there, back = (percent(flow / pairs.sum()) for flow in (flows[a, b], flows[b, a]))
    return [
        " The largest flow between classes is from class ",
        subject.mention(a, 1),
        " to class ",
        subject.mention(b, 1),
        f": {there} of all meetings, against {back} the other way.",
    ]
