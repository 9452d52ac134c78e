"""Whether a development needs a study, and which modes it must test."""

from dataclasses import dataclass

from netdb.studies.impact.development import PEAKS, Development
from netdb.studies.impact.trips.uses import SiteTrips


@dataclass(frozen=True)
class Requirement:
    """`required` is None where the file lacks a fact that would settle it. `trips` are those of the busier peak."""

    test: str
    trips: int
    required: bool | None
    reason: str


def requirements(development: Development, trips: SiteTrips) -> dict[str, Requirement]:
    """For the study as a whole, which tests the vehicles, and for pedestrians, bicycles and transit."""
    given, tables = development.given, development.tables
    least = tables.trips.mode

    def most(measure: str) -> int:
        return max(int(getattr(trips.total(peak), measure)) for peak in PEAKS)

    study = Requirement("study", most("person"), *_study(development, trips, most("person")))

    def by_mode(test: str, count: int, what: str) -> Requirement:
        if not study.required:
            return Requirement(test, count, False, "No study is required.")
        words = f"{count:,} {what} in the peak hour, {'at least' if count >= least else 'fewer than'} {least:g}."
        return Requirement(test, count, count >= least, words)

    def but(usual: Requirement, required: bool | None, why: str) -> Requirement:
        return Requirement(usual.test, usual.trips, required, f"{usual.reason} {why}")

    pedestrian = by_mode("pedestrian", most("pedestrian"), "non-motorized and transit trips")
    bicycle = by_mode("bicycle", most("non_motorized"), "non-motorized trips")
    if tables.trips.bicycle_counts_transit:
        bicycle = by_mode("bicycle", most("pedestrian"), "non-motorized and transit trips")
    feet, reach = given.school_or_bikeshare_feet, tables.bicycles.generator_feet
    if bicycle.required and feet is None:
        bicycle = but(bicycle, None, "The distance to a school or bikeshare station is not given.")
    elif bicycle.required and feet is not None:
        bicycle = but(bicycle, feet <= reach, f"A school or bikeshare station is {_at(feet, reach)}.")
    elif pedestrian.required and (feet is None or feet <= reach):
        bicycle = but(bicycle, False, "Section VI.A of the guidelines would add the transit trips, unlike Table 1.")
    transit = by_mode("transit", most("transit"), "transit trips")
    if transit.required and given.metrorail_feet is not None:
        reach = tables.transit.metrorail_feet
        transit = but(transit, given.metrorail_feet > reach, f"Metrorail is {_at(given.metrorail_feet, reach)}.")
    return {requirement.test: requirement for requirement in (study, pedestrian, bicycle, transit)}


def _at(feet: float, reach: float) -> str:
    return f"{feet:,.0f} feet away, {'within' if feet <= reach else 'beyond'} {reach:,.0f}"


def _study(development: Development, trips: SiteTrips, persons: int) -> tuple[bool, str]:
    given, area, least = development.given, development.area, development.tables.trips.study
    if area.name in development.tables.fees:
        return False, f"In {area.name}, a fee takes the place of the tests."
    if given.joins_taxing_district:
        return False, f"The applicant joins the {area.name} taxing district, in place of the tests."
    if persons < least:
        return False, f"{persons:,} person trips in the peak hour, fewer than {least:g}."
    if all(trips.new(peak).person <= 0 for peak in PEAKS):
        return False, "The site makes no more person trips than it did, in either peak hour."
    if given.reaches_listed is False:
        return False, f"The site's trips reach none of the {len(area.listed)} intersections that {area.name} tests."
    reason = f"{persons:,} person trips in the peak hour, at least {least:g}."
    if area.listed and given.reaches_listed is None:
        reason += f" This assumes that they reach one of the intersections that {area.name} tests: "
        reason += f"{'; '.join(area.listed)}."
    return True, reason
