"""One assignment, in a process of its own so that solver.py can see its peak memory. It prints JSON."""

import json
import sys
from dataclasses import asdict
from pathlib import Path
from time import process_time

import netdb
from netdb.solver import Progress


def main() -> None:
    database, demand, year, options = sys.argv[1:]
    history: dict[float, float] = {}  # when each gap was first reported
    cpu: dict[str, float] = {}  # when each stage began

    def note(progress: Progress) -> None:
        cpu.setdefault(progress.stage, process_time())
        if progress.gap is not None:
            history.setdefault(progress.gap, progress.seconds)

    with netdb.connect(database) as db:
        done = netdb.assign(db, Path(demand), int(year), progress=note, dry_run=True, **json.loads(options))
    points = [(seconds, gap) for gap, seconds in history.items()]
    print(json.dumps(asdict(done) | {"history": points, "cpu_seconds": cpu["finished"] - cpu["loading"]}))


if __name__ == "__main__":
    main()
