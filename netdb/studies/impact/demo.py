"""A made-up development in the demo region, with made-up counts, as files that the user can read and change."""

import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from string import Template

from netdb.database import connect
from netdb.demo.land import chance
from netdb.demo.roads import region
from netdb.demo.run import prepare_demo
from netdb.demo.trips import BASE_YEAR
from netdb.errors import NetdbError
from netdb.studies.impact.compass import TURN_NAMES
from netdb.studies.impact.development import PEAKS
from netdb.studies.impact.report.document import write_impact_report
from netdb.studies.impact.scope.scoping import SHEET, ImpactScope, impact_scope, sheet_rows
from netdb.studies.impact.study import ImpactStudy, impact_study
from netdb.writers.delimited import write_csv
from netdb.writers.replacing import replacing

DEVELOPMENT, COUNTS, REPORT = "development.toml", "counts.csv", "report.html"
# On the demo's lattice.
SPOTS = {
    **{"west": (-6, 0), "east": (-5, 0), "other_a": (-6, 2), "other_b": (-6, 3)},
    **{"main_west": (-9, 0), "main_east": (0, 0), "north": (-6, 6), "south": (-6, -6)},
}


@dataclass(frozen=True)
class ImpactDemo:
    """The files that `impact_demo` wrote, and its study."""

    files: list[Path]
    study: ImpactStudy


def impact_demo(db: str | None = None, out: str | Path = "impact-demo") -> ImpactDemo:
    """Writes a made-up development and its counts into `out`, unless they are there, and studies it.

    The database is "demo", unless `db` or NETDB_DB names another. The region is loaded if need be.
    """
    folder = Path(out)
    if folder.exists() and not folder.is_dir():
        raise NetdbError(f"{folder} is not a folder.", "Give a folder's name to --out.")
    db = prepare_demo(db)
    nodes = {name: region().number[spot] for name, spot in SPOTS.items()}
    text = Template(Path(__file__).with_name("demo.toml").read_text(encoding="utf-8")).substitute(nodes, year=BASE_YEAR)
    folder.mkdir(parents=True, exist_ok=True)
    with connect(db) as database, tempfile.TemporaryDirectory() as scratch:
        if not (folder / COUNTS).exists():
            (pristine := Path(scratch, DEVELOPMENT)).write_text(text, encoding="utf-8")
            rows = made_up_counts(impact_scope(database, pristine), {nodes["west"]: "L T T R"})
            with replacing(folder / COUNTS) as draft:
                write_csv(draft, (*SHEET, "notes"), ([*map(row.get, SHEET), "made up"] for row in rows))
        if not (folder / DEVELOPMENT).exists():
            with replacing(folder / DEVELOPMENT) as draft:
                draft.write_text(text, encoding="utf-8")
        study = impact_study(database, folder / DEVELOPMENT)
        write_impact_report(database, study, folder / REPORT)
    return ImpactDemo([folder / name for name in (DEVELOPMENT, COUNTS, REPORT)], study)


def made_up_counts(scope: ImpactScope, improved: dict[int, str]) -> Iterator[dict[str, object]]:
    """Fills in the blank sheet. Main St and Western Ave are the busy roads."""
    for row in sheet_rows(scope):
        node, far, busy = int(str(row["node"])), int(str(row["from_node"])), row["street"] in ("Main St", "Western Ave")
        turns = "".join(turn for turn in "LTR" if f"am_{TURN_NAMES[turn]}" not in row)
        row["lanes"] = row["lanes"] or ("L T TR" if busy and turns == "LTR" else turns)
        if node in improved and row["approach"] in ("EB", "WB"):
            row["mitigated_lanes"] = improved[node]
        for number, peak in enumerate(PEAKS):
            inward = row["approach"] in (("EB", "SB") if peak == "am" else ("WB", "NB"))
            entering = (
                (1080 if busy else 260) * (1 if inward else 0.7) * (0.85 + 0.3 * chance("count", node, far, number))
            )
            for turn in turns:
                share = 0.74 if turn == "T" else 0.26 * (0.3 + 0.4 * chance(turn, node, far, number))
                row[f"{peak}_{TURN_NAMES[turn]}"] = round(entering * share)
        yield row | {"date": f"{BASE_YEAR}-04-29"}
