"""Checks lower bounds and infeasibility in exact arithmetic. `docs/proofs.md` has the format."""

from switchroute.check.proof.certificate import certified_bound
from switchroute.check.proof.tree import proven_bound

__all__ = ["certified_bound", "proven_bound"]
