"""An intersection's turning movements in both peak hours, as SVG."""

import cmath
import math
from collections.abc import Iterator
from xml.sax.saxutils import escape

from netdb.documents.model import visible
from netdb.studies.impact.adequacy.intersections import IntersectionResult, PeakHour
from netdb.studies.impact.compass import HEADINGS, TURNS
from netdb.studies.impact.development import PEAKS
from netdb.studies.impact.lanes import FREE_RIGHT, Lanes

WIDTH, HEIGHT, LANE, LEG, ROW = 470, 410, 16, 98, 16
INK, SOFT, ROAD, SITE = "#1c2530", "#55616e", "#dfe4e9", "#b34700"
# Each as seen by a driver who is heading up the page.
ARROWS = {
    "T": "M0 6V-6M-3-3L0-6L3-3",
    "L": "M2 6V1Q2-2-1-2H-5M-2-5L-5-2L-2 1",
    "R": "M-2 6V1Q-2-2 1-2H5M2-5L5-2L2 1",
    "U": "M3 6V-2A3 3 0 0 0-3-2V4M-6 1L-3 4L0 1",
}
# In a lane they share a stem.
MARKINGS = {
    "T": "M0 13V-13M-3-9L0-13L3-9",
    "L": "M0 13V5Q0 0-7-1M-3.5-4L-7-1L-4.5 2.8",
    "R": "M0 13V5Q0 0 7-1M3.5-4L7-1L4.5 2.8",
}


def turning_diagram(result: IntersectionResult, streets: dict[str, str]) -> bytes:
    """`streets` has a name, or none, for the leg that each approach comes from."""
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{2 * WIDTH}" height="{HEIGHT}" '
        f'viewBox="0 0 {2 * WIDTH} {HEIGHT}" font-family="Helvetica, Arial, sans-serif" font-size="13">'
    ]
    for place, peak in enumerate(PEAKS):
        hour = result.peaks[peak]
        heading = f"{peak.upper()} peak hour" + (f", CLV {hour.clv('total'):,}" if hour.worksheets else "")
        parts += [
            f'<g transform="translate({place * WIDTH} 0)">',
            f'<rect x="4" y="1" width="{WIDTH - 8}" height="{HEIGHT - 2}" rx="6" fill="#fff" stroke="{ROAD}"/>',
            _text(14 + 22j, heading, 'font-weight="bold"'),
            _text(complex(WIDTH - 20, 44), "N", 'text-anchor="middle"', SOFT),
            _arrow(ARROWS["T"], complex(WIDTH - 20, 22), 0, SOFT),
            _text(complex(14, HEIGHT - 27), "Total future" * bool(hour.volumes), colour=INK),
            _text(complex(14, HEIGHT - 11), "(the site's part)", colour=SITE),
            f'<g transform="translate({WIDTH / 2} {HEIGHT / 2 + 2})">',
            *_crossing(result, hour, streets),
            "</g></g>",
        ]
    return "\n".join([*parts, "</svg>"]).encode()


def _crossing(result: IntersectionResult, hour: PeakHour, streets: dict[str, str]) -> Iterator[str]:
    counted = result.count.approaches if result.count else {}
    lanes = {name: counted[name].lanes["future"] if name in counted else Lanes(()) for name in streets}
    widest = min(4, max(2, *(len(each.each) for each in lanes.values()))) * LANE
    for heading in streets:
        angle = 45 * HEADINGS.index(heading)
        width = max(1, len(lanes[heading].each)) * min(LANE, widest / max(1, len(lanes[heading].each)))
        yield (
            f'<rect transform="rotate({angle})" x="{-width - 3:.0f}" y="{-LANE}" width="{2 * width + 6:.0f}" '
            f'height="{LEG + LANE}" fill="{ROAD}"/>'
        )
    if result.control == "roundabout":
        yield f'<circle r="{widest}" fill="{ROAD}"/><circle r="{widest / 2}" fill="#fff"/>'
    for heading, street in streets.items():
        angle, marked = 45 * HEADINGS.index(heading), lanes[heading].each
        spin = cmath.rect(1, math.radians(angle))
        yield f'<path transform="rotate({angle})" d="M-1 {widest + 4}V{LEG}" stroke="#fff" stroke-width="2"/>'
        for place, lane in enumerate(marked):
            at = complex((place + 0.55) * min(LANE, widest / len(marked)), (widest + LEG) / 2) * spin
            for turn in lane:
                free = turn == FREE_RIGHT
                yield _arrow(MARKINGS["R" if free else turn], at, angle, "#009e73" if free else INK)
        yield from _volumes(hour, heading, street, lanes[heading], spin * 1j)


def _volumes(hour: PeakHour, heading: str, street: str, lanes: Lanes, outward: complex) -> Iterator[str]:
    total = hour.volumes.get("total", {})
    turns = [
        turn
        for turn in TURNS
        if total.get((heading, turn)) or hour.site.get((heading, turn)) or (turn != "U" and lanes.allows(turn))
    ]
    middle = complex(outward.real * 165, outward.imag * 148) * (1.25 if len(heading) > 2 else 1)
    top = middle - complex(0, ROW * len(turns) / 2 - 4)
    name = f"{heading} {street if len(street) <= 15 else street[:14] + '…'}"
    yield _text(top, name, 'text-anchor="middle" font-size="12"', SOFT)
    for row, turn in enumerate(turns, 1):
        at, own = top + complex(0, ROW * row), hour.site.get((heading, turn), 0)
        yield _arrow(ARROWS[turn], at - 44 - 4.5j, 45 * HEADINGS.index(heading), INK)
        if hour.volumes:
            yield _text(at + 4, f"{total.get((heading, turn), 0):,}", 'text-anchor="end"')
        if own:
            yield _text(at + 9, f"({own:,})", colour=SITE)


def _arrow(path: str, at: complex, angle: int, colour: str) -> str:
    return (
        f'<path transform="translate({at.real:.1f} {at.imag:.1f}) rotate({angle})" d="{path}" fill="none" '
        f'stroke="{colour}" stroke-width="1.3" stroke-linejoin="round" stroke-linecap="round"/>'
    )


def _text(at: complex, words: str, style: str = "", colour: str = INK) -> str:
    return f'<text x="{at.real:.0f}" y="{at.imag:.0f}" fill="{colour}" {style}>{escape(visible(words))}</text>'
