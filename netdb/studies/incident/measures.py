"""Totals and rows of a day with an incident, beside those of its base."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from netdb.solver.arrays import Floats
from netdb.studies.incident.roads import Roads
from netdb.studies.incident.simulation import Day
from netdb.studies.incident.slices import Slices

Row = dict[str, Any]

FEET_IN_QUEUE = 30  # for each vehicle, as in the report's Table 3.4
MOST_RATIO = 5  # that one link adds to the mean, as in XXEXQ
BY_LINK = {"volume": 2, "capacity": 2, "ratio": 4, "queue": 2, "minutes": 4}  # and their decimals


def known(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


@dataclass(frozen=True, eq=False)
class Comparison:
    roads: Roads
    slices: Slices
    day: Day
    base: Day
    hourly_trips: float  # that use the network, at an intensity of 1

    def totals(self) -> Row:
        trips = self.hourly_trips * sum(self.slices.intensity) * self.slices.hours
        own, usual = (self._totals(day, trips) for day in (self.day, self.base))
        extra = {f"extra_{name}": own[name] - usual[name] for name in self._sums(self.day)}
        return own | {f"base_{name}": value for name, value in usual.items()} | extra | {"trips": trips}

    def by_slice(self) -> list[Row]:
        own, usual = self._sums(self.day), self._sums(self.base)
        return [
            {
                **self._when(now),
                "intensity": self.slices.intensity[now],
                "uninformed": self.slices.uninformed[now],
                **{name: float(values[now]) for name, values in own.items()},
                "queue": float(self.day.queue[now].sum()),
                **{f"base_{name}": float(values[now]) for name, values in usual.items()},
                "base_queue": float(self.base.queue[now].sum()),
            }
            for now in range(len(self.slices))
        ]

    def by_link(self, links: Iterable[int]) -> Iterator[Row]:
        whens = [self._when(now) for now in range(len(self.slices))]
        arrays = {
            prefix + name: np.round(getattr(day, name), decimals)
            for prefix, day in (("", self.day), ("base_", self.base))
            for name, decimals in BY_LINK.items()
        }
        for link in links:
            which = {"link": int(self.roads.number[link]), "a": int(self.roads.a[link]), "b": int(self.roads.b[link])}
            columns = {name: values[:, link].tolist() for name, values in arrays.items()}
            for now, when in enumerate(whens):
                values = {name: known(column[now]) for name, column in columns.items()}
                yield {**which, "name": self.roads.names[link], **when, **values}

    def longest_queue(self, link: int | None, lanes: float | None = None) -> tuple[float | None, float | None]:
        """In vehicles, and in miles if the lanes are known."""
        if link is None:
            return None, None
        vehicles = float(self.day.queue[:, link].max())
        return vehicles, known(vehicles * FEET_IN_QUEUE / 5280 / (lanes or self.roads.lanes[link]))

    @property
    def extra_vehicles(self) -> Floats:
        """[link] in the whole run."""
        return np.asarray((self.day.volume - self.base.volume).sum(axis=0) * self.slices.hours)

    @property
    def extra_hours(self) -> Floats:
        """[link] in the whole run."""
        return np.asarray((self._hours(self.day) - self._hours(self.base)).sum(axis=0))

    def _when(self, now: int) -> Row:
        return {"slice": now + 1, "end_minute": round(self.slices.minutes * (now + 1), 6)}

    def _hours(self, day: Day) -> Floats:
        return np.asarray(day.volume * day.minutes * self.roads.counted * self.slices.hours / 60)

    def _sums(self, day: Day) -> dict[str, Floats]:
        miles = np.nan_to_num(self.roads.miles) * self.roads.counted
        return {
            "vehicle_hours": self._hours(day).sum(axis=1),
            "vehicle_miles": (day.volume * miles).sum(axis=1) * self.slices.hours,
            "queue_hours": day.queue_hours.sum(axis=1),
        }

    def _totals(self, day: Day, trips: float) -> Row:
        sums = {name: float(values.sum()) for name, values in self._sums(day).items()}
        hours, miles = sums["vehicle_hours"], sums["vehicle_miles"]
        ratios = np.minimum(day.ratio[:, self.roads.counted & (self.roads.capacity > 0)], MOST_RATIO)
        return sums | {
            "mph": miles / hours if hours else None,
            "minutes_per_trip": 60 * hours / trips if trips else None,
            "miles_per_trip": miles / trips if trips else None,
            "congestion_ratio": float(ratios.mean()) if ratios.size else None,
        }
