"""The description length of a partition, and the moves that shorten it."""
