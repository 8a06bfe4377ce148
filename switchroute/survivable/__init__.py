"""Survivable networks, 2ECON and 2NCON.

Section numbers refer to Grötschel, Monma and Stoer, "Computational results with a cutting plane
algorithm for designing communication networks with low-connectivity constraints".
"""

from switchroute.survivable.solver import bounds, solve

__all__ = ["bounds", "solve"]
