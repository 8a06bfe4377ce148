"""Joint cuts as extra resources, so that they can have prices too."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from switchroute.graphs.arrays import Ints


@dataclass(frozen=True, eq=False)
class Quota:
    """No routing has more than `limit` of these uses, each given as `net * arcs + arc`."""

    uses: Ints
    limit: float


@dataclass(frozen=True, eq=False)
class Quotas:
    """A list of quotas that can be looked up by use."""

    rows: Sequence[Quota] = ()

    @cached_property
    def _by_use(self) -> tuple[Ints, Ints]:
        uses = np.concatenate([np.zeros(0, np.int64), *(quota.uses for quota in self.rows)])
        rows = np.repeat(np.arange(len(self.rows)), [len(quota.uses) for quota in self.rows])
        order = np.argsort(uses, kind="stable")
        return uses[order], rows[order]

    def between(self, first: int, last: int) -> tuple[Ints, Ints]:
        """The uses from `first` to `last - 1` that are in a quota, and that quota."""
        uses, rows = self._by_use
        low, high = np.searchsorted(uses, (first, last))
        return uses[low:high], rows[low:high]

    def counting(self, wanted: Ints) -> tuple[Ints, Ints]:
        """Each pair of a position in `wanted` and a quota that counts that use."""
        uses, rows = self._by_use
        low, high = np.searchsorted(uses, wanted), np.searchsorted(uses, wanted, "right")
        position = np.repeat(np.arange(len(wanted)), high - low)
        return position, rows[np.arange(len(position)) + (high - np.cumsum(high - low))[position]]
