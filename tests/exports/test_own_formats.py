"""An agency keeps a format in a folder of its own."""

import shutil

import pytest
from dbfread import DBF

import netdb
from netdb.bundle import EXPORTERS
from tests.exports.reading import contents

FORMAT = '[options]\nleast = { default = "2" }\n[[files]]\nname = "wide.txt"\nview = "wide"\n'
VIEW = """CREATE FUNCTION export.pair(a integer, b integer) RETURNS text LANGUAGE sql AS $$ SELECT a || '>' || b $$;
CREATE VIEW export.wide AS SELECT row_no, export.pair(a, b) AS text FROM export.link_table
WHERE ftype > 0 AND a < b AND amlane >= export.option('least')::integer;"""


def write(folder, toml=FORMAT, sql=VIEW):
    folder.mkdir()
    (folder / "format.toml").write_text(toml)
    (folder / "views.sql").write_text(sql)
    return folder


def things(db):
    return db.value("SELECT (SELECT count(*) FROM pg_class) + count(*) FROM pg_proc"), db.value("SHOW search_path")


def test_a_viewer_exports_it_and_leaves_nothing_behind(town, colleague, tmp_path):
    folder, viewer, before = write(tmp_path / "wide"), colleague(town, "viewer"), things(town)
    assert netdb.export(town, folder, tmp_path / "all", options={"least": 1}).options == {"least": "1"}
    assert len((tmp_path / "all/wide.txt").read_text().split()) == 7
    assert things(town) == before
    assert netdb.export(viewer, str(folder), tmp_path / "out").format == "wide"
    for name in ("lin", "gmns", "gpkg", "shp"):
        netdb.export(viewer, name, tmp_path / name)
    assert (tmp_path / "out/wide.txt").read_text() == "20001>20002\n20002>20003\n"


@pytest.mark.parametrize("name", ["gmns", "lin", "trnbuild", "fixed-v21"])
def test_a_copy_of_a_shipped_folder_works_outside(town, tmp_path, name):
    copy = shutil.copytree(EXPORTERS / name, tmp_path / "copy" / name)
    assert netdb.export(town, copy, tmp_path / "theirs") == netdb.export(town, name, tmp_path / "ours")


def test_a_dbf_takes_its_fields_from_its_view(town, cli, tmp_path):
    view = "CREATE VIEW streets AS SELECT row_no, street, distance FROM export.link_table WHERE (a, b) = (20001, 20004)"
    cli("export", write(tmp_path / "own", '[[files]]\nname = "a.dbf"\nview = "streets"', view), tmp_path / "out")
    assert list(DBF(tmp_path / "out/a.dbf")) == [{"street": "West St", "distance": 1}]


@pytest.mark.parametrize(
    ("toml", "sql", "words"),
    [
        (FORMAT + "encodng = 'ascii'", VIEW, "files 1 encodng: there is no such key"),
        (FORMAT + "[[files", VIEW, "is not valid TOML"),
        (FORMAT + "[[files]]\nview = 'wide'", VIEW, "files 2 needs either name or names"),
        (FORMAT.replace("wide.txt", "../wide.txt"), VIEW, "cannot name a file"),
        (FORMAT.replace('"wide"', '"narrow"'), VIEW, '"narrow" does not exist'),
        (FORMAT, VIEW.replace("amlane", "lanez"), 'views.sql:3: column "lanez" does not exist'),
        (FORMAT, VIEW + "\nCOMMIT;", 'views.sql:4: a format cannot have a statement that starts "commit'),
        (FORMAT, VIEW.replace("export.pair(a, b)", "NULL::text"), "wide.txt row 1: the format's view gives no text"),
        (FORMAT, VIEW.replace("row_no, ", ""), 'wide.txt: view "wide" cannot be read: column "row_no" does not'),
        (FORMAT, VIEW.replace("pair(a, b)", "pair(a / 0, b)"), 'wide.txt: view "wide" cannot be read: division by'),
        (FORMAT, VIEW.replace("export.pair(a, b)", "a"), 'wide.txt: the column "text" of view "wide" is not of type'),
    ],
)
def test_a_mistake_in_the_folder_is_named(town, cli, tmp_path, toml, sql, words):
    folder = write(tmp_path / "own", toml, sql)
    before = contents(tmp_path)
    assert words in cli("export", folder, tmp_path / "out", code=1).err
    assert contents(tmp_path) == before


def test_an_option_must_be_the_formats(town, cli, tmp_path):
    assert 'has no option "period"' in cli("export csv --period AM", tmp_path, code=1).err
    assert "Choose from pt, trnbuild" in cli("export lin --dialect emme", tmp_path, code=1).err
