"""How much more memory this process can have, as far as the system tells."""

import math
import re
from contextlib import suppress

from switchroute.model.errors import TooLarge

# The size limits are those whose estimates a machine of 16 GB can hold.
MAX_BYTES = 14 * 2**30
# Work stops with this much memory left: a native library that runs out would end the process.
RESERVE_BYTES = 24 * 2**20
_CONTAINER_LIMITS = "/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"


def spare_bytes() -> float:
    """The least that `ulimit -v`, a container and the machine leave; infinite off Linux."""
    status, machine = _read("/proc/self/status"), _read("/proc/meminfo")
    address_space = re.search(r"Max address space +(\d+)", _read("/proc/self/limits"))
    spare = [math.inf]
    if "MemAvailable" in machine:
        spare.append(_size(machine, "MemAvailable") + _size(machine, "SwapFree"))
    if address_space:
        spare.append(int(address_space[1]) - _size(status, "VmSize"))
    limits = (_read(path).strip() for path in _CONTAINER_LIMITS)
    spare += [int(limit) - _size(status, "VmRSS") for limit in limits if limit.isdigit()]
    return min(spare)


def require_memory(
    needed: float, what: str, most: int = MAX_BYTES, spare: float | None = None
) -> None:
    """Refuse an instance before it is built, if its estimate is past the limit or what is free."""
    spare = spare_bytes() if spare is None else spare
    if needed > min(most, spare):
        limit = f"the limit is {_shown(most)}" if needed > most else f"{_shown(spare)} are free"
        raise TooLarge(f"this is too large: {what} would need about {_shown(needed)}, and {limit}")


def _shown(size: float) -> str:
    return f"{size / 2**30:.1f} GB" if size >= 2**30 else f"{max(size, 0) / 2**20:.0f} MB"


def _read(path: str) -> str:
    """Without a buffer or a text layer, which cost more than the read does in a small solve."""
    with suppress(OSError), open(path, "rb", buffering=0) as file:
        return file.read().decode(errors="replace")
    return ""


def _size(table: str, field: str) -> int:
    found = re.search(rf"\n{field}:\s*(\d+) kB", f"\n{table}")
    return int(found[1]) * 1024 if found else 0
