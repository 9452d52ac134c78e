import json
import multiprocessing
import os
import shutil
from hashlib import sha256
from pathlib import Path

import pytest

import netdb
from netdb import NetdbError
from netdb.exports.folders import write_folders
from netdb.writers.drafts import draft_folder
from tests.exports.reading import code, contents


def test_the_manifest_names_the_network_and_hashes_each_file(town, cli, tmp_path):
    printed = cli("export csv --year 2030 --format json", tmp_path).json

    files = contents(tmp_path)
    manifest = json.loads(files.pop("manifest.json"))
    hashes = {name: sha256(content).hexdigest() for name, content in files.items()}
    assert set(files) == {"link.csv", "node.csv", "line.csv", "line_node.csv"}
    network = {"format": "csv", "year": 2030, "scenario": "plan", "release": None, "projects": {"base": 2025}}
    assert manifest == printed == {**network, "files": hashes, "warnings": []}


def test_an_export_replaces_the_last_one_and_leaves_other_files(town, cli, tmp_path):
    cli("export trnbuild", tmp_path)
    (tmp_path / "notes.txt").write_text("mine")

    before = set(contents(tmp_path))
    assert "Left in" in cli("export trnbuild --only 'mode1??.tb'", tmp_path).err
    assert set(contents(tmp_path)) == before

    cli("export trnbuild", tmp_path)
    (tmp_path / "node.dbf").write_text("changed by hand")
    said = cli("export csv", tmp_path).err

    csv_files = {"link.csv", "node.csv", "line.csv", "line_node.csv"}
    assert set(contents(tmp_path)) == csv_files | {"manifest.json", "notes.txt", "node.dbf"}
    assert "node.dbf is no part of this export" in said
    assert "Removed from" in said


def test_replacing_a_file_from_elsewhere_is_said(town, cli, tmp_path):
    (tmp_path / "MODE3AM.TB").write_text("; coded by hand")
    assert "no earlier export had them: MODE3AM.TB." in cli("export trnbuild", tmp_path).err
    assert cli("export trnbuild", tmp_path).err == ""


def test_one_bad_year_stops_them_all(town, cli, tmp_path):
    cli("export fixed-v21 --years 2025,2030", tmp_path / "old")
    code(town, "toll", 2030, "UPDATE net.link SET toll = 50 WHERE (a, b) = (20001, 20002)")
    code(town, "typo", 2040, "UPDATE net.link SET toll = 500000 WHERE (a, b) = (20001, 20002)")
    before = contents(tmp_path)

    for folder in ("old", "new/deep"):
        said = cli("export fixed-v21 --years 2030,2040", tmp_path / folder, code=1).err
        assert "2040: link.asc row 5 (link 20001-20002): TOLL is 500000" in said
    assert contents(tmp_path) == before


@pytest.mark.parametrize("failure", [PermissionError(13, "The file is in use"), KeyboardInterrupt()])
def test_a_failure_at_any_rename_is_taken_back(town, tmp_path, monkeypatch, failure):
    netdb.export(town, "csv", tmp_path / "2025")
    before, rename = contents(tmp_path), Path.rename

    # Five files go, three come, the mark of an unfinished export goes, and then the new folder comes.
    for failing in range(10):
        calls = iter(range(100))

        def unreliable(source, target, failing=failing, calls=calls):
            if next(calls) == failing:
                raise failure
            return rename(source, target)

        monkeypatch.setattr(Path, "rename", unreliable)
        with pytest.raises(NetdbError if isinstance(failure, OSError) else KeyboardInterrupt):
            netdb.export_years(town, "fixed-v21", tmp_path, [2025, 2030])
        assert contents(tmp_path) == before


def die_at_a_rename(renames, folder, files):
    calls, rename = iter(range(100)), Path.rename
    Path.rename = lambda *paths: os._exit(9) if next(calls) == renames else rename(*paths)
    write_folders({folder: files})


def test_a_kill_at_any_rename_mixes_no_networks_and_the_next_export_clears_up(town, tmp_path):
    for name in ("csv", "fixed-v21", "lin"):
        netdb.export(town, name, tmp_path / name)
    old, new, last = (contents(tmp_path / name) for name in ("csv", "fixed-v21", "lin"))

    for renames in range(len(old) + len(new) + 1):
        out = shutil.copytree(tmp_path / "csv", tmp_path / str(renames))
        killed = multiprocessing.get_context("fork").Process(target=die_at_a_rename, args=(renames, out, new))
        killed.start()
        killed.join()
        left = {path.name: path.read_bytes() for path in out.glob("[!.]*")}
        assert (killed.exitcode, b"Export again" in left.pop("EXPORT-NOT-FINISHED.json")) == (9, True)
        assert left.items() <= old.items() or left.items() <= new.items()
        assert "manifest.json" not in left or left in (old, new)

        write_folders({out: last})
        assert (contents(out), list(out.glob(".*"))) == (last, [])


def test_only_drafts_that_no_command_is_writing_are_cleared_away(tmp_path):
    (theirs := tmp_path / ".netdb-settings").mkdir()
    with draft_folder(tmp_path) as first, draft_folder(tmp_path) as second:
        assert set(tmp_path.iterdir()) == {theirs, first, second}
    assert list(tmp_path.iterdir()) == [theirs]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("shapefile out", 'There is no format "shapefile".\n  The formats are csv, '),
        ("csv out --year 2020", "the earliest import is 2025"),
        ("csv out --years 2025,2020", "the earliest import is 2025"),
        ("csv out --scenario build", 'There is no scenario "build"'),
        ("csv out --release 2027", 'There is no release "2027"'),
        ("csv out --only MODE*", 'No file matches --only "MODE*"'),
        ("csv out --encoding klingon", "klingon"),
        ("csv site/manifest.json/out", "manifest.json is not a folder"),
        ("csv site", "manifest.json is not one that netdb wrote"),
        ("csv blocked", "link.csv is a folder"),
    ],
)
def test_a_refusal_says_why_and_writes_nothing(town, cli, tmp_path, monkeypatch, words, message):
    monkeypatch.chdir(tmp_path)
    Path("blocked/link.csv").mkdir(parents=True)
    Path("site").mkdir()
    Path("site/manifest.json").write_text('{"name": "a web page"}')
    before = contents(tmp_path)

    assert message in cli(f"export {words}", code=1).err
    assert contents(tmp_path) == before


def test_year_and_years_do_not_go_together(town, cli, tmp_path):
    assert "not both" in cli("export csv --year 2025 --years 2030", tmp_path, code=2).err


def test_a_viewer_exports_what_the_owner_does(town, colleague, tmp_path):
    viewer = colleague(town, "viewer")
    for name in ("trnbuild", "fixed-v21", "csv"):
        assert netdb.export(viewer, name, tmp_path) == netdb.export(town, name, tmp_path)
