"""Compares the same work on Washington and on a region ten times its size, with a made-up plan and made-up lines.

    python benchmarks/ten_times.py --work-folder DIR [build] [import] [export] [edit] [diff] [check] [backup]

build makes the files in DIR and the databases ten_times_1x and ten_times_10x, which are kept for the other steps.
The figures are kept in DIR too, so the table always has the latest of each. With no step named, all run.
"""

import argparse
import json
import statistics
from collections import defaultdict
from pathlib import Path

from ten_times_steps import STEPS
from tiled_region import Region
from usage import Usage

COPIES, MOST_FOR_A_NETWORK, MOST_FOR_ONE_EDIT = 10, 12, 2
RUNS = 3

Figures = dict[str, dict[str, list[float]]]
"""By task and number of copies, the fields of a Usage."""


def run_step(step: str, regions: list[Region], figures: Figures) -> None:
    """The sizes take turns, so that a slow spell of the machine falls on both."""
    runs: dict[tuple[str, int], list[Usage]] = defaultdict(list)
    for region in regions * (1 if step in ("build", "backup") else RUNS):
        for task, usage in STEPS[step](region):
            runs[task, region.copies].append(usage)
    for (task, copies), usages in runs.items():
        medians = [statistics.median(each) for each in zip(*usages, strict=True)]
        figures.setdefault(task, {})[str(copies)] = medians
        times = [usage.seconds for usage in usages]
        print(f"{copies}x {task}: {_listed(medians[0])} s, between {_listed(min(times), max(times))}", flush=True)


def print_table(figures: Figures) -> None:
    print(
        "| Task | Seconds | Times | CPU seconds | Times | Peak MB | Times | Goal |\n|---|---|---|---|---|---|---|---|"
    )
    for task, sizes in figures.items():
        if len(sizes) < 2:
            continue
        one, ten = Usage(*sizes["1"]), Usage(*sizes[str(COPIES)])
        pairs = [(one.seconds, ten.seconds), (one.cpu_seconds, ten.cpu_seconds), (one.megabytes, ten.megabytes)]
        cells = [f"{_listed(small, large)} | {large / small:.1f}" if small else " | " for small, large in pairs]
        goal = MOST_FOR_ONE_EDIT if task.startswith("One ") else MOST_FOR_A_NETWORK
        missed = ten.seconds > goal * one.seconds or ten.megabytes > goal * one.megabytes
        print(f"| {task} | {' | '.join(cells)} | {goal}{': **missed**' if missed else ''} |")


def _listed(*numbers: float) -> str:
    return " and ".join(f"{n:,.0f}" if n >= 9.95 else f"{n:#.2g}" for n in numbers if n)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--work-folder", type=Path, required=True)
    parser.add_argument("--copies", type=int, choices=[1, COPIES], help="Run only this size.")
    parser.add_argument("steps", nargs="*", metavar="step")
    given = parser.parse_args()
    if unknown := [step for step in given.steps if step not in STEPS]:
        parser.error(f"There is no step {unknown[0]}.")
    kept = given.work_folder / "ten_times.json"
    figures: Figures = json.loads(kept.read_text()) if kept.exists() else {}
    sizes = [given.copies] if given.copies else [1, COPIES]
    for step in given.steps or STEPS:
        run_step(step, [Region(given.work_folder / f"{copies}x", copies) for copies in sizes], figures)
        kept.write_text(json.dumps(figures, indent=1))
    print_table(figures)


if __name__ == "__main__":
    main()
