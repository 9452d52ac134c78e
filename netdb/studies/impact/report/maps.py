"""Maps of a study: its rings, and the site's traffic with each intersection's finding."""

from collections.abc import Sequence

import numpy as np

from netdb.database import Database
from netdb.maps.base import BaseMap, View
from netdb.maps.layers import INK, Bands, Bandwidth, Labels, Lines, Points
from netdb.maps.places import Place, surroundings
from netdb.maps.shapes import Floats
from netdb.maps.sheet import Sheet, round_down
from netdb.studies.impact.adequacy.verdicts import Verdict
from netdb.studies.impact.development import PEAKS
from netdb.studies.impact.rounding import nearest
from netdb.studies.impact.scope.rings import StudyIntersection
from netdb.studies.impact.scope.scoping import ImpactScope
from netdb.studies.impact.study import ImpactStudy

RINGS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#7a6a53")
VERDICTS = dict(
    zip(Verdict, ("#ffffff", "#009e73", "#56b4e9", "#f0e442", "#e69f00", "#999999", "#d55e00"), strict=True)
)
SITE, TRAFFIC = "#7b2d8e", "#c9a3d4"


def ring_map(db: Database, scope: ImpactScope) -> Sheet:
    """A map of the site and its numbered intersections, coloured by ring. Its `save` writes PNG, SVG or PDF."""
    sheet = _sheet(db, scope, "Study intersections", [])
    for ring in dict.fromkeys(crossing.ring for crossing in scope.intersections):
        alike = [crossing for crossing in scope.intersections if crossing.ring == ring]
        label, colour = ("Added", "white") if ring is None else (f"Ring {ring}", RINGS[(ring - 1) % len(RINGS)])
        sheet.layers.append(_dots(scope, alike, label, colour))
    return sheet


def traffic_map(db: Database, study: ImpactStudy) -> Sheet:
    """Of the peak hour in which the site adds more."""
    scope = study.scope
    peak = max(PEAKS, key=scope.trips.site.added)
    others = [other.site.place for other in study.background]
    sheet = _sheet(db, scope, f"The site's new traffic in the {peak.upper()} peak hour, and the findings", others)
    shapes, volumes = _bands(study, {link: v for link, v in study.traffic[peak].links.items() if v >= 0.5})
    if volumes:
        sheet.bandwidth = Bandwidth(top := round_down(max(volumes)), 7 * top / max(volumes), "Vehicles an hour")
        sheet.layers.append(Bands(shapes, values=volumes, colour=TRAFFIC, order=1))
        heaviest = [i for i in np.argsort(volumes)[::-1].tolist() if volumes[i] >= max(volumes) / 15]
        sheet.layers.append(
            Labels(
                [shapes[i] for i in heaviest],
                texts=[f"{nearest(volumes[i]):,}" for i in heaviest],
                offset=[1 + 7 * volumes[i] / max(volumes) for i in heaviest],
                colour=SITE,
                size=6,
                order=2,
            )
        )
    for verdict, colour in VERDICTS.items():
        alike = [result.at for result in study.intersections if result.verdict is verdict]
        sheet.layers += [_dots(scope, alike, verdict.capitalize(), colour)] if alike else []
    if others:
        names = [other.trips.proposal.name for other in study.background]
        sheet.layers.append(Points(others, colour=SITE, size=7, label="Background development", order=4))
        sheet.layers.append(Labels(others, texts=names, colour=SITE, offset=5, order=4))
    return sheet


def _bands(study: ImpactStudy, links: dict[tuple[int, int], float]) -> tuple[list[Floats], list[float]]:
    """A link that has a driveway is drawn in two parts, since its traffic starts or ends there."""
    streets, peak = study.scope.streets, max(PEAKS, key=study.scope.trips.site.added)
    shapes, volumes = [], []
    for (a, b), volume in links.items():
        if (leg := streets.legs.get(a, {}).get(b)) is None or leg.kind == "connector":
            continue
        driveway = next((each for each in study.scope.site.driveways if {each.a, each.b} == {a, b}), None)
        if driveway is None:
            shapes.append(leg.shape)
            volumes.append(volume)
            continue
        reach = streets.reach(leg.shape)
        before = reach < reach[-1] * (driveway.at if driveway.a == a else 1 - driveway.at)
        leaving = study.traffic[peak].first_links[a, b]
        for shape, part in (
            (np.vstack([leg.shape[before], driveway.place]), volume - leaving),
            (np.vstack([driveway.place, leg.shape[~before]]), leaving),
        ):
            if part >= 0.5:
                shapes.append(shape)
                volumes.append(part)
    return shapes, volumes


def _dots(scope: ImpactScope, crossings: Sequence[StudyIntersection], label: str, colour: str) -> Points:
    places = [scope.streets.place(crossing.node) for crossing in crossings]
    return Points(places, fill=colour, size=9, label=label, heading="Intersections", order=5)


def _sheet(db: Database, scope: ImpactScope, title: str, more: list[Floats]) -> Sheet:
    streets, site = scope.streets, scope.site
    places = [streets.place(crossing.node) for crossing in scope.intersections]
    subject = [point[None] for point in (site.place, *(each.place for each in site.driveways), *places, *more)]
    view = View(Place(box=list(surroundings(db, subject, 0.16, (4000, 3000)))), height=6)
    sheet = BaseMap(db, streets.year, streets.scenario, title, view).sheet
    sheet.subtitle = f"{scope.development.given.name}  ·  {sheet.subtitle}"
    sheet.layers += [
        Lines([np.array([site.place, each.place]) for each in site.driveways], colour=SITE, width=1.2, order=3),
        Points([site.place], colour=SITE, fill=SITE, size=11, label="Site", order=6),
        Labels(places, texts=[str(each.number) for each in scope.intersections], colour=INK, size=9, offset=6, order=9),
    ]
    return sheet
