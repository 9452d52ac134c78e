"""OT.OUT, in the layout that XXEXQ's program writes."""

import math
from collections.abc import Iterator, Sequence

from netdb.studies.incident.analysis import Analysis
from netdb.studies.incident.xxexq import Xxexq


def ot_out(analysis: Analysis, files: Xxexq) -> str:
    """The links that NW.DAT flags or, if it flags none, the restricted ones. The base's totals are added last."""
    result = analysis.result
    lines = [
        " " * 19 + "USER EQUILIBRIUM ASSIGNMENT",
        f" NO. OF OD PAIRS ={files.pairs:6d}",
        "",
        f" CONVERGENCE CRITERION ={_exponential(files.criterion):>13}",
        *_links(analysis, files.printed or analysis.shown),
        *("", "", "*" * 60, ""),
        _total("TOTAL TRAVEL TIME (VEH-HRS)", result.vehicle_hours),
        f" AVG. CONGESTION RATIO ={result.congestion_ratio or 0:13.6f}",
        _total("VEHICLE MILES TRAVELED", result.vehicle_miles),
        "",
        _total("VEH-HRS WITH NO INCIDENT", result.base_vehicle_hours),
        _total("VEH-MILES WITH NO INCIDENT", result.base_vehicle_miles),
    ]
    return "\n".join(lines) + "\n"


def _links(analysis: Analysis, links: Sequence[int]) -> Iterator[str]:
    roads, day = analysis.compared.roads, analysis.compared.day
    for link in links:
        yield from ("", "", f" LINK NUMBER ={roads.number[link]:5d}     {roads.names[link]}".rstrip())
        yield from (f" ORIG NODE ={roads.a[link]:5d}", f" DEST NODE ={roads.b[link]:5d}", "", "")
        yield "          IN FLOW               CON RATIO    VEH IN QUE"
        yield " PERIOD   DEMAND    CAPACITY   (DMND PROJ)   (DMND PROJ)"
        yield " ------   -------   --------   -----------   -----------"
        for now, end in enumerate(analysis.compared.slices.ends):
            volume, capacity, ratio, queue = (
                own[now, link] for own in (day.volume, day.capacity, day.ratio, day.queue)
            )
            yield f" {end:6.4g} {volume:8.0f} {capacity:9.0f} {ratio:12.2f} {queue:11.0f}"


def _total(name: str, value: float) -> str:
    return f" {name} ={value:12.0f}."


def _exponential(value: float) -> str:
    """Fortran's E format, which has nothing before the point."""
    power = math.floor(math.log10(value)) + 1 if value else 0
    return f"{value / 10**power:.5f}E{power:+03d}"
