"""Rail and road miles."""

from netdb.database import Row
from netdb.documents.model import Column, Headline, Section
from netdb.reports import layouts
from netdb.reports.lane_miles import ROAD_SUMS, definition, unmeasured
from netdb.reports.request import NETWORK, Part, Request

ROADS = {False: ("lov", "General lanes (LOV)"), True: ("hov_hot", "HOV and HOT lanes")}
KEYS = ["kind", "mode", "name"]


def miles(request: Request) -> Part:
    rules = request.profile["reports"]
    modes = request.modes or rules["rail_modes"] or None
    query = f"SELECT * FROM net.centerline_miles({NETWORK}, %(modes)s::integer[])"
    rows: list[list[Row]] = []
    for network, roads in zip(request.networks, request.read(ROAD_SUMS), strict=True):
        lanes = [
            {"kind": kind, "mode": None, "name": name}
            | {"miles": sum(row["lane_miles"] for row in roads if row["managed"] == managed)}
            for managed, (kind, name) in ROADS.items()
        ]
        tracks = request.read_one(network, query, modes=modes)
        rows.append([*lanes, *({"kind": "transit", "name": request.name("mode", row["mode"])} | row for row in tracks)])

    found = [(row, layouts.values(likes, "miles", 0)) for row, likes in layouts.matched(rows, KEYS, _roads_first)]
    units = {True: "Centerline miles", False: f"{request.lane_period} lane-miles"}
    table = layouts.compared(
        request,
        "Rail and road miles",
        [Column("System"), Column("Measure")],
        [((row["name"], units[row["kind"] == "transit"]), amounts) for row, amounts in found],
        sheet="Rail and road miles",
        decimals=1,
        note=f"{definition(request)} {_managed(request)} Centerline miles count a stretch once, however many lines "
        "of the mode use it and in whichever direction.",
    )
    transit = {row["name"]: amounts for row, amounts in found if row["kind"] == "transit"}
    charts = [layouts.first_and_last(request, "Centerline miles", transit, 1)] if transit else []
    headlines: list[Headline] = []
    if transit and modes == rules["rail_modes"]:
        headlines = layouts.headline(request, "Rail and BRT miles", layouts.sums(list(transit.values())), 1)
    section = Section("Rail and road miles", [*unmeasured(request), table, *charts], headlines)
    return Part(KEYS, ["miles"], rows, section, 0, _roads_first)


def _roads_first(row: Row) -> tuple[bool, int]:
    return row["kind"] == "transit", row["mode"] or 0


def _managed(request: Request) -> str:
    rules = request.profile["reports"]
    signs = [f"limit code {' or '.join(map(str, rules['hov_limits']))} at any time of day"] * bool(rules["hov_limits"])
    signs += [f"a toll group of {rules['first_hot_group']} or above"] * bool(rules["first_hot_group"])
    if not signs:
        return "The profile marks no lanes as HOV or HOT."
    return f"HOV and HOT lanes are those with {', or '.join(signs)}."
