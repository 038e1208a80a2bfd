"""From count arrays to parameters: a partition, then the memberships, then the rates."""
