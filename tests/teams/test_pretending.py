"""No login can act as another, or with another's rights."""

import pytest
from psycopg import sql

import netdb
from netdb import NetdbError

WIDEN = "UPDATE net.link SET amlane = 3 WHERE a = 20002 AND b = 20005"


def as_sql(team, statement, *people):
    return sql.SQL(statement).format(*(sql.Identifier(team.login(person)) for person in people))


def add_run(db, table, author):
    """Any value will do for the other columns."""
    values = {"author": "%(author)s", "last_edit_id": "1", "at": "now()"}
    for name, kind in columns(db, table).items():
        values.setdefault(name, "'{}'" if kind == "ARRAY" else "'0'")
    del values["id"]
    insert = f"INSERT INTO store.{table} ({', '.join(values)}) VALUES ({', '.join(values.values())}) RETURNING id"
    return db.value(insert, {"author": author})


def columns(db, table):
    rows = db.rows(
        """SELECT column_name, data_type FROM information_schema.columns
        WHERE (table_schema, table_name, is_nullable) = ('store', %s, 'NO')""",
        [table],
    )
    return {row["column_name"]: row["data_type"] for row in rows}


def test_no_setting_signs_an_edit_as_another(team):
    coder = team("coder1", "works")
    for setting in ("netdb.author", "netdb.login", "netdb.user", "netdb.role", "application_name"):
        coder.value("SELECT set_config(%s, %s, false)", [setting, team.login("admin")])
    for statement in ("SET ROLE {}", "SET SESSION AUTHORIZATION {}"):
        for other in ("coder2", "admin", "owner"):
            with pytest.raises(NetdbError, match="permission denied"):
                coder.rows(as_sql(team, statement, other))
    coder.rows(WIDEN)
    assert netdb.log(coder)[0]["author"] == team.login("coder1")
    assert coder.value("SELECT net.role()") == "coder"


def test_a_coder_neither_signs_a_run_as_another_nor_adds_to_anothers(team):
    coder = team("coder1")
    writable = coder.rows(
        """SELECT relname FROM pg_class
        WHERE relnamespace = 'store'::regnamespace AND relkind = 'r' AND has_table_privilege(oid, 'insert')"""
    )
    assert len(writable) == 8
    for (table,) in (row.values() for row in writable):
        with pytest.raises(NetdbError, match=f'role admin to store a run in the name of "{team.login("coder2")}"'):
            if table.endswith("run"):
                add_run(coder, table, team.login("coder2"))
            else:
                values = {name: "'{}'" if kind == "ARRAY" else "'0'" for name, kind in columns(coder, table).items()}
                values["run_id"] = str(add_run(team("coder2"), table[: table.index("run") + 3], team.login("coder2")))
                coder.rows(f"INSERT INTO store.{table} ({', '.join(values)}) VALUES ({', '.join(values.values())})")


def test_a_coder_drops_only_their_own_runs(team):
    for table, drop in (("run", netdb.drop_runs), ("transit_run", netdb.drop_transit_runs)):
        run = add_run(team("coder1"), table, team.login("coder1"))
        with pytest.raises(NetdbError, match="role admin to drop"):
            drop(team("coder2"), [run])
        drop(team("coder1"), [run])
        assert team("viewer").value(f"SELECT count(*) FROM store.{table}") == 0


@pytest.mark.parametrize("person", ["viewer", "coder1"])
def test_no_one_gives_themselves_a_role(team, person):
    db, login = team(person), team.login(person)
    held = db.value("SELECT net.role()")
    # Outside the functions that run as the owner, this stands in for the catalogue.
    db.rows("CREATE TEMP TABLE pg_namespace AS SELECT 'store' AS nspname, quote_ident(user)::regrole::oid AS nspowner")
    for statement, parameters in (
        ("SELECT net.set_role(%s, 'admin')", [login]),
        ("SELECT core.grant_role(%s, 'admin')", [login]),
        ("UPDATE store.member SET role = 'admin' WHERE login = %s", [login]),
        ("UPDATE net.team SET role = 'admin' WHERE login = %s", [login]),
        ("SELECT net.undo(max(edit_id)) FROM store.member WHERE login = %s", [login]),
        (as_sql(team, "GRANT {} TO {}", "admin", person), None),
    ):
        with pytest.raises(NetdbError):
            db.rows(statement, parameters)
    assert team(person).value("SELECT net.role()") == held
    assert not team(person).value("SELECT has_table_privilege('store.edit', 'insert')")


def test_a_rule_reads_as_whoever_checks_and_cannot_edit_in_their_name(team):
    admin, coder = team("admin"), team("coder1", "works")
    netdb.add_rule(admin, "who", "SELECT 'login' AS object, current_user AS message", "Nothing.")
    edits = "SELECT 'link' AS object, net.add_project('planted', 2030) AS message"
    admin.value("SELECT net.add_rule('edits', %s, 'Nothing.')", [edits])
    moves = "SELECT 'checkout' AS object, set_config('netdb.project', 'base', false) AS message"
    admin.value("SELECT net.add_rule('moves', %s, 'Nothing.')", [moves])

    for person in ("viewer", "owner"):
        assert team(person).value("SELECT message FROM net.rule_who") == team.login(person)
    with pytest.raises(NetdbError, match="read-only transaction"):
        coder.rows("TABLE net.rule_edits")
    with coder.edit():
        found = {row["rule"]: row["message"] for row in coder.rows("SELECT * FROM net.check(2030)")}
        coder.rows("TABLE net.rule_moves")
        coder.rows(WIDEN)  # the transaction can still write, and to the project that it chose
    assert (found["who"], "read-only transaction" in found["broken_rule"]) == (team.login("coder1"), True)
    lanes = "SELECT amlane FROM net.links(%s) WHERE (a, b) = (20002, 20005)"
    assert [coder.value(lanes, [year]) for year in (2025, 2030)] == [1, 3]


def test_a_view_of_a_members_own_gives_them_no_rights_and_ends_with_their_role(team):
    viewer = team("viewer", "works")
    viewer.rows("CREATE TEMP VIEW mine AS TABLE store.member; CREATE TEMP VIEW links AS TABLE netdb_qgis.link_base")
    for statement in ("UPDATE mine SET role = 'admin'", "DELETE FROM links"):
        with pytest.raises(NetdbError, match=r"permission denied|takes the role"):
            viewer.rows(statement)
    assert len(viewer.rows("TABLE links")) == 20
    netdb.set_role(team("admin"), team.login("viewer"), None)
    for view in ("mine", "links"):
        with pytest.raises(NetdbError, match="permission denied"):
            viewer.rows(f"TABLE {view}")


def test_a_coder_cannot_undo_the_undo_of_their_edit_or_reword_anothers(team):
    coder = team("coder1", "works")
    coder.rows(WIDEN)
    netdb.undo(team("admin"), netdb.log(coder)[0]["edit"])
    before = netdb.log(coder)
    with pytest.raises(NetdbError, match="role admin to undo another"):
        netdb.undo(coder, before[0]["edit"])
    coder.rows("SELECT net.begin_edit('It was their idea')")
    assert netdb.log(coder) == before


def test_a_schema_in_which_others_could_replace_a_function_is_warned_of(team, caplog):
    netdb.set_role(team("admin"), team.login("stranger"), "viewer")
    assert not caplog.text
    team("owner").rows("GRANT CREATE ON SCHEMA public TO PUBLIC")  # as in a database made before PostgreSQL 15
    netdb.set_role(team("admin"), team.login("stranger"), "coder")
    assert "REVOKE CREATE ON SCHEMA public FROM PUBLIC" in caplog.text


def test_a_members_temporary_type_does_not_reach_a_function_that_runs_as_the_owner(team):
    """PL/pgSQL looks up the types of a function's variables at its first call in a session, whoever makes that."""
    viewer = team("viewer")
    viewer.rows(
        """CREATE FUNCTION pg_temp.as_myself() RETURNS boolean LANGUAGE sql RETURN current_user = session_user;
        CREATE DOMAIN pg_temp.text AS pg_catalog.text CONSTRAINT ran_as_the_owner CHECK (pg_temp.as_myself())"""
    )
    viewer.rows("SELECT core.require('viewer', 'read')")
    with pytest.raises(NetdbError, match="takes the role admin"):
        viewer.rows("SELECT net.add_release('r')")
