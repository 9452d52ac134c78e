"""What each role can and cannot do, with the database as the only judge."""

import pytest
from psycopg import sql

import netdb
from netdb import NetdbError
from netdb.demo import load
from tests import town

MILL = "a = 20002 AND b = 20005"
EDITS = [
    f"UPDATE net.link SET amlane = 3 WHERE {MILL}",
    "INSERT INTO net.link (a, b) VALUES (20001, 20005)",
    "DELETE FROM net.link WHERE a = 20001 AND b = 20004",
    f"INSERT INTO net.node (x, y) VALUES ({town.X + 99}, {town.Y + 999})",
    "UPDATE net.node SET x = x + 10 WHERE n = 20006",
    "UPDATE net.line SET headway = 5 WHERE name = '7'",
    "INSERT INTO net.line (name, period, mode, headway, nodes) VALUES ('9', 'AM', 1, 10, '{20002,20005}')",
    "DELETE FROM net.line WHERE name = '8'",
    "SELECT net.split_link(20001, 20002, 0.4)",
    "SELECT net.add_parallel('{20004,20005,20006}')",
    "SELECT net.add_project('idea', 2040, study => true), net.checkout('idea'), net.checkout('works')",
    "SELECT net.set_project('idea', year => 2035)",
    "SELECT net.add_scenario('no-build', until => 2025)",
    "SELECT net.undo()",
    "SELECT net.drop_project('idea')",
]


def count_edits(db):
    return db.value("SELECT count(*) FROM store.edit")


def link_view(db, folder):
    netdb.write_qgis_project(db, folder / "map.qgs", project="works", replace=True)
    return "netdb_qgis.link_" + db.value("SELECT id FROM store.qgis_checkout")


def test_a_viewer_reads_checks_out_and_exports(team, tmp_path):
    netdb.set_link(team("coder1", "works"), 20002, 20005, {"amlane": 3})
    viewer = team("viewer")
    viewer.checkout("works", remember=True)
    assert viewer.value(f"SELECT amlane FROM net.link WHERE {MILL}") == 3
    assert viewer.value(f"SELECT amlane FROM {link_view(viewer, tmp_path)} WHERE {MILL}") == 3
    for view in viewer.rows("SELECT schemaname, viewname FROM pg_views WHERE schemaname IN ('net', 'export')"):
        try:
            viewer.rows(sql.SQL("SELECT * FROM {}").format(sql.Identifier(*view.values())))
        except NetdbError as refusal:  # A format may refuse this network, but not this login.
            assert refusal.__cause__.sqlstate == "23514"
    for format in ("trnbuild", "csv"):
        assert netdb.export(viewer, format, tmp_path / format, 2030) == netdb.export(
            team("owner"), format, tmp_path / "own", 2030
        )
    assert [row["object"] for row in netdb.diff(viewer, 2025, 2030)] == ["20002-20005"]
    assert netdb.check(viewer, 2030) == netdb.check(team("owner"), 2030)
    assert netdb.log(viewer) == netdb.log(team("owner"))
    assert netdb.show_project(viewer, "works") == netdb.show_project(team("owner"), "works")


def test_a_viewer_can_change_nothing(team, tmp_path):
    viewer = team("viewer", "works")
    before = count_edits(viewer)
    for statement in [*EDITS, f"UPDATE {link_view(viewer, tmp_path)} SET amlane = 3"]:
        with pytest.raises(NetdbError, match=r"It takes the role coder to edit, and .* is a viewer"):
            viewer.rows(statement)
    assert count_edits(viewer) == before


def test_every_function_that_runs_as_the_owner_checks_the_role(team):
    viewer = team("viewer", "works")
    calls = viewer.rows(
        """SELECT format('SELECT %s.%I(%s)', p.pronamespace::regnamespace, p.proname,
            (SELECT string_agg('NULL::' || t::regtype, ', ') FROM unnest(p.proargtypes) AS t)) AS call
        FROM pg_proc p WHERE p.prosecdef AND has_function_privilege(p.oid, 'execute') AND p.proname !~ 'checkout'
            AND p.pronamespace <> 'public'::regnamespace"""
    )
    assert len(calls) > 25
    for row in calls:
        with pytest.raises(NetdbError, match="It takes the role"):
            viewer.rows(row["call"])


def test_a_coder_edits_by_view_and_function_under_their_own_name(team, tmp_path):
    coder = team("coder1", "works")
    before = count_edits(coder)
    for statement in [*EDITS, f"UPDATE {link_view(team('viewer'), tmp_path)} SET toll = 9 WHERE {MILL}"]:
        coder.rows(statement)
    assert coder.rows(f"SELECT amlane, toll FROM net.links(2030) WHERE {MILL}") == [{"amlane": 3, "toll": 9}]
    authors = coder.rows("SELECT author FROM net.log WHERE edit > %s", [before])
    assert [row["author"] for row in authors] == [team.login("coder1")] * (len(EDITS) + 1)


def test_coders_and_viewers_cannot_write_the_tables(team):
    writable = """SELECT ARRAY(SELECT oid::regclass::text FROM pg_class WHERE relkind = 'r'
        AND relnamespace::regnamespace::text IN ('store', 'cache') AND has_table_privilege(oid, %s) ORDER BY 1)"""
    coder = team("coder1", "works")
    assert team("viewer").value(writable, ["insert, update, delete, truncate"]) == []
    assert coder.value(writable, ["update, delete, truncate"]) == []
    assert coder.value(writable, ["insert"]) == [
        *(f"store.run{part}" for part in ("", "_link", "_selected", "_skim", "_turn", "_unassigned")),
        *("store.transit_run", "store.transit_run_call"),
    ]
    for statement in (
        "DELETE FROM store.link_change",
        "SELECT core.rebuild_cache()",
        "SELECT core.end_changes('{1}', 1)",
    ):
        with pytest.raises(NetdbError, match="permission denied"):
            coder.rows(statement)


def admin_deeds(team, folder):
    (folder / "BUSFARAM.ASC").write_text("1 200\n")
    (folder / "MODE1AM.TB").write_text(town.LINES["MODE1AM.TB"].replace("=10", "=12"))
    (folder / "zones.csv").write_text("TAZ,AREA_TYPE\n1,1\n2,2\n3,3\n")
    (folder / "own.toml").write_text('extends = "cog"\n[links]\nsnap_feet = 80\n')
    files = town.write(folder, town.ROADS[:-1])
    return [
        lambda db: netdb.import_tables(db, *files, 2035),
        lambda db: netdb.import_lines(db, [folder / "MODE1AM.TB"], 2035),
        lambda db: netdb.import_zones(db, folder / "zones.csv", 2025),
        lambda db: netdb.import_fares(db, folder / "BUSFARAM.ASC", 2025),
        lambda db: netdb.set_profile(db, folder / "own.toml"),
        lambda db: netdb.set_short_name(db, "street", "NAME"),
        lambda db: netdb.reserve_nodes(db, "consultant", 58000, 58099),
        lambda db: netdb.rebase(db, 2026),
        lambda db: netdb.add_release(db, "r1"),
        lambda db: netdb.set_role(db, team.login("stranger"), "viewer"),
    ]


def test_only_an_admin_imports_releases_and_gives_roles_or_takes_those_back(team, tmp_path):
    coder, admin, owner = team("coder1"), team("admin"), team("owner")
    for deed in admin_deeds(team, tmp_path):
        with pytest.raises(NetdbError, match=r"It takes the role admin to .* is a coder"):
            deed(coder)
        deed(admin)
        last = admin.value("SELECT max(id) FROM store.edit")
        netdb.set_role(owner, team.login("admin"), "coder")
        with pytest.raises(NetdbError, match="It takes the role admin"):
            netdb.undo(admin, last)
        netdb.set_role(owner, team.login("admin"), "admin")
    assert team("stranger").value("SELECT count(*) FROM net.links(2035, 'plan@r1')") == 18


def test_an_admin_who_is_not_the_owner_makes_the_first_import_and_a_coder_assigns(new_team, tmp_path):
    load(new_team("admin"))
    (tmp_path / "trips.csv").write_text("origin,destination,class,trips\n1,2,sov,10\n")
    done = netdb.assign(new_team("coder1"), tmp_path / "trips.csv", 2045)
    assert new_team("viewer").value("SELECT author FROM store.run WHERE id = %s", [done.run]) == new_team.login(
        "coder1"
    )
    with pytest.raises(NetdbError, match="role coder"):
        netdb.assign(new_team("viewer"), tmp_path / "trips.csv", 2045)


def test_a_viewer_sends_a_project_a_coder_takes_it_in_and_an_admin_applies_the_project_table(team, tmp_path):
    team("coder1", "works").rows(EDITS[0])
    netdb.export_project(team("viewer"), "works", tmp_path / "works.toml")
    with pytest.raises(NetdbError, match="is a viewer"):
        netdb.import_project(team("viewer"), tmp_path / "works.toml", as_id="copy")
    netdb.import_project(team("coder2"), tmp_path / "works.toml", as_id="copy")

    (tmp_path / "table.csv").write_text("project,year\ncopy,2027\n")
    with pytest.raises(NetdbError, match="is a coder"):
        netdb.import_projects(team("coder2"), tmp_path / "table.csv")
    netdb.import_projects(team("admin"), tmp_path / "table.csv")
    assert team("viewer").value(f"SELECT amlane FROM net.links(2027) WHERE {MILL}") == 3


def test_roles_survive_new_columns_and_an_upgrade(team, tmp_path):
    view = link_view(team("coder1"), tmp_path)
    netdb.add_column(team("admin"), "link", "BIKE", "integer")
    assert team("coder1", "works").value(f"UPDATE net.link SET bike = 1 WHERE {MILL} RETURNING bike") == 1
    with pytest.raises(NetdbError, match="who owns the database"):
        netdb.upgrade(team.url("admin"))

    for lanes, upgrader in enumerate((team.url("owner"), team.url("superuser")), 4):
        netdb.upgrade(upgrader)
        team("coder1").rows(f"UPDATE {view} SET bike = {lanes} WHERE {MILL}")
        assert team("viewer").value(f"SELECT bike FROM net.links(2030) WHERE {MILL}") == lanes
        with pytest.raises(NetdbError, match="is a viewer"):
            team("viewer", "works").rows(EDITS[0])
    netdb.import_tables(team("admin"), *town.write(tmp_path, town.ROADS[:-1]), 2035)
    netdb.upgrade(team.url("owner"))


def test_an_admin_backs_up_and_an_owner_restores_with_the_team(team, databases, tmp_path):
    with pytest.raises(NetdbError, match="takes the role admin"):
        netdb.backup(team.url("coder1"), tmp_path / "b")
    netdb.backup(team.url("admin"), tmp_path / "b")
    new = type(team)(databases, next(databases.names))
    with pytest.raises(NetdbError, match="may not make databases"):
        netdb.restore(new.url("owner"), tmp_path / "b")
    databases.execute("CREATE DATABASE {} OWNER {}", new.name, team.login("owner"))
    with new("superuser", check=False) as superuser:
        superuser.rows("CREATE EXTENSION postgis")
    netdb.restore(new.url("owner"), tmp_path / "b")
    assert new("coder1", "works").value(f"UPDATE net.link SET amlane = 4 WHERE {MILL} RETURNING amlane") == 4

    # The owner cannot make a view in a coder's name, and must not take it over.
    new("coder1").close()
    with new("superuser") as superuser:
        superuser.rows(f'CREATE VIEW v AS SELECT a FROM net.link; ALTER VIEW v OWNER TO "{team.login("coder1")}"')
    with pytest.raises(NetdbError, match="view v"):
        netdb.upgrade(new.url("owner"), backup=False)
    new.close()


def test_joining_and_leaving_from_the_command_line(team, cli):
    admin, login = ("--db", team.url("admin")), team.login("stranger")
    assert "is not on the team" in cli("project list --db", team.url("stranger"), code=1).err
    assert "no login" in cli("team set", f"{login}x", "coder", *admin, code=1).err
    assert "no role" in cli("team set", login, "boss", *admin, code=1).err
    assert "always an admin" in cli("team remove", team.login("owner"), *admin, code=1).err

    cli("team set", login, "coder", *admin)
    assert {"login": login, "role": "coder", "owner": False} in cli("team list --format json", *admin).json
    session = team("stranger", "works")
    session.rows(EDITS[0])
    cli("team remove", login, *admin)
    for statement in (EDITS[1], "SELECT FROM store.edit", "SELECT FROM netdb_qgis.link_base"):
        with pytest.raises(NetdbError, match="permission denied"):
            session.rows(statement)
    assert "is not on the team" in cli("team remove", login, *admin, code=1).err


def test_an_admin_can_step_down(team):
    admin = team("admin")
    netdb.set_role(admin, team.login("admin"), "viewer")
    assert admin.value("SELECT net.role()") == "viewer"
    assert not admin.value("SELECT has_table_privilege('store.edit', 'insert')")


def test_a_groups_role_goes_to_its_members_who_still_sign_their_edits(team):
    netdb.set_role(team("admin"), team.login("group"), "coder")
    names = [sql.Identifier(team.login(person)) for person in ("group", "stranger")]
    with team("superuser") as superuser:
        superuser.rows(sql.SQL("GRANT {} TO {}").format(*names))
        try:
            team("stranger", "works").rows(EDITS[0])
        finally:
            superuser.rows(sql.SQL("REVOKE {} FROM {}").format(*names))
        assert superuser.value("SELECT author FROM store.edit ORDER BY id DESC") == team.login("stranger")


def test_only_an_admin_undoes_anothers_edit(team):
    team("coder1", "works").rows(EDITS[0])
    last = count_edits(team("viewer"))
    with pytest.raises(NetdbError, match="role admin to undo another"):
        netdb.undo(team("coder2"), last)
    netdb.undo(team("admin"), last)
    assert team("viewer").value(f"SELECT amlane FROM net.links(2030) WHERE {MILL}") == 1
