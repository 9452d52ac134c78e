"""Transit line summaries, by period and mode."""

from collections import Counter

from netdb.documents.model import Cell, Column, Section, Table
from netdb.reports import layouts
from netdb.reports.request import NETWORK, Part, Request, period_title

KEYS = ["period", "mode", "name"]
MEASURES = {
    "origin": Column("Origin"),
    "destination": Column("Destination"),
    "headway": Column("Headway (min)", 1),
    "runtime": Column("Run time (min)", 1),
    "miles": Column("Miles", 1),
    "mph": Column("Speed (mph)", 1),
}
LONGEST_OPEN = 40


def lines(request: Request) -> Part:
    rows = request.read(
        f"""SELECT * FROM net.line_summaries(
            {NETWORK}, nullif(ARRAY[%(period)s::text], '{{NULL}}'), %(modes)s::integer[])"""
    )
    bodies: dict[tuple[str, int | None], list[list[Cell]]] = {}
    for line, likes in layouts.matched(rows, KEYS):
        states = layouts.stacked(request, [[like[name] for name in MEASURES] if like else None for like in likes])
        bodies.setdefault((line["period"], line["mode"]), []).extend([line["name"], *state] for state in states)
    if not bodies:
        return Part(KEYS, list(MEASURES), rows, Section("Transit lines", ["There are no lines to list."]))

    counts = [Counter((row["period"], row["mode"]) for row in network) for network in rows]
    periods = [period["name"] for period in request.profile["periods"]]
    groups = sorted(bodies, key=lambda group: (group[1] is None, group[1], [*periods, group[0]].index(group[0])))
    overview = layouts.compared(
        request,
        "Lines in service",
        [Column("Mode"), Column("Period")],
        [((request.name("mode", mode), period), [count[period, mode] for count in counts]) for period, mode in groups],
        sheet="Lines in service",
        ratio=False,
        note="A route that is coded as a line each way counts as two.",
    )
    rail = request.modes or request.profile["reports"]["rail_modes"]
    many = sum(len(body) for (_, mode), body in bodies.items() if mode not in rail) > LONGEST_OPEN
    tables = [
        Table(
            f"{request.name('mode', mode)} line summary, {period_title(period)}",
            [Column("Line"), Column("Years"), *MEASURES.values()],
            bodies[period, mode],
            sheet=f"{period} {request.name('mode', mode)}",
            folded=many and mode not in rail,
        )
        for period, mode in sorted(groups, key=lambda group: group[1] not in rail)
    ]
    words = "Miles and run times are for one direction. A line has a row for each state that it has in these years."
    return Part(KEYS, list(MEASURES), rows, Section("Transit lines", [words, overview, *tables]))
