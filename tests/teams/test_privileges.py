"""What each role must not do, for every object in the catalogue, so that a new one is covered by itself."""

import re

import pytest

import netdb
from netdb import NetdbError
from tests.teams.state import state

OURS = "(SELECT oid FROM pg_namespace WHERE nspname !~ '^(pg_|information_schema$|public$)')"
FUNCTIONS = f"""
    SELECT p.oid, p.pronamespace::regnamespace || '.' || p.proname AS name, p.prosecdef AS as_owner, p.proconfig,
        p.prorettype = 'trigger'::regtype AS is_trigger, coalesce(pg_get_function_sqlbody(p.oid), p.prosrc) AS body,
        format('SELECT %s.%I(%s)', p.pronamespace::regnamespace, p.proname,
            (SELECT string_agg('NULL::' || t::regtype, ', ') FROM unnest(p.proargtypes) AS t)) AS call
    FROM pg_proc p WHERE p.pronamespace IN {OURS} AND p.prokind = 'f'"""
RELATIONS = f"SELECT oid, oid::regclass::text AS name, relkind FROM pg_class WHERE relnamespace IN {OURS}"

EDITED_VIEWS = r"net\.(link|node|line|station)|netdb_qgis\.(link|node|split)_\w+"
RUN_TABLES = r"store\.(run|run_(link|selected|skim|turn|unassigned)|transit_run|transit_run_call)"
VIEWERS_FUNCTIONS = {"net.checkout", "net.qgis_checkout"}
ADMINS_FUNCTIONS = {
    *("net.add_column", "net.set_short_name", "net.add_rule", "net.drop_rule", "net.add_release", "net.rebase"),
    *("net.reserve_nodes", "net.free_nodes", "net.drop_gtfs", "net.set_role", "core.analyze", "core.publish_columns"),
}
CODERS_TABLES = {
    *("edit", "row_change", "checkout", "qgis_checkout", "acceptance", "count"),
    *("project", "phase", "scenario", "scenario_project", "scenario_year", "schedule"),
    *("road", "node", "line", "split", "split_hold", "link_change", "node_change", "line_change", "detour"),
    *("toll_change", "gtfs_coding", "gtfs_match", "gtfs_tie"),
    *("run", "run_link", "run_selected", "run_turn", "run_unassigned", "transit_run"),
    "release",  # by an undo, which asks for an admin further down
}


def is_denied(db, statement):
    """Whether it fails for want of a right, and not for its arguments."""
    try:
        db.rows(statement)
    except NetdbError as error:
        return error.__cause__.sqlstate == "42501"
    return False


def holding(db, privilege):
    """The relations on which the session has a privilege, for any column."""
    has = "any_column" if privilege in ("insert", "update", "references") else "table"
    rows = db.rows(f"{RELATIONS} AND relkind IN ('r', 'p', 'v', 'm') AND has_{has}_privilege(oid, '{privilege}')")
    return {row["name"] for row in rows}


def named(db, pattern):
    return {row["name"] for row in db.rows(RELATIONS) if re.fullmatch(pattern, row["name"])}


@pytest.mark.team
def test_a_login_with_no_role_reaches_no_table_view_sequence_or_function(team):
    owner, stranger = team("owner"), team("stranger", check=False)
    statements = [f"TABLE {row['name']}" for row in owner.rows(f"{RELATIONS} AND relkind IN ('r', 'p', 'v', 'm', 'S')")]
    statements += [function["call"] for function in owner.rows(FUNCTIONS)]
    assert len(statements) > 700
    assert [statement for statement in statements if not is_denied(stranger, statement)] == []


@pytest.mark.parametrize("person", ["viewer", "coder1", "admin"])
def test_each_role_has_its_privileges_and_no_others(team, tmp_path, person):
    netdb.add_rule(team("admin"), "none", "SELECT '' AS object, '' AS message WHERE false", "Nothing.")
    netdb.write_qgis_project(team("viewer"), tmp_path / "map.qgs", project="works")
    db = team(person)
    views, runs = named(db, EDITED_VIEWS), named(db, RUN_TABLES)
    tables = {row["name"] for row in db.rows(f"{RELATIONS} AND relkind = 'r'")} - {"cache.rule"}
    if person == "admin":
        allowed = dict.fromkeys(("insert", "update", "delete"), views | tables)
    else:
        allowed = {"insert": views | (runs if person == "coder1" else set()), "update": views, "delete": views}
    for privilege in ("insert", "update", "delete", "truncate", "references", "trigger"):
        assert holding(db, privilege) <= allowed.get(privilege, set()), privilege
    assert holding(db, "insert") == allowed["insert"]

    sequences = f"""SELECT FROM ({RELATIONS}) r
        WHERE CASE WHEN relkind = 'S' THEN has_sequence_privilege(oid, %s) END"""
    assert not db.rows(sequences, ["update" if person == "admin" else "update, usage"])
    assert not db.rows("SELECT FROM pg_namespace WHERE nspname !~ '^pg_temp' AND has_schema_privilege(oid, 'create')")
    assert not db.value("SELECT has_database_privilege(current_database(), 'create')")
    assert not db.rows(
        """SELECT FROM (SELECT relowner, relacl FROM pg_class UNION ALL SELECT proowner, proacl FROM pg_proc
            UNION ALL SELECT nspowner, nspacl FROM pg_namespace) AS thing (owner, acl)
        WHERE pg_has_role(owner, 'member')
            OR EXISTS (SELECT FROM aclexplode(acl) a WHERE a.is_grantable AND a.grantee <> owner)"""
    )


def test_a_viewer_writes_through_no_view(team, tmp_path):
    """A view with no trigger for a statement would write its table with the owner's rights."""
    netdb.add_station(team("coder1", "works"), "metro", "Mill St", 1305280, 450300)
    netdb.write_qgis_project(team("coder1"), tmp_path / "map.qgs", project="works")
    viewer = team("viewer", "works")
    for view in named(viewer, EDITED_VIEWS):
        column = viewer.rows(f"TABLE {view} LIMIT 0").columns[0]
        for write in (
            f"INSERT INTO {view} DEFAULT VALUES",
            f"UPDATE {view} SET {column} = {column}",
            f"DELETE FROM {view}",
        ):
            assert is_denied(viewer, write) or ("split" in view and "INSERT" not in write), write


@pytest.mark.team
def test_no_function_lets_a_viewer_change_anything(team):
    owner, viewer = team("owner"), team("viewer", "works")
    before = state(owner)
    for function in owner.rows(FUNCTIONS):
        denied = is_denied(viewer, function["call"])
        assert denied or not function["as_owner"] or function["name"] in VIEWERS_FUNCTIONS, function["name"]
    assert state(owner) == before


def test_a_coder_is_denied_an_admins_functions_and_no_others(team):
    coder = team("coder1", "works")
    functions = [row for row in team("owner").rows(FUNCTIONS) if row["as_owner"] and not row["is_trigger"]]
    assert {row["name"] for row in functions if is_denied(coder, row["call"])} == ADMINS_FUNCTIONS


@pytest.mark.team
def test_no_function_takes_a_variables_type_from_a_members_search_path(team):
    """Every type gets a temporary namesake that refuses all values, and every function is compiled beside those."""
    functions, viewer = team("owner").rows(FUNCTIONS), team("viewer", "works")
    compile_all = f"SELECT count(plpgsql_validator(oid)) FROM pg_proc WHERE pronamespace IN {OURS} AND prolang > 1000"
    compile_all += " AND has_function_privilege(oid, 'execute')"
    namesakes = viewer.value(
        """SELECT string_agg(format('CREATE DOMAIN pg_temp.%I AS %s CONSTRAINT namesake CHECK (false)', typname,
            CASE typtype WHEN 'p' THEN 'integer' ELSE format('%s.%I', typnamespace::regnamespace, typname) END), ';')
        FROM pg_type WHERE pg_type_is_visible(oid) AND typname !~ '^(_|pg_(?!class$))'"""
    )
    viewer.rows(f"SET jit = off; {namesakes}")
    assert viewer.value(compile_all) > 300
    for function in functions:
        is_denied(viewer, function["call"].replace("NULL::text", "NULL::pg_catalog.text"))
    viewer.rows("SET search_path = pg_catalog, public, pg_temp")
    for function in functions:
        try:
            viewer.rows(function["call"])
        except NetdbError as error:
            assert "namesake" not in error.problem, function["name"]


def reached(functions, starts, passes=lambda body: True):
    """The bodies of these functions, and of all that they call."""
    bodies, waiting = {}, set(starts)
    while waiting:
        name = waiting.pop()
        body = "\n".join(row["body"] for row in functions if row["name"] == name)
        bodies[name] = body if passes(body) else ""
        waiting |= set(re.findall(r"\b(\w+\.\w+)\(", bodies[name])) - set(bodies)
    return bodies


def test_what_runs_as_the_owner_writes_only_a_coders_tables_unless_it_asks_for_an_admin(team):
    functions = team("owner").rows(FUNCTIONS)
    starts = {row["name"] for row in functions if row["as_owner"]} - ADMINS_FUNCTIONS
    asks_first = re.compile(r"BEGIN\s+PERFORM core\.require\('admin'")
    code = "\n".join(reached(functions, starts, lambda body: not asks_first.search(body)).values())
    assert set(re.findall(r"(?:INSERT INTO|UPDATE|DELETE FROM)\s+store\.(\w+)", code)) == CODERS_TABLES


def test_what_runs_as_the_owner_runs_no_rule_and_looks_up_no_name_of_a_members(team):
    functions = team("owner").rows(FUNCTIONS)
    as_owner = [row for row in functions if row["as_owner"]]
    assert len(as_owner) > 90
    assert all("search_path=pg_catalog, public, pg_temp" in row["proconfig"] for row in as_owner)
    called = reached(functions, {row["name"] for row in as_owner} - {"core.follow_rule"})  # that only makes a view
    assert "core.take_turn" in called
    assert not {"core.own_findings", "core.run_rules"} & set(called)
    # On a member's own temporary table, a trigger would run on rows and columns of their choosing.
    admin = team("admin")
    for row in as_owner:
        assert not (row["is_trigger"] and admin.value("SELECT has_function_privilege(%s, 'execute')", [row["oid"]]))
