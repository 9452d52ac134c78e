"""A dataset's segments, as they are stored."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, fields, replace
from typing import Any

from psycopg.types.json import Jsonb

from netdb.database import Database
from netdb.errors import NetdbError, some
from netdb.readers.table import shown

DEFAULT = "default"
CLASSES = {"interstate": "Interstate", "nhs": "Non-Interstate NHS", "non-nhs": "Non-NHS"}
UNDATED = "1970-01-01"
REFERENCE_PERCENT, HIGHEST_REFERENCE = 85, 65
_WAYS = {"COUNTERCLOCKWISE": "CCW", "CLOCKWISE": "CW", "NORTH": "N", "SOUTH": "S", "EAST": "E", "WEST": "W"}


@dataclass(frozen=True)
class Segment:
    """The columns of store.probe_segment."""

    code: str
    miles: float
    timezone: str = ""
    versions: dict[str, float] = field(default_factory=dict)
    road: str | None = None
    direction: str | None = None
    intersection: str | None = None
    county: str | None = None
    road_order: float | None = None
    road_class: str | None = None
    start_longitude: float | None = None
    start_latitude: float | None = None
    end_longitude: float | None = None
    end_latitude: float | None = None
    reference_speed: float | None = None
    observed_reference: float | None = None
    id: int = 0

    @property
    def ends(self) -> tuple[tuple[float, float], tuple[float, float]] | None:
        x, y, to_x, to_y = self.start_longitude, self.start_latitude, self.end_longitude, self.end_latitude
        return None if x is None or y is None or to_x is None or to_y is None else ((x, y), (to_x, to_y))

    @property
    def usual_reference(self) -> float:
        """For readings that have no reference speed of their own."""
        return self.reference_speed or self.observed_reference or float("nan")

    @property
    def way(self) -> str:
        """Its direction in letters: NORTHBOUND and NB give N."""
        way = re.sub(r"BOUND|[ -]", "", (self.direction or "").upper())
        for word, letters in _WAYS.items():
            way = way.replace(word, letters)
        return re.sub(r"^([NSEW]{1,2})B$", r"\1", way)

    @property
    def location(self) -> str:
        road = " ".join(filter(None, (self.road, self.way)))
        return f"{road} @ {self.intersection or self.code}" if road else self.code

    def updated(self, other: "Segment") -> "Segment":
        """With what another row says of it. The later version's values count, and a blank erases nothing."""
        older, newer = (other, self) if max(other.versions) < max(self.versions) else (self, other)
        given: dict[str, Any] = {name: value for name, value in vars(newer).items() if value not in (None, "")}
        return replace(replace(older, **given), versions=self.versions | other.versions, id=self.id)


COLUMNS = [column.name for column in fields(Segment) if column.name != "id"]


def datasets(db: Database) -> list[str]:
    return [row["dataset"] for row in db.rows("SELECT DISTINCT dataset FROM store.probe_segment ORDER BY 1")]


def find_dataset(db: Database, name: str | None) -> str:
    """With no name, the only dataset, or else the default one."""
    if not (known := datasets(db)):
        raise NetdbError(
            "No probe speeds have been imported.", 'Run "netdb congestion import", or try "netdb congestion demo".'
        )
    chosen = name if name is not None else known[0] if len(known) == 1 else DEFAULT
    if chosen not in known:
        problem = "There are several datasets." if name is None else f"There is no dataset {shown(name)}."
        raise NetdbError(problem, f"Give --dataset one of {some([shown(dataset) for dataset in known])}.")
    return str(chosen)


def load_segments(db: Database, dataset: str) -> list[Segment]:
    """In the order of their ids."""
    rows = db.rows(
        f"SELECT id, {', '.join(COLUMNS)} FROM store.probe_segment WHERE dataset = %s ORDER BY id", [dataset]
    )
    for row in rows:
        row["versions"] = {day: float(miles) for day, miles in row["versions"].items()}
    return [Segment(**row) for row in rows]


def save_segments(db: Database, dataset: str, segments: list[Segment]) -> None:
    names = ", ".join(COLUMNS)
    db.rows(
        f"""INSERT INTO store.probe_segment (dataset, {names})
        SELECT %s, {names} FROM jsonb_populate_recordset(NULL::store.probe_segment, %s)
        ON CONFLICT (dataset, code) DO UPDATE SET ({names}) = ({", ".join(f"excluded.{name}" for name in COLUMNS)})""",
        [dataset, Jsonb([vars(segment) for segment in segments])],
    )


def observe_references(db: Database, ids: Iterable[int]) -> int:
    """Works out a reference speed for those of the segments that have readings with none, and says for how many."""
    lacking = db.rows(
        """UPDATE store.probe_segment s SET observed_reference = (
            SELECT least(percentile_disc(%s / 100.0) WITHIN GROUP (ORDER BY speed), %s)
            FROM store.probe_day d, LATERAL (SELECT unnest(d.speeds)) AS u (speed) WHERE d.segment_id = s.id)
        WHERE id = ANY (%s::integer[]) AND reference_speed IS NULL
            AND EXISTS (SELECT FROM store.probe_day d WHERE d.segment_id = s.id AND 'NaN' = ANY (d.reference_speeds))
        RETURNING id""",
        [REFERENCE_PERCENT, HIGHEST_REFERENCE, ids := list(ids)],
    )
    db.rows(
        "UPDATE store.probe_segment SET observed_reference = NULL "
        "WHERE id = ANY (%s::integer[]) AND observed_reference IS NOT NULL",
        [list(set(ids) - {row["id"] for row in lacking})],
    )
    return len(lacking)
