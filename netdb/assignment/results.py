"""What an assignment gives: its totals and its stored run."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from psycopg import sql
from psycopg.types.json import Jsonb

from netdb.assignment.network import Floats, Network
from netdb.database import Database

# The columns after run_id of the tables that hold what a run's routes tell.
ROUTE_COLUMNS = {
    "run_selected": ("selection", "link_id", "class_volumes"),
    "run_turn": ("from_link", "to_link", "class_volumes"),
    "run_skim": ("class", "zone", "zones_reached", "minutes", "distance", "toll"),
}


@dataclass(frozen=True)
class Unassigned:
    """One class's trips from and to one zone that have no path."""

    vehicle_class: str
    zone: int
    trips_from: float
    trips_to: float


@dataclass(frozen=True)
class Assignment:
    """A run's totals. Its flows are an equilibrium only if `converged`. `run` is None after a dry run."""

    run: int | None
    year: int
    scenario: str
    period: str
    gap: float
    converged: bool
    iterations: int
    solve_seconds: float
    objective: float
    vmt: float
    vht: float
    unassigned_trips: float
    unassigned_by_class: dict[str, float]
    unassigned_by_zone: list[Unassigned]
    notes: list[str]
    reused: bool = False  # an earlier run had the same inputs, and is this one


@dataclass(frozen=True, eq=False)
class Flows:
    """For every link of a network. A closed link has its free-flow time, or NaN."""

    by_class: Floats
    minutes: Floats

    @property
    def volume(self) -> Floats:
        return np.asarray(self.by_class.sum(axis=0))


def store_run(
    db: Database,
    result: Assignment,
    network: Network,
    flows: Flows,
    about: Mapping[str, Any],
    routes: Mapping[str, Sequence[Sequence[Any]]],
) -> int:
    """Runs are no edits: they change no network, and wait for no writer."""
    same = ("year", "scenario", "period", "gap", "converged", "iterations", "solve_seconds", "objective", "vmt", "vht")
    row = {name: getattr(result, name) for name in (*same, "unassigned_trips", "notes")}
    row |= {**about, "options": Jsonb(about["options"]), "classes": network.class_names}
    insert = sql.SQL(
        "INSERT INTO store.run (at, author, last_edit_id, {})"
        " VALUES (clock_timestamp(), session_user, %s, {}) RETURNING id"
    ).format(sql.SQL(", ").join(map(sql.Identifier, row)), sql.SQL(", ").join(sql.Placeholder() * len(row)))
    columns = [*(network.links[name] for name in ("netdb_id", "a", "b")), flows.volume, flows.minutes, flows.by_class.T]
    columns += [_nullable(network.links[name], float) for name in ("distance", "free_flow_time", "capacity")]
    columns += [_nullable(network.links[name], int) for name in ("jur", "ftype")]
    with db.transaction(), db.connection.cursor() as cursor:
        run = int(db.value(insert, [network.last_edit, *row.values()]))
        with cursor.copy(
            "COPY store.run_link (run_id, link_id, a, b, volume, minutes, class_volumes,"
            " distance, free_minutes, capacity, jur, ftype) FROM STDIN (FORMAT binary)"
        ) as copy:
            copy.set_types(
                ["int4", "int4", "int4", "int4", "float8", "float8", "float8[]", *["float8"] * 3, "int4", "int4"]
            )
            for link in zip(*(column[~np.isnan(flows.minutes)].tolist() for column in columns), strict=True):
                copy.write_row((run, *link))
        with cursor.copy("COPY store.run_unassigned (run_id, class, zone, trips_from, trips_to) FROM STDIN") as copy:
            for lost in result.unassigned_by_zone:
                copy.write_row((run, lost.vehicle_class, lost.zone, lost.trips_from, lost.trips_to))
        for table, records in routes.items():
            names = sql.SQL(", ").join(map(sql.Identifier, ROUTE_COLUMNS[table]))
            with cursor.copy(
                sql.SQL("COPY store.{} (run_id, {}) FROM STDIN").format(sql.Identifier(table), names)
            ) as copy:
                for record in records:
                    copy.write_row((run, *record))
    return run


def _nullable(values: Floats, kind: type) -> np.typing.NDArray[np.object_]:
    return np.array([None if math.isnan(value) else kind(value) for value in values.tolist()], object)
