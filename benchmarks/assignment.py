"""What surrounds the solver on Washington: reading, storing, skims, and warm starts after a project.

The trips, the toll table and the projects are MADE UP.
"""

import argparse
import logging
import resource
from pathlib import Path
from time import perf_counter
from typing import Any

from solver import washington_demand
from timing import scratch_database
from washington_tolls import write_toll_table
from washington_transit import YEAR, import_highways

import netdb

BUSIEST = """SELECT v.a, v.b FROM net.run_link v JOIN net.assignment_links(%(year)s, 'plan', 'AM') l USING (netdb_id)
    WHERE v.run = %(run)s AND l.ftype = %(ftype)s ORDER BY v.volume DESC LIMIT %(count)s"""


def timed(what: str, db: netdb.Database, demand: Path, year: int, **options: Any) -> netdb.Assignment:
    moments: list[float] = []
    began = perf_counter()
    done = netdb.assign(db, demand, year, threads=2, progress=lambda _: moments.append(perf_counter()), **options)
    before, after = moments[0] - began, perf_counter() - moments[-1]
    print(
        f"{what:<44}{before:>8.1f}{done.solve_seconds:>8.1f}{after:>8.1f}{done.gap:>9.1e}{done.vht:>12,.0f}", flush=True
    )
    return done


def code_projects(db: netdb.Database, run: int | None) -> None:
    """Each widens roads by a lane. The second also splits one link and retires another."""

    def busiest(ftype: int, count: int) -> list[dict[str, Any]]:
        return db.rows(BUSIEST, {"year": YEAR, "run": run, "ftype": ftype, "count": count})

    for name, year, ftype in (("arterial", YEAR + 1, 2), ("freeway", YEAR + 2, 1)):
        with db.edit():
            db.call("net.add_project", name, year)
            db.checkout(name)
            for link in (widened := busiest(ftype, 5)):
                db.rows("UPDATE net.link SET amlane = amlane + 1 WHERE (a, b) = (%(a)s, %(b)s)", link)
            if name == "freeway":
                netdb.split_link(db, widened[0]["a"], widened[0]["b"])
                db.rows("DELETE FROM net.link WHERE (a, b) = (%(a)s, %(b)s)", busiest(4, 200)[-1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work-folder", type=Path, required=True)
    folder = parser.parse_args().work_folder
    demand = washington_demand(folder)
    logging.getLogger("netdb").setLevel(logging.ERROR)

    with scratch_database() as name, netdb.connect(name) as db:
        import_highways(db)
        write_toll_table(db, folder / "Toll_Esc.dbf")
        netdb.import_tolls(db, folder / "Toll_Esc.dbf", YEAR)
        print(f"{'Seconds':<44}{'before':>8}{'solve':>8}{'after':>8}{'gap':>9}{'VHT':>12}")
        base = timed("Cold", db, demand, YEAR)
        code_projects(db, base.run)
        first = timed("Warm, five arterial links widened", db, demand, YEAR + 1, from_run=base.run)
        second = timed("Warm, a freeway widened and split, a closure", db, demand, YEAR + 2, from_run=first.run)
        print(f"Peak memory so far: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:,.0f} MB")
        skims = folder / "skims.omx"
        timed("The same cold, with skims", db, demand, YEAR + 2, skims=skims, keep_bushes=False)
        skims.unlink()
        netdb.drop_runs(db, [done.run for done in (base, first, second) if done.run])


if __name__ == "__main__":
    main()
