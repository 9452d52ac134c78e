"""A map of the links, coloured by a column."""

from collections import defaultdict

from netdb.database import Database
from netdb.maps.base import BaseMap, View
from netdb.maps.layers import Lines
from netdb.maps.legends import column_legend
from netdb.maps.sheet import Sheet


def road_map(db: Database, year: int, scenario: str, column: str, period: str | None, view: View) -> Sheet:
    """The column "lanes" is that of the period, if the profile gives periods their own."""
    heading = None
    if column.lower() == "lanes":
        (named,) = db.rows("SELECT name, lanes FROM core.period_of(%s, %s)", [scenario, period])
        column = named["lanes"] or db.call("core.lanes_column")
        heading = f"Lanes each way, {named['name']}" if column != "lanes" else "Lanes each way"
    legend = column_legend(db, column)
    title = "Lanes" if heading else "Facility types" if legend.name == "ftype" else f"Links by {legend.title}"
    base = BaseMap(db, year, scenario, title, view, legend=legend, lanes=legend.name if heading else None)
    alike = defaultdict(list)
    for road in base.roads:
        alike[road.place_in_legend, road.weight].append(road.shape)
    for place, weight in sorted(alike, key=lambda key: (key[0] == 0, key)):
        drawn, width = legend.classes[place], base.pen * (0.4 + 0.42 * weight)
        base.sheet.layers.append(
            Lines(
                alike[place, weight],
                colour=drawn.colour,
                width=width,
                offset=width / 2 + max(base.pen - 0.6, 0) / 2,
                label=drawn.label,
                heading=heading or legend.title,
                order=drawn.order,
            )
        )
    base.sheet.notes.append("Each direction is drawn on its own right side. Wider lines have more lanes.")
    if len(base.roads) < len(base.links):
        base.sheet.notes.append("Centroid connectors are left out.")
    return base.sheet
