"""A short seeded run of the fuzzer, and proof that it sees each kind of fault."""

import re
import subprocess
import sys
from pathlib import Path
from random import Random

import pytest

from netdb import NetdbError
from tests.fuzzing.cases import Cases
from tests.fuzzing.targets import TARGETS, Target


def test_damaged_files_are_read_or_refused_by_name(tmp_path):
    command = [sys.executable, "-m", "tests.fuzzing", "--cases", "60", "--keep", tmp_path]
    ran = subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parents[2])

    assert ran.returncode == 0, ran.stdout + ran.stderr
    accepted = dict(re.findall(r"(\w+): 60 cases, (\d+) accepted", ran.stdout))
    assert list(accepted) == list(TARGETS)
    assert all(int(count) < 60 for count in accepted.values())


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name, target in TARGETS.items() if target.store])
def test_what_a_parser_accepts_is_imported_or_refused_in_netdbs_words(request, tmp_path, name):
    target, random = TARGETS[name], Random(name)
    cases = Cases(target, tmp_path, request.getfixturevalue("town" if target.into_town else "db"))
    cases.check_samples()
    while cases.counts["accepted"] < 10:
        cases.run_one(random)
    assert not cases.faults


def refuse(problem):
    raise NetdbError(problem)


@pytest.mark.parametrize(
    ("read", "store", "faults"),
    [
        (lambda path: refuse("bus.lin:1: it is wrong."), None, []),
        (lambda path: refuse("Something is wrong."), None, ["no file named"]),
        (lambda path: int(path.read_text()), None, ["ValueError"]),
        (Path.read_text, lambda db, path: db.value("SELECT core.refuse('No.', 'Mend it.')"), []),
        (Path.read_text, lambda db, path: db.value("SELECT 1e99::integer"), ["bare SQL error 22003"]),
    ],
)
def test_the_fuzzer_tells_a_refusal_from_a_fault(request, tmp_path, read, store, faults):
    cases = Cases(Target({"bus.lin": b"1"}, read, store), tmp_path, store and request.getfixturevalue("db"))
    cases.run("bus.lin", b"x")
    assert [fault.partition(" at ")[0] for fault in cases.faults] == faults
