"""What projects say. Rows are added, and ended, but never rewritten or deleted."""

from typing import Any

from sqlalchemy import (
    Boolean,
    CheckConstraint,
    Column,
    Index,
    Integer,
    LargeBinary,
    Numeric,
    Sequence,
    Table,
    Text,
    text,
)
from sqlalchemy.dialects.postgresql import ARRAY, JSONB

from .columns import flag, geometry, metadata, optional, refers, required

change_id = Sequence("change_id", metadata=metadata, data_type=Integer)


def recorded(table: str) -> list[Column[Any] | Index]:
    next_id = text("nextval('store.change_id'::regclass)")
    return [
        required(
            "id",
            Integer,
            "The key, from one series. In a phase the later row wins.",
            primary_key=True,
            server_default=next_id,
        ),
        refers("edit_id", "edit.id", "The edit that made it.", index=True),
        refers("phase_id", "phase.id", "The project phase that it belongs to.", index=True),
        refers("ended_by", "edit.id", "The edit that undid or replaced it; null while it counts.", nullable=True),
        Index(f"{table}_ended_by_idx", "ended_by", postgresql_where=text("ended_by IS NOT NULL")),
    ]


def change(table: str) -> list[Column[Any] | Index]:
    return [*recorded(table), refers("import_id", "import.id", "The import that it is part of.", nullable=True)]


def values() -> list[Column[Any] | CheckConstraint]:
    return [
        required("vals", JSONB, "The attributes that it sets, by name. A null sets the attribute to null."),
        CheckConstraint("jsonb_typeof(vals) = 'object'", name="vals_by_name"),
    ]


def action() -> list[Column[Any] | CheckConstraint]:
    return [
        required("action", Text, "add builds it afresh, set changes it, retire ends it, restore brings it back."),
        CheckConstraint("action IN ('add', 'set', 'retire', 'restore')", name="known_action"),
    ]


import_ = Table(
    "import",
    metadata,
    *recorded("import"),
    required("year", Integer, "The year that the files describe."),
    required("layer", Text, "highway, lines, stations, files or tolls."),
    required("source", Text, "The files' names."),
    optional("layout", JSONB, "Highway: the link and node columns in file order, with headings and widths."),
    optional("lines", ARRAY(Integer), "Lines: the ones that it speaks of, changed or not."),
    optional("whole_periods", ARRAY(Text), "Lines: the periods in which the lines that it lacks have ended."),
    CheckConstraint("layer IN ('highway', 'lines', 'stations', 'files', 'tolls')", name="known_layer"),
    comment="One import of files. Its changes are its differences from the earlier imported years.",
)

kept_file = Table(
    "kept_file",
    metadata,
    refers("import_id", "import.id", "The import that brought it.", primary_key=True),
    required("name", Text, "Its name.", primary_key=True),
    required("content", LargeBinary, "Its bytes."),
    comment="A file of an Inputs folder that netdb does not model, kept to be written out again.",
)

link_change = Table(
    "link_change",
    metadata,
    *change("link_change"),
    refers("road_id", "road.id", "The road.", index=True),
    required("forward", Boolean, "The direction: true from the lower-numbered end to the higher."),
    required("lo", Numeric, "The stretch that it covers starts at this fraction of the road."),
    required("hi", Numeric, "The stretch that it covers ends at this fraction of the road."),
    *action(),
    *values(),
    flag("reshapes", "It sets the shape, be that to null."),
    optional("shape", geometry("LINESTRING"), "The stretch's shape, in its direction; null is straight."),
    CheckConstraint("0 <= lo AND lo < hi AND hi <= 1", name="on_road"),
    CheckConstraint("reshapes OR shape IS NULL", name="shape_is_set"),
    comment="What one project says of one direction of a stretch of road.",
)

split_hold = Table(
    "split_hold",
    metadata,
    *change("split_hold"),
    refers("split_id", "split.id", "The split.", index=True),
    optional("for_change", Integer, "The link or line change that needs it; null where the split itself is meant."),
    flag("lets_go", "A later import joins the pieces again, which ends the holds of earlier imports."),
    CheckConstraint("import_id IS NOT NULL OR NOT lets_go", name="only_imports_let_go"),
    comment="A project needs a split: it made it, ended a change at it, joined its node or stopped a line there.",
)

node_change = Table(
    "node_change",
    metadata,
    *change("node_change"),
    refers("n", "node.n", "The node.", index=True),
    optional(
        "presence",
        Text,
        "listed: in the node file; transit: only in line files; linked: there only while a link touches it; "
        "missing: links use it, but the imported file lacked it. Null says nothing.",
    ),
    flag("moves", "It sets x and y."),
    optional("x", Numeric, "The new place."),
    optional("y", Numeric, "The new place."),
    *values(),
    CheckConstraint("presence IN ('listed', 'transit', 'linked', 'missing')", name="known_presence"),
    CheckConstraint("(x IS NULL) = (y IS NULL) AND (moves OR x IS NULL)", name="whole_place"),
    Index("node_change_moves_idx", "n", postgresql_where=text("moves")),
    comment="What one project says of a node.",
)

line_change = Table(
    "line_change",
    metadata,
    *change("line_change"),
    refers("line_id", "line.id", "The line and period.", index=True),
    *action(),
    *values(),
    optional("nodes", ARRAY(Integer), "A whole pattern, or what a section runs. A negative node is no stop."),
    optional("node_keywords", ARRAY(JSONB), "The keywords on each of those nodes."),
    optional("from_node", Integer, "A section replaces what follows this node; null for the line's start."),
    optional("from_visit", Integer, "Which visit to from_node is meant, counted from the start."),
    optional("to_node", Integer, "A section replaces what comes before this node; null for the line's end."),
    optional(
        "to_visit", Integer, "Which visit to to_node is meant, counted on from from_node; 0 changes from_node itself."
    ),
    optional("touches", ARRAY(Integer), "All the nodes that it names, without signs, to find lines by road."),
    CheckConstraint("action <> 'add' OR cardinality(nodes) >= 2", name="new_line_has_route"),
    CheckConstraint(
        "(from_node IS NULL) = (from_visit IS NULL) AND (to_node IS NULL) = (to_visit IS NULL)", name="whole_anchors"
    ),
    Index("line_change_touches_idx", "touches", postgresql_using="gin", postgresql_with={"fastupdate": "off"}),
    comment="What one project says of a line in one period: values, a whole pattern, or one section of the route.",
)

detour = Table(
    "detour",
    metadata,
    *change("detour"),
    required("run", ARRAY(Integer), "The nodes that a line would run, were the road open."),
    required("instead", ARRAY(Integer), "What it runs between the same two ends while a link of that run is missing."),
    flag("two_way", "It was found for two-way lines, which take it either way round."),
    optional("periods", ARRAY(Text), "The periods that it serves; null for all."),
    required("run_roads", ARRAY(Integer), "The roads under the run, to find the lines that may take it."),
    required("roads", ARRAY(Integer), "Those, and the roads that it takes instead."),
    CheckConstraint(
        "cardinality(run) >= 2 AND run[1] = instead[1] AND run[cardinality(run)] = instead[cardinality(instead)]",
        name="same_ends",
    ),
    Index("detour_roads_idx", "roads", postgresql_using="gin", postgresql_with={"fastupdate": "off"}),
    comment="Where lines go round a road that a project closes. It applies to whatever pattern is in force.",
)
