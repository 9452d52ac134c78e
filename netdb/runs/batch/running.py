"""Hands a batch's runs to its workers, and gathers what becomes of them."""

import logging
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack, closing
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path

from netdb import machine
from netdb.assignment.sums import sum_runs
from netdb.database import Database
from netdb.errors import NetdbError
from netdb.runs.batch import sizing
from netdb.runs.batch.job import Job, make_folders, plan_tasks, read_job
from netdb.runs.batch.local_pool import LocalPool
from netdb.runs.batch.tasks import BatchRun, Lost, Pool, Task

log = logging.getLogger("netdb")


def run_batch(
    db: Database,
    file: str | Path,
    *,
    scheduler: str | None = None,
    workers: int | None = None,
    force: bool = False,
    message: str | None = None,
    dry_run: bool = False,
) -> list[BatchRun]:
    """Assigns the years x scenarios x periods of a TOML file, in local processes or on the Dask cluster at `scheduler`.

    Only what is found before the first run is raised: look at each result's `status`. A stored run with the same
    inputs is reused, unless `force`. A dry run checks the file and lists the runs.
    """
    path = Path(file)
    if workers is not None and workers < 1:
        raise NetdbError(f"The number of workers is {workers}.", "Give 1 or more, or leave it out.")
    if scheduler is not None and find_spec("distributed") is None:
        raise NetdbError("--scheduler needs Dask, which is not installed.", "Run \"pip install 'netdb[dask]'\".")
    job = read_job(path)
    message = message or job.message
    tasks = plan_tasks(db, job, path, message, reuse=not force)
    # The message is sent too, so that one which cannot be stored is refused now.
    db.value("SELECT core.require('coder', 'run a batch'), %s::text", [message])

    results: dict[Task, BatchRun] = {}
    if dry_run:
        results = {task: task.ended("planned") for task in tasks}
    else:
        with ExitStack() as stack:
            for task, result in _results(_open_pool(stack, db, job, tasks, scheduler, workers), tasks):
                results[task] = result
                _tell(task, result, f"[{len(results)}/{len(tasks)}] ")

    ordered = []
    for (year, scenario), periods in groupby(tasks, lambda task: (task.year, task.scenario)):
        ordered += (parts := [results[task] for task in periods])
        if job.daily:
            day = Task(year, scenario, "daily")
            ordered.append(day.ended("planned") if dry_run else _add_up(db, day, parts, message))
    return ordered


def _open_pool(
    stack: ExitStack, db: Database, job: Job, tasks: list[Task], scheduler: str | None, workers: int | None
) -> Pool:
    if scheduler is not None:
        from netdb.runs.batch.dask_pool import DaskPool

        # By URL: a name would have each machine start an embedded server of its own.
        cluster = stack.enter_context(
            closing(DaskPool(scheduler, db.address.url, workers, job.threads, job.wait_minutes))
        )
        make_folders(tasks)
        cluster.check(tasks)
        return cluster
    cores = machine.available_cores()
    each = job.memory_gb * machine.GB if job.memory_gb else sizing.bytes_of_run(db, tasks)
    workers = sizing.count_workers(workers, len(tasks), cores // (job.threads or 1), each, machine.free_memory())
    make_folders(tasks)
    log.info("Runs: %s, %s at a time.", len(tasks), workers)
    address = db.address.name if db.address.embedded else db.address.url
    return stack.enter_context(closing(LocalPool(address, workers, cores, job.threads)))


def _results(pool: Pool, tasks: list[Task]) -> Iterator[tuple[Task, BatchRun]]:
    """As they end. A task whose worker is lost gets one more try, after the others."""
    waiting, unfinished, retried = deque(tasks), list(tasks), set()
    while unfinished:
        while waiting and pool.start(waiting[0], len(unfinished)):
            waiting.popleft()
        try:
            ended = pool.collect()
        except NetdbError as error:  # the cluster is gone
            ended = [(task, task.failed(error)) for task in unfinished]
        for task, answer in ended:
            if isinstance(answer, Lost):
                if task not in retried:
                    log.warning("%s: %s It will be tried again.", task, answer.cause)
                    retried.add(task)
                    waiting.append(task)
                    continue
                answer = task.failed(f"{answer.cause} That was its second try. Check that it fits in memory.")
            unfinished.remove(task)
            yield task, answer


def _add_up(db: Database, day: Task, parts: list[BatchRun], message: str | None) -> BatchRun:
    runs = sorted(part.run for part in parts if part.run is not None)
    if len(runs) < len(parts):
        result = day.failed(f"It lacks {', '.join(part.period for part in parts if part.run is None)}, which failed.")
    else:
        try:
            known = db.value("SELECT true FROM store.run WHERE parts = %s::integer[]", [runs])
            result = day.gave(sum_runs(db, runs, message=message), bool(known))
        except NetdbError as error:
            result = day.failed(error)
    _tell(day, result, "")
    return result


def _tell(task: Task, result: BatchRun, count: str) -> None:
    if result.status == "failed":
        log.error("%s%s: failed. %s", count, task, result.error)
        return
    log.info("%s%s: %s, run %s, gap %.1e.", count, task, result.status, result.run, result.gap)
    if result.status != "reused" and task.period != "daily":  # a sum has told its own
        for note in result.notes:
            log.warning("%s: %s", task, note)
