"""Finds room for labels, so that none covers another or leaves the frame."""

import math
from collections.abc import Iterator

import numpy as np

from netdb.maps.layers import Labels
from netdb.maps.page import Page, text_width
from netdb.maps.shapes import Box, Floats, Shapes, distances_along, point_along

CELL = 1.5
SIDES = ((1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1))
BACKING = {"boxstyle": "round,pad=0.12", "facecolor": "white", "edgecolor": "none", "alpha": 0.78}


class Lettering:
    def __init__(self, page: Page, frame: Box) -> None:
        self.page, self.frame = page, frame
        self.taken = np.zeros((frame.size // CELL + 1).astype(int), dtype=bool)
        self.bold = self.taken.copy()

    def avoid(self, shapes: Shapes) -> None:
        """Marks the points and lines that shy labels keep off."""
        near = shapes.only(shapes.touching(self.frame))
        counts = np.minimum(np.hypot(*near.steps.T) // CELL * 2 + 1, 5000).astype(int)
        step = np.repeat(np.arange(len(counts)), counts)
        share = (np.arange(len(step)) - (np.cumsum(counts) - counts)[step]) / counts[step]
        xy = near.xy[step] + near.steps[step] * share[:, None] - self.frame[:2]
        inside = ((xy >= 0) & (xy <= self.frame.size)).all(axis=1)
        self.bold[tuple((xy[inside] // CELL).astype(int).T)] = True

    def write(self, labels: Labels, shapes: Shapes) -> None:
        offsets, lengths = np.broadcast_to(labels.offset, len(shapes)), shapes.lengths
        written = set()
        for index in np.flatnonzero(shapes.touching(self.frame)).tolist():
            words, offset = labels.texts[index], float(offsets[index])
            size = np.array([text_width(words, labels.size), labels.size])
            if not size[0] or (labels.once and words in written):
                continue
            if len(shapes[index]) == 1:
                clear_first = (True,) if labels.shy else (True, False)
                spots = [(*spot, shy) for shy in clear_first for spot in _beside(shapes[index][0], size, offset)]
            elif lengths[index] > size[0] * (0.2 if labels.once else 1) + 4:
                spots = [(*spot, labels.shy) for spot in _along(shapes[index], size, offset)]
            else:
                continue
            for middle, angle, shy in spots:
                if self._claim(middle, angle, size + 2, shy):
                    style = {"ha": "center", "va": "center_baseline", "rotation": math.degrees(angle), "bbox": BACKING}
                    self.page.write(middle[0], middle[1], words, labels.size, labels.colour, **style)
                    written.add(words)
                    break

    def _claim(self, middle: Floats, angle: float, size: Floats, shy: bool) -> bool:
        along, across = (np.linspace(-side / 2, side / 2, int(side / CELL * 1.5) + 2) for side in size)
        spread = (along[:, None] + 1j * across).ravel() * np.exp(1j * angle)
        xy = np.column_stack([spread.real, spread.imag]) + middle - self.frame[:2]
        if (xy < 0).any() or (xy > self.frame.size).any():
            return False
        cells = tuple((xy // CELL).astype(int).T)
        if self.taken[cells].any() or (shy and self.bold[cells].any()):
            return False
        self.taken[cells] = True
        return True


def _beside(point: Floats, size: Floats, offset: float) -> Iterator[tuple[Floats, float]]:
    for side in SIDES if offset else ((0, 0),):
        yield point + (size / 2 + offset / max(math.hypot(*side), 1)) * side, 0.0


def _along(line: Floats, size: Floats, offset: float) -> Iterator[tuple[Floats, float]]:
    length = distances_along(line)[-1]
    for share in (0.5, 0.3, 0.7):
        start, middle, end = (point_along(line, share * length + side * size[0]) for side in (-0.5, 0, 0.5))
        angle = math.atan2(end[1] - start[1], end[0] - start[0])
        right = np.array([math.sin(angle), -math.cos(angle)]) * (offset + size[1] / 2 + 1 if offset else 0)
        yield middle + right, (angle + 1.5) % math.pi - 1.5  # never upside down, and upright words read upwards
