"""MFARE2's rules: a year's fares as small tables by zone and station, from which any trip's fare is looked up."""

import logging
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdb.database import Database, Rows
from netdb.errors import NetdbError, some

Floats = NDArray[np.float64]
Indexes = NDArray[np.intp]

TABLES = ("total", "bus", "rail", "access", "egress")
# Skims are single precision, and COG's are in hundredths of a minute.
LEAST_MINUTES = 0.005

log = logging.getLogger("netdb")


@dataclass(frozen=True)
class Schedule:
    """Current cents, which are NaN where a fare zone, a bus fare or a track is lacking.

    Zones that are in the same two fare zones are of one `group`, which keeps the tables small.
    """

    stations: NDArray[np.int64]
    group: Indexes
    external: NDArray[np.bool_]
    bus: Floats  # [origin's group, destination's group]
    rail: Floats  # [first station, last station]
    to_station: Floats  # [origin, first station], less half the discount
    from_station: Floats  # [destination, last station], likewise
    beyond_walk: Floats
    origin_override: Floats
    destination_override: Floats
    deflator: float

    def by_bus(self, origins: Indexes, destinations: Indexes) -> dict[str, Floats]:
        fare = _cells(self.bus, self.group[origins], self.group[destinations])
        return {"total": self._deflated(fare), "bus": fare}

    def by_rail(
        self, origins: Indexes, destinations: Indexes, board: Indexes, alight: Indexes, mixed: NDArray[np.bool_]
    ) -> dict[str, Floats]:
        """A `mixed` trip also rides another mode, and pays at both ends whichever it rides at."""
        rail = _cells(self.rail, board, alight)
        access, egress, total = np.zeros_like(rail), np.zeros_like(rail), rail.copy()
        if mixed.any():
            for fare, table, zones, stations in (
                (access, self.to_station, origins, board),
                (egress, self.from_station, destinations, alight),
            ):
                np.copyto(fare, _cells(table, zones, stations), where=mixed)
                total += fare * self.beyond_walk[zones]
        for overrides, zones in ((self.origin_override, origins), (self.destination_override, destinations)):
            if overrides.any():
                override = overrides[zones]
                np.copyto(total, override, where=override > 0)
        return {"total": self._deflated(total), "rail": rail, "access": access, "egress": egress}

    def _deflated(self, cents: Floats) -> Floats:
        # Halves go away from zero, also those that binary fractions leave a hair short.
        return np.trunc(cents * self.deflator + np.copysign(0.5 + 1e-9, cents)) + 0.0


def _cells(table: Floats, rows: Indexes, columns: Indexes) -> Floats:
    """As table[rows, columns], which takes twice as long."""
    return np.asarray(table.ravel()[rows * table.shape[1] + columns])


def load_schedule(db: Database, period: str, zones: NDArray[np.int64], shares: dict[int, float]) -> Schedule:
    """The checked-out network's, for the zones of a skim. `shares` are those within a long walk of rail."""
    year, last_internal = db.value("SELECT net.year()"), db.value("SELECT last_internal FROM core.zones")
    listed = {
        row["taz"]: row
        for row in db.rows(
            """SELECT z.*, d.cents AS discount FROM net.fare_zones(net.year(), net.scenario()) z
            LEFT JOIN net.rail_bus_discounts(net.year(), net.scenario()) d USING (jurisdiction)"""
        )
    }
    if not listed:
        raise _lacking(db, "fare zones", year, "tazfrzn.asc")
    rows = [listed.get(zone, {}) for zone in zones.tolist()]
    stations = db.rows("SELECT n, zone1, zone2 FROM net.fare_stations(net.year(), net.scenario())")
    fares = _bus_fares(db, period, year)

    def pairs(found: list[dict[str, Any]]) -> Indexes:
        """Row and column 0 of the bus fares are unknown, and stand for any fare zone that they lack."""
        both = np.array([[row.get("zone1") or 0, row.get("zone2") or 0] for row in found], np.intp).reshape(-1, 2)
        return np.where(both < len(fares), both, 0)

    def column(name: str) -> Floats:
        return np.array([row.get(name) or 0 for row in rows], np.float64)

    groups, group = np.unique(pairs(rows), axis=0, return_inverse=True)
    ends = pairs(stations)

    def at_station(table: Floats) -> Floats:
        """Each of a zone's two fare zones takes the cheaper of the station's two."""
        by_group = table[groups][:, :, ends].min(axis=3).mean(axis=1)
        return np.ascontiguousarray(by_group[group.ravel()] - column("discount")[:, None] / 2)

    return Schedule(
        stations=np.array([row["n"] for row in stations], np.int64),
        group=group.ravel(),
        external=zones > (last_internal or zones.max()),
        bus=np.ascontiguousarray(fares[groups].mean(axis=1)[:, groups].mean(axis=2)),
        rail=_rail_fares(db, period, stations),
        to_station=at_station(fares),
        from_station=at_station(fares.T),
        beyond_walk=1 - np.array([shares.get(zone, 0.0) for zone in zones.tolist()]),
        origin_override=column("origin_override"),
        destination_override=column("destination_override"),
        deflator=float(db.value("SELECT net.deflator(net.year(), net.scenario())")),
    )


def _lacking(db: Database, what: str, year: int, files: str) -> NetdbError:
    scenario, _, release = db.value("SELECT net.scenario()").partition("@")
    if release:
        return NetdbError(
            f"Release {release} has no {what} for {year}, and a later import does not change it.",
            f"Give --scenario {scenario} for today's fares, or make a new release.",
        )
    return NetdbError(f"There are no {what} for {year}.", f'Run "netdb import fares {files} --year {year}".')


def _bus_fares(db: Database, period: str, year: int) -> Floats:
    time = db.value("SELECT core.fare_time(%s, net.scenario())", [period])
    every = db.rows("SELECT * FROM net.bus_fares(net.year(), net.scenario())")
    if not every:
        raise _lacking(db, "bus fares", year, "BUSFARAM.ASC BUSFAROP.ASC")
    if not (rows := [row for row in every if row["fare_time"] == time]):
        log.warning("%s has no %s bus fares, so %s pays the %s ones.", year, time, period, every[0]["fare_time"])
        rows = every
    size = 1 + max(max(row["origin"], row["destination"]) for row in rows)
    fares = np.full((size, size), np.nan)
    for row in rows:
        fares[row["origin"], row["destination"]] = row["cents"]
    return fares


def _rail_fares(db: Database, period: str, stations: Rows) -> Floats:
    query = (
        "SELECT array_agg(cents::float8 ORDER BY board, alight) FROM net.station_fares(%s, net.year(), net.scenario())"
    )
    cents = db.value(query, [period]) if stations else []
    return np.array(cents, np.float64).reshape(len(stations), len(stations))


def warn_of_missing_fare_zones(db: Database, zones: NDArray[np.int64]) -> None:
    (lacking,) = db.rows(
        """SELECT ARRAY(SELECT taz FROM unnest(%s::bigint[]) AS taz, core.zones z
                WHERE taz <= coalesce(z.last_internal, taz)
                EXCEPT SELECT taz FROM net.fare_zones(net.year(), net.scenario()) ORDER BY 1) AS zones,
            ARRAY(SELECT n FROM net.fare_stations(net.year(), net.scenario()) WHERE zone1 IS NULL) AS stations,
            ARRAY(SELECT core.fare_zone_faults(net.year(), net.scenario())) AS faults""",
        [zones.tolist()],
    )
    for what in ("zones", "stations"):
        if lacking[what]:
            log.warning(
                'These %s have no fare zone: %s. Give them one in the zone file, and run "netdb import fares".',
                what,
                some(lacking[what], 30),
            )
    for fault in lacking["faults"]:
        log.warning("%s", fault)
