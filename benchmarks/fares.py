"""Times zone-to-zone fares for 22 sets of made-up skims, in which every two zones have a path.

    python benchmarks/fares.py --db NAME

NAME is a database from washington_transit.py. It is left as it was, and the fare zones are made up too.
"""

import argparse
import resource
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import h5py
import numpy as np
from timing import report, seconds

import netdb
from netdb.writers.omx import write_omx

YEAR, FARE_ZONES = 2025, 21
SUBMODES = ("bus", "metro", "bus-metro", "commuter")


def write_fare_files(db: netdb.Database, folder: Path) -> None:
    chance = np.random.default_rng(1)
    rows = [
        "".join(f"{value:>8}" for value in (taz, one, two, "", "", one, two, taz % 4, 0, 0))
        for taz in range(1, db.value("SELECT last_internal FROM core.zones") + 1)
        for one, two in [(chance.integers(1, FARE_ZONES + 1), chance.integers(0, FARE_ZONES + 1))]
    ]
    (folder / "tazfrzn.asc").write_text("\n".join(rows) + "\n")
    fares = chance.integers(100, 1800, (FARE_ZONES, FARE_ZONES))
    np.savetxt(folder / "bus_fare.asc", np.column_stack([np.arange(1, FARE_ZONES + 1), fares]), "%5d")


def write_skims(db: netdb.Database, folder: Path) -> None:
    rows = db.rows(
        """WITH station AS MATERIALIZED (SELECT * FROM net.fare_stations(%(year)s))
        SELECT z.n, z.x::float8, z.y::float8, (SELECT s.n FROM station s ORDER BY s.geom <-> z.geom LIMIT 1) AS station
        FROM net.nodes(%(year)s) z WHERE z.n <= (SELECT last FROM core.zones) ORDER BY z.n""",
        {"year": YEAR},
    )
    zones, x, y, nearest = (np.array([row[name] for row in rows]) for name in ("n", "x", "y", "station"))
    minutes = (np.hypot(x[:, None] - x, y[:, None] - y) / 2000).astype(np.float32)
    np.fill_diagonal(minutes, np.inf)
    for submode, share in zip(SUBMODES, (0, 1, 0.5, 0.25), strict=True):
        riding = np.nan_to_num(minutes, posinf=0)
        board = np.broadcast_to(nearest * (share > 0), minutes.shape).astype(np.int32)
        matrices = {"minutes": minutes, "in_vehicle": riding, "fare_rail": riding * np.float32(share)}
        matrices |= {"board_station": board.T, "alight_station": board}
        write_omx(draft := folder / "draft", zones, matrices, {"submode": submode, "year": YEAR, "scenario": "plan"})
        for period in ("AM", "OP"):
            for access in ("walk", "pnr", "knr")[: 2 if submode == "commuter" else 3]:
                with h5py.File(shutil.copy(draft, folder / f"{period}_{submode}_{access}.omx"), "r+") as file:
                    file.attrs.update({"period": period, "access": access})


def measure(db: netdb.Database, folder: Path) -> None:
    report("Station-to-station fares", [seconds(netdb.station_fares, db, "AM", YEAR) for _ in range(3)])
    with db.edit(dry_run=True):
        netdb.import_fares(db, [folder / "tazfrzn.asc", folder / "bus_fare.asc"], YEAR)
        report("Zone-to-zone fares, 22 sets", [seconds(netdb.zone_fares, db, folder, folder / "fares")])
    used = resource.getrusage(resource.RUSAGE_SELF)
    written = sum(path.stat().st_size for path in (folder / "fares").iterdir())
    print(
        f"{used.ru_utime + used.ru_stime:.0f} s of CPU, {used.ru_maxrss >> 10} MB of memory, {written >> 20} MB written"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--db", required=True)
    parser.add_argument("--skims", type=Path, help=argparse.SUPPRESS)
    given = parser.parse_args()
    with netdb.connect(given.db) as database:
        if given.skims:
            write_skims(database, given.skims)
        else:
            with tempfile.TemporaryDirectory() as name:
                # In another process, so that making the skims does not count as memory.
                subprocess.run([sys.executable, __file__, "--db", given.db, "--skims", name], check=True)
                write_fare_files(database, Path(name))
                measure(database, Path(name))
