"""Stores a project file in a database."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from netdb.database import Database, Rows
from netdb.errors import NetdbError
from netdb.exchange.model import LineChange, LinkChange, NodeChange, ProjectFile, StationChange
from netdb.exchange.reading import Source, read_project
from netdb.exchange.review import Review
from netdb.exchange.writing import to_json


@dataclass(frozen=True)
class ImportedProject:
    """`renumbered` gives the number here of each node that has another in the file.

    `findings` are rows of line, finding, object and detail: all that is not as the file's author had it.
    """

    project: str
    changes: int
    renumbered: dict[int, int]
    findings: Rows


def import_project(db: Database, file: str | Path, *, as_id: str | None = None) -> ImportedProject:
    """Adds the project in a file from `export_project`, in one edit. To review it, call in `db.edit(dry_run=True)`."""
    source = read_project(Path(file))
    code = source.project.id if as_id is None else as_id
    with db.edit():
        review = Review(db, source)
        _check_coordinates(db, source, review)
        _add_columns(db, source, review)
        stored = db.value("SELECT net.store_project_file(%s::jsonb)", [to_json(_document(source, code))])
        numbers = {int(n): here for n, here in stored.items()}
        findings = review.compare(code, numbers)
    renumbered = {n: here for n, here in sorted(numbers.items()) if n != here}
    return ImportedProject(code, source.project.changes, renumbered, findings)


def _check_coordinates(db: Database, source: Source, review: Review) -> None:
    crs, own = source.project.crs, db.value("SELECT core.srid()")
    if not review.transformed:
        return
    if not db.value("SELECT true FROM spatial_ref_sys WHERE srid = %s", [source.project.srid]):
        raise NetdbError(f"{source.place('crs')}: the server does not know {crs}.", "Correct the code.")
    review.note(("crs",), "transformed", "coordinates", f"From {crs} to EPSG:{own}.")


def _add_columns(db: Database, source: Source, review: Review) -> None:
    known = {(row["kind"], row["name"]) for row in db.rows("SELECT kind, name FROM store.attribute")}
    for kind, columns in (("link", source.project.link_columns), ("node", source.project.node_columns)):
        for heading, column_type in columns.items():
            if (kind, heading.lower()) in known:
                continue
            location = (f"{kind}_columns", heading)
            try:
                db.value("SELECT net.add_column(%s, %s, %s)", [kind, heading, column_type])
            except NetdbError as error:
                raise NetdbError(
                    f'{source.place(*location)}: {kind}s here lack the {column_type} column "{heading}". '
                    + error.problem,
                    'An admin can make it with "netdb column add", or import this file.',
                ) from None
            review.note(location, "added", f"{kind} column {heading}", f"It is new here, and holds {column_type}.")


def _document(source: Source, code: str) -> dict[str, Any]:
    """The file as net.store_project_file takes it."""
    project, built = source.project, _built_roads(source.project)
    lists = {
        "splits": [
            _by_ends(split.model_dump()) | {"n": split.node, "builds": frozenset(split.link) in built}
            for split in project.splits
        ],
        "links": [_link(link, project.id, code) for link in project.links],
        "nodes": [_node(node) for node in project.nodes],
        "stations": [_station(station) for station in project.stations],
        "lines": [_line(line) for line in project.lines],
        "detours": [detour.model_dump() for detour in project.detours],
        "tolls": [
            toll.model_dump(include={"period", "phase", "action", "needs"}) | {"tollgrp": toll.group, "vals": toll.vals}
            for toll in project.tolls
        ],
    }
    for name, entries in lists.items():
        for index, entry in enumerate(entries):
            entry["place"] = source.place(name, index)
    # Nodes that a hand has added to an entry alone must be there already.
    nodes = {n: {"new": False, "place": source.place(*entry)} for n, entry in reversed(list(project.mentions()))}
    for table, listed in (("new_nodes", project.new_nodes), ("existing_nodes", project.existing_nodes)):
        for n in project.named_nodes & listed.keys():
            nodes[n] = listed[n].model_dump() | {"new": table == "new_nodes", "place": source.place(table, str(n))}
    return project.model_dump(include={"title", "sponsor", "study"}) | {
        **lists,
        "id": code,
        "srid": project.srid,
        "phases": [
            {"name": name, "year": year, "place": source.place(*(("phases", name) if name else ("year",)))}
            for name, year in project.years.items()
        ],
        "nodes": [nodes[n] | {"n": n} for n in sorted(nodes)],
        "node_changes": lists["nodes"],
    }


def _by_ends(entry: dict[str, Any]) -> dict[str, Any]:
    return entry | dict(zip("ab", entry["link"], strict=True))


def _built_roads(project: ProjectFile) -> set[frozenset[int]]:
    """The ends of each split road on which the project adds a link."""
    roads_at: defaultdict[int, set[frozenset[int]]] = defaultdict(set)
    for split in project.splits:
        for n in (*split.link, split.node):
            roads_at[n].add(frozenset(split.link))
    added = (link.link for link in project.links if (link.kind, link.action) == ("road", "add"))
    return {road for a, b in added for road in roads_at[a] & roads_at[b]}


def _link(link: LinkChange, old_code: str, code: str) -> dict[str, Any]:
    vals = link.vals
    if code != old_code and str(vals.get("projectid")).lower() == old_code.lower():
        vals["projectid"] = code
    entry = _by_ends(link.model_dump(include={"link", "kind", "parallel", "phase", "action", "needs"}))
    return entry | {"vals": vals, "reshapes": link.shape is not None, "shape": link.shape or None}


def _node(node: NodeChange) -> dict[str, Any]:
    entry = node.model_dump(include={"phase", "action", "transit", "label"})
    return entry | {"n": node.node, "vals": node.vals} | dict(zip("xy", node.move_to or (), strict=False))


def _station(station: StationChange) -> dict[str, Any]:
    return station.model_dump(include={"phase", "action", "needs"}) | {"n": station.node, "vals": station.vals}


def _line(line: LineChange) -> dict[str, Any]:
    entry = line.model_dump(include={"period", "phase", "action", "needs", "nodes", "node_keywords"})
    if line.at is not None:
        entry |= {"from_node": line.at, "from_visit": line.at_visit, "to_node": line.at, "to_visit": 0}
    if line.after is not None:
        entry |= {"from_node": line.after, "from_visit": line.after_visit}
    if line.before is not None:
        entry |= {"to_node": line.before, "to_visit": line.before_visit}
    return entry | {"name": line.line, "vals": line.vals}
