"""All that follows from a development file alone, with no network."""

from dataclasses import dataclass
from pathlib import Path

from netdb.studies.impact.development import Development, read_development
from netdb.studies.impact.trips.payments import Credits, Fee, area_fee, trip_credits
from netdb.studies.impact.trips.route_shares import RouteShares, route_shares
from netdb.studies.impact.trips.thresholds import Requirement, requirements
from netdb.studies.impact.trips.uses import SiteTrips, site_trips


@dataclass(frozen=True)
class ImpactTrips:
    """A development's trips, the tests that they call for, and its credits and fee."""

    development: Development
    site: SiteTrips
    requirements: dict[str, Requirement]
    rings: int
    routes: list[RouteShares]
    """For each way in which the site's uses are distributed, if the file has routes."""
    credits: Credits
    fee: Fee | None

    @property
    def needs_study(self) -> bool:
        """Whether the guidelines require a study of this development."""
        return bool(self.requirements["study"].required)


def impact_trips(file: str | Path) -> ImpactTrips:
    """A development's trips by mode, the tests that they call for, and its credits and fee."""
    development = read_development(file)
    site = site_trips(development)
    moving = [use for use in site.uses if use.moves_traffic] if development.given.distribution.route else []
    routes = {shares.title: shares for shares in (route_shares(development, site, use) for use in moving)}
    return ImpactTrips(
        development,
        site,
        requirements(development, site),
        development.tables.rings(site.most_new_vehicles),
        list(routes.values()),
        trip_credits(development, site),
        area_fee(development, site),
    )
