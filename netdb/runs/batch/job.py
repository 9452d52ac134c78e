"""Reads a batch file, and checks all that can be checked before a run starts."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product
from pathlib import Path
from typing import Annotated

from pydantic import ConfigDict, Field, NonNegativeFloat, NonNegativeInt, PositiveFloat, PositiveInt

from netdb.arguments import link_ends
from netdb.database import Database, in_release
from netdb.errors import NetdbError, some
from netdb.profiles.section import Section
from netdb.readers.toml import read_toml, validated
from netdb.runs.batch.tasks import INPUTS, OUTPUTS, Task
from netdb.runs.comparing import GAP

Text = Annotated[str, Field(min_length=1, pattern=r"^[^\x00]*$")]
Number = Annotated[int, Field(ge=0, lt=2**31)]

PASSED_ON = {"gap", "max_iterations", "toll_weight", "distance_weight", "two_step", "from_run", "keep_bushes"}


class Job(Section):
    model_config = ConfigDict(strict=True)

    years: Annotated[list[Number], Field(min_length=1)]
    scenarios: Annotated[list[Text], Field(min_length=1, default_factory=lambda: ["plan"])]
    periods: Annotated[list[Text], Field(min_length=1)] | None = None
    release: Text | None = None
    daily: bool = False
    message: Text | None = None

    demand: Text
    preload: Text | None = None
    flows: Text | None = None
    skims: Text | None = None
    select_matrices: Text | None = None

    gap: NonNegativeFloat = GAP
    max_iterations: NonNegativeInt | None = None
    toll_weight: NonNegativeFloat | None = None
    distance_weight: NonNegativeFloat | None = None
    two_step: bool | None = None
    from_run: Number | None = None
    keep_bushes: bool = False
    select_links: list[str] = Field(default_factory=list)
    turn_nodes: list[Number] = Field(default_factory=list)

    threads: PositiveInt | None = None
    memory_gb: PositiveFloat | None = None
    wait_minutes: PositiveFloat = 10


def read_job(path: Path) -> Job:
    return validated(Job, read_toml(path, Job), path, "docs/batches.md lists the keys.")


def plan_tasks(db: Database, job: Job, path: Path, message: str | None, reuse: bool) -> list[Task]:
    """The runs, network by network. It changes nothing."""
    with _key(path, "select_links"):
        links = [link_ends(text) for text in job.select_links]
    if job.select_matrices and not links:
        raise NetdbError(f"{path.name}: select_matrices: no link is selected.", 'Add select_links = ["A-B"].')
    if job.from_run is not None:
        with _key(path, "from_run"):
            db.call("core.stored_run", job.from_run)
    options = job.model_dump(include=PASSED_ON, exclude_none=True)
    options |= {"select_links": links, "turn_nodes": job.turn_nodes, "message": message, "reuse": reuse}

    with _key(path, "scenarios"):
        scenarios = [_scenario(db, name, job.release) for name in job.scenarios]
        _refuse_repeats(scenarios)
    with _key(path, "years"):
        _refuse_repeats(job.years)
    tasks = []
    for year, (written, scenario) in product(job.years, zip(job.scenarios, scenarios, strict=True)):
        with _key(path, "years"):
            db.call("core.network", year, scenario)
        with _key(path, "periods"):
            periods = _periods(db, scenario, job.periods)
        _check_chosen(db, path, year, scenario, links, job.turn_nodes)
        for spelling, period in periods:
            files = _files(job, path, {"year": str(year), "scenario": written, "period": spelling})
            tasks.append(Task(year, scenario, period, files, options))
    _check_files(tasks, path)
    return tasks


def make_folders(tasks: list[Task]) -> None:
    for file in (task.files[key] for task in tasks for key in OUTPUTS if key in task.files):
        file.parent.mkdir(parents=True, exist_ok=True)


@contextmanager
def _key(path: Path, key: str) -> Iterator[None]:
    try:
        yield
    except NetdbError as error:
        raise NetdbError(f"{path.name}: {key}: {error.problem}", error.fix) from None


def _refuse_repeats(items: list[str] | list[int]) -> None:
    if twice := [item for index, item in enumerate(items) if item in items[:index]]:
        raise NetdbError(f"{twice[0]} is listed twice.", "List each once.")


def _scenario(db: Database, name: str, release: str | None) -> str:
    if release and "@" in name:
        raise NetdbError(f'"{name}" names a release, and so does the key release.', "Keep one of the two.")
    return str(db.value("SELECT name FROM core.find_scenario(%s)", [in_release(name, release)]))


def _periods(db: Database, scenario: str, written: list[str] | None) -> list[tuple[str, str]]:
    """Each as the file spells it, which is how its files are named, and as the profile does."""
    if written is None:
        written = [period["name"] for period in db.value("SELECT core.profile_of(%s) -> 'periods'", [scenario])]
    names = [db.value("SELECT name FROM core.period_of(%s, %s)", [scenario, period]) for period in written]
    _refuse_repeats(names)
    return list(zip(written, names, strict=True))


def _check_chosen(
    db: Database, path: Path, year: int, scenario: str, links: list[tuple[int, int]], nodes: list[int]
) -> None:
    there = "SELECT true FROM core.links(%s::integer, %s) WHERE {} LIMIT 1"
    lacking = {
        "select_links": [
            f"{a}-{b}" for a, b in links if not db.value(there.format("a = %s AND b = %s"), [year, scenario, a, b])
        ],
        "turn_nodes": [str(n) for n in nodes if not db.value(there.format("%s IN (a, b)"), [year, scenario, n])],
    }
    for key, absent in lacking.items():
        if absent:
            raise NetdbError(
                f"{path.name}: {key}: {year}:{scenario} has no {some(absent)}.",
                "Choose what every network of the batch has, or give this network a batch file of its own.",
            )


def _files(job: Job, path: Path, fields: dict[str, str]) -> dict[str, Path]:
    files = {}
    for key in (*INPUTS, *OUTPUTS):
        if (template := getattr(job, key)) is None:
            continue
        if unknown := re.search(r"\{[^{}]*\}|[{}]", re.sub(r"\{(year|scenario|period)\}", "", template)):
            raise NetdbError(
                f'{path.name}: {key}: "{unknown[0]}" is not a field.', "The fields are {year}, {scenario} and {period}."
            )
        files[key] = (path.parent / template.format(**fields)).absolute()
    return files


def _check_files(tasks: list[Task], path: Path) -> None:
    for key in INPUTS:
        named = dict.fromkeys(task.files[key] for task in tasks if key in task.files)
        if absent := [file for file in named if not (file.is_file() and os.access(file, os.R_OK))]:
            raise NetdbError(
                f"{path.name}: {key}: these files are missing or cannot be read: {some(absent)}.",
                "Supply them, or correct the template. A relative path starts at the batch file's folder.",
            )
    # Case is ignored, as it is by some file systems.
    inputs = {path, *(task.files[key] for task in tasks for key in INPUTS if key in task.files)}
    read = {str(file.resolve()).casefold() for file in inputs}
    writers: dict[str, str] = {}
    for task, key in product(tasks, OUTPUTS):
        if (file := task.files.get(key)) is None:
            continue
        place, writer = str(file.resolve()).casefold(), f"the {key} of {task}"
        with _key(path, key):
            if place in read:
                raise NetdbError(f"{file} is an input of the batch, and would be overwritten.", "Give another name.")
            if writers.setdefault(place, writer) != writer:
                raise NetdbError(
                    f"{file} would hold both {writers[place]} and {writer}.",
                    "Give each a name of its own, with {year}, {scenario} and {period}.",
                )
            _check_writable(file)


def _check_writable(file: Path) -> None:
    if file.exists() and not file.is_file():
        raise NetdbError(f"{file} is not a plain file.", "Give a file's name.")
    folder = next(folder for folder in file.resolve().parents if folder.exists())
    if not (folder.is_dir() and os.access(folder, os.W_OK | os.X_OK)):
        raise NetdbError(
            f"{file} cannot be written: {folder} is not a folder that you may write to.", "Choose another."
        )
