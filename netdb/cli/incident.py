"""netdb incident."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

import netdb
from netdb.cli import groups
from netdb.cli.options import Db, Format, Period, Release, Scenario, Style, Year, names
from netdb.cli.output import Summary, show


def _option(words: str, metavar: str | None = None) -> Any:
    return typer.Option(help=words, metavar=metavar)


@groups.app.command()
def incident(
    study: Annotated[
        Path | None, typer.Argument(metavar="FILE.toml|demo", help='A study file, or "demo" for a made-up one.')
    ] = None,
    xxexq: Annotated[Path | None, _option("Run this folder's NW.DAT, OD.DAT and CN.DAT; write OT.OUT.", "DIR")] = None,
    demand: Annotated[Path | None, _option("The period's trip table: OMX, TNTP or CSV.", "FILE")] = None,
    year: Year = None,
    scenario: Scenario = None,
    release: Release = None,
    period: Period = None,
    link: Annotated[str | None, _option("Where the incident is.", "A-B")] = None,
    capacity: Annotated[str | None, _option("The share that is left, or one a slice [default: 0.25].", "S,...")] = None,
    start: Annotated[float | None, _option("Minutes into the run [default: 10].", "MINUTES")] = None,
    duration: Annotated[float | None, _option("How long it lasts [default: 40].", "MINUTES")] = None,
    gaping: Annotated[float | None, _option("The share of capacity left in the other direction.", "S")] = None,
    opposite: Annotated[str | None, _option("The other direction [default: B-A, or the nearest].", "A-B")] = None,
    lanes: Annotated[float | None, _option("Lanes that hold the queue [default: the link's].", "N")] = None,
    slices: Annotated[int | None, _option("How many time slices [default: 12].", "N")] = None,
    minutes: Annotated[float | None, _option("A slice's length [default: its part of two hours].", "MINUTES")] = None,
    intensity: Annotated[
        str | None, _option("Traffic against the peak hour's, by slice [default: 1].", "R,...")
    ] = None,
    uninformed: Annotated[
        str | None, _option("Percent who keep their routes, by slice [default: 40].", "P,...")
    ] = None,
    curves: Annotated[str | None, _option("Whose delay curves [default: profile].", "profile|report")] = None,
    sweep: Annotated[
        list[str] | None, _option("Vary severity, duration, information or place. May be repeated.", "WHAT[=V,...]")
    ] = None,
    rank: Annotated[int | None, _option("Try the incident on this many likely links, and rank them.", "N")] = None,
    counts: Annotated[Path | None, _option("Compare with a table of A, B and hourly COUNT.", "FILE")] = None,
    counts_year: Annotated[int | None, _option("Compare with the period's imported counts of this year.", "Y")] = None,
    out: Annotated[Path | None, _option("A folder for the report, the maps and the CSV files.", "DIR")] = None,
    connectors: Annotated[bool, typer.Option("--connectors", help="Count the zones' connectors too.")] = False,
    adjustment: Annotated[float | None, _option("Scales capacity in the reported times [default: 1].", "R")] = None,
    hour_share: Annotated[float | None, _option("An hour's share of the trips [default: the period's].", "S")] = None,
    toll_weight: Annotated[float | None, _option("Minutes for each unit of TOLL, as in assign.", "W")] = None,
    distance_weight: Annotated[float | None, _option("Minutes for each unit of DISTANCE, as in assign.", "W")] = None,
    gap: Annotated[
        float | None, _option("Each equilibrium's relative gap [default: 1e-6; 1e-9 up to 200 links].")
    ] = None,
    max_iterations: Annotated[int | None, _option("Stop each here, even short of the gap [default: 200].", "N")] = None,
    threads: Annotated[int | None, _option("How many cores to use [default: all].", "N")] = None,
    style: Format = Style.table,
    db: Db = None,
) -> None:
    """Find what an incident costs, slice by slice, with informed and uninformed drivers.

    Example: netdb incident --year 2040 --demand am.omx --link 20094-20095 --duration 30 --sweep severity --out crash
    """
    options: dict[str, Any] = {
        **{"demand": demand, "year": year, "period": period, "curves": curves and curves.lower()},
        "scenario": netdb.in_release(scenario, release) if scenario or release else None,
        **{"link": link, "capacity": _values(capacity), "start": start, "duration": duration},
        **{"gaping": gaping, "opposite": opposite, "lanes": lanes, "slices": slices, "minutes": minutes},
        **{"intensity": _values(intensity), "uninformed": _values(uninformed), "sweep": _sweeps(sweep or [])},
        **{"rank": rank, "counts": counts, "counts_year": counts_year, "connectors": connectors or None},
        **{"adjustment": adjustment, "hour_share": hour_share, "toll_weight": toll_weight},
        **{"distance_weight": distance_weight, "gap": gap, "max_iterations": max_iterations},
    }
    with _progress() as progress:
        if study == Path("demo"):
            if xxexq or any(value is not None for value in options.values()):
                raise typer.BadParameter("The demo takes only --out and --db. Edit the crash.toml that it writes.")
            print("The region, its trips and the crash are made up.", file=sys.stderr)
            done = netdb.incident_demo(db, out or "incident-demo", threads=threads, progress=progress)
        elif xxexq:
            asked = netdb.incident_study(study, **options)
            done = netdb.simulate_xxexq(xxexq, asked, out=out, threads=threads, progress=progress)
        elif study or demand:
            asked = netdb.incident_study(study, **options)
            with netdb.connect(db) as database:
                done = netdb.simulate_incident(database, asked, out=out, threads=threads, progress=progress)
        else:
            raise typer.BadParameter('Give --demand FILE, a study file, --xxexq DIR, or "demo".')
    values = asdict(done)
    totals = {name: value for name, value in values.items() if not isinstance(value, list) and name != "fit"}
    show(Summary(_words(done), values, done.sweeps or [totals]), style)


def _values(words: str | None) -> list[str] | None:
    return None if words is None else names([words])


def _sweeps(words: list[str]) -> dict[str, list[str]] | None:
    found: dict[str, list[str]] = {}
    for word in words:
        kinds, _, values = word.partition("=")
        for kind in [kinds] if values else kinds.split(","):
            found.setdefault(kind.strip().lower(), []).extend(_values(values or None) or [])
    return found or None


def _words(done: "netdb.IncidentResult") -> str:
    from netdb.documents.text import as_text
    from netdb.studies.incident.report import brief

    return as_text(brief(done)) + (f"\n\nWrote {', '.join(map(str, done.files))}." if done.files else "")


@contextmanager
def _progress() -> Iterator[Callable[[int, int], None]]:
    """A bar on a terminal, once the run has taken a moment."""
    from tqdm import tqdm

    layout = "{percentage:3.0f}%|{bar:30}| {elapsed} Slices solved: {n}"
    with tqdm(total=1, file=sys.stderr, leave=False, delay=1, disable=None, bar_format=layout) as bar:

        def advance(done: int, steps: int) -> None:
            bar.total = steps
            bar.update(done - bar.n)

        yield advance
