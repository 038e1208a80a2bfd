"""Each node's posterior: the sweep over the hyperedges, and the passes over the nodes."""
