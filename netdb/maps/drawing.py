"""Lays a sheet out on its page, and draws its layers."""

from dataclasses import dataclass

import numpy as np

from netdb.errors import NetdbError
from netdb.maps.layers import Areas, Bands, Bandwidth, Labels, Layer, Lines, Points
from netdb.maps.lettering import Lettering
from netdb.maps.margins import MARGIN, Margins
from netdb.maps.page import Page, own_settings
from netdb.maps.shapes import Box, Flags, Floats, Shapes, band_outlines
from netdb.maps.sheet import TALLEST, Sheet

FLATTEST, LEAST_HEIGHT = 0.5, 72
THINNEST_BAND, BOLD = 0.15, 1.3
FINEST = 0.5
"""A shoreline has far more vertices than paper can show."""


@dataclass(frozen=True)
class Frame:
    """The part of the page that has the map."""

    sheet: Sheet
    box: Box

    @property
    def points_per_foot(self) -> float:
        return float((self.box.size / (self.sheet.box.size * self.sheet.feet)).min())

    def place(self, layer: Layer) -> Shapes:
        scale = self.sheet.feet * self.points_per_foot
        return layer.packed.moved((layer.packed.xy - self.sheet.box.middle) * scale + self.box.middle)

    @property
    def reach(self) -> Box:
        """A wide line just outside still shows."""
        return Box.about(self.box.middle, self.box.size + 40)


def render(sheet: Sheet, kind: str, dpi: int) -> bytes:
    bandwidth = _bandwidth(sheet)
    with own_settings():
        frame, margins = _lay_out(sheet, bandwidth)
        page = Page(sheet.width * 72, frame.box.north + margins.above)
        page.clip = frame.box
        layers = sorted(sheet.layers, key=lambda layer: layer.order)
        rings = _bands(frame, bandwidth) if bandwidth else {}
        for layer in layers:
            _draw(page, frame, layer, rings)
        lettering = Lettering(page, frame.box)
        for layer in layers:
            if layer.label and (isinstance(layer, Points) or (isinstance(layer, Lines) and layer.width >= BOLD)):
                lettering.avoid(frame.place(layer))
        for outlines in rings.values():
            lettering.avoid(outlines)
        for layer in reversed(layers):
            if isinstance(layer, Labels):
                lettering.write(layer, frame.place(layer))
        page.clip = None
        margins.draw(page, frame.box, frame.points_per_foot)
        return page.save(kind, dpi, sheet.title)


def _bandwidth(sheet: Sheet) -> Bandwidth | None:
    values = [np.nan_to_num(layer.values).max(initial=0) for layer in sheet.layers if isinstance(layer, Bands)]
    return (sheet.bandwidth or Bandwidth(float(max(values)) or 1, 8, "Width")) if values else None


def _lay_out(sheet: Sheet, bandwidth: Bandwidth | None) -> tuple[Frame, Margins]:
    """The legend names what is in view, and the view has the room that the legend leaves. So it may take two tries."""
    shown: set[Layer] = set()
    across, up = sheet.box.size * sheet.feet
    while True:
        margins = Margins(sheet, [layer for layer in sheet.layers if layer in shown], bandwidth)
        if sheet.height is None:
            height: float = round(margins.room * min(max(up / across, FLATTEST), TALLEST))
        elif (height := sheet.height * 72 - margins.above - margins.below) < LEAST_HEIGHT:
            raise NetdbError(
                f"The title and the legend leave no room for the map on a page of {sheet.width:g} by "
                f"{sheet.height:g} inches.",
                "Give a larger size, or only a width.",
            )
        frame = Frame(sheet, Box(MARGIN, margins.below, MARGIN + margins.room, margins.below + height))
        seen = {layer for layer in sheet.layers if layer.label and _in_view(frame, layer, bandwidth).any()}
        if seen <= shown:
            return frame, margins
        shown |= seen


def _in_view(frame: Frame, layer: Layer, bandwidth: Bandwidth | None) -> Flags:
    shapes = frame.place(layer)
    if isinstance(layer, Bands) and bandwidth:
        far_edges = shapes.beside(widths := _widths(layer, bandwidth))
        return (shapes.touching(frame.box) | far_edges.touching(frame.box)) & (widths > 0)
    return shapes.touching(frame.box)


def _widths(bands: Bands, bandwidth: Bandwidth) -> Floats:
    values = np.asarray(bands.values, dtype=float)
    return np.where(values > 0, np.maximum(values * bandwidth.width / bandwidth.value, THINNEST_BAND), 0)


def _bands(frame: Frame, bandwidth: Bandwidth) -> dict[Layer, Shapes]:
    """The outlines of all layers are found together, since a band may go on in another colour."""
    lines, widths = {}, []
    for layer in frame.sheet.layers:
        if isinstance(layer, Bands):
            wanted = _in_view(frame, layer, bandwidth)
            lines[layer] = frame.place(layer).only(wanted)
            widths.append(_widths(layer, bandwidth)[wanted])
    every = Shapes(np.concatenate([s.xy for s in lines.values()]), np.concatenate([s.counts for s in lines.values()]))
    rings = iter(band_outlines(every, np.concatenate(widths), gap=min(bandwidth.width / 25, 0.5)))
    return {layer: Shapes.of([next(rings) for _ in range(len(shapes))]) for layer, shapes in lines.items()}


def _draw(page: Page, frame: Frame, layer: Layer, rings: dict[Layer, Shapes]) -> None:
    shapes = frame.place(layer)
    near = shapes.touching(frame.reach)
    match layer:
        case Areas() if len(shapes):
            shapes = shapes.thinned(np.full(len(shapes), FINEST))
            page.fill(shapes, layer.colour)
            if near.any():
                page.stroke(shapes.only(near), layer.edge, layer.width, layer.dashed)
        case Lines() if near.any():
            offsets = np.broadcast_to(layer.offset, len(shapes))[near]
            page.stroke(shapes.only(near).beside(offsets), layer.colour, layer.width, layer.dashed)
        case Bands() if len(rings[layer]):
            page.fill(rings[layer], layer.colour)
        case Points() if near.any():
            page.dots(shapes.only(near).xy, layer.colour, layer.fill, layer.size)
