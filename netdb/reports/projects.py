"""The project list."""

from collections import Counter

from netdb.database import Row
from netdb.documents.model import BarChart, Block, Cell, Column, Section, Table
from netdb.reports import layouts
from netdb.reports.request import NETWORK, Part, Request

KEYS = [
    *("sponsor", "project", "title", "improvement", "facility", "from_place", "to_place"),
    *("ftype_from", "ftype_to", "lanes_from", "lanes_to", "lane_miles"),
]
YEARS_A_BAR = 5
NOTE = (
    "Lanes are the total of both directions, or of the one that a one-way link has. Lane-miles are what a project adds "
    "to the network as it finds it, in the last of these networks that has the project."
)


def projects(request: Request) -> Part:
    schedules = request.read(f"SELECT project, year FROM net.projects({NETWORK}) WHERE project <> 'base'")
    described: dict[str, Row] = {}
    for network, schedule in zip(reversed(request.networks), reversed(schedules), strict=True):
        if wanted := [row["project"] for row in schedule if row["project"] not in described]:
            query = f"SELECT * FROM net.project_list({NETWORK}, %(wanted)s)"
            described |= {row["project"]: row for row in request.read_one(network, query, wanted=wanted)}
    ordered = sorted(described.values(), key=_by_agency)
    years = [{row["project"]: row["year"] for row in schedule} for schedule in schedules]
    rows = [[row | {"opens": opens[row["project"]]} for row in ordered if row["project"] in opens] for opens in years]
    if not ordered:
        return Part(KEYS, ["opens"], rows, Section("Projects", ["No project is open in these networks."]))

    # The years of one scenario agree on when a project opens, so each scenario has one column.
    scenarios: dict[str, dict[str, int]] = {}
    for network, opens in zip(request.networks, years, strict=True):
        scenarios.setdefault(network.scenario, {}).update(opens)
    count = layouts.headline(request, "Projects open", [len(opens) for opens in years])
    parts: list[Block] = [*_charts(ordered), _table(request, ordered, scenarios)]
    return Part(KEYS, ["opens"], rows, Section("Projects", parts, count), order=_by_agency)


def _by_agency(row: Row) -> tuple[bool, str, int, str]:
    return not row["sponsor"], row["sponsor"] or "", row["opens"], row["project"].lower()


def _table(request: Request, rows: list[Row], scenarios: dict[str, dict[str, int]]) -> Table:
    texts = {
        "sponsor": "Agency",
        "project": "Project ID",
        "title": "Title",
        "improvement": "Improvement",
        "facility": "Facility",
        "from_place": "From",
        "to_place": "To",
    }
    texts = {name: heading for name, heading in texts.items() if any(row[name] for row in rows)}

    def types(codes: str | None) -> str | None:
        return codes and ", ".join(
            request.name("ftype", code) if ("ftype", code) in request.names else str(code)
            for code in map(int, codes.split(", "))
        )

    body: list[list[Cell]] = [
        [
            *(row[name] for name in texts),
            _step(types(row["ftype_from"]), types(row["ftype_to"])),
            _step(row["lanes_from"], row["lanes_to"]),
            row["lane_miles"],
            *(opens.get(row["project"]) for opens in scenarios.values()),
        ]
        for row in rows
    ]
    columns = [*map(Column, texts.values()), Column("Facility type"), Column("Lanes"), Column("Lane-miles", 1, True)]
    columns += [Column("Opens" if len(scenarios) == 1 else f"Opens in {name}") for name in scenarios]
    return Table("Project list", columns, body, note=NOTE, sheet="Projects", label=list(texts).index("project"))


def _step(before: str | None, after: str | None) -> str | None:
    return f"{before} to {after}" if before and after and before != after else after or before


def _charts(rows: list[Row]) -> list[BarChart]:
    counts: Counter[int] = Counter()
    added: Counter[int] = Counter()
    for row in rows:
        last = row["opens"] + -row["opens"] % YEARS_A_BAR
        counts[last] += 1
        added[last] += row["lane_miles"]
    ends = sorted(counts)
    spans = [f"{last - YEARS_A_BAR + 1} to {last}" for last in ends]
    return [
        BarChart("Projects, by opening year", spans, [("", [counts[last] for last in ends])]),
        BarChart("Lane-miles added, by opening year", spans, [("", [added[last] for last in ends])], 1, signed=True),
    ]
