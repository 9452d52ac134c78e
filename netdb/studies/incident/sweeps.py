"""Varies one thing at a time: an incident's severity, duration or place, or the drivers' information."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from netdb.errors import NetdbError
from netdb.studies.incident.cuts import LEAST_SHARE, Blockage, cut_link, cuts_of
from netdb.studies.incident.equilibria import Equilibria
from netdb.studies.incident.measures import Comparison, Row
from netdb.studies.incident.roads import Roads
from netdb.studies.incident.simulation import Case
from netdb.studies.incident.slices import Slices
from netdb.studies.incident.study import IncidentStudy, Sweeps

USUAL = {
    "severity": (0.0, 25.0, 50.0, 75.0, 90.0),
    "duration": (0.0, 10.0, 20.0, 30.0, 40.0, 50.0, 60.0),
    "information": (0.0, 20.0, 40.0, 60.0, 80.0, 100.0),
}
USUAL_RANK = 10
TOTALS = (
    *("extra_vehicle_hours", "extra_vehicle_miles", "extra_queue_hours", "vehicle_hours", "base_vehicle_hours"),
    *("mph", "base_mph", "minutes_per_trip", "base_minutes_per_trip", "miles_per_trip", "congestion_ratio"),
)


@dataclass(frozen=True)
class Trial:
    """One row of a sweep. `first` is its first incident, and `ungaped` any case with nobody gaping."""

    sweep: str
    value: float | None
    first: Blockage | None
    case: Case
    ungaped: Case | None


@dataclass(frozen=True, eq=False)
class Planner:
    roads: Roads
    slices: Slices
    notes: list[str]

    def trial(self, sweep: str, value: float | None, blockages: list[Blockage], informed: float | None = None) -> Trial:
        uninformed = self.slices.uninformed if informed is None else (100 - informed,) * len(self.slices)

        def case(own: list[Blockage]) -> Case:
            return Case(uninformed, cuts_of(own, self.roads, self.slices, self.notes))

        ungaped = None
        if sweep in ("severity", "duration") and any(blockage.opposite is not None for blockage in blockages):
            ungaped = case([replace(blockage, gaping=None) for blockage in blockages])
        return Trial(sweep, value, blockages[0] if blockages else None, case(blockages), ungaped)

    def places(self, study: IncidentStudy, blockages: list[Blockage], equilibria: Equilibria) -> Iterator[Trial]:
        """The first incident on each link that was named, and on the likeliest links of a ranking."""
        first, *others = blockages
        links = [self.roads.find(name, study.place("sweep", "place")) for name in study.sweep.place or ()]
        if study.rank or not links:
            links += likeliest(equilibria, self.slices, first, study.rank or USUAL_RANK)
        for link in dict.fromkeys(links):
            moved = first.moved(cut_link(self.roads, link, self.notes), self.roads)
            if moved.gaping is not None and moved.opposite is None:
                self.notes.append(f"No link runs opposite to {self.roads.ends(link)}, so nobody gapes there.")
            yield self.trial("place", None, [moved, *others])

    def amounts(self, sweeps: Sweeps, blockages: list[Blockage]) -> Iterator[Trial]:
        for sweep, usual in USUAL.items():
            if (values := getattr(sweeps, sweep)) is None:
                continue
            if not blockages and sweep != "information":
                raise NetdbError(f"A sweep of {sweep} needs an incident.", "Give --link A-B.")
            for value in sorted(set(values or usual)):
                if sweep == "severity":
                    yield self.trial(sweep, value, [blockages[0].leaving((100 - value) / 100), *blockages[1:]])
                elif sweep == "duration":
                    yield self.trial(sweep, value, [blockage.lasting(value) for blockage in blockages])
                else:
                    yield self.trial(sweep, value, blockages, informed=value)


def likeliest(equilibria: Equilibria, slices: Slices, blockage: Blockage, count: int) -> list[int]:
    """The links where the incident would cost most in the busiest slice, if nobody diverted.

    One link of each stretch between junctions comes first, or the pieces of one road would fill the list.
    """
    roads, usual = equilibria.roads, equilibria.usual(max(slices.intensity))
    share, whole = max(min(stage.share for stage in blockage.stages), LEAST_SHARE), np.ones(len(roads))
    delay = usual.vehicles * (equilibria.minutes(usual.cars, whole * share) - equilibria.minutes(usual.cars, whole))
    used = np.flatnonzero(roads.counted & roads.slows & (usual.vehicles > 0))
    if not len(used):
        raise NetdbError("No link carries traffic that an incident could delay.", "Check the trips and the curves.")
    ordered = used[np.argsort(-delay[used], kind="stable")]
    leads = np.isin(np.arange(len(ordered)), np.unique(roads.stretches()[ordered], return_index=True)[1])
    return [int(link) for link in np.concatenate([ordered[leads], ordered[~leads]])[:count]]


def sweep_row(trial: Trial, compare: Callable[[Case], Comparison]) -> Row:
    compared, first = compare(trial.case), trial.first or Blockage(None, ())
    roads, totals, link = compared.roads, compared.totals(), first.link
    queue, opposite = compared.longest_queue(link, first.lanes), compared.longest_queue(first.opposite, first.lanes)
    without = None if trial.ungaped is None else compare(trial.ungaped).totals()["vehicle_hours"]
    return {
        "sweep": trial.sweep,
        "value": trial.value,
        "rank": None,
        "link": None if link is None else int(roads.number[link]),
        "a": None if link is None else int(roads.a[link]),
        "b": None if link is None else int(roads.b[link]),
        "name": "" if link is None else roads.names[link],
        **{name: totals[name] for name in TOTALS},
        "longest_queue": queue[0],
        "queue_miles": queue[1],
        "gaping_vehicle_hours": None if without is None else totals["vehicle_hours"] - without,
        "opposite_queue": opposite[0],
        "opposite_queue_miles": opposite[1],
    }
