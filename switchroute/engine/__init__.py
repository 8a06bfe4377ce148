"""The LP, cut pool, cutting-plane loop, branch-and-cut and limits. Knows no problem."""
