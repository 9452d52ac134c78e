"""Maps of what a project does, and of what differs between two networks."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from netdb.database import Database, Row
from netdb.errors import NetdbError
from netdb.maps.base import BaseMap, View, network_name, placed
from netdb.maps.layers import Lines, Points
from netdb.maps.legends import CHANGES
from netdb.maps.sheet import Sheet

Network = tuple[int, str]


def project_map(db: Database, project: str, year: int | None, scenario: str | None, view: View) -> Sheet:
    """By default, on the network in which the project's last phase has just opened."""
    if "@" in (scenario or ""):
        raise NetdbError(
            "A project is drawn as it is coded now, and not as a release froze it.", "Leave out --release."
        )
    phases = db.rows(
        """SELECT f.code, f.label, p.title, p.sponsor, r.year, r.scenario
        FROM core.phases_of(%s) f JOIN store.project p ON p.id = f.project_id,
            core.resolve(ROW(NULL, %s::text, f.label)::core.checkout) r ORDER BY r.year, f.label""",
        [project, scenario],
    )
    first, last = phases[0], phases[-1]
    name = last["label"] if len(phases) == 1 else last["code"]
    parts = _parts(db, "SELECT kind, change, object AS name, 1 AS count, geom FROM core.project_shapes(%s)", [project])
    if not parts:
        raise NetdbError(
            f'Project "{name}" changes no link, node or line that has a place, so there is nothing to draw.',
            '"netdb project show" lists what it does.',
        )
    year, scenario = last["year"] if year is None else year, last["scenario"]
    if scenario.startswith("plan+") and not db.value("SELECT true FROM store.scenario WHERE name = %s", [scenario]):
        scenario = "plan"
    # A bus that is carried round a closed block may run for miles, and would hide the block.
    near = [part for part in parts if (part["kind"], part["change"]) != ("line", "changed")] or parts
    title = last["title"] or f"Project {name}"
    base = BaseMap(db, year, scenario, title, view, subject=[part["shape"] for part in near], margin=0.35)
    opens = f"Opens in {last['year']}" if first["year"] == last["year"] else f"Opens {first['year']} to {last['year']}"
    base.describe(f"Project {name}" if last["title"] else "", last["sponsor"] or "", opens)
    base.sheet.notes.append(f"Grey roads: {network_name(year, scenario)}.")
    _draw(base, parts, max(2.2 * base.pen, 1.6))
    return base.sheet


def diff_map(db: Database, before: Network, after: Network, view: View) -> Sheet:
    both, names = [*before, *after], (network_name(*before), network_name(*after))
    parts = _parts(db, "SELECT kind, change, kind AS name, count, geom FROM core.change_shapes(%s, %s, %s, %s)", both)
    if not parts:
        raise NetdbError(
            f"No link or line differs between {names[0]} and {names[1]}, so there is nothing to draw.",
            '"netdb diff" also compares nodes and toll groups.',
        )
    base = BaseMap(db, *after, "Changes to the network", view)
    base.describe(f"From {names[0]} to {names[1]}")
    counts = Counter({(part["kind"], part["change"]): part["count"] for part in parts})
    for kind, words in (("link", "Links in the whole network, each direction counted"), ("line", "Transit lines")):
        if counted := [f"{counts[kind, change]:,} {change}" for change in CHANGES if counts[kind, change]]:
            base.sheet.notes.append(f"{words}: {', '.join(counted)}.")
    _draw(base, parts, 0.35 + 1.5 * base.pen)
    return base.sheet


def _parts(db: Database, query: str, parameters: Sequence[object]) -> list[Row]:
    rows = db.rows(
        f"""SELECT kind, change, name, count, ST_AsBinary(d.geom, 'NDR') AS wkb
        FROM ({query}) s LEFT JOIN ST_Dump(s.geom) d ON true
        WHERE s.geom IS NULL OR NOT ST_IsEmpty(s.geom) ORDER BY kind, change, wkb""",
        parameters,
    )
    return [part for part in placed(rows, "changes") if part["kind"] != "line" or np.ptp(part["shape"], axis=0).any()]


def _draw(base: BaseMap, parts: Sequence[Row], width: float) -> None:
    for kind, noun in (("link", "Link"), ("line", "Transit line"), ("node", "Node")):
        for change, colour in CHANGES.items():
            shapes = [part["shape"] for part in parts if (part["kind"], part["change"]) == (kind, change)]
            label, order = f"{noun} {change}", 1 + (change != "changed") + (change == "added")
            if kind == "link":
                aside = width / 2 + max(base.pen - 0.6, 0) / 2
                base.sheet.layers.append(
                    Lines(shapes, colour=colour, width=width, offset=aside, label=label, order=order)
                )
            elif kind == "line":
                base.sheet.layers.append(Lines(shapes, colour=colour, width=0.6 * width, dashed=True, label=label))
            else:
                label = "Node added or changed"
                base.sheet.layers.append(Points(shapes, size=1.5 + width, label=label, order=4))
