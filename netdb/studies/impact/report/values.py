"""The results as plain rows and values, for JSON and CSV."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # a site's trips need neither the database nor the solver
    from netdb.studies.impact.adequacy.lone_counts import CountedPeak
    from netdb.studies.impact.scope.scoping import ImpactScope
    from netdb.studies.impact.study import ImpactStudy
    from netdb.studies.impact.trips.generation import ImpactTrips


def trip_values(found: "ImpactTrips") -> dict[str, Any]:
    peaks, names = list(found.credits.by_peak), [route.name for route in found.development.given.distribution.route]
    return {
        "name": found.development.given.name,
        "policy_area": found.development.area.name,
        "total": {peak: asdict(found.site.total(peak)) for peak in peaks},
        "new": {peak: asdict(found.site.new(peak)) for peak in peaks},
        "tests": [asdict(requirement) for requirement in found.requirements.values()],
        "rings": found.rings,
        "uses": [
            {"use": use.use.name, "status": use.use.status, "kind": use.kind, "peak": peak} | asdict(made)
            for use in found.site.uses
            for peak, made in use.peaks.items()
        ],
        "routes": [
            {"uses": shares.title, "route": name, "percent": round(total, 4), "used": used}
            for shares in found.routes
            for name, total, used in zip(names, shares.totals, shares.used, strict=True)
        ],
        "credited_trips": found.credits.by_peak,
        "fee": found.fee and found.fee.dollars,
    }


def counted_rows(hours: Iterable["CountedPeak"]) -> list[dict[str, Any]]:
    return [
        {
            "node": hour.node,
            "name": hour.name,
            "peak": hour.peak,
            "clv": hour.worksheet.clv,
            "level": hour.level,
            "standard": hour.standard,
            "finding": hour.finding and str(hour.finding.verdict),
            "reason": hour.finding and hour.finding.reason,
        }
        for hour in hours
    ]


def scope_rows(scope: "ImpactScope") -> list[dict[str, Any]]:
    return [
        asdict(crossing) | {"feet": round(crossing.feet), "approaches": list(scope.streets.approaches(crossing.node))}
        for crossing in scope.intersections
    ]


def study_values(done: "ImpactStudy") -> dict[str, Any]:
    rows = [
        {
            "number": result.at.number,
            "node": result.at.node,
            "name": result.at.name,
            "ring": result.at.ring,
            "peak": peak,
        }
        | {condition: hour.clv(condition) for condition in ("existing", "background", "total", "mitigated")}
        | {"standard": result.area.clv, "delay": hour.delays and hour.delays.total, "delay_standard": result.area.delay}
        | {"finding": hour.finding.verdict, "reason": hour.finding.reason}
        for result in done.intersections
        for peak, hour in result.peaks.items()
    ]
    return trip_values(done.scope.trips) | {
        "year": done.scope.streets.year,
        "scenario": done.scope.streets.scenario,
        "rings": done.scope.rings,
        "finding": done.verdict,
        "modes": [{"mode": mode, "finding": f.verdict, "reason": f.reason} for mode, f in done.findings.items()],
        "intersections": rows,
        "turns": [
            {"node": result.at.node, "peak": peak, "approach": movement[0], "turn": movement[1]}
            | {"existing": hour.volumes.get("existing", {}).get(movement, 0) if hour.volumes else None}
            | {"others": hour.developments.get(movement, 0), "site": hour.site.get(movement, 0)}
            for result in done.intersections
            for peak, hour in result.peaks.items()
            for movement in sorted({*hour.volumes.get("total", ()), *hour.developments, *hour.site})
        ],
        "buses": [
            {"route": each.bus.route, "peak": each.bus.peak, "load": each.load, "buses_needed": each.buses_needed}
            | {"finding": each.finding.verdict}
            for each in done.buses
        ],
        "notes": done.notes,
    }
