"""Writes a project to a file."""

import logging
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from netdb.database import Database, Row
from netdb.errors import NetdbError, some
from netdb.exchange.model import MARK, VERSION, Detour, ExistingNode, Place, ProjectFile
from netdb.exchange.writing import to_text

log = logging.getLogger("netdb")


def export_project(db: Database, project: str, file: str | Path) -> int:
    """Writes a project, with all its phases, as a text file that `import_project` reads. Returns its number of changes.

    It replaces an earlier project file, and no other.
    """
    path = Path(file)
    if path.is_dir() or not path.parent.is_dir():
        cause = "this is a folder" if path.is_dir() else "there is no such folder"
        raise NetdbError(f"{path}: {cause}.", "Name a file in a folder that exists, such as project.toml.")
    if path.exists() and (not path.is_file() or (path.stat().st_size and MARK.encode() not in path.read_bytes())):
        raise NetdbError(f"{path} is there already, and is no project file.", "Choose another name, or delete it.")
    with db.snapshot():
        contents = _contents(db, project)
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        draft.write_text(to_text(contents), encoding="utf-8", newline="\n")
        draft.replace(path)
    except OSError as error:
        raise NetdbError(f"{path} cannot be written ({error.strerror}).", "Choose another place.") from None
    finally:
        draft.unlink(missing_ok=True)
    return contents.changes


def _contents(db: Database, project: str) -> ProjectFile:
    (head,) = db.rows(
        "SELECT p.*, core.srid() FROM core.find_phase(%s) f JOIN store.project p ON p.id = f.project_id", [project]
    )
    if head["origin"] == "year":
        raise NetdbError(f'"{head["code"]}" is an imported network, not a project.', 'Send it with "netdb export".')
    phases = db.rows("SELECT id, name, year FROM core.phases_of(%s)", [head["code"]])
    ids = [phase["id"] for phase in phases]
    if beyond := db.value("SELECT core.unsendable(%s::integer[])", [ids]):
        raise _unsendable(head["code"], beyond)
    found = {row["change_id"]: row for row in db.rows("SELECT * FROM core.found_by(%s::integer[])", [ids])}
    splits, nodes, stations, links, lines, detours = (
        _with_effect(db.rows(f"SELECT * FROM core.project_{part}(%s::integer[])", [ids]))
        for part in ("splits", "node_changes", "station_changes", "link_changes", "line_changes", "detours")
    )
    tolls = _with_effect(db.rows("SELECT * FROM core.project_toll_changes(%s::integer[])", [ids]))
    document = {
        MARK: VERSION,
        **{key: head[key] for key in ("title", "sponsor", "study")},
        "id": head["code"],
        "crs": f"EPSG:{head['srid']}",
        "year": next((phase["year"] for phase in phases if not phase["name"]), None),
        "phases": {phase["name"]: phase["year"] for phase in phases if phase["name"]},
        "link_columns": _own_columns(db, "link", [link for link in links if link["kind"] == "road"]),
        "node_columns": _own_columns(db, "node", nodes),
        "splits": [_split(row) for row in splits],
        "nodes": [_node(row, found.get(row["id"], {})) for row in nodes],
        "stations": [_station(row, found.get(row["id"], {})) for row in stations],
        "links": [_link(row, found.get(row["id"], {})) for row in links],
        "lines": [_line(row, found.get(row["id"], {})) for row in lines],
        "detours": [{key: row[key] for key in Detour.model_fields} for row in detours],
        "tolls": [_toll(row) for row in tolls],
        "end": {},
    }
    try:
        contents = ProjectFile.model_validate(document)
    except ValidationError as error:
        raise _unsendable(head["code"], [".".join(map(str, fault["loc"])) for fault in error.errors()]) from None
    _list_nodes(db, contents, head["id"], ids[0])
    return contents


def _unsendable(project: str, beyond: list[str]) -> NetdbError:
    return NetdbError(
        f'A project file has no place for part of project "{project}": {some(beyond)}.',
        'Nothing was written. Send the whole network with "netdb export", or move that part to another project.',
    )


def _with_effect(rows: list[Row]) -> list[Row]:
    idle = [row.get("name") or f"{row['a']}-{row['b']}" for row in rows if not row.get("built", True)]
    if idle:
        log.warning("No project builds %s any more, so the changes there do nothing and were left out.", some(idle))
    return [row for row in rows if row.get("built", True)]


def _own_columns(db: Database, kind: str, changes: Iterable[Row]) -> dict[str, str]:
    used = list({name for change in changes for name in change["vals"]})
    query = "SELECT name, heading, type FROM store.attribute WHERE kind = %s AND name = ANY (%s) AND NOT standard"
    return {
        column["heading"] if column["heading"].lower() == column["name"] else column["name"]: column["type"]
        for column in db.rows(f"{query} ORDER BY name", [kind, used])
    }


def _change(row: Row, vals: Mapping[str, Any], found: Row) -> dict[str, Any]:
    return {
        "phase": row["phase"],
        "set": {name: value for name, value in sorted(vals.items()) if value is not None},
        "clear": sorted(name for name, value in vals.items() if value is None),
        "was": dict(sorted(found["was"].items())) if found else None,
    }


def _split(row: Row) -> dict[str, Any]:
    same = {key: row[key] for key in ("parallel", "at", "phase", "crossing", "implied", "needs")}
    return same | {"link": [row["a"], row["b"]], "node": row["n"]}


def _node(row: Row, found: Row) -> dict[str, Any]:
    return (
        _change(row, row["vals"], found if found.get("was") else {})
        | {key: row[key] for key in ("action", "transit", "label")}
        | {"node": row["n"], "move_to": None if row["x"] is None else [row["x"], row["y"]]}
    )


def _station(row: Row, found: Row) -> dict[str, Any]:
    before = {} if found.get("station") is None else {"was": found["station"]}
    return _change(row, row["vals"], before) | {"node": row["n"], "action": row["action"], "needs": row["needs"]}


def _toll(row: Row) -> dict[str, Any]:
    same = {key: row[key] for key in ("period", "action", "needs")}
    return _change(row, row["vals"], {} if row["was"] is None else row) | same | {"group": row["tollgrp"]}


def _link(row: Row, found: Row) -> dict[str, Any]:
    # A new link that says nothing of its distance would be measured on import.
    vals = {"distance": None} | row["vals"] if row["action"] == "add" else row["vals"]
    if row["kind"] != "road":
        vals = {name: value for name, value in row["vals"].items() if name != "statement"}
    return (
        _change(row, vals, found)
        | {key: row[key] for key in ("kind", "parallel", "action", "needs")}
        | {"link": [row["a"], row["b"]], "pieces": found.get("pieces", 1)}
        | {"shape": (row["shape"] or []) if row["reshapes"] else None}
    )


def _line(row: Row, found: Row) -> dict[str, Any]:
    if row["to_visit"] == 0:
        anchors = {"at": row["from_node"], "at_visit": row["from_visit"]}
    else:
        anchors = {"after": row["from_node"], "after_visit": row["from_visit"] or 1}
        anchors |= {"before": row["to_node"], "before_visit": row["to_visit"] or 1}
    return (
        _change(row, row["vals"], found)
        | {key: row[key] for key in ("period", "action", "needs", "nodes", "node_keywords")}
        | {"line": row["name"], "was_route": found.get("route"), **anchors}
    )


def _list_nodes(db: Database, contents: ProjectFile, project_id: int, first_phase: int) -> None:
    """A split's node travels with every project that holds the split, since each of them would make it."""
    of_splits = {split.node for split in contents.splits if not split.crossing}
    needed = {n for n, _ in contents.mentions()}
    for node in db.rows(
        """SELECT d.n, d.x, d.y, found.x AS found_x, found.y AS found_y, maker.project_id, maker.code, maker.origin
        FROM core.places_found(%s, %s::integer[]) found JOIN store.node d USING (n), core.node_maker(d.n) maker
        ORDER BY d.n""",
        [first_phase, list(contents.named_nodes)],
    ):
        if node["origin"] is None and node["n"] not in needed:
            continue
        if node["n"] in of_splits or node["project_id"] == project_id:
            contents.new_nodes[node["n"]] = Place(x=node["x"], y=node["y"])
        elif node["origin"] in ("year", None):
            contents.existing_nodes[node["n"]] = ExistingNode(x=node["found_x"], y=node["found_y"])
        else:
            contents.existing_nodes[node["n"]] = ExistingNode(x=node["x"], y=node["y"], project=node["code"])
