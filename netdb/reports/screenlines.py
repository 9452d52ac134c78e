"""The links and lanes that cross each screenline."""

from netdb.documents.model import Column, Section
from netdb.reports import layouts
from netdb.reports.request import NETWORK, Part, Request


def screenlines(request: Request) -> Part:
    rows = request.read(f"SELECT * FROM net.screenline_lanes({NETWORK}, %(period)s)")
    found = layouts.matched(rows, ["screen"])
    tables = [
        layouts.compared(
            request,
            f"{request.lane_period} {measure} across each screenline",
            [Column("Code"), Column("Screenline")],
            [
                ((row["screen"], request.name("screen", row["screen"])), layouts.values(likes, measure, 0))
                for row, likes in found
            ],
            sheet=f"Screenline {measure}",
            decimals=int(any(row[measure] % 1 for network in rows for row in network)),
            total=True,
            note="Both directions count. Links that are closed to traffic in the period do not.",
            label=1,
        )
        for measure in ("lanes", "links")
    ]
    section = Section("Screenlines", tables if found else ["No link has a screenline code."])
    return Part(["screen", "name"], ["links", "lanes"], rows, section, 0)
