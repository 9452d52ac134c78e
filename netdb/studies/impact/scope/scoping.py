"""The scope of a study: its trips, its tests and its intersections, and a blank sheet for their counts."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from netdb.database import Database, in_release
from netdb.errors import NetdbError
from netdb.studies.impact.compass import TURN_NAMES, in_order, turn_between
from netdb.studies.impact.development import PEAKS, Development
from netdb.studies.impact.lanes import NONE
from netdb.studies.impact.scope.driveways import Site, locate
from netdb.studies.impact.scope.rings import StudyIntersection, study_intersections
from netdb.studies.impact.scope.streets import Streets, read_streets
from netdb.studies.impact.trips.generation import ImpactTrips, impact_trips
from netdb.writers.delimited import write_csv
from netdb.writers.replacing import replacing

SHEET = (
    *("node", "name", "ring", "approach", "from_node", "street", "lanes"),
    *(f"{peak}_{TURN_NAMES[turn]}" for peak in PEAKS for turn in "LTR"),
    *("date", "control", "phase", "no_turn_on_red", "future_lanes", "mitigated_lanes"),
)


@dataclass(frozen=True)
class ImpactScope:
    """What a study must cover: the site's trips, and the intersections in its `rings`."""

    trips: ImpactTrips
    streets: Streets
    site: Site
    rings: int
    intersections: list[StudyIntersection]
    notes: list[str]

    @property
    def development(self) -> Development:
        """The development, as its file gives it."""
        return self.trips.development


def impact_scope(
    db: Database, file: str | Path, year: int | None = None, scenario: str | None = None, release: str | None = None
) -> ImpactScope:
    """Finds a development's rings of intersections. The year and scenario default to the file's."""
    trips, notes = impact_trips(file), list[str]()
    development, given = trips.development, trips.development.given
    streets = read_streets(
        db, given.year if year is None else year, in_release(scenario or given.scenario, release), given.scope
    )
    site = locate(db, streets, given, development.source, (), notes)
    rings = trips.rings if given.scope.rings is None else given.scope.rings
    if rings < trips.rings:
        notes.append(f"The file sets the rings to {rings}, where the guidelines ask for {trips.rings}.")
    return ImpactScope(
        trips, streets, site, rings, study_intersections(development, streets, site, rings, notes), notes
    )


def write_counts_sheet(scope: ImpactScope, file: str | Path) -> None:
    """Writes a CSV file for counts, with a row for each approach. A turn that the network lacks has its 0 already."""
    if (path := Path(file)).exists():
        raise NetdbError(f"{path} is there already.", "Name a new file, so that no counts are lost.")
    if path.suffix.lower() != ".csv":
        raise NetdbError(f"{path}: the sheet is a CSV file.", "End its name with .csv.")
    with replacing(path) as draft:
        write_csv(draft, SHEET, ([row.get(column) for column in SHEET] for row in sheet_rows(scope)))


def sheet_rows(scope: ImpactScope) -> Iterator[dict[str, object]]:
    for crossing in scope.intersections:
        legs = scope.streets.approaches(crossing.node)
        for heading in in_order(legs):
            leg = legs[heading]
            turns = {turn_between(heading, name, legs) for name, out in legs.items() if out.outbound and leg.inbound}
            yield {
                "node": crossing.node,
                "name": crossing.name,
                "ring": crossing.ring,
                "approach": heading,
                "from_node": leg.node,
                "street": leg.street,
                "lanes": None if leg.inbound else NONE,
            } | {f"{peak}_{TURN_NAMES[turn]}": 0 for peak in PEAKS for turn in "LTR" if turn not in turns}
