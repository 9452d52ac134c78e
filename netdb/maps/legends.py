"""Sorts links into classes, each with a label and a colour. One legend fits every year, so that years compare."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, cycle, pairwise

from netdb.database import Database, Row
from netdb.errors import NetdbError, some
from netdb.qgis.styles import facility_names

DISTINCT = (
    "#c1272d",
    "#7b3294",
    "#e68a19",
    "#2b7bba",
    "#8c99a3",
    "#d98880",
    "#2e8b57",
    "#8c613c",
    "#17a2b8",
    "#b5a800",
)
RISING = ("#9ecae1", "#4ea8b8", "#2c7fb8", "#5b3f9e", "#b1289b", "#d7191c")
TRAFFIC = ("#3d9970", "#a6c24a", "#f2b134", "#e8642c", "#c1121f", "#6a040f")
CHANGES = {"added": "#009e73", "changed": "#e69f00", "removed": "#cc3399"}  # told apart with any colour vision
FAINT, NONE = "#c3cbc4", "#b9c0c6"
RAIL = ("#14213d", "#00798c", "#9b2226", "#6a4c93")
BUS = ("#3a86ff", "#fb5607", "#2a9d8f", "#b5179e", "#8f9779", "#d4a017", "#577590")
MEASURES = {"volume": "Vehicles", "vc": "Volume over capacity", "speed": "Congested speed"}
CODES = ("jur", "screen", "tollgrp")  # numbers that are no amounts


@dataclass(frozen=True)
class Class:
    label: str
    colour: str
    order: int = 0
    """The higher is drawn on top."""


@dataclass(frozen=True)
class Legend:
    """`classes[0]` is for any other value, or none. `core.class_of` gives a link's place among them."""

    name: str
    title: str
    classes: list[Class]
    categories: list[str] | None = None
    breaks: list[float] | None = None
    widest: float | None = None
    """The volume of a run's widest usual band."""


AS_SQL = "ROW(%(name)s::text, %(categories)s::text[], %(breaks)s::float8[])::core.legend"
"""For a query that has a legend's fields among its parameters."""


def link_columns(db: Database) -> list[str]:
    """Those that some link has a value in."""
    return list(
        db.value(
            """SELECT ARRAY(SELECT a.name FROM store.attribute a WHERE a.kind = 'link'
            AND (NOT a.standard OR EXISTS (SELECT FROM cache.link l WHERE l.vals ? a.name)) ORDER BY a.id)"""
        )
    )


def find_link_column(db: Database, column: str) -> str:
    if not db.value("SELECT true FROM store.attribute WHERE (kind, name) = ('link', %s)", [column.lower()]):
        raise NetdbError(f'Links have no column "{column}".', f"They have {some(link_columns(db), 40)}.")
    return column.lower()


def column_legend(db: Database, column: str) -> Legend:
    name = find_link_column(db, column)
    values = db.rows("SELECT * FROM core.link_values(%s) ORDER BY number, value", [name])
    profile = db.value("SELECT profile FROM store.setting")
    numeric = all(row["number"] is not None for row in values)
    if name == "ftype" and numeric and len(values) <= 2 * len(DISTINCT):
        return _facilities(profile, [int(row["number"]) for row in values])
    limits = [period.get("limit") for period in profile["periods"]]
    if not numeric or name in (*CODES, *limits):
        places = db.rows("SELECT jur::text, name FROM store.jurisdiction WHERE name <> ''")
        names = profile.get("reports", {}).get("jurisdictions", {}) | {row["jur"]: row["name"] for row in places}
        return _categories(name, values, {jur: f"{jur} {own}" for jur, own in names.items() if name == "jur"})
    return _ranges(name, [row["number"] for row in values], [row["links"] for row in values])


def run_legend(db: Database, run: int, measure: str = "volume") -> Legend:
    if measure not in MEASURES:
        raise NetdbError(f'A run has no measure "{measure}".', f"Give one of {some(list(MEASURES))}.")
    (stored,) = db.call_rows("core.stored_run", run)
    (loaded,) = db.rows(
        """SELECT percentile_disc(0.99) WITHIN GROUP (ORDER BY volume) AS high,
            percentile_disc('{.1,.25,.5,.75,.9}'::float8[])
            WITHIN GROUP (ORDER BY core.run_measure('speed', volume, minutes, capacity, distance)) AS speeds
        FROM store.run_link WHERE run_id = %s AND volume > 0""",
        [stored["id"]],
    )
    widest, colours = _round(loaded["high"] or 1, 1), TRAFFIC
    if measure == "volume":
        breaks, colours = [0, *(_round(widest * share, 1) for share in (0.05, 0.1, 0.25, 0.5, 1))], RISING
    elif measure == "vc":
        breaks = [0, 0.5, 0.7, 0.85, 1, 1.25]
    else:
        breaks, colours = [0, *(_round(speed, 2) for speed in loaded["speeds"] or ())], TRAFFIC[::-1]
    breaks = sorted(set(map(float, breaks)))
    classes = _ranged(breaks, colours, slowest_on_top=measure == "speed")
    in_mph = measure == "speed" and db.call("core.miles_per_unit", scenario_or_plan(db, stored)) == 1
    return Legend(measure, MEASURES[measure] + ", mph" * in_mph, classes, breaks=breaks, widest=widest)


def scenario_or_plan(db: Database, run: Row) -> str:
    """A run outlives its scenario, and is then drawn on the plan."""
    return db.value("SELECT name FROM store.scenario WHERE name = %s", [run["scenario"]]) or "plan"


def mode_classes(db: Database) -> dict[int, Class]:
    """Every mode that a line has in any year. Those that run between stations have order 1."""
    profile = db.value("SELECT profile FROM store.setting")
    modes = db.value(
        "SELECT ARRAY(SELECT DISTINCT (vals -> 'mode')::integer FROM cache.line WHERE vals ? 'mode' ORDER BY 1)"
    )
    on_rails = {kind["mode"] for kind in profile["stations"]["kinds"]}
    on_rails |= {row["mode"] for row in profile["gtfs"]["operators"] if set(row["route_types"] or [3]) <= {0, 1, 2}}
    rail, bus, names = cycle(RAIL), cycle(BUS), profile["lines"]["mode_names"]
    return {
        mode: Class(
            names.get(str(mode), f"Mode {mode}"), next(rail if mode in on_rails else bus), int(mode in on_rails)
        )
        for mode in modes
    }


def _facilities(profile: Row, present: list[int]) -> Legend:
    names = {ftype: name for ftype, name in facility_names(profile, present).items() if ftype in present}
    connector, colours = (profile["assignment"]["connector"] or {}).get("ftype"), cycle(DISTINCT)
    classes = [
        Class(name, FAINT if ftype == connector else next(colours), len(names) - rank)
        for rank, (ftype, name) in enumerate(names.items())
    ]
    return Legend("ftype", "Facility type", [Class("none", NONE), *classes], categories=list(map(str, names)))


def _categories(name: str, values: Sequence[Row], labels: dict[str, str]) -> Legend:
    """The commonest values. One that most links have, such as 0 or NA, is drawn faint so that the others show."""
    commonest = sorted(values, key=lambda row: -row["links"])[: 3 * len(DISTINCT) if labels else len(DISTINCT)]
    usual = [row for row in commonest[:1] if len(values) > 1 and 3 * row["links"] > 2 * sum(v["links"] for v in values)]
    shown, colours = [row for row in values if row in commonest], cycle(DISTINCT)
    classes = [
        Class(
            labels.get(row["value"]) or row["value"], FAINT if row in usual else next(colours), 1 + (row not in usual)
        )
        for row in shown
    ]
    other = Class("other" if len(shown) < len(values) else "none", NONE)
    return Legend(name, name, [other, *classes], categories=[row["value"] for row in shown])


def _ranges(name: str, numbers: list[float], links: list[int]) -> Legend:
    if len(set(numbers)) <= len(DISTINCT) and all(number == int(number) for number in numbers):
        breaks = sorted(set(numbers))[: len(RISING)]
        classes = _ranged(breaks, RISING)
        exact = len(breaks) - (len(set(numbers)) > len(breaks))
        classes[1 : exact + 1] = [
            Class(_figure(n), c.colour, c.order) for n, c in zip(breaks[:exact], classes[1:], strict=False)
        ]
        return Legend(name, name, classes, breaks=breaks)
    # The lowest value is set aside, or a column that is mostly 0 would have one class.
    so_far = list(accumulate(links[1:]))
    starts = [
        next(number for number, count in zip(numbers[1:], so_far, strict=True) if count > share * so_far[-1])
        for share in ((0, 0.2, 0.4, 0.6, 0.8) if links[0] > sum(links) / 6 else (0.2, 0.4, 0.6, 0.8, 0.95))
        if so_far
    ]
    digits = 4 if numbers[0] >= 1800 and numbers[-1] < 3000 else 2  # years
    lowest = numbers[0] if _round(numbers[0], 6) == numbers[0] else math.floor(numbers[0])
    breaks = [lowest, *sorted({start for start in (_round(n, digits) for n in starts) if start > numbers[0]})]
    return Legend(name, name, _ranged(breaks, RISING), breaks=breaks)


def _ranged(breaks: list[float], colours: Sequence[str], slowest_on_top: bool = False) -> list[Class]:
    labels = [f"{_figure(low)} to under {_figure(high)}" for low, high in pairwise(breaks)]
    labels += [f"{_figure(last)} or more" for last in breaks[-1:]]
    spread = [colours[round(i * (len(colours) - 1) / max(len(breaks) - 1, 1))] for i in range(len(breaks))]
    orders = range(len(breaks), 0, -1) if slowest_on_top else range(1, len(breaks) + 1)
    return [Class("none", NONE), *map(Class, labels, spread, orders)]


def _round(number: float, digits: int) -> float:
    return round(number, digits - 1 - math.floor(math.log10(abs(number)))) if number else 0.0


def _figure(number: float) -> str:
    return f"{number:.0f}" if 1800 <= number < 3000 and number % 100 else f"{number:,.10g}"
