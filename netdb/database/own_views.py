"""Users' own views. Those that rest on netdb's are dropped with them, so they are read first and made again."""

from dataclasses import dataclass

from psycopg import sql

from netdb.database.connection import Database
from netdb.errors import NetdbError, some

REMADE_SCHEMAS = ["net", "export", "core", "cache", "netdb_qgis"]

USERS_RELATIONS = """
    SELECT c.oid, c.relkind, c.relowner, c.relacl, c.reloptions, n.nspname, c.relname
    FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
    WHERE n.nspname !~ '^(pg_|information_schema$)' AND n.nspname <> ALL (%(ours)s)
        AND NOT EXISTS (SELECT FROM pg_depend WHERE (classid, objid, deptype) = ('pg_class'::regclass, c.oid, 'e'))
"""
"""All that is neither remade, nor PostgreSQL's, nor an extension's. The tables of schema store are among them."""

_VIEWS = f"""
    WITH RECURSIVE own AS ({USERS_RELATIONS} AND c.relkind = 'v'), need AS (
        SELECT r.ev_class AS view, coalesce(nullif(t.typrelid, 0), d.refobjid) AS needed,
            (pg_identify_object(d.refclassid, d.refobjid, 0)).schema
        FROM pg_rewrite r JOIN pg_depend d ON (d.classid, d.objid, d.deptype) = ('pg_rewrite'::regclass, r.oid, 'n')
        LEFT JOIN pg_type t ON (d.refclassid, d.refobjid) = ('pg_type'::regclass, t.oid)
        WHERE r.ev_class IN (SELECT oid FROM own) AND d.refobjid <> r.ev_class
    ), storey AS (
        SELECT oid AS view, 0 AS height,
            EXISTS (SELECT FROM need WHERE view = oid AND schema = ANY (%(ours)s)) AS rests FROM own
        UNION
        SELECT n.view, s.height + 1, s.rests FROM storey s JOIN need n ON n.needed = s.view WHERE s.height < 1000
    )
    SELECT v.oid, v.nspname AS schema, v.relname AS name, pg_get_viewdef(v.oid) AS query,
        coalesce(v.reloptions, '{{}}') AS options, obj_description(v.oid, 'pg_class') AS comment,
        pg_get_userbyid(v.relowner) AS owner,
        ARRAY(SELECT format('GRANT %%s%%s ON %%s TO %%s%%s', a.privilege_type, part.name, v.oid::regclass,
                coalesce(nullif(a.grantee, 0)::regrole::text, 'PUBLIC'),
                CASE WHEN a.is_grantable THEN ' WITH GRANT OPTION' END)
            FROM (SELECT '', v.relacl UNION ALL
                SELECT format(' (%%I)', attname), attacl FROM pg_attribute WHERE attrelid = v.oid) AS part (name, acl),
                aclexplode(part.acl) a
            WHERE a.grantee <> v.relowner) AS grants
    FROM own v JOIN (SELECT view, max(height) AS height, bool_or(rests) AS rests FROM storey GROUP BY 1) s
        ON s.view = v.oid
    WHERE s.rests OR NOT %(resting)s ORDER BY s.height, v.oid
"""

# What would go with netdb's schemas and those views, and is no such view's own query or row type.
_OTHER_DEPENDENTS = """
    SELECT DISTINCT pg_describe_object(d.classid, d.objid, 0) AS what
    FROM pg_depend d
    CROSS JOIN pg_identify_object(d.refclassid, d.refobjid, 0) AS needed
    CROSS JOIN pg_identify_object_as_address(d.classid, d.objid, 0) AS dependent
    WHERE d.deptype IN ('n', 'a') AND d.objid >= 16384 AND d.refobjid >= 16384
        AND (needed.schema = ANY (%(ours)s) OR d.refobjid IN (
            SELECT unnest(ARRAY[oid, reltype]) FROM pg_class WHERE oid = ANY (%(views)s::oid[])))
        AND split_part(dependent.object_names[1], '.', 1) <> ALL (%(ours)s::text[] || '{store,pg_temp}')
        AND NOT EXISTS (SELECT FROM pg_rewrite r WHERE ('pg_rewrite'::regclass, r.oid) = (d.classid, d.objid)
            AND r.rulename = '_RETURN' AND r.ev_class = ANY (%(views)s::oid[]))
    ORDER BY 1
"""


@dataclass(frozen=True)
class OwnView:
    oid: int
    schema: str
    name: str
    query: str
    options: list[str]
    comment: str | None
    owner: str
    grants: list[str]


def own_views(db: Database, *, resting: bool = False) -> list[OwnView]:
    """Each comes after those that it reads. With `resting`, only those that would go with netdb's."""
    with db.connection.transaction(force_rollback=True):
        db.rows("SET LOCAL search_path = pg_catalog")  # so that every name is written with its schema
        return [OwnView(**row) for row in db.rows(_VIEWS, {"ours": REMADE_SCHEMAS, "resting": resting})]


def resting_views(db: Database) -> list[OwnView]:
    """The views to make again after netdb's. It refuses if anything else of a user's would be lost."""
    views = own_views(db, resting=True)
    kept = [view.oid for view in views if db.value("SELECT pg_has_role(%s, 'member')", [view.owner])]
    if theirs := [row["what"] for row in db.rows(_OTHER_DEPENDENTS, {"ours": REMADE_SCHEMAS, "views": kept})]:
        raise NetdbError(
            f"netdb must make its views again, and these rest on them: {some(theirs)}.".replace("rule _RETURN on ", ""),
            "Save their definitions and drop them, run this again, and then make them again. "
            "netdb keeps plain views by itself, if you or a role of yours owns them.",
        )
    return views


def make_view(db: Database, view: OwnView, *, as_it_was_owned: bool) -> None:
    name = sql.Identifier(view.schema, view.name)
    options = sql.SQL(f"WITH ({', '.join(view.options)})" if view.options else "")
    db.rows(sql.SQL("CREATE VIEW {} {} AS {}").format(name, options, sql.SQL(view.query)))
    db.rows(sql.SQL("COMMENT ON VIEW {} IS {}").format(name, view.comment))
    if as_it_was_owned:
        db.rows(sql.SQL("ALTER VIEW {} OWNER TO {}").format(name, sql.Identifier(view.owner)))
        for grant in view.grants:
            db.rows(grant)


def put_back(db: Database, views: list[OwnView]) -> None:
    for view in views:
        try:
            make_view(db, view, as_it_was_owned=True)
        except NetdbError as error:
            raise NetdbError(
                f"Your view {view.schema}.{view.name} cannot be made again on netdb's new views: {error.problem}",
                "Nothing was changed. Save its definition and drop it, run this again, and then correct it.",
            ) from error
