"""What a study found."""

from dataclasses import dataclass, field
from pathlib import Path

from netdb.studies.incident.measures import Row


@dataclass(frozen=True)
class IncidentResult:
    """A day with an incident, and its base, the same day without. docs/incidents.md describes the rows.

    `links` has only the links of the incident and those that NW.DAT asks for. link-slices.csv has them all.
    """

    network: str
    vehicle_hours: float
    base_vehicle_hours: float
    extra_vehicle_hours: float
    vehicle_miles: float
    base_vehicle_miles: float
    extra_vehicle_miles: float
    queue_hours: float
    base_queue_hours: float
    extra_queue_hours: float
    mph: float | None
    base_mph: float | None
    minutes_per_trip: float | None
    base_minutes_per_trip: float | None
    miles_per_trip: float | None
    base_miles_per_trip: float | None
    congestion_ratio: float | None
    base_congestion_ratio: float | None
    longest_queue: float | None
    queue_miles: float | None
    trips: float
    unassigned_trips: float
    gap: float
    converged: bool
    incidents: list[str]
    slices: list[Row]
    links: list[Row]
    sweeps: list[Row]
    counts: list[Row]
    fit: Row | None
    notes: list[str]
    files: list[Path] = field(default_factory=list)
