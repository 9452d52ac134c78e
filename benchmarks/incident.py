"""Twelve slices of an incident on Chicago Sketch, and with --washington on COG's network.

The intensities and the 40% uninformed are the XXEXQ report's. The incidents, and Washington's trips, are MADE UP.
"""

import argparse
import logging
import resource
import tempfile
from pathlib import Path
from time import perf_counter

from solver import washington_demand
from timing import SHARED, command, report, scratch_database
from washington_transit import YEAR, import_highways

import netdb

CHICAGO = SHARED / "data" / "tntp" / "Chicago-Sketch"
INTENSITY = (1.07, 1.07, 1.09, 1.12, 1.09, 1.10, 1.15, 1.10, 1.03, 0.94, 0.84, 0.79)
GOAL = 5


def cpu_seconds() -> float:
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


def chicago(repeats: int) -> None:
    with scratch_database("generic", "EPSG:3435") as name, tempfile.TemporaryDirectory() as out:
        with netdb.connect(name) as db:
            netdb.import_tntp(db, CHICAGO / "ChicagoSketch_net.tntp", YEAR, nodes=CHICAGO / "ChicagoSketch_node.tntp")
        words = ["incident", "--db", name, "--demand", CHICAGO / "ChicagoSketch_trips.tntp.gz", "--link", "564-563"]
        words += ["--distance-weight", 0.04, "--toll-weight", 0.02, "--intensity", ",".join(map(str, INTENSITY))]
        command(*words)  # the first run may compile the solver
        began = cpu_seconds()
        report("Chicago Sketch, twelve slices and their base", [command(*words) for _ in range(repeats)], GOAL)
        print(f"  {(cpu_seconds() - began) / repeats:.1f} s of CPU each")
        report("The same, with the report's curves", [command(*words, "--curves", "report")], GOAL)
        report("The same, with the report, map and CSV files", [command(*words, "--out", out)])
        report("Seven durations", [command(*words, "--sweep", "duration")])
        report("Ten links ranked", [command(*words, "--rank", 10)])


def washington(folder: Path, gap: float) -> None:
    demand = washington_demand(folder)
    with scratch_database() as name, netdb.connect(name) as db:
        import_highways(db)
        study = netdb.incident_study(demand=demand, period="AM", slices=4, rank=1, start=30, duration=30, gap=gap)
        began = perf_counter()
        done = netdb.simulate_incident(db, study, out=folder / "incident")
    report(f"Washington, four slices at a gap of {gap:g}", [perf_counter() - began])
    print(f"  {done.incidents[0]} {done.extra_vehicle_hours:+,.0f} vehicle-hours, on {done.base_vehicle_hours:,.0f}.")
    print(f"  Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:,.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--washington", type=Path, metavar="WORK_FOLDER")
    parser.add_argument("--gap", type=float, default=1e-3, help="for Washington")
    options = parser.parse_args()
    logging.getLogger("netdb").setLevel(logging.ERROR)
    if options.washington:
        washington(options.washington, options.gap)
    else:
        chicago(options.repeats)


if __name__ == "__main__":
    main()
