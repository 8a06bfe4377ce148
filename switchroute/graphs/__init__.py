"""Array kernels: shortest paths, flows, Steiner dynamic programs and planar duals."""
