"""Makes reports, and writes them to files."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from netdb.arguments import several
from netdb.database import Database, Rows, in_release
from netdb.differences import parse_network
from netdb.documents.model import Document
from netdb.documents.saving import save_document
from netdb.documents.text import as_text
from netdb.errors import NetdbError
from netdb.reports import land_use, lane_miles, layouts, lines, miles, nodes, projects, screenlines, tolls
from netdb.reports.request import Network, Part, Request

REPORTS: dict[str, Callable[[Request], Part]] = {
    "lane-miles": lane_miles.lane_miles,
    "miles": miles.miles,
    "land-use": land_use.land_use,
    "lines": lines.lines,
    "tolls": tolls.tolls,
    "toll-links": tolls.toll_links,
    "screenlines": screenlines.screenlines,
    "projects": projects.projects,
    "nodes": nodes.nodes,
}


@dataclass(frozen=True)
class Report:
    """`rows` has each report's rows under its name, and `str` gives the tables that people read.

    With several networks, each measure has a column for each of them, such as lane_miles_2045.
    `figures` has every report's values again, one a row.
    """

    networks: list[str]
    rows: dict[str, Rows]
    figures: Rows
    document: Document

    def __str__(self) -> str:
        return as_text(self.document)


def report(
    db: Database,
    names: str | Iterable[str] = "all",
    networks: int | str | Iterable[int | str] | None = None,
    *,
    scenario: str | None = None,
    release: str | None = None,
    period: str | None = None,
    modes: Iterable[int] | None = None,
    by: str | None = None,
    title: str | None = None,
) -> Report:
    """Tabulates networks side by side, as they all stand at one moment. A network is a year, or "2045:no-build".

    The names are lane-miles, miles, land-use, lines, tolls, toll-links, screenlines, projects and nodes, or all.
    `scenario` and `release` apply to the networks that name none. `by` sums lane-miles by "jur" or "ftype" alone.
    """
    chosen = list(REPORTS) if names == "all" else several(names)
    if unknown := [name for name in chosen or [""] if name not in REPORTS]:
        raise NetdbError(f'There is no report "{unknown[0]}".', f"Give all, or some of {', '.join(REPORTS)}.")
    if by not in (None, *lane_miles.HEADINGS):
        raise NetdbError(f'Lane-miles cannot be summed by "{by}".', "Give jur or ftype.")
    given = several([networks] if isinstance(networks, int) else networks)
    with db.snapshot():
        given = given or _usual_years(db, chosen, in_release(scenario, release))
        request = _request(db, _networks(db, given, scenario, release), period, several(modes) or None, by)
        parts = {name: REPORTS[name](request) for name in chosen}
        edit = db.value("SELECT max(id) FROM store.edit")
    sections = [part.section for part in parts.values()]
    *earlier, last = request.labels
    document = Document(
        title or (sections[0].title if len(sections) == 1 else "Highway and transit networks"),
        f"{', '.join(earlier)} and {last}" if earlier else last,
        sections,
        f'Made by netdb on {date.today()} from database "{db.address.name}", as of its edit {edit}.',
    )
    rows = {name: _side_by_side(part, request.labels) for name, part in parts.items()}
    return Report(request.labels, rows, _figures(parts, request.labels), document)


def write_report(made: Report, *files: str | Path) -> None:
    """Writes a report as a page with charts (.html), as a workbook (.xlsx), or as both."""
    save_document(made.document, files)


def _usual_years(db: Database, names: list[str], scenario: str | None) -> list[int]:
    """The base year. It has no projects, so their list takes the scenario's last year, and a whole report both."""
    (span,) = db.rows(
        """SELECT min(year) AS first, max(year) AS last FROM store.schedule
        WHERE scenario_id = (core.find_scenario(%s)).id""",
        [scenario],
    )
    if span["first"] is None:
        raise NetdbError("The database has no network yet.", 'Import one, as with "netdb import cube DIR --year 2025".')
    if names == ["projects"]:
        return [span["last"]]
    return sorted({span["first"], span["last"]}) if "projects" in names else [span["first"]]


def _networks(db: Database, given: Iterable[int | str], usual: str | None, release: str | None) -> list[Network]:
    networks: list[Network] = []
    for word in given:
        year, written = parse_network(word)
        scenario, _, frozen = written.partition("@")
        if usual and ":" not in str(word).partition("@")[0]:
            scenario = usual
        name = db.value(
            "SELECT name FROM store.scenario WHERE id = (SELECT core.network(%s::integer, %s))",
            [year, in_release(scenario, frozen or release)],
        )
        network = Network(year, name)
        if network.name.lower() in (other.name.lower() for other in networks):  # as their columns are named
            raise NetdbError(f"{network.name} is given twice.", "Name each network once.")
        networks.append(network)
    return networks


def _request(
    db: Database, networks: list[Network], period: str | None, modes: list[int] | None, by: str | None
) -> Request:
    scenario = networks[-1].scenario
    profile = db.value(
        "SELECT core.profile_of(%(s)s) || jsonb_build_object('reports', core.report_rules(%(s)s))", {"s": scenario}
    )
    names = {(row["kind"], row["code"]): row["name"] for row in db.call_rows("core.code_names", scenario)}
    period = None if period is None else db.value("SELECT (core.period_of(%s, %s)).name", [scenario, period])
    return Request(db, networks, period, modes, by, profile, names)


def _side_by_side(part: Part, networks: list[str]) -> Rows:
    columns = {
        f"{measure}_{network.lower()}" if len(networks) > 1 else measure: (measure, place)
        for measure in part.measures
        for place, network in enumerate(networks)
    }
    rows = (
        {key: row[key] for key in part.keys}
        | {name: layouts.values(likes, measure, part.absent)[place] for name, (measure, place) in columns.items()}
        for row, likes in layouts.matched(part.rows, part.keys, part.order)
    )
    return Rows(rows, [*part.keys, *columns])


def _figures(parts: dict[str, Part], networks: list[str]) -> Rows:
    columns = ["report", "network", "item", "measure", "value"]
    figures = Rows((), columns)
    for name, part in parts.items():
        for network, rows in zip(networks, part.rows, strict=True):
            for row in rows:
                item = {key: row[key] for key in part.keys if row[key] is not None}
                figures += (dict(zip(columns, (name, network, item, m, row[m]), strict=True)) for m in part.measures)
    return figures
