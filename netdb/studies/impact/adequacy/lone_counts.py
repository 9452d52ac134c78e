"""Critical lane volumes of a sheet of counts, with no network and no development."""

import logging
from dataclasses import dataclass
from pathlib import Path

from netdb.errors import NetdbError
from netdb.studies.impact.adequacy.critical_lanes import Worksheet, critical_lane_volume
from netdb.studies.impact.adequacy.vehicles import Conditions, judge_vehicles
from netdb.studies.impact.adequacy.verdicts import Finding
from netdb.studies.impact.count_days import objections
from netdb.studies.impact.counts import read_counts
from netdb.studies.impact.development import PEAKS, Peak
from netdb.studies.impact.guidelines import level, read_guidelines

log = logging.getLogger("netdb")


@dataclass(frozen=True)
class CountedPeak:
    """One counted intersection's critical lane volume in one peak. The standard and the finding need a policy area."""

    node: int | None
    name: str
    peak: Peak
    worksheet: Worksheet
    level: str
    standard: int | None
    finding: Finding | None


def critical_lane_volumes(
    counts: str | Path, policy_area: str | None = None, tables: str | Path | None = None
) -> list[CountedPeak]:
    """The critical lane volumes of a file of counts, on the existing lanes. It needs no database."""
    county, notes = read_guidelines(tables), list[str]()
    area = None if policy_area is None else county.area(policy_area, "--policy-area")
    found = []
    for count in read_counts(Path(counts), notes):
        for day in count.dates:
            notes += [
                f"{count.place}: the count of {count.label}, on {day}, {fault}." for fault in objections(day, None)
            ]
        for peak in PEAKS:
            sheet = critical_lane_volume(
                count, count.volumes[peak], "existing", count.control or "signal", county.lane_use
            )
            finding = judge_vehicles(Conditions(sheet.clv), area, county.vehicles) if area else None
            grade = level(sheet.clv, county.clv_levels)
            found.append(CountedPeak(count.node, count.name, peak, sheet, grade, area.clv if area else None, finding))
    if not found:
        raise NetdbError(f"{Path(counts).name}: no intersection has lanes or counts.", "Fill in the sheet.")
    for note in notes:
        log.warning("%s", note)
    return found
