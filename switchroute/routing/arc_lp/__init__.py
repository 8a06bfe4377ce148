"""The papers' formulation, with a column for each net and arc: its LP, bound and search."""
