"""Made-up bus lines and parking lots, which bring the Washington feeds up to the size of COG's transit network."""

import tempfile
from itertools import count
from pathlib import Path
from textwrap import wrap

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import netdb

LOCAL_BUS, MPH, LOTS_BEYOND_MILES = 6, 13, 5


def add_lines(db: netdb.Database, year: int, total: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        netdb.import_lines(db, write_lines(db, year, total, Path(folder)), year)


def write_lines(db: netdb.Database, year: int, total: int, folder: Path) -> list[Path]:
    """Pairs of one-way lines, 5 to 15 miles along streets, that bring the AM to `total`. They stop at every node."""
    streets = db.rows(
        """WITH street AS MATERIALIZED (SELECT a, b, distance FROM net.links(%s)
            WHERE ftype IN (2, 3, 4) AND least(a, b) >= 20000 AND amlimit <> 9)
        SELECT s.a, s.b, greatest(s.distance, 0.01)::float8 AS miles
        FROM street s JOIN street back ON (back.a, back.b) = (s.b, s.a) ORDER BY 1, 2""",
        [year],
    )
    a, b, miles = (np.array([street[name] for street in streets]) for name in ("a", "b", "miles"))
    graph, chance = csr_array((miles, (a, b))), np.random.default_rng(7)
    town = a[miles < 0.5]  # short blocks stand for density
    wanted = total - db.value("SELECT count(*) FROM net.lines(%s) WHERE period = 'AM'", [year])
    rows: dict[str, list[str]] = {"AM": [], "OP": []}
    names = count(1)
    while wanted > 0:
        far, before = dijkstra(graph, indices=chance.choice(town), limit=15, return_predecessors=True)
        if not len(ends := town[np.isfinite(far[town]) & (far[town] > 5)]):
            continue
        nodes = [int(chance.choice(ends))]
        while before[nodes[-1]] >= 0:
            nodes.append(int(before[nodes[-1]]))
        minutes, headway = round(60 * far[nodes[0]] / MPH), int(chance.choice([10, 15, 20, 30]))
        for route in (nodes, nodes[::-1])[:wanted]:
            name, wanted = f"MADEUP{next(names)}", wanted - 1
            for period, every in (("AM", headway), ("OP", 2 * headway)):
                rows[period] += [
                    f'LINE NAME="{name}", ONEWAY=Y, MODE={LOCAL_BUS}, FREQ[1]={every}, RUNTIME={minutes},',
                    *wrap("N=" + ", ".join(map(str, route)), 100),
                ]
    files = [folder / f"MODE{LOCAL_BUS}{period}.TB" for period in rows]
    for file, text in zip(files, rows.values(), strict=True):
        file.write_text("\n".join([*text, ""]))
    return files


def add_lots(db: netdb.Database, centre: str) -> None:
    """Gives 1,000 spaces to each station of the checked-out project that is far from the one of this name."""
    db.rows(
        """UPDATE net.station s SET stapcap = 1000, stapkcost = 400, staopcost = 100,
            nct = CASE WHEN s.n IN (SELECT nodes[1] FROM net.line) THEN 1 ELSE 2 END
        WHERE ST_Distance(s.geom, (SELECT geom FROM net.station WHERE sname = %s)) > %s""",
        [centre, LOTS_BEYOND_MILES * 5280],
    )
