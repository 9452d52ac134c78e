"""How many runs this machine can hold at once."""

import logging
import os
import re
from contextlib import suppress
from pathlib import Path

from netdb.database import Database
from netdb.runs.batch.tasks import Task

log = logging.getLogger("netdb")

GB = 1e9
INTERPRETER = 0.4 * GB


def available_cores() -> int:
    """As the solver's own, whose import would load the compiler into a process that only waits."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def count_workers(asked: int | None, runs: int, cores: int, run_bytes: float, free_bytes: float | None) -> int:
    """A number that was asked for is kept to, with a warning if memory looks short."""
    wanted = min(asked or max(cores, 1), runs)
    if free_bytes is None or wanted <= (fitting := max(int(free_bytes // run_bytes), 1)):
        return wanted
    room = f"A run needs about {run_bytes / GB:.1f} GB, and {free_bytes / GB:.1f} GB are free"
    if asked:
        log.warning("%s. %s workers may not fit: give --workers %s.", room, wanted, fitting)
        return wanted
    log.info("%s.", room)
    return fitting


def bytes_of_run(db: Database, tasks: list[Task]) -> float:
    """For each class and zone, a row of trips and a tree over the nodes. The latest network stands for all."""
    last = max(tasks, key=lambda task: task.year)
    (size,) = db.rows(
        """SELECT count(DISTINCT l.a) AS nodes, count(DISTINCT l.a) FILTER (WHERE l.a <= z.last) AS zones,
            (SELECT count(*) FROM core.vehicle_classes(%(scenario)s, %(period)s)) AS classes
        FROM core.links(%(year)s::integer, %(scenario)s) l, core.zones_of(%(scenario)s) z""",
        vars(last),
    )
    zones = size["zones"] or size["nodes"] / 5  # only the trip table may know them
    per_zone = (20 if "skims" in last.files else 8) * zones + 3 * size["nodes"]
    return float(INTERPRETER + size["classes"] * zones * per_zone)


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
