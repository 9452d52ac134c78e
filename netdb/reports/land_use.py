"""Regional totals of land use."""

from netdb.documents.model import Block, Column, Section
from netdb.reports import layouts
from netdb.reports.request import NETWORK, Part, Request

NAMES = {
    "hh": "Households",
    "hhpop": "Household population",
    "gqpop": "Group quarters population",
    "indemp": "Industrial employment",
    "retemp": "Retail employment",
    "offemp": "Office employment",
    "othemp": "Other employment",
}


def land_use(request: Request) -> Part:
    rules = request.profile["build"]["land_use"]
    names = NAMES | {rules["population"]: "Population", rules["employment"]: "Employment"}
    rows = [
        [row | {"name": names.get(row["variable"], row["variable"].upper())} for row in network]
        for network in request.read(f"SELECT * FROM net.land_use_totals({NETWORK})")
    ]
    totals = {
        row["name"]: layouts.values(likes, "total") for row, likes in layouts.matched(rows, ["variable"], layouts.by())
    }
    zones = sorted({row["zones"] for network in rows for row in network})
    parts: list[Block] = [
        "No land use has been imported for these years. It comes from a zone table with the columns "
        f"{rules['population'].upper()}, {rules['employment'].upper()} and {rules['area'].upper()}."
    ]
    if totals:
        query = "SELECT DISTINCT year FROM core.rows_in(NULL::store.land_use, %(scenario)s) ORDER BY year"
        years = [str(row["year"]) for row in request.read_one(request.networks[-1], query)]
        covered = f"{zones[0]:,}" + f" to {zones[-1]:,}" * (len(zones) > 1)
        note = (
            f"The sums are over {covered} zones. Land use was imported for {', '.join(years)}. "
            "Years between are interpolated, and later years have the last one's values."
        )
        body = [([name], amounts) for name, amounts in totals.items()]
        growth = {
            name: [None if amount is None else 100 * (amount / amounts[0] - 1) for amount in amounts]
            for name, amounts in totals.items()
            if name in ("Population", "Households", "Employment") and amounts[0]
        }
        parts = [layouts.compared(request, "Regional totals", [Column("Variable")], body, sheet="Land use", note=note)]
        parts += layouts.over_years(request, f"Growth since {request.labels[0]}, percent", growth, by_scenario=False)
    headlines = [
        line
        for name in ("Population", "Employment")
        for line in layouts.headline(request, name, totals.get(name, [None]))
    ]
    return Part(["variable", "name"], ["total"], rows, Section("Land use", parts, headlines), order=layouts.by())
