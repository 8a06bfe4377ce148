"""The searches that close a gap: branch-and-price and target search."""
