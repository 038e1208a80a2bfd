"""Figures of a model.

As in XGI, a figure's function takes ``ax`` and returns the axes with what it drew there.
"""

from .classes import draw_affinity, draw_class_mixing
from .communities import draw_communities, draw_rates, draw_w
from .curves import draw_convergence, draw_disassortativity, draw_relative_gain, draw_search
from .flows import draw_flows
from .hypergraph import draw_hypergraph
from .leaders import draw_top_nodes
from .levels import draw_levels
from .nodes import draw_memberships, draw_projected_adjacency
from .samples import draw_comparison
from .timeline import draw_timeline

__all__ = [
    "draw_affinity",
    "draw_class_mixing",
    "draw_communities",
    "draw_comparison",
    "draw_convergence",
    "draw_disassortativity",
    "draw_flows",
    "draw_hypergraph",
    "draw_levels",
    "draw_memberships",
    "draw_projected_adjacency",
    "draw_rates",
    "draw_relative_gain",
    "draw_search",
    "draw_timeline",
    "draw_top_nodes",
    "draw_w",
]
