"""Batches on the town of tests/town.py, with real worker processes. From zone 1 to zone 2 is three miles."""

import csv
import logging
import os
import re
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest
from pytest import approx

import netdb
from netdb.runs.batch.sizing import GB, count_workers
from tests.assignment.cases import edit, with_zones
from tests.runs.region import trips

TWO_PERIODS = 'years = [2025]\nperiods = ["AM", "PM"]\ndemand = "{period}.csv"\nflows = "out/{period}.csv"\n'


@pytest.fixture
def town(new_db, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    trips("AM.csv", "1,2,10,0")
    trips("PM.csv", "1,2,0,20")
    return new_db(fill=with_zones)


def job(text):
    Path("job.toml").write_text(text)
    return "job.toml"


def until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


@contextmanager
def held_while_storing():
    """Runs stop with their row written and their links not yet. Gives a function that counts those that wait."""
    with netdb.connect() as other, other.transaction():
        other.rows("LOCK TABLE store.run_link IN SHARE MODE")
        waiting = """SELECT count(*) FROM pg_locks WHERE relation = 'store.run_link'::regclass AND NOT granted
            AND database = (SELECT oid FROM pg_database WHERE datname = current_database())"""
        yield lambda: other.value(waiting)


def is_running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_failure_stops_no_other_run_and_the_next_batch_solves_only_what_changed(town, cli):
    town.value("SELECT net.add_project('closure', 2030)")
    edit(town, "UPDATE net.link SET amlane = 0 WHERE street = 'Main St'", "closure")
    town.value("SELECT net.add_scenario('no-build', exclude => '{closure}')")
    trips("md.csv", "1,2,-5,0")
    job("""years = [2030]
        scenarios = ["plan", "no-build"]
        periods = ["AM", "md"]
        demand = "{period}.csv"
        flows = "out/{year}/{scenario}_{period}.csv"
        daily = true""")
    assert cli("batch job.toml --dry-run --format json").json["planned"] == 6
    assert not Path("out").exists()

    first = cli("batch job.toml --workers 1 --format json -m why", code=1).json

    assert [run["status"] for run in first["runs"]] == ["solved", "failed", "failed"] * 2
    assert "md.csv:2" in first["runs"][1]["error"]
    assert first["runs"][2]["error"] == "It lacks OP, which failed."
    assert [run["vmt"] for run in first["runs"][::3]] == approx([50, 30])  # round by South St is five miles
    assert town.rows("SELECT DISTINCT message, (options ->> 'gap')::float8 AS gap FROM net.run") == [
        {"message": "why", "gap": 1e-6}
    ]

    trips("md.csv", "1,2,5,0")
    edit(town, "UPDATE net.link SET amlane = 1 WHERE street = 'Main St'", "closure")
    second = cli("batch job.toml --workers 1 --format json").json

    assert [run["status"] for run in second["runs"]] == ["solved", "solved", "solved", "reused", "solved", "solved"]
    assert second["runs"][3]["run"] == first["runs"][3]["run"]
    assert [(run["scenario"], run["period"], run["vmt"]) for run in second["runs"]] == [
        (scenario, period, approx(vmt))
        for scenario in ("plan", "no-build")
        for period, vmt in (("AM", 30), ("OP", 15), ("daily", 45))
    ]
    flows = csv.DictReader(Path("out/2030/no-build_md.csv").read_text().splitlines())
    assert [float(row["volume"]) for row in flows if row["a"] == "1"] == [5]


def test_a_run_whose_worker_is_killed_is_tried_again(town, caplog):
    caplog.set_level(logging.INFO, "netdb")
    text = (
        f'{TWO_PERIODS}skims = "out/{{period}}.omx"\nselect_links = ["20001-20002"]\nturn_nodes = [20002]\ndaily = true'
    )
    with ThreadPoolExecutor() as threads:
        with held_while_storing() as waiting:
            batch = threads.submit(netdb.run_batch, town, job(text), workers=2)
            until(lambda: waiting() == 2 or batch.done())
            workers = [psutil.Process(int(pid)) for pid in re.findall(r"started in process (\d+)", caplog.text)]
            workers[0].kill()
        results = batch.result()

    assert [(run.status, run.vmt) for run in results] == [("solved", approx(vmt)) for vmt in (30, 60, 90)]
    assert "was killed by signal 9. It will be tried again." in caplog.text
    assert [row["period"] for row in netdb.list_runs(town)] == ["PM", "AM", "daily"]
    assert {path.name for path in Path("out").glob("[AP]M.*")} == {"AM.csv", "AM.omx", "PM.csv", "PM.omx"}
    assert not any(map(is_running, workers))


def test_ctrl_c_leaves_no_run_no_draft_and_no_process(town):
    command = [sys.executable, "-m", "netdb", "batch", job(TWO_PERIODS), "--workers", "1"]
    environment = {**os.environ, "PYTHONPATH": str(Path(netdb.__file__).parents[1])}
    with (
        subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=environment, start_new_session=True) as batch,
        held_while_storing() as waiting,
    ):
        until(lambda: waiting() or batch.poll() is not None)
        workers = psutil.Process(batch.pid).children(recursive=True)
        os.killpg(batch.pid, signal.SIGINT)  # as a terminal does
        _, said = batch.communicate(timeout=30)

    assert (batch.returncode, len(workers)) == (130, 1)
    assert "run the batch again" in said
    assert "Traceback" not in said
    assert not any(map(is_running, workers))
    assert netdb.list_runs(town) == []
    assert list(Path("out").iterdir()) == []


def test_a_dask_cluster_finishes_the_batch_after_one_worker_is_killed(town, password, caplog, capfd, tmp_path):
    distributed = pytest.importorskip("distributed")
    caplog.set_level(logging.INFO, "netdb")
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            local_directory=str(tmp_path / "dask"),
        ) as cluster,
        netdb.connect(f"{town.address.url}&password={password}") as by_url,
        ThreadPoolExecutor() as threads,
    ):
        with held_while_storing() as waiting:
            batch = threads.submit(netdb.run_batch, by_url, job(TWO_PERIODS), scheduler=cluster.scheduler_address)
            until(lambda: waiting() == 2 or batch.done())
            nanny = cluster.workers[0]
            nanny.auto_restart = False
            (solver,) = psutil.Process(nanny.pid).children()
            os.kill(nanny.pid, signal.SIGKILL)
            until(lambda: not is_running(solver), 5)
        results = batch.result()

    assert [(run.status, run.vmt) for run in results] == [("solved", approx(30)), ("solved", approx(60))]
    assert "It will be tried again." in caplog.text
    assert sorted(row["period"] for row in netdb.list_runs(town)) == ["AM", "PM"]
    assert sorted(path.name for path in Path("out").iterdir()) == ["AM.csv", "PM.csv"]
    assert password not in "".join([caplog.text, *capfd.readouterr(), repr(results)])


def test_a_bad_file_is_refused_before_any_run(town, password, cli):
    good = {"years": "[2025]", "periods": '["AM", "PM"]', "demand": '"{period}.csv"', "flows": '"out/{period}.csv"'}
    for key, value, words in [
        ("yeers", "[2025]", "yeers: not a key that netdb knows"),
        ("years", "[]", "years: List should have at least 1 item"),
        ("years", "[2025, 2025]", "years: 2025 is listed twice"),
        ("years", "[2025, 2000]", "years: There is no network for 2000"),
        ("years", "[2025, 2030]", "flows: " + str(Path.cwd() / "out/AM.csv would hold both the flows of 2025:plan AM")),
        ("scenarios", '["plan", "PLAN"]', "scenarios: plan is listed twice"),
        ("scenarios", '["other"]', 'scenarios: There is no scenario "other"'),
        ("release", '"draft"', 'There is no release "draft"'),
        ("periods", '["OP", "MD"]', "periods: OP is listed twice"),
        ("periods", '["XX"]', 'periods: There is no period "XX"'),
        ("periods", '["AM", "NT"]', "demand: these files are missing or cannot be read: " + str(Path.cwd() / "NT.csv")),
        ("demand", '"{time}.csv"', 'demand: "{time}" is not a field'),
        ("flows", '"{period}.csv"', "AM.csv is an input of the batch"),
        ("skims", '"AM.csv/{period}.omx"', "AM.csv is not a folder"),
        ("gap", "nan", "gap: Input should be a finite number"),
        ("select_links", '["20001"]', 'select_links: "20001" is not a link'),
        ("select_links", '["20001-20006"]', "select_links: 2025:plan has no 20001-20006"),
        ("select_matrices", '"{period}.omx"', "select_matrices: no link is selected"),
        ("turn_nodes", "[7]", "turn_nodes: 2025:plan has no 7"),
        ("from_run", "4", "from_run: There is no run 4"),
    ]:
        job("\n".join(f"{name} = {text}" for name, text in (good | {key: value}).items()))
        said = cli("batch job.toml", code=1).err
        assert said.startswith("job.toml: ") and words in said, said
    assert "Give 1 or more" in cli(f"batch {job(TWO_PERIODS)} --workers 0", code=1).err
    said = cli(f"batch job.toml --scheduler nonsense://me:{password}@127.0.0.1", code=1).err
    assert "Cannot reach a Dask scheduler" in said
    assert password not in said
    assert not Path("out").exists()
    assert netdb.list_runs(town) == []


def test_workers_are_as_many_as_cores_runs_and_memory_allow(caplog):
    assert count_workers(None, 12, 8, 2 * GB, 64 * GB) == 8
    assert count_workers(None, 3, 8, 2 * GB, None) == 3
    assert count_workers(None, 12, 8, 2 * GB, 7 * GB) == 3
    assert count_workers(None, 12, 8, 2 * GB, 1 * GB) == 1
    assert count_workers(6, 12, 8, 2 * GB, 7 * GB) == 6
    assert "give --workers 3" in caplog.text
