"""A made-up crash on the demo region's freeway."""

import os
from pathlib import Path

from netdb.database import connect
from netdb.demo.roads import EASTBOUND, region
from netdb.demo.run import prepare_demo
from netdb.demo.trips import BASE_YEAR, write_trips
from netdb.errors import NetdbError
from netdb.studies.incident.outputs import check_folder, save
from netdb.studies.incident.results import IncidentResult
from netdb.studies.incident.run import simulate_incident
from netdb.studies.incident.simulation import Watcher
from netdb.studies.incident.study import incident_study
from netdb.writers.replacing import replacing

STUDY = """\
# A MADE-UP crash in netdb's made-up demo region. Run it with: netdb incident crash.toml --out .
year = {year}
period = "AM"
demand = "made-up-trips.omx"
gap = 1e-5  # quicker than the usual 1e-6

minutes = 20  # in each slice
intensity = [0.9, 1.0, 1.0, 0.9, 0.8, 0.7]  # of the peak hour's traffic
uninformed = 40  # percent
rank = 3  # also try it on the three likeliest links

[[incident]]
link = "{a}-{b}"
capacity = 0.25  # the share that is left
start = 20
duration = 40
gaping = 0.8  # the share that is left in the other direction

[sweep]
duration = [0, 20, 40, 60]
"""


def incident_demo(
    db: str | None = None,
    out: str | Path = "incident-demo",
    *,
    threads: int | None = None,
    progress: Watcher | None = None,
) -> IncidentResult:
    """Writes a made-up study and its trips into `out`, and runs it on the demo region, which is loaded if need be."""
    db, folder = db if db is not None else os.environ.get("NETDB_DB") or "demo", Path(out)
    a, b = region().path((-3.5, EASTBOUND), (-2.5, EASTBOUND))
    file, text = folder / "crash.toml", STUDY.format(year=BASE_YEAR, a=a, b=b).encode()
    check_folder(folder, [file.name, "made-up-trips.omx"], [])
    if file.exists() and file.read_bytes() != text:
        raise NetdbError(
            f"{file} is not the demo's own, and would be overwritten.",
            f'Run it with "netdb incident {file}", or give another --out.',
        )
    prepare_demo(db)
    save({file: text})
    with replacing(folder / "made-up-trips.omx") as draft:
        write_trips(region(), BASE_YEAR, draft)
    with connect(db) as database:
        return simulate_incident(database, incident_study(file), out=folder, threads=threads, progress=progress)
