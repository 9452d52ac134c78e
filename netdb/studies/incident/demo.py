"""A made-up crash on the demo region's freeway."""

from pathlib import Path

from netdb.database import connect
from netdb.demo.roads import WESTBOUND, region
from netdb.demo.run import prepare_demo
from netdb.demo.trips import BASE_YEAR, SHARES, trip_table
from netdb.errors import NetdbError
from netdb.studies.incident.outputs import check_folder, save
from netdb.studies.incident.results import IncidentResult
from netdb.studies.incident.run import simulate_incident
from netdb.studies.incident.simulation import Watcher
from netdb.studies.incident.study import incident_study

STUDY = """\
# A MADE-UP crash in netdb's made-up demo region. Run it with: netdb incident crash.toml --out .
year = {year}
period = "AM"
demand = "made-up-trips.csv"
gap = 1e-5  # quicker than the usual 1e-6

minutes = 20  # in each slice
intensity = [0.9, 1.0, 0.9, 0.7, 0.6, 0.5]  # of the peak hour's traffic
uninformed = 40  # percent
rank = 3  # also try it on the three likeliest links

[[incident]]
link = "{a}-{b}"
capacity = 0.4  # the share that is left
start = 20
duration = 40
gaping = 0.6  # the share that is left in the other direction

[sweep]
duration = [0, 20, 40]
information = [0, 60]  # percent informed
"""


def incident_demo(
    db: str | None = None,
    out: str | Path = "incident-demo",
    *,
    threads: int | None = None,
    progress: Watcher | None = None,
) -> IncidentResult:
    """Writes a made-up study and its trips into `out`, and runs it on the demo region, which is loaded if need be."""
    folder = Path(out)
    a, b = region().path((3.5, WESTBOUND), (2.5, WESTBOUND))
    file, text = folder / "crash.toml", STUDY.format(year=BASE_YEAR, a=a, b=b).encode()
    check_folder(folder, [file.name, "made-up-trips.csv"], [])
    if file.exists() and file.read_bytes() != text:
        raise NetdbError(
            f"{file} is not the demo's own, and would be overwritten.",
            f'Run it with "netdb incident {file}", or give another --out.',
        )
    db = prepare_demo(db)
    trips = (  # one class solves six times as fast as six
        {"origin": origin, "destination": destination, **dict.fromkeys(SHARES, 0), "sov": round(vehicles, 2)}
        for origin, row in enumerate(trip_table(region(), BASE_YEAR), 1)
        for destination, vehicles in enumerate(row, 1)
        if vehicles
    )
    save({file: text, folder / "made-up-trips.csv": trips})
    with connect(db) as database:
        return simulate_incident(database, incident_study(file), out=folder, threads=threads, progress=progress)
