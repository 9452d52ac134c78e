"""The transit test: riders a seat on the buses that stop near the site."""

import math
from dataclasses import dataclass

from netdb.database import Database, Rows
from netdb.maps.places import vertices
from netdb.studies.impact.adequacy.verdicts import Finding, Verdict
from netdb.studies.impact.development import PEAKS, Bus, Development
from netdb.studies.impact.guidelines import TransitRules
from netdb.studies.impact.rounding import nearest
from netdb.studies.impact.scope.scoping import ImpactScope
from netdb.studies.impact.trips.uses import SiteTrips


@dataclass(frozen=True)
class BusLoad:
    """In the peak hour and direction. `seats_needed` would hold the load to the standard, or to a worse background."""

    bus: Bus
    seats: float
    riders: float
    site_riders: int
    seats_needed: float
    finding: Finding

    @property
    def load(self) -> float:
        return (self.riders + self.site_riders) / self.seats

    @property
    def buses_needed(self) -> float:
        return _buses(self.seats_needed - self.seats, self.bus)


def judge_bus(bus: Bus, transit_trips: int, rules: TransitRules) -> BusLoad:
    seats, riders = bus.seats * 60 / bus.headway, max(bus.riders) if isinstance(bus.riders, list) else bus.riders
    added, limit = nearest(max(0, transit_trips) * bus.percent / 100), max(rules.load, riders / seats)
    needed = (riders + added) / limit
    lacking = _buses(needed - seats, bus)
    against = f"{limit:.2f} riders a seat" + ", the present load" * (limit > rules.load)
    if (bus.feet or 0) > rules.feet:
        finding = Finding(Verdict.EXEMPT, f"Its stop is beyond {rules.feet:,.0f} feet.")
    elif lacking <= 0:
        finding = Finding(Verdict.ADEQUATE, f"The load is at most {against}.")
    elif lacking <= bus.added_buses:
        finding = Finding(Verdict.MITIGATED, f"The applicant adds {_counted(bus.added_buses)}, for at most {against}.")
    else:
        finding = Finding(Verdict.INADEQUATE, f"The load is over {against}, and needs {_counted(lacking)} more.")
    return BusLoad(bus, seats, riders, added, needed, finding)


def _buses(seats: float, bus: Bus) -> float:
    """Rounded up to hundredths, so that adding the figure that is printed is enough."""
    return max(0, math.ceil(round(100 * seats / bus.seats, 4))) / 100


def _counted(buses: float) -> str:
    return f"{buses:g} of a bus" if buses < 1 else f"{buses:g} bus{'es' * (buses > 1)}"


def bus_loads(development: Development, trips: SiteTrips) -> list[BusLoad]:
    buses = development.given.bus
    for peak in PEAKS:
        if (percent := sum(bus.percent for bus in buses if bus.peak == peak)) > 100.5:
            problem = f"the {peak.upper()} buses take {percent:g} percent of the site's riders."
            raise development.source.refusal(("bus",), problem, "Give each route its own share, up to 100 in all.")
    return [judge_bus(bus, trips.new(bus.peak).transit, development.tables.transit) for bus in buses]


def lines_nearby(db: Database, scope: ImpactScope) -> Rows:
    """The network's bus lines that stop within reach in a peak, by straight line from the site's edge."""
    streets, reach = scope.streets, scope.development.tables.transit.feet
    kinds = db.value("SELECT core.profile_of(%s) #> '{stations,kinds}'", [streets.scenario]) or []
    rail = [kind["mode"] for kind in kinds if kind.get("mode") is not None and kind["name"] not in ("bus", "brt")]
    stops = {}
    for row in db.rows(
        "SELECT n, ST_AsBinary(geom, 'NDR') AS wkb FROM core.places(%s::integer, %s) WHERE geom IS NOT NULL",
        [streets.year, streets.scenario],
    ):
        feet = streets.feet_between(vertices(row["wkb"])[0], scope.site.place) - scope.development.given.radius_feet
        if feet <= reach:
            stops[row["n"]] = max(0, nearest(feet))
    return db.rows(
        """SELECT DISTINCT ON (l.name, l.period) l.name, l.period, (l.vals -> 'headway')::float8 AS headway, s.n, s.feet
        FROM core.lines(%s::integer, %s) l
        JOIN unnest(%s::integer[], %s::integer[]) AS s (n, feet) ON s.n = ANY (l.nodes)
        WHERE l.period = ANY (%s) AND (l.vals -> 'headway')::numeric IS DISTINCT FROM 0
            AND coalesce((l.vals -> 'mode')::integer <> ALL (%s::integer[]), true)
        ORDER BY l.name, l.period, s.feet, s.n""",
        [streets.year, streets.scenario, list(stops), list(stops.values()), list(streets.periods.values()), rail],
    )
