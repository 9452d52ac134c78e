"""Makes the model's files of walksheds and access links."""

from collections.abc import Sequence

from netdb.database import Database, Rows
from netdb.transit.access.finding import Found, find_links, read_zones
from netdb.transit.access.fixed_files import fixed_files
from netdb.transit.access.rules import read_rules
from netdb.transit.access.runs import runs_by_period
from netdb.transit.access.support_files import area_walk, support_files


def files_for_export(
    db: Database, runs: Sequence[int], *, with_links: bool
) -> tuple[dict[str, bytes], list[str], dict[str, str]]:
    """The checked-out network's files, their warnings, and options for the manifest.

    Without links, there are only Version 2.1's walk files.
    """
    notes: list[str] = []
    if with_links:
        found = find_links(db, runs_by_period(db, runs, notes), notes)
        return model_files(db, found, read_walksheds(db)), notes, stated_options(found)
    read_zones(db)
    notes += db.value("SELECT ARRAY(SELECT core.walkshed_faults(net.year(), net.scenario()))")
    return fixed_files(db, read_rules(db)[0], notes), notes, {"access": "yes"}


def read_walksheds(db: Database) -> Rows:
    return db.rows("SELECT * FROM net.walksheds(net.year(), net.scenario())")


def model_files(db: Database, found: Found, sheds: Rows) -> dict[str, bytes]:
    return {"AreaWalk.txt": area_walk(sheds)} | support_files(found) | fixed_files(db, found.rules, found.notes)


def stated_options(found: Found) -> dict[str, str]:
    return {"access": "yes"} | {f"run_{period.lower()}": str(run) for period, run in found.runs.items() if run}
