"""Appendix 2: the share of a use's trips that goes to each super district, and so by each of the user's routes."""

from dataclasses import dataclass

from netdb.errors import some
from netdb.studies.impact.development import Development
from netdb.studies.impact.rounding import whole_percents
from netdb.studies.impact.trips.uses import SiteTrips, UseTrips


@dataclass(frozen=True)
class RouteShares:
    """In percent of the use's trips."""

    title: str
    cells: dict[int, list[float]]
    """For each district, by route. It is empty where the file gives the routes' shares outright."""
    totals: list[float]

    @property
    def used(self) -> list[int]:
        return whole_percents(self.totals)


def district_shares(development: Development, site: SiteTrips, use: UseTrips) -> list[float]:
    districts, refusal = development.tables.district, development.source.refusal
    number = development.given.super_district if site.proposal.super_district is None else site.proposal.super_district
    if use.pattern not in ("office", "residential"):
        raise refusal(
            use.key,
            f"the guidelines have no distribution for {use.use.name}, a use of the kind {use.kind}.",
            'Give it distribute_as = "office" or "residential", or give each route a percent, or use a trip table.',
        )
    tables = {d.number: shares for d in districts if (shares := d.office if use.pattern == "office" else d.residential)}
    if number not in tables:
        raise refusal(
            (*site.key, "super_district"),
            "super_district is missing." if number is None else f"super district {number} has no table of trips.",
            f"Give one of {some([f'{n} ({districts[n - 1].name})' for n in tables], 20)}.",
        )
    return tables[number]


def route_shares(development: Development, site: SiteTrips, use: UseTrips) -> RouteShares:
    routes, refusal = development.given.distribution.route, development.source.refusal
    key = ("distribution", "route")
    outright = any(route.percent is not None for route in routes)
    if not any(route.districts for route in routes) or (outright and use.pattern not in ("office", "residential")):
        totals = [route.percent or 0 for route in routes]
        if abs(sum(totals) - 100) > 0.5:
            raise refusal(key, f"the routes' percents add up to {sum(totals):g}.", "Make them add up to 100.")
        return RouteShares("as given", {}, totals)

    shares = district_shares(development, site, use)
    numbers = [str(number) for number in range(1, len(shares) + 1)]
    for place, route in enumerate(routes):
        for name in sorted(set(route.districts) - set(numbers)):
            raise refusal((*key, place, "districts"), f'there is no district "{name}".', f"Give 1 to {len(shares)}.")
    cells = {}
    for number, share in zip(numbers, shares, strict=True):
        taken = [route.districts.get(number, 0) for route in routes]
        if share and abs(sum(taken) - 100) > 0.5:
            raise refusal(
                key,
                f"the routes take {sum(taken):g} percent of the trips of district {number}, "
                f"{development.tables.district[int(number) - 1].name}.",
                "Make each district's percents add up to 100.",
            )
        cells[int(number)] = [share * part / 100 for part in taken]
    return RouteShares(use.pattern, cells, [sum(column) for column in zip(*cells.values(), strict=True)])
