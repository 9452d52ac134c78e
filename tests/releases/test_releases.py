"""Each release's own code is taken from git and run, and this version is held to what it made and offered."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import netdb
from tests.exports.reading import contents
from tests.manual import ROOT

RELEASES = ("0413558", "4a49537", "1099138")


def run(code, *words):
    command = [sys.executable, *words]
    return subprocess.run(command, cwd=code, env=os.environ | {"PYTHONPATH": str(code)}, capture_output=True, text=True)


def describe(code, *words):
    ran = run(code, Path(__file__).with_name("describe.py"), *words)
    assert ran.returncode == 0, ran.stderr
    described = json.loads(ran.stdout)
    assert Path(described["code"]).is_relative_to(code)
    return described


def takes_the_same_calls(old, new):
    kept = all(now in (was, f"{was}=") for was, now in zip(old, new, strict=False))
    return kept and len(new) >= len(old) and all(added.endswith("=") for added in new[len(old) :])


@pytest.mark.slow
@pytest.mark.embedded
@pytest.mark.parametrize("commit", RELEASES)
def test_a_releases_database_opens_whole_and_its_names_still_work(databases, tmp_path, commit):
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
    if archive.returncode:
        pytest.skip("This copy of netdb lacks the history")
    (code := tmp_path / "code").mkdir()
    subprocess.run(["tar", "-x"], cwd=code, input=archive.stdout, check=True)
    upgraded, restored = next(databases.names), next(databases.names)
    then = describe(code, upgraded, tmp_path / "then", "--load")

    netdb.restore(restored, netdb.upgrade(upgraded))

    for name in (upgraded, restored):
        now = describe(ROOT, name, tmp_path / name)
        assert contents(tmp_path / name) == contents(tmp_path / "then") != {}
        assert now["log"] == then["log"] != []
    assert len(then["names"]) > 1000
    broken = [
        name
        for name, arguments in then["names"].items()
        if name not in now["names"] or not takes_the_same_calls(arguments, now["names"][name])
    ]
    assert broken == []
    assert "version of netdb" in run(code, "-m", "netdb", "log", "--db", upgraded).stderr
    assert "newer version" in run(code, "-m", "netdb", "db", "upgrade", "--db", upgraded).stderr
    for name in (upgraded, restored):
        databases.drop(name)
