"""switchroute: an exact switchbox router that proves its answers.

>>> instance = switchroute.read("difficult.sbx")
>>> result = switchroute.solve(instance, time_limit=10)
>>> switchroute.verify(instance, result)
"""

from switchroute.api import bounds, solve
from switchroute.check import Verdict, VerificationError, verify
from switchroute.formats import read, read_result, write_result
from switchroute.model import InputError, Result

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "Result",
    "Verdict",
    "VerificationError",
    "bounds",
    "read",
    "read_result",
    "solve",
    "verify",
    "write_result",
]
