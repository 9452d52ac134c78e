"""Checks a link and a node table, and copies them into the staging tables."""

import logging
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from psycopg.types.json import Jsonb

from netdb.database import Database
from netdb.errors import NetdbError, some
from netdb.imports.columns import KEYS, Matched, json_rows, need_column, whole_numbers
from netdb.readers import limits
from netdb.readers.table import Column, Table, shown

ACTIVE, RETIRED = 1, 2  # the Status codes of COG's base links table

log = logging.getLogger("netdb")


@dataclass
class Network:
    """One file's links and nodes. `years` gives each link row's first year, where a link has several rows."""

    links: Table
    nodes: Table
    year: int
    parallel_links: bool = False
    dated: bool = False
    """The rows are known to have NetYear and Status, even if no link has two."""
    pairs: list[tuple[int, int]] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)
    years: list[int] | None = None
    retired: list[bool] = field(default_factory=list)

    def check(self) -> None:
        self.pairs = list(zip(whole_numbers(self.links, "a"), whole_numbers(self.links, "b"), strict=True))
        self.numbers = whole_numbers(self.nodes, "n")
        if not self.pairs:
            raise NetdbError(f"{self.links.path.name} has no rows.", "Give a table with one row for each link.")
        for index, (x, y) in enumerate(zip(*(need_column(self.nodes, name).values for name in "xy"), strict=True)):
            if (x is None) != (y is None):
                raise NetdbError(
                    f"{self.nodes.place(index)}: node {self.numbers[index]} has no {'X' if x is None else 'Y'}.",
                    "Give both coordinates.",
                )
            if x and y and max(abs(float(x)), abs(float(y))) > limits.AMOUNT.most:
                raise limits.AMOUNT.refusal(self.nodes.place(index))
        refuse_repeats(self.nodes, self.numbers, "node {}", "Keep one row for each node.")
        if self.dated or self._has_history():
            self._read_history()
        elif not self.parallel_links:
            fix = "Keep one row for each A and B. A parallel road needs a node of its own, or --parallel."
            refuse_repeats(self.links, self.pairs, "link {0[0]}-{0[1]}", fix)

    def _has_history(self) -> bool:
        status = self.links.find("status")
        if not (status and self.links.find("netyear")):
            return False
        # An agency's own STATUS column is not COG's, unless it has COG's codes or links repeat.
        codes = {Decimal(value or 0) for value in set(status.values)} if status.kind == "number" else set()
        return len(set(self.pairs)) < len(self.pairs) or (RETIRED in codes and codes <= {ACTIVE, RETIRED})

    def _read_history(self) -> None:
        self.years = whole_numbers(self.links, "netyear")
        statuses = whole_numbers(self.links, "status")
        for index, (status, year) in enumerate(zip(statuses, self.years, strict=True)):
            if status not in (ACTIVE, RETIRED):
                raise NetdbError(f"{self.links.place(index)}: Status is {status}.", "Give 1 (active) or 2 (retired).")
            if year > 2999:
                raise NetdbError(f"{self.links.place(index)}: NetYear is {year}.", "Give a year up to 2999.")
        self.retired = [status == RETIRED for status in statuses]
        rows = [(*pair, year, status) for pair, year, status in zip(self.pairs, self.years, statuses, strict=True)]
        refuse_repeats(self.links, rows, "link {0[0]}-{0[1]} of {0[2]}", "Keep one row for each link and NetYear.")
        self.links.notes.append(
            f"{self.links.path.name}: each row holds from its NetYear on, and Status 2 retires the link in that year."
        )

    def rows_by_year(self) -> Iterator[tuple[int, Sequence[int]]]:
        """Each year to import, with the link rows in force in it and those that retire a link in it."""
        if (years := self.years) is None:
            yield self.year, range(len(self.pairs))
            return
        in_order = sorted(range(len(years)), key=lambda row: (years[row], not self.retired[row]))
        for year in sorted({max(year, self.year) for year in years} | {self.year}):
            latest = {self.pairs[row]: row for row in in_order if years[row] <= year}
            yield year, [row for row in latest.values() if not self.retired[row] or years[row] == year]


def points_as_columns(db: Database, nodes: Table) -> None:
    """A GIS layer with no X and Y columns gives them by its points."""
    if nodes.shapes is None:
        return
    if nodes.find("x") and nodes.find("y"):
        _refuse_other_coordinates(db, nodes)
        return
    points = db.rows(
        """SELECT ST_X(point)::numeric::text AS x, ST_Y(point)::numeric::text AS y, kind
        FROM unnest(%s::bytea[]) WITH ORDINALITY AS u (wkb, i),
            core.file_shape(wkb, %s) AS shape, GeometryType(shape) AS kind,
            ST_GeometryN(CASE WHEN kind LIKE '%%POINT' AND ST_NPoints(shape) = 1 THEN shape END, 1) AS point
        ORDER BY i""",
        [nodes.shapes, nodes.crs],
    )
    for index, point in enumerate(points):
        if point["kind"] and point["x"] is None:
            raise NetdbError(f"{nodes.place(index)}: the node is a {point['kind']}.", "Give one point for each node.")
    nodes.columns += [
        Column(axis.upper(), "number", [p[axis] for p in points]) for axis in "xy" if not nodes.find(axis)
    ]


def stage_network(
    db: Database, network: Network, link_columns: list[Matched], node_columns: list[Matched]
) -> list[str]:
    """Stages every year of the network, and returns the faults that it has."""
    links, nodes = network.links, network.nodes
    link_values = json_rows([c for c in link_columns if c.name not in KEYS["link"]], len(links))
    node_values = json_rows([c for c in node_columns if c.name not in KEYS["node"]], len(nodes))
    xs, ys = (need_column(nodes, name).values for name in "xy")
    _check_coordinates(db, network, xs, ys)
    twins = _twins(network.pairs) if network.parallel_links else [0] * len(links)
    retired = network.retired or [False] * len(links)
    shaped = links.shapes is not None and any(links.shapes)
    layout = {"link": [c.layout for c in link_columns], "node": [c.layout for c in node_columns], "shaped": shaped}
    source = ", ".join(dict.fromkeys((links.path.name, nodes.path.name)))
    ever_used = {n for pair in network.pairs for n in pair}

    db.value("SELECT core.begin_import()")
    for year, rows in network.rows_by_year():
        db.rows("INSERT INTO stage_import VALUES (%s, %s, %s)", [year, source, Jsonb(layout)])
        with db.connection.cursor().copy(
            "COPY stage_link (year, row_no, a, b, twin, vals, retired) FROM STDIN"
        ) as copy:
            for row in rows:
                copy.write_row((year, row, *network.pairs[row], twins[row], link_values[row], retired[row]))
        # The nodes of a table with several years come and go with their links.
        unused = (
            ever_used - {n for row in rows if not retired[row] for n in network.pairs[row]} if network.years else ()
        )
        with db.connection.cursor().copy("COPY stage_node FROM STDIN") as copy:
            for node in zip(network.numbers, xs, ys, node_values, strict=True):
                if node[0] not in unused:
                    copy.write_row((year, *node))
    return _missing_nodes(network, ever_used) + (_stage_shapes(db, network) if shaped else [])


def _refuse_other_coordinates(db: Database, nodes: Table) -> None:
    """X and Y are kept as they are, so they must not be in the layer's system if the database has another."""
    places = zip(nodes.shapes or (), *(need_column(nodes, name).values for name in "xy"), strict=True)
    first = next((place for place in places if all(place)), None)
    query = """SELECT ST_Distance(converted, given) > 100 * ST_Distance(core.file_shape(wkb, NULL), given)
            AND core.feet(ST_ShortestLine(converted, given)) > 100
        FROM CAST(%s AS bytea) AS wkb, core.point(%s::numeric, %s::numeric, core.srid()) AS given,
            core.file_shape(wkb, %s) AS converted"""
    if first and nodes.crs and db.value(query, [*first, nodes.crs]):
        srid = db.value("SELECT core.srid()")
        system = nodes.crs if nodes.crs.startswith("EPSG:") else "the layer's own coordinate system"
        raise NetdbError(
            f"{nodes.path.name}: X and Y are in {system}, but the database is in EPSG:{srid}.",
            'Give --drop X --drop Y to convert the points, or make a database for them with "netdb init --crs".',
        )


def refuse_repeats(table: Table, keys: Sequence[Hashable], words: str, fix: str) -> None:
    if len(set(keys)) == len(keys):
        return
    first: dict[Hashable, int] = {}
    repeats = [(index, key) for index, key in enumerate(keys) if first.setdefault(key, index) != index]
    index, key = repeats[0]
    others = f" So are {some([words.format(key) for _, key in repeats[1:]])}." if repeats[1:] else ""
    raise NetdbError(
        f"{table.place(index)}: {words.format(key)} is a duplicate of {table.place(first[key])}.{others}", fix
    )


def _twins(pairs: Sequence[tuple[int, int]]) -> list[int]:
    seen: Counter[tuple[int, int]] = Counter()
    twins = []
    for pair in pairs:
        twins.append(seen[pair])
        seen[pair] += 1
    return twins


def _check_coordinates(db: Database, network: Network, xs: list[str | None], ys: list[str | None]) -> None:
    (setting,) = db.rows("SELECT srid, feet_per_unit IS NULL AS degrees FROM store.setting")
    places = [(index, float(x), float(y)) for index, (x, y) in enumerate(zip(xs, ys, strict=True)) if x and y]
    off_globe = next((index for index, x, y in places if abs(x) > 180 or abs(y) > 90), None)
    if setting["degrees"] and off_globe is not None:
        raise NetdbError(
            f"{network.nodes.place(off_globe)}: ({xs[off_globe]}, {ys[off_globe]}) is no longitude and latitude, "
            f"which this database uses (EPSG:{setting['srid']}).",
            'Make a database for the file\'s coordinates, with "netdb init --crs".',
        )
    if not setting["degrees"] and off_globe is None and any(x % 1 for _, x, _ in places):
        log.warning(
            "%s",
            f"{network.nodes.path.name}: the coordinates look like degrees, but the database is in "
            f"EPSG:{setting['srid']}. New links will get wrong distances. "
            'For lon/lat, use "netdb init --crs EPSG:4326".',
        )


def _missing_nodes(network: Network, used: set[int]) -> list[str]:
    missing = used - set(network.numbers)
    return [
        f"{network.links.place(index)}: link {a}-{b} uses node {n}, which {network.nodes.path.name} lacks."
        for index, (a, b) in enumerate(network.pairs if missing else ())
        for n in dict.fromkeys((a, b))
        if n in missing
    ]


def _stage_shapes(db: Database, network: Network) -> list[str]:
    links = network.links
    db.value("SELECT core.scratch('stage_shape', 'row_no integer, wkb bytea')")
    with db.connection.cursor().copy("COPY stage_shape FROM STDIN") as copy:
        for row in enumerate(links.shapes or ()):
            copy.write_row(row)
    faults = []
    for bad in db.rows("SELECT * FROM core.stage_shapes(%s)", [links.crs]):
        a, b = network.pairs[bad["row_no"]]
        own_id = next(
            (
                f" ({c.name} {shown(c.values[bad['row_no']])})"
                for c in links.columns
                if c.name.lower() in ("id", "linkid")
            ),
            "",
        )
        faults.append(f"{links.place(bad['row_no'])}: the shape of link {a}-{b}{own_id} {bad['fault']}.")
    return faults
