"""A study's files. None is put in place until all are written."""

from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from importlib.metadata import version
from itertools import chain
from pathlib import Path

import numpy as np

from netdb.assignment.outputs import check_paths
from netdb.errors import NetdbError
from netdb.studies.incident.analysis import Analysis
from netdb.studies.incident.measures import Comparison, Row
from netdb.studies.incident.network import Region
from netdb.studies.incident.report import full
from netdb.writers.delimited import write_csv
from netdb.writers.replacing import replacing

NAMES = ("report.html", "link-slices.csv", "slices.csv", "sweeps.csv", "count-fit.csv", "map.png", "ranking.png")
MOST_AFFECTED, DPI = 10, 150

Content = bytes | Iterable[Row]


def check_folder(out: Path, names: Iterable[str], inputs: Iterable[Path | None]) -> None:
    """Finds out now what would otherwise waste the run."""
    if out.is_dir():
        read = {f"the input {path}": path for path in inputs if path}
        for name in names:
            check_paths({"The file": out / name}, read)
    elif not next(folder for folder in (out, *out.absolute().parents) if folder.exists()).is_dir():
        raise NetdbError(f"{out} cannot be a folder, as a file has that name.", "Give another with --out.")


def contents(analysis: Analysis, region: Region | None, source: str) -> dict[str, Content]:
    from netdb.documents.page import as_page
    from netdb.studies.incident.maps import diversion_map, ranking_map

    result, compared = analysis.result, analysis.compared
    sheets = {"map": diversion_map(region, analysis), "ranking": ranking_map(region, analysis)} if region else {}
    maps = {name: sheet.render("png", DPI) for name, sheet in sheets.items() if sheet}
    made = f"{source} Made by netdb {version('netdb')}, by the method of XXEXQ. The largest gap was {result.gap:.1e}."
    found: dict[str, Content] = {
        "report.html": as_page(full(result, _affected(compared), maps, made)).encode(),
        "link-slices.csv": compared.by_link(range(len(compared.roads))),
        "slices.csv": result.slices,
        "sweeps.csv": result.sweeps,
        "count-fit.csv": result.counts,
        **{f"{name}.png": picture for name, picture in maps.items()},
    }
    return {name: content for name, content in found.items() if content}


def save(files: Mapping[Path, Content]) -> None:
    with ExitStack() as drafts:
        for path, content in files.items():
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise NetdbError(f"{path.parent} cannot be made: {error.strerror}.", "Give another --out.") from None
            draft = drafts.enter_context(replacing(path))
            if isinstance(content, bytes):
                draft.write_bytes(content)
            else:
                first = next(rows := iter(content))
                write_csv(draft, first, (row.values() for row in chain([first], rows)))


def _affected(compared: Comparison) -> list[Row]:
    roads, hours, vehicles = compared.roads, compared.extra_hours, compared.extra_vehicles
    return [
        {
            "a": roads.a[link],
            "b": roads.b[link],
            "name": roads.names[link],
            "extra_vehicle_hours": float(hours[link]),
            "extra_vehicles": float(vehicles[link]),
            "longest_queue": float(compared.day.queue[:, link].max()),
            "base_queue": float(compared.base.queue[:, link].max()),
        }
        for link in np.argsort(-hours, kind="stable")[:MOST_AFFECTED]
        if hours[link] >= 0.5
    ]
