"""Sets observed speeds beside those of a stored assignment."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from netdb.database import Database, Row, Rows
from netdb.errors import NetdbError, some
from netdb.readers.table import shown
from netdb.studies.congestion.hours import hours_of_week, mean_speeds, months_with_readings
from netdb.studies.congestion.matching import find_matches
from netdb.studies.congestion.segments import find_dataset, load_segments
from netdb.studies.congestion.spans import first_day, read_span

LINK_COLUMNS = (
    *("a", "b", "ftype", "miles", "volume", "observed_mph", "assigned_mph", "difference_mph", "ratio"),
    *("covered_percent", "segments"),
)
GROUP_COLUMNS = ("ftype", "name", "links", "miles", "observed_mph", "assigned_mph", "ratio", "rmse_mph")


@dataclass(frozen=True)
class SpeedComparison:
    """`links` has each link that has both speeds, and `groups` their sums by facility type, then for all.

    `unmatched` has the segments that gave no link a speed, each with the reason.
    """

    run: int
    period: str
    hours: str
    months: str
    segments: int
    links: Rows
    groups: Rows
    unmatched: Rows

    @property
    def basis(self) -> str:
        """What was compared, in words."""
        return (
            f"Run {self.run} ({self.period}) against weekdays {self.hours}, {self.months}. "
            f"{self.segments - len(self.unmatched):,} of {self.segments:,} segments give speeds to "
            f"{len(self.links):,} links."
        )


def compare_speeds(
    db: Database, run: int, *, during: str | None = None, hours: str | None = None, dataset: str | None = None
) -> SpeedComparison:
    """Observed weekday speeds on the links of a run. `hours`, such as "6-9", are by default those of its period.

    A link's observed speed is the length that segments cover of it, over the time that they take.
    """
    (stored,) = db.call_rows("core.stored_run", run)
    dataset = find_dataset(db, dataset)
    months = months_with_readings(db, dataset, read_span(during, whole_months=True))
    start, end = _hours(db, stored["period"], hours)
    clock = [hour % 24 for hour in range(start, end if end > start else end + 24)]
    segments = load_segments(db, dataset)
    speeds = mean_speeds(db, segments, range(months[0], months[-1] + 1), hours_of_week(clock, weekdays=True))
    loaded = {(row["link_id"], row["a"], row["b"]): row for row in db.call_rows("core.loaded_links", run)}
    pieces, unmatched = defaultdict(list), []
    matches = find_matches(db, segments, stored["year"], stored["scenario"])
    for segment, match, mph in zip(segments, matches, speeds.tolist(), strict=True):
        keys = [((link["id"], link["a"], link["b"]), share) for link, share in match.pieces]
        keys = [(key, share) for key, share in keys if key in loaded and loaded[key]["minutes"] > 0]
        if keys and not math.isnan(mph):
            for key, share in keys:
                pieces[key].append((segment.code, share, mph))
            continue
        reason = "no readings in these hours" if keys else "the run lacks its links" if match.pieces else match.status
        unmatched.append({"segment": segment.code, "location": segment.location, "status": reason})
    unit = float(db.call("core.miles_per_unit", stored["scenario"]) or 1)
    measured = [key for key in sorted(pieces, key=lambda key: key[1:]) if loaded[key]["distance"]]
    links = [_link(loaded[key], unit * loaded[key]["distance"], pieces[key]) for key in measured]
    if not links:
        raise NetdbError(
            f"No segment gives a speed to a link of run {run}: {reasons(unmatched)}.",
            'Check the dataset, --during and --hours. "netdb congestion match" lists the segments.',
        )
    ends = dict.fromkeys(f"{first_day(month):%Y-%m}" for month in (months[0], months[-1]))
    return SpeedComparison(
        run,
        f"{stored['year']} {stored['scenario']}, {stored['period']}",
        f"{start}:00-{end}:00",
        " to ".join(ends),
        len(segments),
        Rows(links, LINK_COLUMNS),
        Rows(_groups(db, links), GROUP_COLUMNS),
        Rows(unmatched, ("segment", "location", "status")),
    )


def reasons(unmatched: Sequence[Row]) -> str:
    return some([f"{why} ({n:,})" for why, n in Counter(row["status"] for row in unmatched).most_common()])


def _hours(db: Database, period: str, given: str | None) -> tuple[int, int]:
    if given is None:
        windows = [w for w in db.value("SELECT core.profile('gtfs', 'windows')") or () if w["period"] == period]
        if not windows:
            raise NetdbError(
                f"The profile does not give the hours of period {period}.", "Give them, as in --hours 6-9."
            )
        given = "-".join(windows[0].get("runs") or windows[0]["counts"])
    found = re.fullmatch(r"(\d\d?)(?::00)?-(\d\d?)(?::00)?", given.strip(), re.ASCII)
    if not found or int(found[1]) > 23 or int(found[2]) > 24 or int(found[1]) == int(found[2]):
        raise NetdbError(f"{shown(given)} is not a span of whole hours.", "Give one such as --hours 6-9 or 15-19.")
    return int(found[1]), int(found[2])


def _link(link: Row, miles: float, pieces: list[tuple[str, float, float]]) -> Row:
    covered = sum(share for _, share, _ in pieces)
    observed, assigned = covered / sum(share / mph for _, share, mph in pieces), 60 * miles / link["minutes"]
    values = (
        *(link["a"], link["b"], link["ftype"], miles, link["volume"]),
        *(observed, assigned, assigned - observed, assigned / observed),
        *(100 * min(covered, 1), [code for code, _, _ in pieces]),
    )
    return dict(zip(LINK_COLUMNS, values, strict=True))


def _groups(db: Database, links: list[Row]) -> list[Row]:
    names = {row["ftype"]: row["name"] for row in db.value("SELECT core.profile('assignment', 'facilities')") or ()}
    ftypes = sorted({link["ftype"] for link in links} - {None})
    groups = [(ftype, names.get(ftype), [link for link in links if link["ftype"] == ftype]) for ftype in ftypes]
    rows = []
    for ftype, name, members in (*groups, (None, "all", links)):
        weighted = [(link["miles"] * link["covered_percent"] / 100, link) for link in members]
        miles = sum(part for part, _ in weighted)
        observed, assigned = (
            miles / sum(part / link[speed] for part, link in weighted) for speed in ("observed_mph", "assigned_mph")
        )
        error = math.sqrt(sum(part * link["difference_mph"] ** 2 for part, link in weighted) / miles)
        values = ftype, name, len(members), miles, observed, assigned, assigned / observed, error
        rows.append(dict(zip(GROUP_COLUMNS, values, strict=True)))
    return rows
