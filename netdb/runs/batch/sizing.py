"""How many runs this machine can hold at once."""

import logging

from netdb.assignment.footprint import matrix_bytes, route_bytes, trip_bytes
from netdb.database import Database
from netdb.machine import GB
from netdb.runs.batch.tasks import Task

log = logging.getLogger("netdb")

INTERPRETER = 0.4 * GB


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
    """Every class is taken to have trips from every zone. The latest network stands for all."""
    last = max(tasks, key=lambda task: task.year)
    (size,) = db.rows(
        """SELECT count(DISTINCT l.a) AS nodes, count(DISTINCT l.a) FILTER (WHERE l.a <= z.last) AS zones,
            count(*) AS links, (SELECT count(*) FROM core.vehicle_classes(%(scenario)s, %(period)s)) AS classes
        FROM core.links(%(year)s::integer, %(scenario)s) l, core.zones_of(%(scenario)s) z""",
        vars(last),
    )
    zones = size["zones"] or size["nodes"] / 5  # only the trip table may know them
    classes, selected = size["classes"], len(last.options["select_links"]) if "select_matrices" in last.files else 0
    routes = route_bytes(classes * zones, size["nodes"], size["links"])
    matrices = matrix_bytes(classes, zones, "skims" in last.files, selected)
    return INTERPRETER + trip_bytes(classes, zones) + routes + matrices
