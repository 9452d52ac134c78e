"""The report's sections that need no network: trips, tests, routes, credits and the fee."""

from collections.abc import Iterator
from dataclasses import astuple

from netdb.documents.model import Block, Cell, Column, Table
from netdb.studies.impact.development import PEAKS, Use
from netdb.studies.impact.trips.generation import ImpactTrips
from netdb.studies.impact.trips.uses import Trips

MEASURES = ("Given trips", "Vehicle", "Passenger", "Transit", "Walk, bike", "Person", "Pass-by")
REQUIRED = {True: "yes", False: "no", None: "unknown"}


def size_of(use: Use) -> str:
    sizes = ((use.dwellings, "dwellings"), (use.square_feet, "sq ft"), (use.units, "units"))
    return ", ".join(f"{size:,.10g} {unit}".replace(" ", "\u00a0") for size, unit in sizes if size)


def trip_parts(trips: ImpactTrips) -> Iterator[Block]:
    site = trips.site
    yield Table(
        "Uses",
        [
            *map(Column, ("Use", "Status", "Kind", "Size")),
            Column("Factor\u00a0%", 0),
            Column("Drivers\u00a0%", 1),
            Column("Adjustments"),
        ],
        [
            [
                u.use.name,
                u.use.status,
                u.kind,
                size_of(u.use),
                u.factor,
                (u.modes and u.modes[0]) or None,
                "; ".join(u.adjustments),
            ]
            for u in site.uses
        ],
        note=f"Factors and mode shares are those of {site.area.name}, unless the adjustments say otherwise.",
    )
    for peak in PEAKS:
        rows = [_row(u.use.name + " (removed)" * (not u.in_total), u.peaks[peak]) for u in site.uses]
        if site.total(peak) != site.new(peak):
            rows.append(_row("Total on the built site", site.total(peak)))
        yield Table(
            f"Trips in the {peak.upper()} peak hour",
            [Column("Use"), *(Column(name, 0) for name in MEASURES)],
            rows,
            total=_row("New", site.new(peak)),
            note="Vehicle trips are the given trips times the factor, and include the pass-by trips. Person trips are "
            "vehicle trips over the drivers' share, before any shift between modes. Each figure "
            "is rounded by itself." * (peak == PEAKS[-1]),
        )
    yield Table(
        "Tests that the trips call for",
        [Column("Test"), Column("Trips", 0), Column("Required"), Column("Why")],
        [[r.test.capitalize(), r.trips, REQUIRED[r.required], r.reason] for r in trips.requirements.values()],
        note=f"{site.most_new_vehicles:,} new vehicle trips call for {trips.rings} "
        f"{'ring' if trips.rings == 1 else 'rings'} of intersections." * trips.needs_study,
    )


def route_parts(trips: ImpactTrips) -> Iterator[Block]:
    names = [route.name for route in trips.development.given.distribution.route]
    for shares in trips.routes:
        rows: list[list[Cell]] = [
            [f"{number} {trips.development.tables.district[number - 1].name}", sum(cells), *(c or None for c in cells)]
            for number, cells in shares.cells.items()
        ]
        yield Table(
            f"Percent of trips by route: {shares.title}",
            [Column("Super district" if rows else "Trips"), *(Column(name, 1) for name in ("All", *names))],
            [*rows, ["Total", sum(shares.totals), *shares.totals]],
            total=["Used", "100", *map(str, shares.used)],
        )


def payment_parts(trips: ImpactTrips) -> Iterator[Block]:
    credits, rules, offered = trips.credits, trips.development.tables.credits, trips.development.given.mitigation
    if credits.facilities:
        yield Table(
            "Facilities for other modes",
            [Column("Facility"), Column("Dollars", 0), Column("Feet from the site", 0), Column("Counts")],
            [[each.name, each.dollars, each.feet, f"no: {why}" if why else "yes"] for each, why in credits.facilities],
            total=["Counted", credits.dollars, None, None],
            note=f"Each ${rules.dollars_per_trip:,.0f} earns one vehicle trip, up to {rules.most_trips:,}.",
        )
    if credits.facilities or offered.am_tdm_trips or offered.pm_tdm_trips:
        yield Table(
            "Vehicle trips credited",
            [
                Column("Peak"),
                *(Column(n, 0) for n in ("Added to the roads", "Facilities", "Demand management", "Left")),
            ],
            [
                [peak.upper(), added, credits.trips, managed, added - credits.by_peak[peak]]
                for peak, managed in zip(PEAKS, (offered.am_tdm_trips, offered.pm_tdm_trips), strict=True)
                for added in [trips.site.added(peak)]
            ],
        )
    if fee := trips.fee:
        rows: list[list[Cell]] = [[f.use, f.fee_type, f.size, f.unit, f.rate, f.dollars] for f in fee.lines]
        yield Table(
            f"The {trips.development.area.name} fee",
            [Column("Use"), Column("Type"), Column("Size", 0), Column("Unit"), Column("Rate", 2), Column("Dollars", 2)],
            rows + ([["Credit", None, None, None, None, -fee.credit]] if fee.credit else []),
            total=["Due", None, None, None, None, fee.dollars],
        )


def _row(name: str, trips: Trips) -> list[Cell]:
    return [name, *astuple(trips)]
