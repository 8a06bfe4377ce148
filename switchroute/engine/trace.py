"""Both bounds over the time of a solve."""

from switchroute.model import TraceEntry

MOST_ENTRIES = 1000


class Trace:
    """When it is full, every other step of the lower bound goes, and then any other entry."""

    def __init__(self) -> None:
        self._entries: list[TraceEntry] = []

    def note(self, entry: TraceEntry) -> None:
        """Keep the entry if it is news."""
        entry = self._with_best_bound(entry)
        if not self._entries or entry[1:] != self._entries[-1][1:]:
            self._entries.append(entry)
        if len(self._entries) >= MOST_ENTRIES:
            self._thin()

    def ending_with(self, last: TraceEntry) -> tuple[TraceEntry, ...]:
        return *self._entries, self._with_best_bound(last)

    def _with_best_bound(self, entry: TraceEntry) -> TraceEntry:
        """A second pass starts again from 0, but the bound of the first still holds."""
        earlier = self._entries[-1].lower_bound if self._entries else None
        if earlier is None or entry.lower_bound is None:
            return entry
        return entry._replace(lower_bound=max(earlier, entry.lower_bound))

    def _thin(self) -> None:
        entries = self._entries
        kept = [
            entry
            for index, entry in enumerate(entries[:-1])
            if index % 2 == 0 or entry[2:] != entries[index - 1][2:]
        ]
        self._entries = [*(kept if len(kept) < 0.75 * MOST_ENTRIES else kept[::2]), entries[-1]]
