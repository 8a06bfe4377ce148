"""Verification of results, with code that shares nothing with the solvers."""

from switchroute.check.verdict import Fault, Verdict, VerificationError, VerificationStopped
from switchroute.check.verify import check_solution, check_wires, verify

__all__ = [
    "Fault",
    "Verdict",
    "VerificationError",
    "VerificationStopped",
    "check_solution",
    "check_wires",
    "verify",
]
