"""Splits a problem into smaller, independent ones, with an exact way back (section 2)."""

from switchroute.survivable.decomposition.driver import decompose
from switchroute.survivable.decomposition.ledger import Ledger

__all__ = ["Ledger", "decompose"]
