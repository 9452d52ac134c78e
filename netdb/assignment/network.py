"""Reads a period's network from the database, as arrays."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdb.database import Database, Row, Rows
from netdb.errors import NetdbError, some

# Not from netdb.solver.arrays: adding up runs needs this module, and should not load the compiler.
Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

WHOLE = ("netdb_id", "a", "b")
MEASURED = (
    *("distance", "free_flow_time", "capacity", "bpr_b", "bpr_power", "penalty", "skim_penalty"),
    *("toll", "toll_group", "toll_per_rate", "jur", "ftype"),
)


@dataclass(frozen=True, eq=False)
class Network:
    """Links are in order of A and B. A value that a link lacks is NaN."""

    year: int
    scenario: str
    period: str
    last_edit: int
    classes: Rows  # name, toll_weight and pce
    last_zone: int | None
    first_thru_node: int | None
    distance_weight: float
    links: dict[str, NDArray[Any]]  # the columns of net.assignment_links
    open_to: NDArray[np.bool_]  # [class, link]
    toll_factors: Floats  # [class, link]
    has_toll_table: bool
    curve: Integers  # [link] a place in `delay_tables`, or -1 for BPR
    delay_tables: Rows  # step and factors
    turns: Rows  # of net.turns
    two_step: Row  # the profile's rule
    notes: list[str]

    @property
    def class_names(self) -> list[str]:
        return [vehicles["name"] for vehicles in self.classes]

    @property
    def is_open(self) -> NDArray[np.bool_]:
        return np.asarray(self.open_to.any(axis=0))

    @property
    def nodes(self) -> Integers:
        return np.union1d(self.links["a"], self.links["b"])

    @property
    def class_tolls(self) -> Floats:
        """[class, link]"""
        return np.asarray(self.toll_factors * self.links["toll"])

    def places(self) -> dict[tuple[float, float], list[int]]:
        """Where the links from each A to each B are."""
        found: dict[tuple[float, float], list[int]] = {}
        for place, ends in enumerate(zip(self.links["a"].tolist(), self.links["b"].tolist(), strict=True)):
            found.setdefault(ends, []).append(place)
        return found


def read_network(db: Database, year: int | None, scenario: str | None, period: str | None) -> Network:
    """All of it comes from one snapshot, which ends before the solver starts."""
    with db.snapshot(year, scenario):
        (chosen,) = db.rows(
            """SELECT net.year() AS year, net.scenario() AS scenario, p.name AS period, p.lanes, p."limit",
                z.last, z.first_thru_node, core.profile('assignment') AS rules, (SELECT max(id) FROM store.edit) AS edit
            FROM core.period_of(net.scenario(), %s) p, core.zones z""",
            [period],
        )
        classes = db.rows(
            "SELECT name, toll_weight, pce FROM core.vehicle_classes(%(scenario)s, %(period)s) ORDER BY number", chosen
        )
        links = db.rows(
            "SELECT * FROM net.assignment_links(%(year)s::integer, %(scenario)s, %(period)s) ORDER BY a, b, netdb_id",
            chosen,
        )
        _refuse_faults(links, chosen)
        curves = db.rows(
            """SELECT c AS name, array_agg(factor::float8 ORDER BY vc) AS factors, min(nullif(vc, 0))::float8 AS step
            FROM unnest(%s::float8[]) c, net.delay_table(c) GROUP BY c ORDER BY c""",
            [list({link["conical"] for link in links} - {None})],
        )
        curves += chosen["rules"].get("curves") or []
        turns = db.rows(
            "SELECT n, from_link, to_link, minutes FROM net.turns(%(year)s::integer, %(scenario)s, %(period)s)", chosen
        )
        priced = db.value("SELECT EXISTS (SELECT FROM net.toll_groups(%(year)s::integer, %(scenario)s))", chosen)
        notes = _notes(db, chosen) + _unknown_limits(db, chosen)
    numbers, ones = {curve["name"]: number for number, curve in enumerate(curves)}, [1.0] * len(classes)
    return Network(
        year=chosen["year"],
        scenario=chosen["scenario"],
        period=chosen["period"],
        last_edit=chosen["edit"],
        classes=classes,
        last_zone=chosen["last"],
        first_thru_node=chosen["first_thru_node"],
        distance_weight=float(chosen["rules"]["distance_weight"]),
        links={
            name: np.array([link[name] for link in links], np.int64 if name in WHOLE else np.float64)
            for name in (*WHOLE, *MEASURED)
        },
        open_to=np.array([[vehicles["name"] in link["open_to"] for link in links] for vehicles in classes], np.bool_),
        toll_factors=np.nan_to_num(np.array([link["toll_factors"] or ones for link in links], np.float64).T, nan=1.0),
        has_toll_table=priced,
        curve=np.array([numbers.get(link["curve"] or link["conical"], -1) for link in links], np.int64),
        delay_tables=curves,
        turns=turns,
        two_step={"periods": [], "last": []} | (chosen["rules"].get("two_step") or {}),
        notes=notes,
    )


def _notes(db: Database, chosen: Row) -> list[str]:
    rules = chosen["rules"]
    if rules["method"] == "tables":
        return []
    (lacking,) = db.rows(
        """SELECT count(*) FILTER (WHERE NOT vals ? 'bpr_b') AS bpr_b,
            count(*) FILTER (WHERE NOT vals ? 'bpr_power') AS bpr_power
        FROM core.links(%(year)s::integer, %(scenario)s)""",
        chosen,
    )
    return [
        f"Links with no {name.upper()} ({count:,}) take the profile's, {rules[name]}."
        for name, count in lacking.items()
        if count
    ]


def _unknown_limits(db: Database, chosen: Row) -> list[str]:
    """0 and 1 are the usual codes of a link with no limit. Any other that bars no class may be a slip."""
    if not chosen["limit"]:
        return []
    codes = db.rows(
        """SELECT code, array_agg(format('%%s-%%s', l.a, l.b) ORDER BY l.a, l.b) AS links
        FROM core.link_access(%(year)s::integer, %(scenario)s, %(period)s) l,
            btrim(l.vals ->> lower(%(limit)s)) AS code
        WHERE NOT l.connector AND l.open_to <> '{}' AND code <> '' AND (core.as_number(to_jsonb(code)) = ANY (
            '{0,1}'::integer[] || ARRAY(SELECT unnest(barred_limits) FROM core.vehicle_classes(%(scenario)s, NULL))
        )) IS NOT TRUE
        GROUP BY code ORDER BY code""",
        chosen,
    )
    return [
        f"{chosen['limit'].upper()} {row['code']} is in no class's barred_limits, "
        f"so these links are open to all: {some(row['links'])}."
        for row in codes
    ]


def _refuse_faults(links: Rows, chosen: Row) -> None:
    network = f"{chosen['year']}:{chosen['scenario']}"
    if not any(link["open_to"] for link in links):
        raise NetdbError(
            f"No link of {network} is open to traffic in period {chosen['period']}.",
            "Check the links' lanes and limit codes, or choose another period.",
        )
    faults = {link["fault"] for link in links} - {None}
    if not faults:
        return
    fault = min(faults)
    bad = [link for link in links if link["fault"] == fault]
    listed = some([f"{link['a']}-{link['b']}" for link in bad])
    if fault == "area_type":
        raise NetdbError(
            f"In {chosen['year']}, these zones have no area type that the profile knows, so their links have no speed: "
            f"{some(sorted({link['taz'] for link in bad}), 20)}.",
            f'Run "netdb import zones FILE --year {chosen["year"]}" with a table of TAZ and AREA_TYPE.',
        )
    if fault in ("toll_group", "toll_type"):
        groups = some(sorted({link["toll_group"] for link in bad}), 20)
        lack = "are not in the toll table" if fault == "toll_group" else "have tolls, but a TOLLTYPE of 0"
        raise NetdbError(
            f"In {network}, these toll groups {lack}: {groups}. Their links are {listed}.",
            'Give their rates and types with "netdb toll set" or "netdb import tolls", or change TOLLGRP.',
        )
    if fault == "taz":
        raise NetdbError(
            f"In {network}, these links have no nearest zone to take an area type from: {listed}.",
            "Give X and Y to their nodes and to the zones' centroids.",
        )
    if fault == "ftype":
        codes = sorted({"empty" if link["ftype"] is None else str(link["ftype"]) for link in bad})
        known = some([facility["ftype"] for facility in chosen["rules"]["facilities"]], 20)
        raise NetdbError(
            f"In {network}, these links have an FTYPE that the profile lacks ({some(codes)}): {listed}.",
            f"Give them one of {known}, add theirs to assignment.facilities in the profile, "
            "or import the right column with --map ftype=COLUMN.",
        )
    column = chosen["lanes"] if fault == "lanes" else fault
    wanted = "above 0" if fault == "capacity" else "of 0 or more"
    raise NetdbError(
        f"In {network}, these links have no {column.upper()} {wanted}: {listed}.",
        f'Set it with "netdb link set", or import the column that holds it with --map {column.lower()}=COLUMN.',
    )
