"""The congestion report's method in plain Python, step by step from its words. It shares no code with netdb."""

import csv
import math
import statistics
from collections import defaultdict
from datetime import datetime

PEAKS = {"AM": range(6, 10), "PM": range(15, 19)}


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def percentile(values, percent, interpolate=False):
    if interpolate and len(values) > 1:
        return statistics.quantiles(values, n=100, method="inclusive")[percent - 1]
    return sorted(values)[math.ceil(len(values) * percent / 100) - 1]


def harmonic_mean(values):
    return len(values) / sum(1 / value for value in values)


def road_class(segment):
    if segment.get("f_system") == "1":
        return "interstate"
    return {"1": "nhs", "0": "non-nhs"}.get(segment.get("nhs"))


class Sample:
    def __init__(self, segments, readings):
        self.segments = {row["tmc"]: row for row in rows_of(segments)}
        self.miles = {code: float(row["miles"]) for code, row in self.segments.items()}
        raw = defaultdict(list)
        for row in rows_of(readings):
            code = row["tmc_code"]
            mph = float(row["speed"]) if "speed" in row else self.miles[code] / float(row["travel_time_seconds"]) * 3600
            # The NPMRDS sample's times end in Z, but are local: they skip the hour that Denver's clocks do.
            raw[code].append((datetime.fromisoformat(row["measurement_tstamp"][:19]), mph, row.get("reference_speed")))

        # Steps 2 and 3: monthly harmonic means by day of the week and hour, and their ratio.
        self.ratios = {}
        for code, readings in raw.items():
            usual = min(percentile([mph for _, mph, _ in readings], 85), 65)
            cells = defaultdict(list)
            for at, mph, reference in readings:
                cells[at.year, at.month, at.weekday(), at.hour].append((mph, float(reference or usual)))
            for cell, pairs in cells.items():
                speeds, references = zip(*pairs, strict=True)
                self.ratios[code, *cell] = harmonic_mean(references) / harmonic_mean(speeds)

    def indices(self, months, roads, peak, weekdays=False, interpolate=False):
        """The TTI and the PTI of some (year, month)s."""
        if peak == "both":
            am, pm = (self.indices(months, roads, one, weekdays, interpolate) for one in PEAKS)
            return (None, None) if None in am + pm else ((am[0] + pm[0]) / 2, (am[1] + pm[1]) / 2)
        chosen = defaultdict(list)
        for (code, year, month, weekday, hour), ratio in self.ratios.items():
            in_peak = (year, month) in months and hour in PEAKS[peak] and (weekday < 5 or not weekdays)
            if in_peak and roads in ("all", road_class(self.segments[code])):
                chosen[code].append(ratio)
        if not chosen:
            return None, None
        each = [(max(ratio, 1), self.miles[code]) for code, ratios in chosen.items() for ratio in ratios]
        worst = [(percentile(ratios, 95, interpolate), self.miles[code]) for code, ratios in chosen.items()]
        return statistics.fmean(*zip(*each, strict=True)), statistics.fmean(*zip(*worst, strict=True))


def months_of(by, period):
    if by == "month":
        return {(int(period[:4]), int(period[5:]))}
    last = 12 * int(period[:4]) + 3 * int(period[5]) - 1
    return {(number // 12, number % 12 + 1) for number in range(last - (2 if by == "quarter" else 11), last + 1)}


def queues(shares, miles):
    """The bottleneck rule, a minute at a time. `shares` has each segment's speed over its reference, in road order.

    Gives (start, end, segments) for each queue.
    """
    length = len(shares[0])

    def confirmed(road, now):
        windows = (road[max(first, 0) : first + 5] for first in range(now - 4, now + 1))
        return any(len(five) == 5 and all(share < 0.6 for share in five) for five in windows)

    live, cleared = [], []
    for now in range(length):
        for queue in [queue for queue in live if now - queue[1] >= 10]:
            live.remove(queue)
            cleared.append(queue)
        jammed = [i for i, road in enumerate(shares) if confirmed(road, now)]
        for i in jammed:
            group = {i, i - 1} & set(jammed)
            met = [queue for queue in live if queue[2] & group]
            live = [queue for queue in live if queue not in met]
            live.append([min([now, *(queue[0] for queue in met)]), now + 1, group.union(*(queue[2] for queue in met))])
        for queue in live:
            if any(shares[i][now] <= 0.6 for i in queue[2]):
                queue[1] = now + 1
    return sorted((a, b, sorted(on)) for a, b, on in cleared + live if sum(miles[i] for i in on) >= 0.3)
