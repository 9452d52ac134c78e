"""What an assignment gives: its totals and its stored run."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass
from typing import Any

import numpy as np
from psycopg.types.json import Jsonb

from netdb.assignment.network import Floats, Network
from netdb.assignment.storing import copy_rows, insert_run
from netdb.database import Database

# The fields of an Assignment that are columns of store.run.
STORED = (
    *("year", "scenario", "period", "gap", "converged", "iterations", "solve_seconds", "objective"),
    *("vmt", "vht", "unassigned_trips", "notes"),
)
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
    row = {name: getattr(result, name) for name in STORED}
    row |= {**about, "options": Jsonb(about["options"])}
    row |= {"classes": network.class_names, "last_edit_id": network.last_edit}
    with db.transaction():
        run = insert_run(db, "run", row)
        _copy_links(db, run, network, flows)
        lost = map(astuple, result.unassigned_by_zone)
        copy_rows(db, "run_unassigned", run, ("class", "zone", "trips_from", "trips_to"), lost)
        for table, records in routes.items():
            copy_rows(db, table, run, ROUTE_COLUMNS[table], records)
    return run


def read_run(db: Database, run: int) -> Assignment:
    (row,) = db.call_rows("core.stored_run", run)
    lost = [
        Unassigned(**zone)
        for zone in db.rows(
            """SELECT class AS vehicle_class, zone, trips_from, trips_to FROM store.run_unassigned
            WHERE run_id = %s ORDER BY array_position(%s, class), zone""",
            [run, row["classes"]],
        )
    ]
    return Assignment(
        run=run,
        **{name: row[name] for name in STORED},
        unassigned_by_class={
            name: sum((zone.trips_from for zone in lost if zone.vehicle_class == name), 0.0) for name in row["classes"]
        },
        unassigned_by_zone=lost,
    )


def _copy_links(db: Database, run: int, network: Network, flows: Flows) -> None:
    columns = [*(network.links[name] for name in ("netdb_id", "a", "b")), flows.volume, flows.minutes, flows.by_class.T]
    columns += [_nullable(network.links[name], float) for name in ("distance", "free_flow_time", "capacity")]
    columns += [_nullable(network.links[name], int) for name in ("jur", "ftype")]
    statement = """COPY store.run_link (run_id, link_id, a, b, volume, minutes, class_volumes,
        distance, free_minutes, capacity, jur, ftype) FROM STDIN (FORMAT binary)"""
    with db.connection.cursor() as cursor, cursor.copy(statement) as copy:
        copy.set_types([*["int4"] * 4, "float8", "float8", "float8[]", *["float8"] * 3, "int4", "int4"])
        for link in zip(*(column[~np.isnan(flows.minutes)].tolist() for column in columns), strict=True):
            copy.write_row((run, *link))


def _nullable(values: Floats, kind: type) -> np.typing.NDArray[np.object_]:
    return np.array([None if math.isnan(value) else kind(value) for value in values.tolist()], object)
