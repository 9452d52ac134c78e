"""Maps of the segments: on the network where it lies under them, and else by themselves."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from netdb.database import Database
from netdb.maps.base import GREY, BaseMap
from netdb.maps.layers import INK, Labels, Layer, Lines, Points
from netdb.maps.shapes import Box, Floats, Shapes
from netdb.maps.sheet import Sheet, feet_in_units
from netdb.studies.congestion.bottlenecks import Bottleneck
from netdb.studies.congestion.matching import network_places
from netdb.studies.congestion.segments import Segment

BREAKS = (1.1, 1.3, 1.6, 2.0)
COLOURS = ("#4a9cc2", "#f2c94c", "#f08a24", "#d1352b", "#6b0f2b")
NO_READINGS = "#7b858f"


class SegmentMaps:
    """`shapes` is empty if no segment has coordinates."""

    def __init__(self, db: Database, segments: Sequence[Segment]) -> None:
        self.segments = segments
        self.shapes: dict[int, Floats] = network_places(db, segments)
        year = db.value("SELECT (core.base()).year")
        if self.shapes and year is not None and _has_links(db, year, Shapes.of(list(self.shapes.values())).box):
            self.blank = BaseMap(db, year, "plan", "", subject=list(self.shapes.values()), margin=0.04).sheet
            self.blank.notes.append(f"Segments are drawn straight, over the {year} network.")
        else:
            self.shapes = {segment.id: np.array(segment.ends) for segment in segments if segment.ends}
            self.blank = Sheet("", _surroundings(list(self.shapes.values()) or [np.zeros((1, 2))]), None)
        if unplaced := len(segments) - len(self.shapes):
            self.blank.notes.append(f"Segments with no coordinates ({unplaced:,}) are not drawn.")
        self.width = float(np.clip(40 / np.sqrt(len(self.shapes) + 1), 0.7, 3))

    def indices(self, title: str, subtitle: str, indices: Floats) -> Sheet:
        classes = np.where(np.isnan(indices), -1, np.digitize(indices, BREAKS))
        names = [f"{low:.1f} to {high:.1f}" for low, high in zip((1, *BREAKS), BREAKS, strict=False)]
        legend = [*enumerate(zip([*names, f"{BREAKS[-1]:.1f} or more"], COLOURS, strict=True))]
        layers = [
            self._lines(
                [s for s, found in zip(self.segments, classes, strict=True) if found == number],
                colour,
                label,
                "Travel time index",
                number + 2,
            )
            for number, (label, colour) in (*legend, (-1, ("No readings", NO_READINGS)))
        ]
        return self._sheet(title, subtitle, layers)

    def bottlenecks(self, title: str, subtitle: str, ranked: Sequence[Bottleneck]) -> Sheet:
        """Each is drawn as long as its queue of the middle length."""
        middling = [sorted(found.occurrences, key=lambda o: o.miles)[len(found.occurrences) // 2] for found in ranked]
        heads = {rank: self.shapes[b.head.id][1] for rank, b in enumerate(ranked, 1) if b.head.id in self.shapes}
        layers = [
            self._lines([s for one in middling for s in one.segments], COLOURS[3], "Median queue", "", 2),
            self._lines(self.segments, NO_READINGS if self.blank.layers else GREY, "Segments", "", 1, 0.5),
            Points(list(heads.values()), colour=INK, size=5, label="Its head, and rank", order=3),
            Labels(list(heads.values()), texts=list(map(str, heads)), size=10, offset=4, order=4),
        ]
        return self._sheet(title, subtitle, layers)

    def _lines(
        self, segments: Sequence[Segment], colour: str, label: str, heading: str, order: int, scale: float = 1
    ) -> Layer:
        shapes = [self.shapes[segment.id] for segment in segments if segment.id in self.shapes]
        width, offset = scale * self.width, 0.6 * self.width
        return Lines(shapes, colour=colour, label=label, heading=heading, order=order, width=width, offset=offset)

    def _sheet(self, title: str, subtitle: str, layers: list[Layer]) -> Sheet:
        drawn = [layer for layer in layers if len(layer.shapes)]
        notes = ["Each direction is on its own right-hand side.", *self.blank.notes]
        return replace(self.blank, title=title, subtitle=subtitle, layers=[*self.blank.layers, *drawn], notes=notes)


def _has_links(db: Database, year: int, box: Box) -> bool:
    near = "SELECT 1 FROM core.links(%s, 'plan') WHERE geom && ST_MakeEnvelope(%s, %s, %s, %s, core.srid()) LIMIT 1"
    return bool(db.value(near, [year, *box]))


def _surroundings(shapes: list[Floats]) -> Box:
    box = Shapes.of(shapes).box
    feet = feet_in_units(None, box.middle[1])
    size = box.size * feet
    return Box.about(box.middle, np.maximum(size + 0.1 * size.max(), max(0.3 * size.max(), 500)) / feet)
