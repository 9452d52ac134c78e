"""Where each use's trips come from and go to: by Appendix 2, by a trip table, or by a stored run."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from netdb.assignment.costs import read_trips
from netdb.assignment.network import Network
from netdb.database import Database, Row
from netdb.errors import NetdbError, some
from netdb.readers.matrices import Demand
from netdb.readers.table import shown
from netdb.readers.tables import read_table
from netdb.studies.impact.development import Development
from netdb.studies.impact.driveways import Site
from netdb.studies.impact.route_shares import district_shares, route_shares
from netdb.studies.impact.streets import Streets
from netdb.studies.impact.trips import SiteTrips, UseTrips

Ends = dict[tuple[int, int], float]
"""A weight for each place: the node that trips go to, and the one that they come back from."""


@dataclass
class Distributor:
    db: Database
    development: Development
    streets: Streets
    network: Network
    run: Row | None
    notes: list[str]

    def ends(self, trips: SiteTrips, site: Site, use: UseTrips) -> Ends:
        given = self.development.given.distribution
        if given.route:
            return self._by_routes(trips, use)
        if given.districts:
            return self._by_districts(trips, use)
        if not given.demand and self.run is None:
            raise self.development.source.refusal(
                ("distribution",),
                "the file does not say how trips are distributed.",
                "Add [distribution], with routes, districts, a demand file or a run.",
            )
        zone = self._zone(trips, site)
        leaving, arriving = self._selected(zone) or self._row_and_column(zone)
        if self.run and self.run["period"] == self.streets.periods["pm"] != self.streets.periods["am"]:
            leaving, arriving = arriving, leaving
        # As in Appendix 2, homes follow the morning's trips from the place, and offices those to it.
        weights = {"residential": leaving, "office": arriving}.get(use.pattern, leaving + arriving)
        if not (
            ends := {(other, other): float(weight) for other, weight in weights.items() if other != zone and weight > 0}
        ):
            raise self.development.source.refusal(
                (*trips.key, "zone"),
                f"zone {zone} has no trips with other zones for {use.use.name} to follow.",
                "Give a zone nearby that has a like use.",
            )
        return ends

    @property
    def description(self) -> str:
        given = self.development.given.distribution
        if given.route:
            return "Trips follow the routes that the applicant names, in the shares below."
        if given.districts:
            return f"Trips go to the super districts of Appendix 2, at the places that {given.districts} lists."
        return f"Trips follow those of the site's zone in {given.demand or f'run {given.run}'}."

    def _by_routes(self, trips: SiteTrips, use: UseTrips) -> Ends:
        ends: Ends = defaultdict(float)
        shares = route_shares(self.development, trips, use).used
        for place, route in enumerate(self.development.given.distribution.route):
            back = route.node if route.inbound_node is None else route.inbound_node
            if route.node is None or back is None or not {route.node, back} <= self.streets.legs.keys():
                raise self.development.source.refusal(
                    ("distribution", "route", place),
                    f"route {route.name} needs a node of {self.streets.name}.",
                    "Give a node on that road, beyond the study's last intersection.",
                )
            ends[route.node, back] += shares[place]
        return ends

    def _by_districts(self, trips: SiteTrips, use: UseTrips) -> Ends:
        ends: Ends = defaultdict(float)
        for number, share in enumerate(district_shares(self.development, trips, use), 1):
            places = self._district_places.get(number, {})
            if share and not sum(places.values()):
                raise NetdbError(
                    f"{self.development.given.distribution.districts}: district {number} has {share:g}% of the trips "
                    f"of {use.use.name}, and no place.",
                    "Add a row for one of its zones or nodes, with a weight above 0.",
                )
            for node, weight in places.items() if share else ():
                ends[node, node] += share * weight / sum(places.values())
        return ends

    @cached_property
    def _district_places(self) -> dict[int, dict[int, float]]:
        named = self.development.given.distribution.districts or ""
        path = self.development.source.named_file(("distribution", "districts"), named)
        return read_districts(path, self.streets, len(self.development.tables.district), self.notes)

    def _zone(self, trips: SiteTrips, site: Site) -> int:
        if trips.proposal.zone is not None:
            return trips.proposal.zone
        zones = {node for node in self.streets.centroids if node <= (self.network.last_zone or node)}
        if not zones:
            raise self.development.source.refusal(trips.key, "the network has no centroids.", "Give the site's zone.")
        zone = min(sorted(zones), key=lambda node: self.streets.feet_between(self.streets.place(node), site.place))
        self.notes.append(f"{trips.proposal.name} names no zone, so it takes that of the nearest centroid, {zone}.")
        return zone

    def _selected(self, zone: int) -> tuple[Counter[int], Counter[int]] | None:
        """A run that selected all of a zone's connectors holds that zone's row and column."""
        if self.run is None or self.development.given.distribution.demand:
            return None
        links = self._connectors(zone)
        if not links or not set(links) <= set(self.run["options"].get("select_links", ())):
            return None
        leaving, arriving = Counter[int](), Counter[int]()
        for row in self.db.rows(
            """SELECT s.selection, l.a, l.b, (SELECT sum(v) FROM unnest(s.class_volumes) v) AS volume
            FROM store.run_selected s JOIN store.run_link l USING (run_id, link_id)
            WHERE s.run_id = %s AND s.selection = ANY (%s)""",
            [self.run["id"], links],
        ):
            side, other = (leaving, row["b"]) if row["selection"].startswith(f"{zone}-") else (arriving, row["a"])
            if other in self.streets.centroids:
                side[other] += row["volume"]
        return leaving, arriving

    def _connectors(self, zone: int) -> list[str]:
        legs = self.streets.legs.get(zone, {}).values()
        return [f"{zone}-{leg.node}" for leg in legs if leg.outbound] + [
            f"{leg.node}-{zone}" for leg in legs if leg.inbound
        ]

    def _row_and_column(self, zone: int) -> tuple[Counter[int], Counter[int]]:
        if self.run and not self.development.given.distribution.demand and not self._demand_file.is_file():
            options = some([f"--select-link {link}" for link in self._connectors(zone)], 20).replace(",", "")
            raise self.development.source.refusal(
                ("distribution", "run"),
                f"run {self.run['id']} does not hold the trips of zone {zone}, and {self._demand_file} is not there.",
                f"Name the run's trip table in demand, or assign it again with {options}.",
            )
        zones, trips = self._demand.zones.tolist(), self._demand.trips
        if zone not in zones:
            return Counter(), Counter()
        row, column = (
            cells.sum(axis=0, dtype=np.float64)
            for cells in (trips[:, zones.index(zone)], trips[:, :, zones.index(zone)])
        )
        return Counter(dict(zip(zones, row.tolist(), strict=True))), Counter(
            dict(zip(zones, column.tolist(), strict=True))
        )

    @property
    def _demand_file(self) -> Path:
        if named := self.development.given.distribution.demand:
            return self.development.source.named_file(("distribution", "demand"), named)
        return self.development.source.beside(self.run["demand"] if self.run else "")

    @cached_property
    def _demand(self) -> Demand:
        demand = read_trips(self._demand_file, self.network)
        self.notes += [note for note in demand.notes if "stay within their zone" not in note]
        if self.run and demand.sha256 != self.run["demand_sha256"]:
            self.notes.append(f"{self._demand_file.name} is not the trip table that run {self.run['id']} assigned.")
        return demand


def read_districts(path: Path, streets: Streets, count: int, notes: list[str]) -> dict[int, dict[int, float]]:
    """The weight of each node, by its district."""
    names = ("node", "taz", "zone", "district", "weight")
    table = read_table(path, expect=names, numeric=names)
    notes += table.notes
    nodes, districts = table.find("node") or table.find("taz") or table.find("zone"), table.find("district")
    if nodes is None or districts is None:
        raise NetdbError(f"{path.name}: the table needs the columns node and district.", "A weight is optional.")
    weights = column.values if (column := table.find("weight")) else ["1"] * len(table)
    places: dict[int, dict[int, float]] = defaultdict(dict)
    for index, cells in enumerate(zip(nodes.values, districts.values, weights, strict=True)):
        node, district, weight = (float(cell or "nan") for cell in cells)
        if node not in streets.legs:
            raise NetdbError(
                f"{table.place(index)}: {streets.name} has no open node {shown(cells[0] or '')}.",
                "Correct or delete the row.",
            )
        if district not in range(1, count + 1) or not 0 <= weight < 1e15 or node in places[int(district)]:
            raise NetdbError(
                f"{table.place(index)}: node {cells[0]} is there twice, or its district or weight is wrong.",
                f"Give a district from 1 to {count}, and a weight of 0 or more.",
            )
        places[int(district)][int(node)] = weight
    return places
