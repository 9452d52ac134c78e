"""A run's fit to the counts, as the database works it out."""

import logging
from dataclasses import dataclass

from netdb.database import Database, Row, Rows
from netdb.errors import NetdbError, some

log = logging.getLogger("netdb")


@dataclass(frozen=True)
class Validation:
    """A run's fit to the counts.

    `counts` has a row for each count, and `groups` one for all of them and one for each group, told by "by".
    `period` is the counts'. `hour_share` is the part of its traffic that GEH takes as an hour's.
    """

    run: int
    year: int
    scenario: str
    counts_year: int
    period: str
    hour_share: float
    counts: Rows
    groups: Rows

    @property
    def overall(self) -> Row:
        """The group of all the counts."""
        return self.groups[0]

    def by(self, kind: str) -> Rows:
        """The groups of one kind: volume, ftype, jur or screenline."""
        return Rows((group for group in self.groups if group["by"] == kind), self.groups.columns)


def validate(
    db: Database,
    run: int,
    *,
    counts_year: int | None = None,
    period: str | None = None,
    hour_share: float | None = None,
) -> Validation:
    """Compares a run with the counts of its year and period, or with those of `counts_year` and `period`."""
    arguments, slots = [run, counts_year, period, hour_share], "%s::integer, %s::integer, %s, %s::float8"
    with db.snapshot():
        (chosen,) = db.rows(
            f"""SELECT c.run, c.year, r.scenario, c.counts_year, c.period, c.hour_share
            FROM core.comparison({slots}) c JOIN store.run r ON r.id = c.run""",
            arguments,
        )
        counts = db.rows(
            f"""SELECT a, b, two_way, station, count, volume, difference, ratio, geh, ftype, jur, screen, status
            FROM net.run_counts({slots})""",
            arguments,
        )
        if not counts:
            raise _no_counts(db, chosen)
        if all(count["volume"] is None for count in counts):
            raise NetdbError(
                f"None of the {len(counts):,} counts of {chosen['counts_year']} is on a link of run {run}.",
                "Check that their A and B are this network's node numbers. The view net.count lists them.",
            )
        groups = db.rows(
            f"""SELECT by, code, name, counts, count, volume, ratio, rmse_percent, geh_under_5_percent,
                geh_under_10_percent, r_squared, vmt_ratio, uncounted_links
            FROM net.validation({slots})""",
            arguments,
        )
        _warn_of_counts(counts)
        _warn_of_run(db, run, chosen["period"])
    return Validation(**chosen, counts=counts, groups=groups)


def _no_counts(db: Database, chosen: Row) -> NetdbError:
    stored = db.rows("SELECT DISTINCT year || ' ' || period AS name FROM store.count ORDER BY 1")
    return NetdbError(
        f"Run {chosen['run']} needs counts of {chosen['counts_year']}, period {chosen['period']}, and there are none.",
        f"There are counts for {some([row['name'] for row in stored])}. Name their year with --counts-year, or "
        "validate a run of their period. If this run's trips are that period's, give --period."
        if stored
        else 'Import some with "netdb import counts".',
    )


def _warn_of_counts(counts: Rows) -> None:
    for status, words in (
        ("no link", "are left out, since the run's network lacks their links"),
        ("closed", "are compared with 0, since their links were closed or not yet coded when the run was made"),
    ):
        if links := [f"{count['a']}-{count['b']}" for count in counts if count["status"] == status]:
            log.warning("These counts %s: %s.", words, some(links, 20))


def _warn_of_run(db: Database, run: int, period: str) -> None:
    (about,) = db.rows(
        """SELECT r.converged, r.unassigned_trips, ARRAY(
            SELECT p.name FROM net.period p WHERE r.parts <> '{}'
                AND p.name NOT IN (SELECT period FROM store.run WHERE id = ANY (r.parts))) AS lacking
        FROM store.run r WHERE r.id = %s""",
        [run],
    )
    if about["lacking"] and period == "daily":
        log.warning("Run %s lacks period %s, but daily counts cover the whole day.", run, some(about["lacking"]))
    if about["unassigned_trips"]:
        log.warning("Run %s left %s trips unassigned.", run, f"{about['unassigned_trips']:,.0f}")
    if not about["converged"]:
        log.warning("Run %s stopped short of its target gap.", run)
