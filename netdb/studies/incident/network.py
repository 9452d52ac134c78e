"""A year's network and trips from the database, as the study's roads."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from netdb.assignment.costs import read_trips
from netdb.assignment.loading import Settings, pose
from netdb.assignment.memory import check_memory
from netdb.assignment.network import read_network
from netdb.database import Database
from netdb.errors import NetdbError, some
from netdb.maps.places import feet_at, vertices
from netdb.solver.arrays import Floats, Integers
from netdb.solver.validation import checked
from netdb.studies.incident.curves import report_curves
from netdb.studies.incident.roads import Roads
from netdb.studies.incident.study import IncidentStudy

WIDEST_MEDIAN = 1320  # feet
MOST_COSINE = -0.8  # of the angle between two carriageways' directions


@dataclass(frozen=True, eq=False)
class Region:
    """Where the roads lie. The arrays are by link."""

    db: Database
    year: int
    scenario: str
    period: str
    ids: Integers
    ftype: Floats

    @cached_property
    def shapes(self) -> dict[int, Floats]:
        """Of the links that have one."""
        rows = self.db.rows(
            "SELECT id, ST_AsBinary(geom, 'NDR') AS wkb FROM core.links(%s::integer, %s) WHERE geom IS NOT NULL",
            [self.year, self.scenario],
        )
        found = {row["id"]: vertices(row["wkb"]) for row in rows}
        return {link: found[own] for link, own in enumerate(self.ids.tolist()) if own in found}

    def across_median(self, link: int) -> int | None:
        """The nearest link of the same facility type that runs the other way beside it."""
        if link not in self.shapes:
            return None
        links, middle = np.array(list(self.shapes)), self.shapes[link][[0, -1]].mean(axis=0)
        feet = feet_at(self.db, middle[1])
        start, end = ((np.array([shape[at] for shape in self.shapes.values()]) - middle) * feet for at in (0, -1))
        length = np.maximum(np.hypot(*(end - start).T), 1e-9)
        heading = (end - start) / length[:, None]
        along = np.clip(-(start * heading).sum(axis=1), 0, length)
        away = np.hypot(*(start + heading * along[:, None]).T)
        alike = np.nan_to_num(self.ftype[links]) == np.nan_to_num(self.ftype[link])
        away[~alike | ((heading * heading[links == link]).sum(axis=1) > MOST_COSINE)] = np.inf
        return int(links[away.argmin()]) if away.min() <= WIDEST_MEDIAN else None


def read_roads(db: Database, study: IncidentStudy, demand: Path, notes: list[str]) -> tuple[Roads, Region]:
    with db.snapshot(study.year, study.scenario):
        network = read_network(db, study.year, study.scenario, study.period)
        chosen = {"year": network.year, "scenario": network.scenario, "period": network.period}
        (units,) = db.rows(
            """SELECT (core.period_of(%(scenario)s, %(period)s)).peak_hour_share::float8 AS hour_share,
                core.miles_per_unit(%(scenario)s)::float8 AS miles""",
            chosen,
        )
        rows = db.rows(
            """SELECT id, coalesce(lanes, core.as_number(vals -> 'lanes')) AS lanes,
                vals ->> (SELECT core.street_column(needed => false)) AS street
            FROM core.link_access(%(year)s::integer, %(scenario)s, %(period)s)""",
            chosen,
        )
    trips = read_trips(demand, network)
    posed = pose(network, trips, Settings(toll_weight=study.toll_weight, distance_weight=study.distance_weight))
    notes += [*network.notes, *trips.notes, *posed.notes]
    check_memory(posed, skims=False, selected_matrices=0, solutions=3)  # the usual, the base's and an incident's

    links = {name: values[network.is_open] for name, values in network.links.items()}
    by_id = {row["id"]: row for row in rows}
    coded = [by_id[own] for own in links["netdb_id"].tolist()]
    region = Region(db, **chosen, ids=links["netdb_id"], ftype=links["ftype"])  # type: ignore[arg-type]
    closed = posed.problem.no_through
    closed = closed[np.isin(closed, trips.zones) | (closed < (network.first_thru_node or 0))]  # not ruled junctions
    streets = ~(np.isin(links["a"], closed) | np.isin(links["b"], closed))
    hour_share = study.hour_share or units["hour_share"]
    roads = Roads(
        title=f"{network.year}:{network.scenario} (period {network.period})",
        problem=checked(posed.problem),
        hour_share=hour_share,
        number=links["netdb_id"],
        a=links["a"],
        b=links["b"],
        names=[row["street"] or "" for row in coded],
        miles=links["distance"] * (units["miles"] or 1),
        lanes=np.array([row["lanes"] or np.nan for row in coded], np.float64),
        capacity=np.where(links["capacity"] > 0, links["capacity"] * hour_share, np.nan),
        counted=streets | study.connectors | (not streets.any()),
        across_median=region.across_median,
    )
    return _with_report_curves(roads) if study.curves == "report" else roads, region


def _with_report_curves(roads: Roads) -> Roads:
    """A link of fixed time keeps it."""
    problem, slowed = roads.problem, np.flatnonzero(roads.slows)
    if unmeasured := [roads.ends(int(link)) for link in slowed if np.isnan(roads.miles[link])]:
        raise NetdbError(
            f"The report's curves go by speed, and these links have no DISTANCE: {some(unmeasured)}.",
            "Give them one, or use --curves profile.",
        )
    own = {name: getattr(problem, name).copy() for name in ("bpr_b", "bpr_power", "curve", "capacity")}
    mph = 60 * roads.miles[slowed] / problem.free_time[slowed]
    own["bpr_b"][slowed], own["bpr_power"][slowed] = report_curves(mph, roads.capacity[slowed])
    own["curve"][slowed], own["capacity"][slowed] = -1, roads.capacity[slowed] / roads.hour_share
    return replace(roads, problem=replace(problem, **own))
