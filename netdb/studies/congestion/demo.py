"""Made-up probe speeds for the demo region, and the study run on them from end to end."""

import tempfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from pathlib import Path

import numpy as np

from netdb.assignment.run import assign
from netdb.database import Database, Rows, connect
from netdb.demo.land import EAST, NORTH, Spot
from netdb.demo.loading import COMMAND
from netdb.demo.roads import AVENUES, EASTBOUND, FREEWAY_NAME, STREETS, WESTBOUND, region
from netdb.demo.run import prepare_demo
from netdb.demo.trips import BASE_YEAR, write_trips
from netdb.errors import NetdbError
from netdb.studies.congestion.bottlenecks import bottlenecks
from netdb.studies.congestion.importing import import_probes
from netdb.studies.congestion.indices import congestion_indices
from netdb.studies.congestion.report import congestion_report
from netdb.studies.congestion.speeds import SpeedComparison, compare_speeds
from netdb.writers.delimited import write_csv
from netdb.writers.replacing import replacing

DATASET = "made-up"
YEARS = (BASE_YEAR - 1, BASE_YEAR)
DAYS, HOURS, MINUTES = range(15, 22), range(5, 20), 30
"""One week of each month, by day."""
COLUMNS = (
    *("tmc", "road", "direction", "intersection", "start_longitude", "start_latitude", "end_longitude"),
    *("end_latitude", "miles", "road_order", "timezone_name", "f_system", "nhs"),
)


@dataclass(frozen=True)
class Jam:
    """It is worst at an hour, on the segment of some place in its road's order, and fades over those behind."""

    head: int
    hour: float
    depth: float
    reach: float


@dataclass(frozen=True)
class Road:
    name: str
    direction: str
    spots: list[Spot]
    f_system: int
    mph: int
    jams: list[Jam]


@dataclass(frozen=True)
class CongestionDemo:
    """What `run_congestion_demo` made.

    The made-up inputs are beside the report. The bottlenecks are the worst three.
    """

    database: str
    report: Path
    quarter: str
    indices: Rows
    bottlenecks: Rows
    speeds: SpeedComparison


def run_congestion_demo(db: str | None = None, out: str | Path = "congestion-demo") -> CongestionDemo:
    """Writes two years of made-up speeds into `out`, imports them as dataset "made-up", and writes their report.

    The database is "demo", unless `db` or NETDB_DB names another. It must be new, empty, or the demo's own.
    """
    if (folder := Path(out)).exists() and not folder.is_dir():
        raise NetdbError(f"{folder} is not a folder.", "Give a folder's name to --out.")
    db = prepare_demo(db)
    folder.mkdir(parents=True, exist_ok=True)
    files, page = (folder / "made-up-segments.csv", folder / "made-up-readings.csv"), folder / "congestion.html"
    with connect(db) as database:
        with replacing(files[0]) as segments, replacing(files[1]) as readings:
            write_csv(segments, COLUMNS, _segments(database))
            with readings.open("w", encoding="ascii", newline="") as file:
                file.writelines(_readings())
        import_probes(database, files, dataset=DATASET, overlap="keep")
        run, title = _morning_run(database), "Alder City congestion (made-up data)"
        quarter = congestion_report(database, page, dataset=DATASET, run=run, title=title)
        return CongestionDemo(
            database.address.name,
            page,
            quarter,
            congestion_indices(database, during=quarter, dataset=DATASET),
            bottlenecks(database, quarter, dataset=DATASET, top=3),
            compare_speeds(database, run, during=quarter, dataset=DATASET),
        )


def _morning_run(db: Database) -> int:
    """The demo's own run of the base year, which is made if it is not there."""
    stored = "SELECT max(id) FROM store.run WHERE (year, scenario, period, message) = (%s, 'plan', 'AM', %s)"
    if run := db.value(stored, [BASE_YEAR, COMMAND]):
        return int(run)
    with tempfile.TemporaryDirectory() as folder:
        write_trips(region(), BASE_YEAR, trips := Path(folder, f"trips-{BASE_YEAR}.omx"))
        made = assign(db, trips, BASE_YEAR, period="AM", message=COMMAND).run
    assert made is not None  # only a dry run has no number
    return made


def _roads() -> Iterator[Road]:
    freeway = [-15.5, -12.5, -9.5, -6.5, -3.5, -0.5, 2.5, 5.5, 9.5, 14.5]
    yield Road(
        FREEWAY_NAME, "EASTBOUND", [(u, EASTBOUND) for u in freeway], 1, 63, [Jam(5, 7.9, 1.7, 2.5), Jam(8, 17, 0.9, 1)]
    )
    yield Road(
        FREEWAY_NAME,
        "WESTBOUND",
        [(u, WESTBOUND) for u in freeway[::-1]],
        1,
        63,
        [Jam(3, 8, 1.2, 1.5), Jam(7, 17.3, 1.5, 2.5)],
    )
    for name, directions, spots, system, mph in (
        ("Main St", ("EASTBOUND", "WESTBOUND"), [(u, 0) for u in range(-9, 10, 3)], 3, 35),
        ("Central Ave", ("NORTHBOUND", "SOUTHBOUND"), [(0, v) for v in range(-9, 4, 3)], 3, 32),
        ("Park Ave", ("NORTHBOUND", "SOUTHBOUND"), [(-3, v) for v in range(-6, 4, 3)], 4, 28),
    ):
        depth, last = 1.0 if system == 3 else 0.7, len(spots) - 2
        yield Road(name, directions[0], list(spots), system, mph, [Jam(min(2, last), 8.2, depth, 1.2)])
        yield Road(name, directions[1], list(spots[::-1]), system, mph, [Jam(last - 1, 17.2, 1.1 * depth, 1.2)])


def _code(road: int, order: int) -> str:
    return f"999{'+-'[road % 2]}{road // 2 + 1:02}{order + 1:03}"


def _segments(db: Database) -> Iterator[list[object]]:
    for number, road in enumerate(_roads()):
        for order, (start, end) in enumerate(pairwise(road.spots)):
            (place,) = db.rows(
                """SELECT ST_X(ST_StartPoint(g)) AS x, ST_Y(ST_StartPoint(g)) AS y, ST_X(ST_EndPoint(g)) AS to_x,
                    ST_Y(ST_EndPoint(g)) AS to_y, ST_Length(g::geography) / 1609.344 AS miles
                FROM (SELECT ST_Transform(ST_MakeLine(core.point(d.x, d.y, core.srid()) ORDER BY u.i), 4326) AS g
                    FROM unnest(%s::integer[]) WITH ORDINALITY AS u (n, i) JOIN store.node d USING (n)) line""",
                [region().path(start, end)],
            )
            across = STREETS[int(end[1]) + NORTH] if start[0] == end[0] else AVENUES[round(end[0] + 0.1) + EAST]
            yield [
                *(_code(number, order), road.name, road.direction, across),
                *(round(value, 5) for value in place.values()),
                *(order + 1, "America/New_York", road.f_system, int(road.f_system <= 3)),
            ]


def _readings() -> Iterator[str]:
    days = [date(year, month, day) for year in YEARS for month in range(1, 13) for day in DAYS]
    clock = np.arange(HOURS.start * 60, HOURS.stop * 60, MINUTES)
    stamps = [f"{day} {minute // 60:02}:{minute % 60:02}:00" for day in days for minute in clock.tolist()]
    load = np.array(
        [
            (0.75, 1, 1.05, 1.1, 0.85, 0.2, 0.1)[day.weekday()]
            * (1 + 0.08 * (day.year - YEARS[0]))
            * (1 - 0.14 * np.cos((day.month - 1.5) * np.pi / 3))
            for day in days
        ]
    )
    yield "tmc_code,measurement_tstamp,speed,reference_speed\n"
    for number, road in enumerate(_roads()):
        chance = np.random.default_rng(zlib.crc32(f"{road.name} {road.direction}".encode()))
        daily = load * chance.lognormal(0, 0.18, len(days))
        for order in range(len(road.spots) - 1):
            delay = 0.12 * np.exp(-(((clock / 60 - 13) / 7) ** 2))
            for jam in (jam for jam in road.jams if order <= jam.head):
                fade = np.exp(-(((jam.head - order) / jam.reach) ** 2) / 2)
                delay = delay + jam.depth * fade * np.exp(-(((clock / 60 - jam.hour) / 1.2) ** 2))
            speeds = road.mph / (1 + np.outer(daily, delay).ravel()) * chance.normal(1, 0.03, len(stamps))
            code, seen = _code(number, order), (chance.random(len(stamps)) > 0.01).tolist()
            rows = zip(stamps, speeds.round().astype(int).tolist(), seen, strict=True)
            yield "".join([f"{code},{stamp},{speed},{road.mph}\n" for stamp, speed, there in rows if there])
