"""The web map's routes. docs/web-map.md lists them."""

from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from contextlib import asynccontextmanager
from dataclasses import asdict
from pathlib import Path
from urllib.parse import urlsplit

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.middleware.base import BaseHTTPMiddleware
from starlette.middleware.gzip import GZipMiddleware
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from netdb.database import Database
from netdb.database.address import Address
from netdb.errors import NetdbError, some
from netdb.maps.legends import Legend
from netdb.viewer import details, layers, lookups
from netdb.viewer.answering import Answers, Lane, Unavailable
from netdb.viewer.asking import Asked, NotFound

DEEPEST_ZOOM = 22

# Each with its lane. Answers in the instant lane are not kept.
QUERIES: dict[str, tuple[Callable[[Database, Asked], object], Lane]] = {
    "choices": (lookups.choices, "usual"),
    "runs": (lookups.runs, "instant"),
    "state": (lookups.state, "instant"),
    "run": (lookups.run, "usual"),
    "projects": (lookups.projects, "usual"),
    "search": (lookups.search, "instant"),
    "at": (lookups.thing_at, "instant"),
    "link": (details.link, "instant"),
    "node": (details.node, "instant"),
    "line": (details.line, "instant"),
    "project": (details.project, "usual"),
    "land": (layers.land, "usual"),
    "transit": (layers.transit, "usual"),
    "changes": (layers.changes, "usual"),
    "findings": (layers.findings, "slow"),
}


def make_app(
    address: Address, *, seconds: float, hosts: Sequence[str] | None, basemap: str | None, attribution: str
) -> Starlette:
    """`hosts` are the names that it answers to, or None for any."""
    answers = Answers(address, seconds)
    outside = f" {urlsplit(basemap).scheme}://{urlsplit(basemap).netloc}" if basemap else ""
    policy = f"default-src 'self'; img-src 'self' data: blob:{outside}; connect-src 'self'{outside}; worker-src blob:"

    async def legend_of(request: Request) -> Legend:
        key = "legend", *(request.query_params.get(name) for name in ("color", "run"))
        return await answers.kept(key, lambda db: layers.legend(db, Asked(request.query_params)))

    async def legend(request: Request) -> Response:
        await answers.catch_up()
        return _json(layers.as_json(asdict(await legend_of(request))))

    async def background(request: Request) -> Response:
        return _json(layers.as_json({"tiles": basemap, "attribution": attribution}))

    async def tile(request: Request) -> Response:
        named = Asked(request.path_params)
        z = named.whole("z", 0, DEEPEST_ZOOM)
        place = z, named.whole("x", 0, 2**z - 1), named.whole("y", 0, 2**z - 1)
        await answers.catch_up()
        classes, asked = await legend_of(request), Asked(request.query_params)
        made = await answers.kept((place, request.url.query), lambda db: layers.roads(db, asked, place, classes))
        return Response(made, media_type="application/vnd.mapbox-vector-tile")

    async def query(request: Request) -> Response:
        if (name := request.path_params["name"]) not in QUERIES:
            raise NotFound(f"There is no /api/{name[:50]}.", f"There are {some(list(QUERIES), 30)}.")
        ask, lane = QUERIES[name]

        def answer(db: Database) -> bytes:
            found = ask(db, Asked(request.query_params))
            return found if isinstance(found, bytes) else layers.as_json(found)

        if lane == "instant":
            return _json(await answers.fresh(answer))
        await answers.catch_up()
        return _json(await answers.kept((name, request.url.query), answer, lane))

    async def guard(request: Request, respond: Callable[[Request], Awaitable[Response]]) -> Response:
        # Another site's page could otherwise read the plan, by pointing a name of its own at this computer.
        if hosts is not None and request.url.hostname not in hosts:
            refusal = NetdbError("This server does not answer to that name.", f"Use {hosts[0]}, or serve with --host.")
            response = _refuse(request, refusal)
        else:
            response = await respond(request)
        response.headers.update(
            {"Content-Security-Policy": policy, "X-Content-Type-Options": "nosniff", "Cache-Control": "no-cache"}
        )
        return response

    @asynccontextmanager
    async def lifespan(app: Starlette) -> AsyncIterator[None]:
        try:
            yield
        finally:
            answers.close()

    return Starlette(
        routes=[
            Route("/tiles/{z}/{x}/{y}.mvt", tile),
            Route("/api/legend", legend),
            Route("/api/basemap", background),
            Route("/api/{name}", query),
            Mount("/", StaticFiles(directory=Path(__file__).with_name("static"), html=True)),
        ],
        middleware=[Middleware(GZipMiddleware, compresslevel=1), Middleware(BaseHTTPMiddleware, dispatch=guard)],
        exception_handlers={NetdbError: _refuse, HTTPException: _refuse},
        lifespan=lifespan,
    )


def _json(body: bytes, status: int = 200) -> Response:
    return Response(body, status, media_type="application/json")


def _refuse(request: Request, error: Exception) -> Response:
    if isinstance(error, NetdbError):
        status = 503 if isinstance(error, Unavailable) else 404 if isinstance(error, NotFound) else 400
        return _json(layers.as_json({"error": error.problem, "fix": error.fix}), status)
    status = getattr(error, "status_code", 400)
    problem = "The map is read-only." if status == 405 else "There is no such page."
    return _json(
        layers.as_json({"error": problem, "fix": "GET / is the map, and /tiles/Z/X/Y.mvt?year=Y a tile."}), status
    )
