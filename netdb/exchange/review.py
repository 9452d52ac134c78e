"""Says where a database differs from the one that a project file was written in."""

from collections.abc import Mapping
from typing import Any

from netdb.database import Database, Row, Rows
from netdb.exchange.model import KEY_NODES, STATION_NODES, Change, LineChange, LinkChange, NodeChange, StationChange
from netdb.exchange.reading import Source
from netdb.exchange.writing import to_json
from netdb.readers.toml_lines import Key

# Nearer than this, a difference may come from rounding the coordinates of another system.
MOVED_FEET = 5

# These follow from a link's nodes and projects, and so are no part of `was`.
_OWN = ("edgeid", "linkid", "netyear", "projectid")

_MOVED = """SELECT u.n,
    round(core.feet(ST_MakeLine(core.point(p.x, p.y, core.srid()), core.point(f.x, f.y, core.srid())))) AS feet
    FROM unnest(%(nodes)s::integer[], %(x)s::numeric[], %(y)s::numeric[]) AS u (n, x, y)
    JOIN core.places_found(%(phase)s, %(nodes)s::integer[]) f ON f.n = u.n, core.sent_place(%(srid)s, u.x, u.y) p"""

# A shape may have been drawn before or after its node was moved.
_ADRIFT = """SELECT c.id, round(max(ends.feet)) AS feet
    FROM store.link_change c,
    LATERAL (VALUES (ST_StartPoint(c.shape), c.forward), (ST_EndPoint(c.shape), NOT c.forward)) AS e (point, low),
    LATERAL (
        SELECT min(core.feet(ST_MakeLine(e.point, core.point(d.x, d.y, core.srid())))) AS feet FROM core.position p
        JOIN (SELECT n, x, y FROM store.node UNION ALL SELECT n, x, y FROM store.node_change WHERE moves) d ON d.n = p.n
        WHERE p.road_id = c.road_id AND p.fraction = CASE WHEN e.low THEN c.lo ELSE c.hi END AND d.x IS NOT NULL) ends
    WHERE c.phase_id = ANY (%s) AND c.shape IS NOT NULL
    GROUP BY c.id HAVING max(ends.feet) > 10 * core.profile('links', 'snap_feet')::numeric"""

_UNBUILT = """SELECT c.id FROM store.link_change c WHERE c.phase_id = ANY (%s) AND c.action IN ('set', 'retire')
    AND NOT EXISTS (
        SELECT FROM store.link_change o WHERE (o.road_id, o.forward, o.edit_id) = (c.road_id, c.forward, c.edit_id)
            AND o.lo < c.hi AND c.lo < o.hi AND o.action IN ('add', 'restore'))"""

_IDLE_SPLITS = """SELECT f.name AS phase, t.n, EXISTS (
        SELECT FROM store.link_change c WHERE c.road_id = t.road_id AND c.action = 'retire' AND c.ended_by IS NULL
    ) AS retired FROM store.split_hold h
    JOIN store.split t ON t.id = h.split_id JOIN store.phase f ON f.id = h.phase_id
    WHERE h.phase_id = ANY (%s) AND h.for_change IS NULL
        AND NOT EXISTS (
            SELECT FROM store.link_change c
            WHERE (c.road_id, c.edit_id) = (t.road_id, h.edit_id) AND c.action IN ('add', 'restore'))
        AND NOT EXISTS (
            SELECT FROM core.fold_links(core.histories_at('road', ARRAY[h.phase_id], ARRAY[t.road_id], false)) l
            WHERE t.n IN (l.a, l.b))"""

_WAITING = """SELECT DISTINCT c.id FROM store.line_change c
    JOIN store.schedule o ON o.phase_id = c.phase_id JOIN store.scenario s ON s.id = o.scenario_id
    JOIN core.phase f ON f.id = c.phase_id AND s.name = CASE WHEN f.study THEN 'plan+' || f.code ELSE 'plan' END
    JOIN cache.span p ON (p.kind, p.subject, p.scenario_id) = ('line', c.line_id, s.id)
    JOIN cache.line l ON l.version = p.version AND c.id = ANY (l.waiting) WHERE c.phase_id = ANY (%s)"""


class Review:
    def __init__(self, db: Database, source: Source) -> None:
        self.db, self.source = db, source
        self.findings: dict[tuple[str, str, str], Row] = {}
        self.numbers: Mapping[int, int] = {}
        self.columns: set[str] = set()
        self.transformed = source.project.srid != db.value("SELECT core.srid()")

    def note(self, location: Key, finding: str, subject: str, detail: str) -> None:
        row = {"line": self.source.line(*location), "finding": finding, "object": subject, "detail": detail}
        self.findings.setdefault((finding, subject, detail), row)

    def compare(self, code: str, numbers: Mapping[int, int]) -> Rows:
        """Call it once the file is stored as project `code`."""
        db, project, self.numbers = self.db, self.source.project, numbers
        phases = db.value("SELECT core.project_phases(%s)", [code])
        self.columns = {row["name"] for row in db.rows("SELECT name FROM store.attribute")}
        self._nodes(phases[0])
        self._splits(phases)
        found = {row["change_id"]: row for row in db.rows("SELECT * FROM core.found_by(%s::integer[])", [phases])}
        adrift = {row["id"]: row["feet"] for row in db.rows(_ADRIFT, [phases])}
        waiting = {row["id"] for row in db.rows(_WAITING, [phases])}
        unbuilt = {row["id"] for row in db.rows(_UNBUILT, [phases])}
        for kind in ("node", "station", "link", "line"):
            # Each entry was stored as one change, in the file's order.
            stored = db.rows(f"SELECT id FROM core.project_{kind}_changes(%s::integer[])", [phases])
            for index, (entry, row) in enumerate(zip(getattr(project, f"{kind}s"), stored, strict=True)):
                location, subject = (f"{kind}s", index), _name(entry)
                if difference := self._difference(entry, found.get(row["id"])):
                    self.note(location, difference[0], subject, difference[1])
                elif row["id"] in unbuilt and row["id"] not in found:
                    self.note(location, "waiting", subject, "It is not there when the project opens.")
                if row["id"] in adrift:
                    self.note(location, "adrift", subject, f"Its shape ends {adrift[row['id']]:,} feet from its node.")
                if row["id"] in waiting:
                    self.note(location, "waiting", subject, "The route here lacks a node that this edit is tied to.")
        self._tolls(phases)
        return Rows(
            sorted(self.findings.values(), key=lambda row: row["line"]), ["line", "finding", "object", "detail"]
        )

    def _nodes(self, first_phase: int) -> None:
        project = self.source.project
        for n, here in self.numbers.items():
            if n != here:
                table = "new_nodes" if n in project.new_nodes else "existing_nodes"
                self.note((table, str(n)), "renumbered", f"node {n}", f"It is node {here} here.")
        known = {n: node for n, node in project.existing_nodes.items() if n in self.numbers and not node.project}
        places = {axis: [getattr(node, axis) for node in known.values()] for axis in "xy"}
        for row in self.db.rows(_MOVED, {"nodes": list(known), "phase": first_phase, "srid": project.srid, **places}):
            if (row["feet"] or 0) >= MOVED_FEET:
                detail = f"It is {row['feet']:,} feet from where the author had it."
                self.note(("existing_nodes", str(row["n"])), "changed", f"node {row['n']}", detail)

    def _splits(self, phases: list[int]) -> None:
        idle = {(row["phase"], row["n"]): row["retired"] for row in self.db.rows(_IDLE_SPLITS, [phases])}
        for index, split in enumerate(self.source.project.splits):
            if not split.implied and (retired := idle.get((split.phase, self.numbers[split.node]))) is not None:
                finding, then = ("gone", "does nothing") if retired else ("waiting", "waits for it")
                detail = f"It is not there when the project opens, so the split {then}."
                self.note(("splits", index), finding, "link {}-{}".format(*split.link), detail)

    def _tolls(self, phases: list[int]) -> None:
        stored = self.db.rows("SELECT was FROM core.project_toll_changes(%s::integer[])", [phases])
        for index, (entry, row) in enumerate(zip(self.source.project.tolls, stored, strict=True)):
            # Class factors that no row gives are 1, so their row cannot be gone.
            found = row if row["was"] is not None else {"was": {}} if entry.period else None
            if difference := self._difference(entry, found):
                subject = f"toll group {entry.group}" + (f" ({entry.period})" if entry.period else "")
                self.note(("tolls", index), difference[0], subject, difference[1])

    def _difference(self, entry: Change, found: Row | None) -> tuple[str, str] | None:
        if isinstance(entry, StationChange):
            found = {"was": found["station"]} if found and found["station"] is not None else None
        if isinstance(entry, NodeChange):
            found = found or {"was": {}}
        elif found is None:
            gone = entry.was is not None and entry.action != "add"
            return ("gone", "It is not there when the project opens, so the change does nothing.") if gone else None
        elif entry.was is None and entry.action in ("add", "restore"):
            then = ", and the project replaces it" if entry.action == "add" else ""
            return "changed", f"It is there already{then}."
        if entry.was is None:
            return None

        names = [name.lower() for name in entry.vals] if entry.action == "set" else []
        was: dict[str, Any] = {name: None for name in names if name not in _OWN}
        was |= {name.lower(): value for name, value in entry.was.items()}
        was = {self._key_here(name): value for name, value in was.items()}
        now = {name.lower(): value for name, value in found["was"].items()}
        if isinstance(entry, StationChange):
            was = self._station_here(was, now)
        by_column = isinstance(entry, NodeChange) or (isinstance(entry, LinkChange) and entry.kind == "road")
        differences = [
            f"{name} was {_shown(value)} and is {_shown(now.get(name))}"
            for name, value in sorted(was.items())
            if (name in self.columns or name.startswith("@") or not by_column) and not _same(value, now.get(name))
        ]
        if isinstance(entry, LinkChange) and entry.pieces != found["pieces"]:
            differences.append(f"pieces were {entry.pieces} and are {found['pieces']}")
        if isinstance(entry, LineChange) and entry.was_route is not None:
            route = [self.numbers.get(abs(n), abs(n)) * (-1 if n < 0 else 1) for n in entry.was_route]
            if route != found["route"]:
                differences.append("it has another route")
        return ("changed", f"{'; '.join(differences)}.") if differences else None

    def _key_here(self, name: str) -> str:
        return KEY_NODES.sub(
            lambda key: key[1] + "-".join(str(self.numbers.get(int(n), n)) for n in key.group(2, 3)), name
        )

    def _station_here(self, was: dict[str, Any], now: dict[str, Any]) -> dict[str, Any]:
        """The author's fields of a station, in this database's numbers and coordinates."""
        here = {axis: now.get(axis) for axis in ("stax", "stay") if self.transformed}
        for name in STATION_NODES:
            if isinstance(n := was.get(name), int) and n in self.numbers:
                here[name] = self.numbers[n]
            elif n and now.get(name) and name in ("stat", "stap", "stac"):
                here[name] = now[name]  # it may have been renumbered when its own project came
        return was | here


def _name(entry: Any) -> str:
    if isinstance(entry, LinkChange):
        return "{}link {}-{}".format("" if entry.kind == "road" else f"{entry.kind} ", *entry.link)
    if isinstance(entry, StationChange):
        return f"station {entry.node}"
    return f"line {entry.line} ({entry.period})" if isinstance(entry, LineChange) else f"node {entry.node}"


def _same(one: object, other: object) -> bool:
    """A column may hold numbers in one database and text in another."""
    return one == other or (one is not None and other is not None and str(one) == str(other))


def _shown(value: object) -> str:
    return "empty" if value is None else to_json(value)
