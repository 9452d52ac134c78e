"""What the benchmarks share: the data, a scratch database, and a stopwatch."""

import os
import statistics
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from time import perf_counter

import netdb

SHARED = Path(__file__).resolve().parents[2] / "shared"
WASHINGTON = SHARED / "data" / "washington" / "highway"
NETDB = Path(sys.executable).with_name("netdb")


@contextmanager
def scratch_database(profile: str = "cog", crs: str = "EPSG:2248") -> Iterator[str]:
    if not WASHINGTON.is_dir():
        sys.exit(f"This benchmark needs the networks in {SHARED / 'data'}.")
    name = f"benchmark_{os.getpid()}"
    netdb.init(name, profile=profile, crs=crs)
    try:
        yield name
    finally:
        netdb.drop_database(name)


def own_python(work_folder: Path, requirement: str) -> Path:
    """Another tool pins packages of its own, so it gets its own environment."""
    home = work_folder / requirement.partition("==")[0]
    python, installed = home / "bin" / "python", home / requirement
    if not installed.exists():
        print(f"Installing {requirement} in {home}", file=sys.stderr)
        subprocess.run([sys.executable, "-m", "venv", home], check=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", requirement], check=True)
        installed.touch()
    return python


def seconds(work: Callable[..., object], *arguments: object) -> float:
    began = perf_counter()
    work(*arguments)
    return perf_counter() - began


def command(*words: object) -> float:
    """The wall time of a whole netdb command, start-up included."""
    return seconds(_run, words)


def report(what: str, times: list[float], goal: float | None = None) -> float:
    """Prints the median and the range, and returns the median."""
    median = statistics.median(times)
    verdict = "" if goal is None else f"goal {goal:.3f} s: {'met' if median <= goal else 'MISSED'}"
    print(f"{what:<52}{median:>8.3f} s  ({min(times):.3f} to {max(times):.3f}, n={len(times)})  {verdict}", flush=True)
    return median


def _run(words: tuple[object, ...]) -> None:
    ran = subprocess.run([str(word) for word in (NETDB, *words)], capture_output=True, text=True, check=False)
    if ran.returncode:
        sys.exit(f"netdb {words[0]} failed: {ran.stderr}")
