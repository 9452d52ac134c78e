"""Maps of where an incident sends traffic, and of the links where one costs most."""

from collections.abc import Sequence

import numpy as np

from netdb.maps.base import BaseMap, network_name, period_name
from netdb.maps.layers import INK, Bands, Bandwidth, Labels, Points
from netdb.maps.shapes import distances_along, point_along
from netdb.maps.sheet import Sheet, round_down
from netdb.solver.arrays import Floats
from netdb.studies.incident.analysis import Analysis
from netdb.studies.incident.network import Region

MORE, FEWER, QUEUE = "#d95f02", "#2b7bba", "#7a0177"
IN_VIEW, DRAWN = 0.1, 0.02  # of the greatest change
LEAST_QUEUE = 10  # extra vehicles


def diversion_map(region: Region, analysis: Analysis) -> Sheet | None:
    """None with no incident that has a place."""
    compared, shapes = analysis.compared, region.shapes
    incidents = [
        blockage.link for blockage in analysis.blockages if blockage.link in shapes and blockage.link is not None
    ]
    if not incidents:
        return None
    links = [link for link in shapes if compared.roads.counted[link]]
    change = compared.extra_vehicles
    greatest = max(1.0, *np.abs(change[links + incidents]).tolist())
    subject = incidents + [link for link in links if abs(change[link]) >= IN_VIEW * greatest]
    base = _base(region, "Traffic diverted by the incident", subject)
    sheet = base.sheet
    sheet.bandwidth = Bandwidth(greatest, round(3 + 4 * base.pen), "Vehicles in the run, by width")
    for sign, colour, label in ((-1, FEWER, "Fewer vehicles"), (1, MORE, "More vehicles")):
        own = [link for link in links if sign * change[link] >= DRAWN * greatest]
        drawn = [shapes[link] for link in own]
        sheet.layers.append(Bands(drawn, values=sign * change[own], colour=colour, label=label, heading="Change"))
    longer = (compared.day.queue - compared.base.queue).max(axis=0)
    least = round_down(max(LEAST_QUEUE, IN_VIEW * longer.max()))
    queues = [_middle(shapes[link]) for link in links if longer[link] >= least and link not in incidents]
    spots = [_middle(shapes[link]) for link in incidents]
    sheet.layers += [
        Points(spots, colour=INK, fill="#ffd92f", size=9, label="Incident", heading="Places", order=3),
        Points(
            queues, colour=QUEUE, fill=QUEUE, size=3, label=f"Queue longer by {least:,.0f}+", heading="Places", order=2
        ),
    ]
    sheet.notes.append("Against the day with no incident. Each direction is drawn on its own right side.")
    return sheet


def ranking_map(region: Region, analysis: Analysis) -> Sheet | None:
    roads, shapes = analysis.compared.roads, region.shapes
    ranked = {roads.matching(row["link"])[0]: row for row in analysis.result.sweeps if row["rank"]}
    if not (links := [link for link in ranked if link in shapes]):
        return None
    base = _base(region, "Where the incident costs most", links)
    drawn, hours = [shapes[link] for link in links], [max(ranked[link]["extra_vehicle_hours"], 0) for link in links]
    base.sheet.bandwidth = Bandwidth(max(1, *hours), 9, "Extra vehicle-hours, by width")
    base.sheet.layers += [
        Bands(drawn, values=hours, colour=MORE, label="Link tried, and its rank"),
        Labels(drawn, texts=[str(ranked[link]["rank"]) for link in links], size=8, offset=10, order=2),
    ]
    return base.sheet


def _base(region: Region, title: str, links: Sequence[int]) -> BaseMap:
    subject = [region.shapes[link] for link in links]
    base = BaseMap(region.db, region.year, region.scenario, title, subject=subject, margin=0.12)
    base.describe(network_name(region.year, region.scenario), period_name(region.period))
    return base


def _middle(shape: Floats) -> Floats:
    return point_along(shape, distances_along(shape)[-1] / 2)
