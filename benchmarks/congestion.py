"""Imports and summarises 10 million made-up probe readings. It reads /proc, and so needs Linux.

python benchmarks/congestion.py [SEGMENTS]

Each segment has a quarter of five-minute readings, in INRIX's columns. The rows go by time, so that every segment's
are spread through the whole file.
"""

import os
import sys
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
from timing import NETDB
from usage import measure

import netdb

SEGMENTS, ON_A_ROAD, DAYS, MINUTES = 380, 20, 92, 5
GOAL_SECONDS, GOAL_MB = 120, 1000


def write_files(folder: Path, segments: int) -> int:
    codes = [f"110+{number:05}" for number in range(segments)]
    roads, orders = np.divmod(np.arange(segments), ON_A_ROAD)
    with (folder / "TMC_Identification.csv").open("w") as file:
        file.write("tmc,road,direction,start_latitude,start_longitude,end_latitude,end_longitude,miles,")
        file.write("timezone_name,f_system\n")
        for code, road, order in zip(codes, roads, orders, strict=True):
            y, x = 38.7 + road / 100, -77.2 + order / 100
            ends = f"{y:.2f},{x:.2f},{y:.2f},{x + 0.01:.2f}"
            file.write(f"{code},Road {road},EASTBOUND,{ends},0.54,America/New_York,{1 + road % 4}\n")
    chance, references = np.random.default_rng(1), 65 - 10 * (roads % 4)
    jams = np.exp(-(((orders - 12) / 4) ** 2))
    with (folder / "Readings.csv").open("w") as file:
        file.write("tmc_code,measurement_tstamp,speed,historical_average_speed,reference_speed,travel_time_seconds,")
        file.write("confidence_score,cvalue\n")
        for step in range(DAYS * 1440 // MINUTES):
            at = datetime(2025, 7, 1) + timedelta(minutes=MINUTES * step)
            hour, stamp = at.hour + at.minute / 60, str(at)
            peak = (at.weekday() < 5) * sum(np.exp(-(((hour - worst) / 1.5) ** 2)) for worst in (8, 17))
            speeds = references / (1 + 1.5 * peak * jams) * chance.lognormal(0, 0.15, segments)
            rows = zip(codes, speeds.tolist(), references.tolist(), strict=True)
            file.writelines(f"{c},{stamp},{s:.2f},{r - 3}.0,{r}.0,{1944 / s:.2f},30.0,100.0\n" for c, s, r in rows)
    return segments * DAYS * 1440 // MINUTES


def run(name: str, *words: object) -> tuple[float, float, float]:
    """A command's seconds, CPU seconds and megabytes, with those of the server's processes."""
    used = measure(NETDB, "congestion", *words, "--db", name)
    print(
        f"{words[0]!s:<12}{used.seconds:6.1f} s, {used.cpu_seconds:5.1f} s of CPU, "
        f"{used.client_mb:4.0f} MB in the client and {used.server_mb:4.0f} in the server",
        flush=True,
    )
    return used.seconds, used.cpu_seconds, used.megabytes


def main() -> None:
    netdb.init(name := f"benchmark_{os.getpid()}")
    try:
        with tempfile.TemporaryDirectory() as folder, netdb.connect(name) as db:
            readings = write_files(Path(folder), int(sys.argv[1]) if sys.argv[1:] else SEGMENTS)
            print(f"{readings:,} readings, {Path(folder, 'Readings.csv').stat().st_size / 1e6:,.0f} MB of CSV")
            steps = [("import", folder), ("indices",), ("bottlenecks",), ("report", "--out", Path(folder, "q.html"))]
            walls, cpus, peaks = zip(*(run(name, *step) for step in steps), strict=True)
            stored = db.value("SELECT sum(readings) FROM net.probe_file")
            size = db.value(
                "SELECT pg_total_relation_size('store.probe_day') + pg_total_relation_size('store.probe_month')"
            )
            met = stored == readings and sum(walls) <= GOAL_SECONDS and max(peaks) <= GOAL_MB
            print(f"{stored:,} readings are stored in {size / 1e6:,.0f} MB.")
            print(f"In all {sum(walls):.0f} s ({sum(cpus):.0f} s of CPU), and at most {max(peaks):.0f} MB.")
            print(f"Goal {GOAL_SECONDS} s and {GOAL_MB} MB: {'met' if met else 'MISSED'}")
    finally:
        netdb.drop_database(name)


if __name__ == "__main__":
    main()
