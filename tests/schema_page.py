"""Writes docs/schema.md from the database's own comments."""

from schema.tables import metadata

CORE = ("edit", "project", "phase", "scenario", "schedule", "release", "node", "road", "split", "line")
CHANGES = ("link_change", "node_change", "line_change", "split_hold")

PARTS = {
    "Views of `net`": """SELECT relname, obj_description(oid, 'pg_class') FROM pg_class
        WHERE relnamespace = 'net'::regnamespace AND relkind = 'v' AND relname !~ '^rule_'""",
    "Functions of `net`": """SELECT format('%s(%s)', proname, array_to_string(proargnames[:pronargs], ', ')),
        obj_description(oid, 'pg_proc') FROM pg_proc WHERE pronamespace = 'net'::regnamespace""",
    "Tables of `store`": """SELECT relname, obj_description(oid, 'pg_class') FROM pg_class
        WHERE relnamespace = 'store'::regnamespace AND relkind = 'r'""",
}


def schema_page(db):
    keys = {
        f"    {key.column.table.name} ||--o{{ {name} : {key.parent.name}"
        for name in (*CORE, *CHANGES)
        for key in metadata.tables[f"store.{name}"].foreign_keys
        if key.column.table.name in CORE and key.parent.name not in ("ended_by", "undone_by", "undoes")
    }
    lines = [
        "# The schema\n",
        "This page is generated from the database's comments. Work through schema `net`, as [SQL](sql.md) shows.",
        "The tables of `store` hold the data, and may change between versions.",
        "In psql, `\\d+ store.NAME` describes each column.\n",
        "These are the tables that a network is made of, with their keys:\n",
        "```mermaid\nerDiagram",
        *sorted(keys),
        "```",
    ]
    for title, query in PARTS.items():
        lines += [f"\n## {title}\n", "| Name | What it is |", "|---|---|"]
        rows = sorted(db.connection.execute(query).fetchall())
        lines += [f"| `{name}` | {' '.join(about.replace('|', '&#124;').split())} |" for name, about in rows]
    return "\n".join([*lines, ""])
