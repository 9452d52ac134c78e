"""Reads XXEXQ's NW.DAT, OD.DAT and CN.DAT, as chapter 2 of its report lays them out."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from netdb.errors import NetdbError, some
from netdb.readers.folders import find_file
from netdb.solver import Problem
from netdb.solver.arrays import Floats, Integers
from netdb.solver.validation import checked
from netdb.studies.incident.curves import report_curves
from netdb.studies.incident.records import Field, Layout, Line, Record, note_shifts, read_lines
from netdb.studies.incident.roads import Roads
from netdb.studies.incident.slices import USUAL_RUN_MINUTES
from netdb.studies.incident.study import MOST_SLICES, Incident, IncidentStudy, Key

CONTROL = Layout(
    "The first row of CN.DAT",
    [
        Field("the number of links", 1, 5, 1, 1e7, True),
        Field("the number of zones", 6, 10, 1, 9999, True),
        Field("the number of nodes", 11, 15, 2, 1e7, True),
        Field("the number of transportation links", 16, 20, 0, 1e7, True),
        Field("the number of OD.DAT records", 21, 25, 1, 1e8, True),
        Field("the first network node", 26, 30, 2, 1e7, True),
        Field("the convergence criterion", 31, 38, 0, 1e8),
        Field("the iteration limit", 39, 41, 0, 1e6, True),
        Field("the code for connectors", 42, 44, 0, 2, True),
        Field("the number of restricted links", 45, 47, 0, 1e7, True),
        Field("the number of periods", 48, 51, 1, MOST_SLICES, True),
        Field("the adjustment ratio", 52, 56, 0.1, 9.99),
    ],
)
PERIOD = Layout("A period's row", [Field("the intensity", 1, 4, 0, 999), Field("the percent uninformed", 5, 8, 0, 100)])
RESTRICTION = Layout(
    "A restriction's row", [Field("the link's number", 1, 4, 1, 1e7, True), Field("the share", 5, 14, 0, 1e6)]
)
PRINT_COLUMN, LAST_NAME_COLUMN = 79, 41


@dataclass(frozen=True, eq=False)
class Xxexq:
    roads: Roads
    study: IncidentStudy
    printed: list[int]  # the links that ask to be in OT.OUT
    pairs: int
    criterion: float
    files: list[Path]


def read_xxexq(folder: Path, asked: IncidentStudy, notes: list[str]) -> Xxexq:
    """What `asked` sets takes the place of what the files say."""
    files = [_find(folder, name) for name in ("CN.DAT", "NW.DAT", "OD.DAT")]
    (first, *period_lines), network_lines, trip_lines = (read_lines(path, notes) for path in files)
    control = first.read(CONTROL)
    links, zones, nodes, streets, pairs, first_node, _, _, connectors, restricted, periods, _ = map(
        int, control.numbers
    )
    if not zones < first_node <= nodes + 1:
        raise NetdbError(
            f"{control.place}: the first network node is {first_node}, with {zones} zones and {nodes} nodes.",
            "Number the zones first, then any destination nodes, and then the network's nodes.",
        )
    slices = [line.read(PERIOD) for line in period_lines]
    link_rows, restrictions = _network_rows(network_lines, control, links, nodes)
    trip_rows = [line.read(_trip_layout(zones)) for line in trip_lines]
    _check_count(control, periods, "periods", slices)
    _check_count(control, pairs, "OD.DAT records", trip_rows)
    for records in ([control, *slices], [*link_rows, *restrictions], trip_rows):
        note_shifts(records, notes)

    incidents = _incidents(restrictions, control, links, restricted, periods, notes)
    places: dict[Key, str] = {(name,): slices[0].place for name in ("intensity", "uninformed")}
    places |= {("incident", number): place for number, (_, place) in enumerate(incidents)}
    study = asked.over(
        {
            "slices": periods,
            "minutes": USUAL_RUN_MINUTES / (asked.slices or periods),
            "intensity": tuple(_intensity(record) for record in slices),
            "uninformed": tuple(_uninformed(record) for record in slices),
            "adjustment": control.numbers[-1],
            "connectors": connectors == 1,
            "incident": tuple(incident for incident, _ in incidents),
        },
        places,
    )
    if incidents and asked.incident and asked.incident[0].link is None:
        first_incident = _amended(incidents[0][0], asked.incident[0], study.minutes or 0)
        others = [incident for incident, _ in incidents[1:]]
        study = study.model_copy(update={"incident": (first_incident, *asked.incident[1:], *others)})
    roads = _roads(link_rows, _trips(trip_rows, zones, notes), first_node, study.connectors, notes)
    if (found := int((np.minimum(roads.a, roads.b) >= first_node).sum())) != streets:
        notes.append(f"{control.place}: the number of transportation links is {streets:,}, but NW.DAT has {found:,}.")
    _note_stranded(roads.problem, trip_rows, notes)
    printed = [link for link, record in enumerate(link_rows) if _description(record)[1]]
    return Xxexq(roads, study, printed, pairs, _implied(control.texts[6], 5, 1), files)


def _find(folder: Path, name: str) -> Path:
    if path := find_file(folder, name) or find_file(folder, f"{name}.txt"):  # Notepad adds the ending
        return path
    raise NetdbError(f"{folder} has no {name}.", "Name a folder that holds NW.DAT, OD.DAT and CN.DAT.")


def _link_layout(nodes: int) -> Layout:
    ends = Field("the A node", 1, 4, 1, nodes, True), Field("the B node", 5, 8, 1, nodes, True)
    sizes = Field("the length", 9, 13, 0, 99999), Field("the capacity", 14, 18, 1, 1e7)
    return Layout("A link's row", [*ends, *sizes, Field("the speed", 19, 21, 1, 150)], worded=True)


def _trip_layout(zones: int) -> Layout:
    ends = Field("the origin", 1, 4, 1, zones, True), Field("the destination", 5, 7, 1, zones, True)
    return Layout("A row of OD.DAT", [*ends, Field("the number of trips", 8, 12, 0, 1e7)])


def _network_rows(lines: list[Line], control: Record, links: int, nodes: int) -> tuple[list[Record], list[Record]]:
    """Restrictions name links by their rows, so a row too many or too few would move an incident."""
    layout = _link_layout(nodes)
    count = len(lines)
    while count and lines[count - 1].fits(RESTRICTION) and not lines[count - 1].fits(layout):
        count -= 1
    while count > links and not lines[count - 1].fits(layout):  # a faulty restriction, to be named as one
        count -= 1
    rows = [line.read(layout) for line in lines[:count]]
    _check_count(control, links, "links", rows)
    return rows, [line.read(RESTRICTION) for line in lines[count:]]


def _check_count(control: Record, stated: int, what: str, rows: Sequence[Record]) -> None:
    if len(rows) != stated:
        span = f", from {rows[0].place} to {rows[-1].place}" if rows else ""
        raise NetdbError(
            f"{control.place}: the number of {what} is {stated:,}, but there are {len(rows):,}{span}.",
            "Correct the number, or look for a row that is missing or extra.",
        )


def _implied(text: str, decimals: int, least: float) -> float:
    """Fortran gives a number with no point its format's decimals. People mean a small one as it stands."""
    return float(text) / 10**decimals if text.isdecimal() and float(text) >= least else float(text)


def _intensity(record: Record) -> float:
    if (intensity := _implied(record.texts[0], 2, 10)) >= 10:
        raise NetdbError(f"{record.place}: the intensity is {intensity:g}.", "Give a ratio under 10, such as 1.10.")
    return intensity


def _uninformed(record: Record) -> float:
    if 0 < (percent := record.numbers[1]) < 1:
        raise NetdbError(f"{record.place}: the percent uninformed is {percent:g}.", "Give 80 for 80%, not 0.8.")
    return percent


def _incidents(
    rows: list[Record], control: Record, links: int, restricted: int, periods: int, notes: list[str]
) -> list[tuple[Incident, str]]:
    by_link = defaultdict(list)
    for record in rows:
        if (link := int(record.numbers[0])) > links:
            raise NetdbError(
                f"{record.place}: there is no link {link} to restrict.",
                f"A link's number is its place among the links of NW.DAT, from 1 to {links:,}.",
            )
        if (share := _implied(record.texts[1], 6, 100_000)) > 1:
            raise NetdbError(f"{record.place}: the share of capacity is {share:g}.", "Give from 0 to 1, such as 0.5.")
        by_link[link].append((share, record.place))
    for link, own in by_link.items():
        if len(own) != periods:
            raise NetdbError(
                f"{own[-1][1]}: link {link} needs a row for each of the {periods} periods, and has {len(own)}.",
                "Give 1.0 for a period with no restriction.",
            )
    if len(by_link) < restricted:
        raise NetdbError(
            f"{control.place}: the number of restricted links is {restricted}, but NW.DAT restricts {len(by_link)}.",
            "Correct the number, or add a row to NW.DAT for each restricted link and period.",
        )
    incidents = []
    for link, own in by_link.items():
        whole_run = {"start": 0, "duration": USUAL_RUN_MINUTES} if periods == 1 else {}
        incident = Incident.model_validate({"link": link, "capacity": [share for share, _ in own], **whole_run})
        incidents.append((incident, own[0][1]))
    if left := incidents[restricted:]:
        notes.append(
            f"{left[0][1]}: {control.place} gives {restricted} as the number of restricted links, so the restrictions "
            f"of these are left out, as in XXEXQ: {some([incident.link for incident, _ in left])}."
        )
    return incidents[:restricted]


def _amended(coded: Incident, given: Incident, minutes: float) -> Incident:
    """NW.DAT's incident, with the values that were given."""
    values, own = given.model_dump(exclude_unset=True), coded.model_dump(exclude_unset=True)
    cut = [now for now, share in enumerate(coded.capacity) if share < 1]
    if len(given.capacity) > 1:
        own = {"link": coded.link}
    elif values.keys() & {"capacity", "start", "duration"}:
        own = {"link": coded.link}
        if cut:
            own |= {"capacity": min(coded.capacity), "start": cut[0] * minutes, "duration": len(cut) * minutes}
    return Incident.model_validate(own | values)


def _trips(rows: list[Record], zones: int, notes: list[str]) -> Floats:
    table, seen = np.zeros((zones, zones)), dict[tuple[int, int], str]()
    for record in rows:
        origin, destination, trips = record.numbers
        pair = int(origin) - 1, int(destination) - 1
        if seen.setdefault(pair, record.place) != record.place:
            raise NetdbError(
                f"{record.place}: the trips from {origin:g} to {destination:g} are also given at {seen[pair]}.",
                "Give each pair once.",
            )
        table[pair] = trips
    if within := [place for (origin, to), place in seen.items() if origin == to and table[origin, to]]:
        notes.append(f"{within[0]}: trips within a zone use no link. In all they are {np.trace(table):,.0f}.")
    return table


def _miles(rows: list[Record], notes: list[str]) -> Floats:
    """The report's example means 1 as a mile, though its format, F5.2, would make it 0.01. No link has 100 miles."""
    miles = np.array([record.numbers[2] for record in rows])
    bare = [link for link, record in enumerate(rows) if record.texts[2].isdecimal() and miles[link]]
    if bare:
        first, hundredths = rows[bare[0]], miles[bare].max() >= 100
        if hundredths and np.median(miles[bare]) < 10:  # one slip must not shrink all the others
            longest, shortest = (rows[bare[pick(miles[bare])]] for pick in (np.argmax, np.argmin))
            raise NetdbError(
                f"{longest.place}: the length {longest.texts[2]} looks like hundredths of a mile, but most lengths "
                f"with no decimal point look like miles, such as {shortest.texts[2]} at {shortest.place}.",
                "Check the row's columns, or give the length a decimal point.",
            )
        miles[bare] /= 100 if hundredths else 1
        notes.append(
            f"{first.place}: the length {first.texts[2]} has no decimal point. Such lengths ({len(bare):,}) were read "
            + ("as hundredths of a mile, as Fortran does." if hundredths else "as miles, not as Fortran's hundredths.")
        )
    return miles


def _description(record: Record) -> tuple[str, bool]:
    """A link's name, and whether its row ends with the 1 that asks for it to be printed."""
    flag = re.search(r'(\s{2,}|[\t,;|]\s*)"?1"?[\s,;|]*$', record.rest)
    width = len(record.rest) + 21
    if flag and (flag[1].strip(" ") or width > LAST_NAME_COLUMN or not record.in_columns):
        return record.rest[: flag.start()].strip(' \t,;|"'), True
    if record.in_columns and width == PRINT_COLUMN and record.rest.endswith("1"):
        return record.rest[:-1].strip(), True
    return record.rest.strip(' \t,;|"'), False


def _roads(rows: list[Record], trips: Floats, first_node: int, connectors: bool, notes: list[str]) -> Roads:
    columns = np.array([record.numbers for record in rows]).T
    a, b, capacity, mph = columns[0].astype(np.int64), columns[1].astype(np.int64), columns[3], columns[4]
    if len(loops := np.flatnonzero(a == b)):
        raise NetdbError(f"{rows[loops[0]].place}: the link starts and ends at node {a[loops[0]]}.", "Correct a node.")
    zones, miles = len(trips), _miles(rows, notes)

    def is_destination(nodes: Integers) -> np.typing.NDArray[np.bool_]:
        return (first_node > 2 * zones) & (nodes > zones) & (nodes <= 2 * zones)

    # The solver itself keeps paths out of zones. So a destination node is its zone, and a dummy link is closed.
    tail, head = (nodes - zones * is_destination(nodes) for nodes in (a, b))
    bpr_b, bpr_power = report_curves(mph, capacity)
    problem = Problem(
        tail=tail,
        head=head,
        zones=np.arange(1, zones + 1),
        no_through=np.arange(1, zones + 1),
        free_time=60 * miles / mph,
        capacity=capacity,
        bpr_b=bpr_b,
        bpr_power=bpr_power,
        curve=np.full(len(a), -1),
        tables=np.ones((0, 1)),
        table_step=1,
        fixed=np.where(is_destination(a), np.inf, 0)[None],
        demand=trips[None],
        pce=np.ones(1),
    )
    streets = np.minimum(a, b) >= first_node
    return Roads(
        title="NW.DAT",
        problem=checked(problem),
        hour_share=1,
        number=np.arange(1, len(a) + 1),
        a=a,
        b=b,
        names=[_description(record)[0] for record in rows],
        miles=miles,
        lanes=np.full(len(a), np.nan),
        capacity=capacity,
        counted=streets | connectors | (not streets.any()),
    )


def _note_stranded(problem: Problem, rows: list[Record], notes: list[str]) -> None:
    zones, is_open = len(problem.zones), np.isfinite(problem.fixed[0])
    size = int(max(problem.tail.max(), problem.head.max(), zones)) + 1
    head = np.where(problem.head <= zones, problem.head + size, problem.head)  # a path ends where it enters a zone
    ends = problem.tail[is_open].astype(np.int32), head[is_open].astype(np.int32)
    graph = csr_array((np.ones(len(ends[0])), ends), shape=(size + zones + 1,) * 2)
    reached = {zone: set(breadth_first_order(graph, zone)[0].tolist()) for zone in range(1, zones + 1)}
    stranded = [
        f"{record.place} ({origin:g} to {to:g})"
        for record in rows
        for origin, to, trips in [record.numbers]
        if trips and origin != to and to + size not in reached[int(origin)]
    ]
    if stranded:
        notes.append(f"NW.DAT has no path for the trips of {some(stranded, 5)}.")
