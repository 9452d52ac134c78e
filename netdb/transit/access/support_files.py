"""AreaWalk.txt, and the access links as TRNBUILD's SUPPORT and SUPPLINK statements."""

from collections.abc import Iterable

from netdb.database import Row
from netdb.transit.access.finding import Found

DRIVE, SIDEWALK, LOT, WALK = 11, 13, 15, 16
AREA_COLUMNS = {
    "TAZ_AREA": "area",
    "MTLRTSHR": "rail_short",
    "MTLRTLNG": "rail_long",
    "ALLPKSHR": "peak_short",
    "ALLPKLNG": "peak_long",
    "ALLOPSHR": "off_peak_short",
    "ALLOPLNG": "off_peak_long",
}


def area_walk(sheds: Iterable[Row]) -> bytes:
    rows = [f"{shed['taz']:5}" + "".join(f" {shed[name]:9.4f}" for name in AREA_COLUMNS.values()) for shed in sheds]
    return as_text(["TAZID" + "".join(f" {heading:>9}" for heading in AREA_COLUMNS), *rows])


def support_files(found: Found) -> dict[str, bytes]:
    """A file with no links is written empty, since a model's script reads each by name."""
    mph, prefixes, kiss = found.rules["walk"]["mph"], found.rules["file_prefixes"], found.rules["drive"]["kiss"]
    files = {
        "sidewalk.asc": [
            f"SUPPORT {_ends(link['a'], link['b'])} MODE={SIDEWALK} SPEED={mph:g} ONEWAY=Y {_dist(link['miles'])}"
            for link in found.sidewalks
        ],
        "walkacc.asc": [
            f"SUPPORT {_ends(link['a'], link['b'])} ONEWAY=N MODE={WALK} SPEED={mph:g} {_dist(link['miles'])}"
            for link in found.walks
        ],
    }

    def rows_of(mm: str | None, period: str, kind: str) -> list[str]:
        prefix, period = prefixes.get(mm, "other"), period.lower()
        if kind == "lot":
            return files.setdefault(f"{prefix}{period}pnr.tb", [])
        alone = kind == "pnr" and kiss.get(mm) == "never" and mm in prefixes
        return files.setdefault(f"{prefix}_{period}.asc" if alone else f"{prefix}_{period}_{kind}.asc", [])

    for period, drives in found.drives.items():
        for mm in prefixes:
            for kind in ("pnr", "lot") if kiss.get(mm) == "never" else ("pnr", "knr", "lot"):
                rows_of(mm, period, kind)
        for link in drives:
            # The speed is that of the rounded distance, so that the two give back the time.
            speed = 0.6 * _hundredths(link.miles) / link.minutes
            rows_of(link.mm, period, link.kind).append(
                f"SUPPORT {_ends(link.taz, link.node)} {_dist(link.miles)} ONEWAY=Y MODE={DRIVE} SPEED={speed:.2f}"
            )
        for lot in found.lots[period]:
            rows_of(lot["mm"], period, "lot").append(
                f"SUPPLINK {_ends(lot['lot'], lot['stop'])} ONEWAY=Y MODE={LOT} DIST={lot['cents']} "
                f"TIME={lot['walk_minutes'] + lot['penalty_minutes']:.2f}"
            )
    return {name: as_text(rows) for name, rows in files.items()}


def as_text(rows: Iterable[str]) -> bytes:
    return "".join(f"{row}\n" for row in rows).encode("ascii")


def _ends(a: int, b: int) -> str:
    return f"N={a}-{b}"


def _hundredths(miles: float) -> int:
    return max(1, int(100 * miles + 0.5 + 1e-9))


def _dist(miles: float) -> str:
    return f"DIST={_hundredths(miles)}"
