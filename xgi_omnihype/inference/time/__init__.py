"""Classes through time: a chain over the windows, change points, and splits and merges."""
