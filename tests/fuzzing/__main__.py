"""Fuzzes netdb's parsers: python -m tests.fuzzing --help. docs/limits.md has the method."""

import argparse
import logging
import multiprocessing
import os
import resource
import sys
import tempfile
import time
import uuid
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from random import Random

SPARE_BYTES = 1024**3  # of address space, beyond what the libraries took


def arguments():
    parser = argparse.ArgumentParser(prog="python -m tests.fuzzing", description="Feeds damaged files to the parsers.")
    parser.add_argument("parsers", nargs="*", help="such as lines or dbf (default: all)")
    parser.add_argument("--seconds", type=float, default=10, help="of CPU time for each parser")
    parser.add_argument("--cases", type=int, help="for each parser, in place of --seconds")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--database", action="store_true", help="also import accepted files, in a scratch database")
    parser.add_argument("--guided", action="store_true", help="follow coverage, with atheris (pip install atheris)")
    parser.add_argument("--keep", type=Path, help="the folder for files that show a fault (default: a temporary one)")
    return parser.parse_args()


def limit_process(seconds):
    """The limit on CPU time ends a hang inside a C library, which no Python handler can."""
    used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (used + SPARE_BYTES,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (int(seconds) + 30,) * 2)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


@contextmanager
def scratch_database(with_town):
    import netdb
    from tests import town

    name = f"fuzz_{uuid.uuid4().hex}"
    netdb.init(name, crs="EPSG:2248", profile="cog")
    try:
        with netdb.connect(name) as db:
            if with_town:
                town.load(db)
            yield db
    finally:
        netdb.drop_database(name)


def fuzz(name, target, options, folder):
    """In a process of its own, whose exit code says whether it found a fault."""
    from tests.fuzzing.cases import Cases

    def is_done():
        if options.cases is not None:
            return cases.counts["cases"] >= options.cases
        # The server's time is not this process's, so imports go by the clock.
        return (time.monotonic() - started if db else time.process_time()) >= options.seconds

    def report():
        print(f"{name}:", ", ".join(f"{count:,} {what}" for what, count in cases.counts.items()), flush=True)
        for number, (fault, (file, content)) in enumerate(cases.faults.items(), 1):
            (kept := folder.with_name(f"{name}-{number}-{file}")).write_bytes(content)
            print(f"  {fault}: {kept}", flush=True)
        return int(bool(cases.faults))

    if sys.platform == "linux":
        limit_process(options.seconds + (options.cases or 0) / 10)
    with scratch_database(target.into_town) if options.database else nullcontext() as db:
        cases, random, started = Cases(target, folder, db), Random(f"{name} {options.seed}"), time.monotonic()
        cases.check_samples()
        if options.guided:
            follow_coverage(cases, options.seed, lambda: is_done() and os._exit(report()))
        while not is_done():
            cases.run_one(random)
    sys.exit(report())


def follow_coverage(cases, seed, after_each):
    """Never returns. A case's first byte chooses the file."""
    import atheris

    from tests.fuzzing.mutations import mutate

    names = list(cases.target.files)
    (corpus := cases.folder / "corpus").mkdir()
    for number, name in enumerate(names):
        (corpus / name).write_bytes(bytes([number]) + cases.target.files[name])

    def run(data):
        if data:
            cases.run(names[data[0] % len(names)], data[1:])
        after_each()

    def mutated(data, size, seed):
        return atheris.Mutate(data, size) if seed % 2 else (data[:1] + mutate(data[1:], Random(seed)))[:size]

    os.dup2(os.open(cases.folder / "atheris.log", os.O_WRONLY | os.O_CREAT), 2)
    flags = [f"-seed={seed + 1}", "-max_len=16384", f"-artifact_prefix={cases.folder}/"]
    atheris.Setup(["fuzz", str(corpus), *flags], run, custom_mutator=mutated)
    atheris.Fuzz()


def main():
    options = arguments()
    if options.guided and options.database:
        sys.exit("Give --guided or --database, not both.")
    with __import__("atheris").instrument_imports(include=["netdb"]) if options.guided else nullcontext():
        from tests.fuzzing.targets import TARGETS
    if unknown := set(options.parsers) - set(TARGETS):
        sys.exit(f"There is no parser {', '.join(unknown)}. They are {', '.join(TARGETS)}.")
    logging.disable()
    keep, failed = options.keep or Path(tempfile.mkdtemp(prefix="netdb-fuzzing-")), False
    keep.mkdir(parents=True, exist_ok=True)
    for name in options.parsers or TARGETS:
        if options.database and not TARGETS[name].store:
            continue
        with tempfile.TemporaryDirectory(dir=keep) as folder:
            work = (name, TARGETS[name], options, Path(folder))
            process = multiprocessing.get_context("fork").Process(target=fuzz, args=work)
            process.start()
            process.join()
            if process.exitcode not in (0, 1):
                kept = Path(folder).rename(f"{folder}-{name}")
                print(f"{name}: the process died with code {process.exitcode}, on the files in {kept}", flush=True)
        failed |= process.exitcode != 0
    with suppress(OSError):
        keep.rmdir()  # if it is empty
    sys.exit(failed)


if __name__ == "__main__":
    main()
