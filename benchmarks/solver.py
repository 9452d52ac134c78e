"""Times netdb's assignment beside AequilibraE on three public networks, and beside the prototype on Washington.

    python benchmarks/solver.py --work-folder DIR --plot docs/convergence.png [CASE ...]

Times leave out reading and compiling. Each is the median of --rounds runs, or of one run for a slow solver.
Peak memory is the whole process's. The run fails if a solver misses the gap, if the two disagree on the objective,
or if netdb's totals for Washington are not those of the prototype at a gap of 6e-7.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from timing import SHARED, own_python

NETDB = (sys.executable, "-m", "netdb")
AEQUILIBRAE = "aequilibrae==2.0.0"
YEAR = "2025"
TOLERANCE = 0.0005
SLOW_SECONDS = 30  # a run this long is not repeated
WASHINGTON_TOTALS = {"vmt": 32_909_661, "vht": 1_005_372, "objective": 45_114_113, "unassigned_trips": 754.06}

Command = tuple[str | Path, ...]
Result = dict[str, Any]  # what a solver printed, with its peak_mb


@dataclass(frozen=True)
class Case:
    title: str
    gap: float
    goal: float  # times as fast as the rival
    folder: str | None = None  # of a public network
    options: Mapping[str, float | str] = field(default_factory=dict)
    goal_mb: int | None = None

    @property
    def rival(self) -> str:
        return "AequilibraE" if self.folder else "prototype"

    def tntp(self, kind: str) -> Path:
        return next((SHARED / "data" / "tntp" / str(self.folder)).glob(f"*_{kind}.tntp*"))


CASES = {
    "chicago": Case("Chicago Sketch", 1e-6, 60, "Chicago-Sketch", {"toll_weight": 0.02, "distance_weight": 0.04}),
    "berlin": Case("Berlin-Center", 1e-6, 15, "Berlin-Center", {"toll_weight": 0.0, "distance_weight": 0.0}),
    "philadelphia": Case("Philadelphia", 1e-4, 25, "Philadelphia", {"toll_weight": 0.055, "distance_weight": 0.0}),
    "washington": Case("Washington", 1e-6, 1.5, options={"period": "AM"}, goal_mb=2500),
}


def run(*command: str | Path, environment: Mapping[str, str] | None = None) -> tuple[str, int]:
    """What the command prints, and its peak memory in MB."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        process = subprocess.Popen(command, stdout=output, stderr=errors, env={**os.environ, **(environment or {})})
        _, status, usage = os.wait4(process.pid, 0)  # unlike getrusage, this gives the one process's own peak
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            sys.exit(f"{' '.join(map(str, command))} failed:\n{output.read()}{errors.read()}")
        return output.read(), usage.ru_maxrss // (2**20 if sys.platform == "darwin" else 2**10)


def median_run(command: Command, rounds: int, environment: Mapping[str, str] | None = None) -> Result:
    results: list[Result] = []
    while len(results) < rounds and not any(result["solve_seconds"] > SLOW_SECONDS for result in results):
        output, peak_mb = run(*command, environment=environment)
        result = json.loads(output) | {"peak_mb": peak_mb}
        result.setdefault("solve_seconds", result.get("seconds"))
        if not result["converged"]:
            sys.exit(f"{' '.join(map(str, command))} stopped at a gap of {result['gap']:.1e}.")
        results.append(result)
    median = sorted(results, key=lambda result: result["solve_seconds"])[(len(results) - 1) // 2]
    return median | {"runs": len(results), "peak_mb": results[-1]["peak_mb"]}  # the first run may have compiled


def washington_demand(work_folder: Path) -> Path:
    demand = work_folder / "am.omx"
    if not demand.exists():
        print(f"Making {demand}", file=sys.stderr)
        unfinished = demand.with_suffix(".part")
        run(sys.executable, SHARED / "tools" / "washington_demand.py", unfinished)
        unfinished.rename(demand)
    return demand


def time_netdb(case: Case, options: argparse.Namespace) -> Result:
    create: Command
    imports: list[Command]
    if case.folder:
        create, imports, demand = ("--profile", "generic"), [("tntp", case.tntp("net"))], case.tntp("trips")
    else:
        folder = SHARED / "data" / "washington"
        imports = [("cube", folder / "highway"), ("zones", folder / "zone_area_types.csv")]
        create, demand = (), washington_demand(options.work_folder)
    database = f"benchmark_{os.getpid()}"
    settings = json.dumps({**case.options, "gap": case.gap, "threads": options.threads})
    run(*NETDB, "init", *create, "--db", database)
    try:
        for source in imports:
            run(*NETDB, "import", *source, "--year", YEAR, "--db", database)
        script = Path(__file__).with_name("solver_netdb.py")
        return median_run((sys.executable, script, database, demand, YEAR, settings), options.rounds)
    finally:
        run(*NETDB, "db", "drop", database, "--yes")


def time_rival(case: Case, options: argparse.Namespace) -> Result:
    gap, threads = str(case.gap), str(options.threads)
    if not case.folder:
        script, demand = SHARED / "spikes" / "run_assignment.py", washington_demand(options.work_folder)
        environment = {"NUMBA_NUM_THREADS": threads, "NUMBA_CACHE_DIR": str(options.work_folder / "prototype-cache")}
        command = sys.executable, "-B", script, "washington", "--demand", demand, "--gap", gap
        return median_run(command, options.rounds, environment)
    python, script = own_python(options.work_folder, AEQUILIBRAE), SHARED / "tools" / "aequilibrae_tntp.py"
    weights = (f"--{name.replace('_', '-')}={value}" for name, value in case.options.items())
    result = median_run((python, script, case.tntp("net"), case.tntp("trips"), gap, threads, *weights), options.rounds)
    return result | {"history": [(at["seconds"], float(gap)) for gap, at in result["milestones"].items()]}


def rival_result(name: str, options: argparse.Namespace) -> Result:
    saved = options.work_folder / f"rival-{name}-{options.threads}-threads.json"
    if options.saved_rivals and saved.exists():
        return dict(json.loads(saved.read_text()), saved=True)
    result = time_rival(CASES[name], options)
    saved.write_text(json.dumps(result))
    return result


def check(case: Case, ours: Result, theirs: Result) -> None:
    for name, expected in ({"objective": theirs["objective"]} if case.folder else WASHINGTON_TOTALS).items():
        if abs(ours[name] / expected - 1) > TOLERANCE:
            sys.exit(f"{case.title}: {name} is {ours[name]:,.2f}, more than {TOLERANCE:.2%} from {expected:,.2f}.")
    if not case.folder and any(trips for name, trips in ours["unassigned_by_class"].items() if name != "truck"):
        sys.exit(f"{case.title}: only trucks should lack a path.")


def show(case: Case, solver: str, result: Result) -> None:
    print(
        f"{case.title:<16}{solver:<13}{result['solve_seconds']:>9.3f}{result['cpu_seconds']:>9.2f}{result['runs']:>6}"
        f"{result['iterations']:>12}{result['gap']:>9.1e}{result['peak_mb']:>9,}{result['objective']:>15,.0f}"
        f"{'  saved from an earlier run' if result.get('saved') else ''}",
        flush=True,
    )


def show_ratios(results: list[tuple[Case, Result, Result]]) -> None:
    print(f"\n{'case':<16}{'gap':<7}{'beside':<21}{'times as fast':>13}{'by CPU':>8}  goal")
    for case, ours, theirs in results:
        ratio, by_cpu = (theirs[key] / ours[key] for key in ("solve_seconds", "cpu_seconds"))
        goals = f"{case.goal:g}: {'met' if ratio >= case.goal else 'MISSED'}"
        if case.goal_mb:
            goals += f"; {case.goal_mb:,} MB: {'met' if ours['peak_mb'] <= case.goal_mb else 'MISSED'}"
        rival = case.rival + (" (saved)" if theirs.get("saved") else "")
        print(f"{case.title:<16}{case.gap:<7.0e}{rival:<21}{ratio:>13.1f}{by_cpu:>8.1f}  {goals}")


def plot(results: list[tuple[Case, Result, Result]], path: Path) -> None:
    from matplotlib.figure import Figure  # only --plot needs it

    figure = Figure(figsize=(3.6 * len(results), 3.4), layout="constrained")
    panels = figure.subplots(1, len(results), sharey=True, squeeze=False)[0]
    for axes, (case, ours, theirs) in zip(panels, results, strict=True):
        rival = case.rival + (", earlier run" if theirs.get("saved") else "")
        for label, result, style in (("netdb", ours, "o-"), (rival, theirs, "s-")):
            axes.loglog(*zip(*result["history"], strict=True), style, label=label, markersize=4)
        axes.axhline(case.gap, color="grey", linestyle=":", label="Target")
        axes.set(title=case.title, xlabel="Seconds")
        axes.tick_params(which="minor", labelbottom=False)
        axes.grid(alpha=0.25)
    panels[0].set_ylabel("Relative gap")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"{', '.join(CASES)}; all by default")
    parser.add_argument("--work-folder", type=Path, required=True, help="keeps AequilibraE, demand and rivals' times")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--saved-rivals", action="store_true", help="reuse the rivals' times from an earlier run")
    parser.add_argument("--plot", type=Path, help="draw the public cases' convergence here; needs matplotlib")
    options = parser.parse_args()
    if unknown := set(options.cases) - set(CASES):
        parser.error(f"there is no case {', '.join(sorted(unknown))}")
    if not (SHARED / "data").is_dir():
        sys.exit(f"This benchmark needs the networks in {SHARED / 'data'}.")
    options.work_folder.mkdir(parents=True, exist_ok=True)

    results = []
    print("case            solver         solve s    CPU s  runs  iterations      gap  peak MB      objective")
    for name in options.cases or CASES:
        case = CASES[name]
        show(case, "netdb", ours := time_netdb(case, options))
        show(case, case.rival, theirs := rival_result(name, options))
        check(case, ours, theirs)
        results.append((case, ours, theirs))
    show_ratios(results)
    if options.plot and (public := [result for result in results if result[0].folder]):
        plot(public, options.plot)


if __name__ == "__main__":
    main()
