"""Times the web map on Washington with 1,000 made-up projects: its tiles, its slider, and 20 viewers at once.

    python benchmarks/web_map.py [--db NAME]

--db reuses a database that has the projects and scenarios of plan.py. The slider needs Chromium.
"""

import argparse
import json
import logging
import math
import random
import statistics
import subprocess
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from http.client import HTTPConnection
from time import perf_counter, sleep
from urllib.parse import urlsplit

import plan
import washington_transit
from chromium import chromium, drawn
from timing import NETDB, report, scratch_database

import netdb

ZOOMS, TILES_PER_ZOOM, VIEWERS, MOVES = range(0, 17), 40, 20, 10
SCENARIOS = ["plan", *(f"S{number}" for number in range(plan.SCENARIOS))]
MOVE = """(year) => new Promise((done) => {
    const [began, slider] = [performance.now(), document.getElementById("year")];
    slider.value = year;
    slider.dispatchEvent(new Event("input"));
    new MutationObserver(() => document.body.ariaBusy === "false" && done((performance.now() - began) / 1000))
        .observe(document.body, { attributes: true });
})"""
Place = tuple[float, float]


class Viewer:
    def __init__(self, url: str) -> None:
        self.connection = HTTPConnection(urlsplit(url).netloc)
        self.errors: list[str] = []

    def get(self, path: str) -> float:
        began = perf_counter()
        self.connection.request("GET", path, headers={"Accept-Encoding": "gzip"})
        response = self.connection.getresponse()
        response.read()
        if response.status != 200:
            self.errors.append(f"{path}: {response.status} {response.reason}")
        return perf_counter() - began


@contextmanager
def served(name: str) -> Iterator[str]:
    """A new server, which has kept nothing yet."""
    with subprocess.Popen([NETDB, "serve", "--db", name, "--port", "0"], stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            yield next(word for word in server.stdout.readline().split() if word.startswith("http"))
        finally:
            server.terminate()


def tile_at(place: Place, zoom: int, east: int = 0, south: int = 0) -> str:
    x = (place[0] + 180) / 360
    y = (1 - math.asinh(math.tan(math.radians(place[1]))) / math.pi) / 2
    return f"/tiles/{zoom}/{int(x * 2**zoom) + east}/{int(y * 2**zoom) + south}.mvt"


def network(draw: random.Random) -> str:
    return f"year={draw.randint(2025, 2050)}&scenario={draw.choice(SCENARIOS)}"


def time_tiles(url: str, places: list[Place], draw: random.Random) -> None:
    """Tiles are chosen by a node that they hold, so the full ones come up most. None is asked for twice."""
    viewer, asked = Viewer(url), set[str]()
    viewer.get("/api/legend")
    for zoom in ZOOMS:
        times: list[float] = []
        while len(times) < TILES_PER_ZOOM:
            if (path := f"{tile_at(draw.choice(places), zoom)}?{network(draw)}") not in asked:
                asked.add(path)
                times.append(viewer.get(path))
        slow = statistics.quantiles(times, n=20)[-1]
        verdict = "met" if slow <= 0.150 else "MISSED"
        print(f"zoom {zoom:>2}: median {statistics.median(times):.3f} s, 95th percentile {slow:.3f} s: {verdict}")
    if viewer.errors:
        sys.exit(viewer.errors[0])


def time_slider(url: str) -> None:
    """From the move to the finished picture. A step is to the next year, which the page has asked for ahead.
    A jump is to a year that is new to the server."""
    views = {"the whole region": "", "downtown": "&at=12/38.9/-77.03", "a comparison": "&base_year=2025&scenario=S1"}
    with chromium() as browser:
        for what, view in views.items():
            page = browser.new_page(viewport={"width": 1440, "height": 900})
            page.goto(f"{url}#year=2030{view}")
            drawn(page)
            for move, years in {"step": range(2031, 2038), "jump": (2050, 2026, 2047, 2028, 2044, 2040)}.items():
                times = []
                for year in years:
                    sleep(1)
                    times.append(page.evaluate(MOVE, year))
                report(f"a {move} of the slider: {what}", times, 1)
            page.close()


def browse(url: str, places: list[Place], seed: int) -> tuple[list[float], list[str]]:
    """One viewer opens the map and makes ten moves, with no pause: each is six tiles and a click."""
    viewer, draw = Viewer(url), random.Random(seed)
    paths = ["/", "/api/choices", "/api/runs", "/api/land", "/api/legend", "/api/projects", "/api/findings?year=2050"]
    for _ in range(MOVES):
        place, zoom, shown = draw.choice(places), draw.randint(8, 14), network(draw)
        paths += [f"{tile_at(place, zoom, east, south)}?{shown}" for east in (-1, 0, 1) for south in (0, 1)]
        paths += [f"/api/at?lon={place[0]}&lat={place[1]}&zoom={zoom}&{shown}"]
    paths += [f"/api/changes?base_year=2025&{shown}", f"/api/project?id=P{seed}", f"/api/search?q=P{seed}&{shown}"]
    return [viewer.get(path) for path in paths], viewer.errors


def time_crowd(url: str, places: list[Place]) -> None:
    began = perf_counter()
    with ThreadPoolExecutor(VIEWERS) as pool:
        results = list(pool.map(lambda seed: browse(url, places, seed), range(VIEWERS)))
    times, errors = [time for own, _ in results for time in own], [error for _, own in results for error in own]
    print(f"{VIEWERS} viewers: {len(times):,} requests in {perf_counter() - began:.1f} s, with {len(errors)} errors")
    report("  a request", times)
    if errors:
        sys.exit(errors[0])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--db")
    parser.add_argument("--only", choices=["tiles", "slider", "viewers"])
    given, draw = parser.parse_args(), random.Random(1)
    logging.getLogger("netdb").setLevel(logging.ERROR)  # random projects often override each other
    with ExitStack() as stack:
        name = given.db or stack.enter_context(scratch_database())
        db = stack.enter_context(netdb.connect(name))
        if not given.db:
            washington_transit.import_highways(db)
            plan.code_plan(db, draw)
            for number in range(plan.SCENARIOS):
                plan.add_scenario(db, draw, number)
        points = db.rows("SELECT ST_AsGeoJSON(ST_Transform(geom, 4326)) AS point FROM net.nodes(2025) ORDER BY n")
        places = [tuple(json.loads(row["point"])["coordinates"]) for row in points]
        parts: dict[str, Callable[[str], None]] = {
            "tiles": lambda url: time_tiles(url, places, draw),
            "slider": time_slider,
            "viewers": lambda url: time_crowd(url, places),
        }
        for part in [given.only] if given.only else parts:
            with served(name) as url:
                parts[part](url)
