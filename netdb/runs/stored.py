"""Lists, shows and drops stored runs."""

from collections.abc import Iterable
from dataclasses import dataclass

from netdb.database import Database, Row, Rows


@dataclass(frozen=True)
class RunReport:
    """A run's row of net.run with its `parts` and `delay`, and its totals by facility type."""

    run: Row
    by_ftype: Rows


def list_runs(db: Database, year: int | None = None, scenario: str | None = None, period: str | None = None) -> Rows:
    """The stored runs, oldest first: all, or those of a year, a scenario or a period."""
    return db.rows(
        """SELECT id AS run, year, scenario, period, gap, converged, vmt, vht, unassigned_trips, parts, demand, author,
            at, message
        FROM store.run
        WHERE year = coalesce(%s, year) AND lower(scenario) = lower(coalesce(%s, scenario))
            AND (%s::text IS NULL OR upper(%s) IN (
                SELECT upper(period) UNION
                SELECT upper(unnest(p.aliases)) FROM net.period p WHERE p.name = period))
        ORDER BY id""",
        [year, scenario, period, period],
    )


def show_run(db: Database, run: int) -> RunReport:
    """What a run assigned, how far it converged, and its VMT, VHT and delay."""
    with db.transaction():
        (stored,) = db.call_rows("core.stored_run", run)
        (row,) = db.rows("SELECT * FROM net.run WHERE run = %s", [stored["id"]])
        by_ftype = db.rows(
            """SELECT ftype, sum(vmt) AS vmt, sum(vht) AS vht, sum(delay) AS delay
            FROM net.run_totals(%s::integer) GROUP BY ftype ORDER BY ftype""",
            [stored["id"]],
        )
    return RunReport({**row, "parts": stored["parts"], "delay": sum(kind["delay"] for kind in by_ftype)}, by_ftype)


def drop_runs(db: Database, runs: Iterable[int], *, dry_run: bool = False) -> list[int]:
    """Removes runs for good, with their saved solutions, and returns their numbers. It is no edit, and has no undo."""
    numbers = sorted(set(runs))
    with db.edit(dry_run=dry_run, wait=False):
        saved = db.rows("SELECT options #>> '{bushes,name}' AS name FROM store.run WHERE id = ANY (%s)", [numbers])
        db.call("net.drop_runs", numbers)
    if not dry_run:
        from netdb.assignment.saved_bushes import forget  # it loads the compiler, which listing runs does not need

        forget(row["name"] for row in saved if row["name"])
    return numbers
