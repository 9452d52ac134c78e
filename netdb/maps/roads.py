"""A map of the links, coloured by a column."""

from collections import defaultdict
from dataclasses import replace

from netdb.database import Database
from netdb.errors import NetdbError, some
from netdb.maps.base import NAMES, BaseMap, View
from netdb.maps.layers import Lines
from netdb.maps.legends import Class, column_legend, link_columns
from netdb.maps.sheet import Sheet


def road_map(db: Database, year: int, scenario: str, column: str | None, period: str | None, view: View) -> Sheet:
    """The column "lanes" is that of the period, if the profile gives periods their own. The default is ftype."""
    heading, asked, column = None, column, "ftype" if column is None else column
    if column.lower() == "lanes":
        (named,) = db.rows("SELECT name, lanes FROM core.period_of(%s, %s)", [scenario, period])
        column = named["lanes"] or db.call("core.lanes_column")
        heading = f"Lanes each way, {named['name']}" if column != "lanes" else "Lanes each way"
    legend = column_legend(db, column)
    title = "Lanes" if heading else "Facility types" if legend.name == "ftype" else f"Links by {legend.title}"
    if len(legend.classes) == 1 and asked is not None:
        raise NetdbError(f'No link has a value for "{asked}".', f"They have {some(link_columns(db), 40)}.")
    if len(legend.classes) == 1:
        title, legend = "Links", replace(legend, title="", classes=[Class("Link", NAMES)])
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
    base.sheet.notes.append("Each direction is drawn on its own right side.")
    if len({weight for _, weight in alike}) > 1:
        base.sheet.notes.append("Wider lines have more lanes.")
    if len(base.roads) < len(base.links):
        base.sheet.notes.append("Centroid connectors are left out.")
    return base.sheet
