"""The cores and the memory that this process may use."""

import os
import re
from contextlib import suppress
from pathlib import Path

GB = 1e9


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def free_memory() -> float | None:
    """The least of what the machine and the container have left. None where the system does not say."""
    found = []
    with suppress(OSError):
        found += [1024 * int(kb) for kb in re.findall(r"MemAvailable:\s*(\d+)", Path("/proc/meminfo").read_text())]
    with suppress(OSError, ValueError, IndexError):  # with no limit, memory.max holds a word
        group = Path("/sys/fs/cgroup")
        used = re.findall(r"^anon (\d+)", (group / "memory.stat").read_text(), re.MULTILINE)[0]
        found.append(int((group / "memory.max").read_text()) - int(used))
    if not found:
        with suppress(AttributeError, OSError, ValueError):
            found.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2)
    return min(found, default=None)
