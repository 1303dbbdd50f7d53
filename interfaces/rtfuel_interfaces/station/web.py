"""The page's files, and the routes that its scripts call. The routes are not a public API."""

from collections.abc import Callable
from importlib import resources
from importlib.resources.abc import Traversable
from pathlib import PurePosixPath

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Route

from rtfuel.errors import InputError, RtfuelError
from rtfuel_interfaces.protocol import MAX_REQUEST_BYTES
from rtfuel_interfaces.station.access import CREW_PAGE, PAGE, Access, Guard
from rtfuel_interfaces.station.board import Board
from rtfuel_interfaces.station.desk import MAX_NAME_CHARACTERS, Desk
from rtfuel_interfaces.station.store import Store

# Spelled out, because Windows takes types from its registry, where .js is often text/plain.
_MEDIA_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
    ".txt": "text/plain",
}
_STATIC = resources.files(__package__) / "static"
_STATUSES = {"too_large": 413}
_MAX_COUNT_DIGITS = 12
_DEBRIEF_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)


def web_app(board: Board, desk: Desk, store: Store, access: Access) -> Guard:
    shared = [*_crew_routes(board, desk), *_file_routes()]
    routes = [
        _file_route(PAGE, _STATIC / "index.html"),
        *_lesson_routes(board, desk, store, access),
        *_snapshot_routes(desk),
        *shared,
    ]
    app = Starlette(routes=routes, exception_handlers={RtfuelError: _refusal})
    return Guard(app, access, {route.path for route in shared})


def _crew_routes(board: Board, desk: Desk) -> list[Route]:
    async def cockpit(_: Request) -> Response:
        return JSONResponse(board.for_crew())

    async def act(request: Request) -> Response:
        return await _done(desk.act_for_crew, await _body(request))

    return [
        _file_route(CREW_PAGE, _STATIC / "crew.html"),
        Route("/api/crew/live", cockpit),
        Route("/api/crew/act", act, methods=["POST"]),
    ]


def _lesson_routes(board: Board, desk: Desk, store: Store, access: Access) -> list[Route]:
    async def live(request: Request) -> Response:
        query = request.query_params
        seen = {name: _count(query.get(name, "0")) for name in ("events", "samples")}
        news = await run_in_threadpool(board.news, query.get("edition", ""), seen)
        own = {"store_trouble": store.trouble, "crew_link": access.link(CREW_PAGE)}
        return JSONResponse(news | own | {"shelf": desk.shelf()})

    async def aircraft(_: Request) -> Response:
        return JSONResponse(board.aircraft())

    async def act(request: Request) -> Response:
        return await _done(desk.act, await _body(request))

    async def faults(request: Request) -> Response:
        target = request.query_params.get("target", "")
        return JSONResponse(await run_in_threadpool(desk.fault_details, target))

    async def scenarios(_: Request) -> Response:
        return JSONResponse(await run_in_threadpool(desk.scenarios))

    async def arm(request: Request) -> Response:
        name = request.query_params.get("name", "")[:MAX_NAME_CHARACTERS]
        body = await _body(request)
        return await _done(
            desk.arm_scenario, name, body if "file" in request.query_params else None
        )

    async def debrief(request: Request) -> Response:
        page = await run_in_threadpool(board.logbook.debrief, _units(request))
        return HTMLResponse(page, headers={"Content-Security-Policy": _DEBRIEF_POLICY})

    async def begin(request: Request) -> Response:
        await _body(request)
        return await _done(board.begin_lesson, _units(request))

    return [
        Route("/api/live", live),
        Route("/api/aircraft", aircraft),
        Route("/api/act", act, methods=["POST"]),
        Route("/api/faults", faults),
        Route("/api/scenarios", scenarios),
        Route("/api/scenarios", arm, methods=["POST"]),
        Route("/api/lesson", begin, methods=["POST"]),
        Route("/debrief", debrief),
    ]


def _snapshot_routes(desk: Desk) -> list[Route]:
    async def take(request: Request) -> Response:
        await _body(request)
        return await _done(desk.take_snapshot, request.query_params.get("name", ""))

    async def download(request: Request) -> Response:
        kept = desk.snapshot(_number(request))
        return Response(kept.data, media_type="application/octet-stream")

    async def delete(request: Request) -> Response:
        return await _done(desk.delete_snapshot, _number(request))

    async def restore(request: Request) -> Response:
        await _body(request)
        kept = desk.snapshot(_number(request))
        return await _done(desk.restore, kept.data, kept.name)

    async def restore_file(request: Request) -> Response:
        name = request.query_params.get("name", "a file")[:MAX_NAME_CHARACTERS]
        try:
            return await _done(desk.restore, await _body(request), name)
        except InputError as error:
            cause = str(error).removeprefix("snapshot: ")
            raise InputError(f"{name}: {cause}", error.code) from None

    return [
        Route("/api/snapshots", take, methods=["POST"]),
        Route("/api/snapshots/{number}", download),
        Route("/api/snapshots/{number}", delete, methods=["DELETE"]),
        Route("/api/snapshots/{number}/restore", restore, methods=["POST"]),
        Route("/api/restore", restore_file, methods=["POST"]),
    ]


def _file_routes() -> list[Route]:
    """A route for each file, so that no path in a request is ever looked up on the disk."""
    files = {
        "/schematic.css": resources.files("rtfuel_interfaces.schematic") / "schematic.css",
        "/icon.svg": _STATIC / "icon.svg",
    }
    for folder in ("styles", "scripts", "vendor"):
        files |= {f"/{folder}/{file.name}": file for file in (_STATIC / folder).iterdir()}
    return [_file_route(path, file) for path, file in files.items() if _media_type(file)]


def _file_route(path: str, file: Traversable) -> Route:
    content = file.read_bytes()

    async def endpoint(_: Request) -> Response:
        return Response(content, media_type=_media_type(file))

    return Route(path, endpoint)


def _media_type(file: Traversable) -> str | None:
    return _MEDIA_TYPES.get(PurePosixPath(file.name).suffix)


async def _body(request: Request) -> bytes:
    # No form can send these types, so an old browser that omits `Origin` is kept out too.
    media_type = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    if media_type not in ("application/json", "application/octet-stream"):
        raise InputError("Content-Type: expected application/json", "bad_message")
    body = bytearray()
    try:
        async for chunk in request.stream():
            body += chunk
            if len(body) > MAX_REQUEST_BYTES:
                raise InputError(f"over the limit of {MAX_REQUEST_BYTES:,} bytes", "too_large")
    except ClientDisconnect:
        raise InputError("the request was cut short", "bad_message") from None
    return bytes(body)


async def _done(action: Callable[..., None], *arguments: object) -> Response:
    await run_in_threadpool(action, *arguments)
    return JSONResponse({"ok": True})


def _count(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) <= _MAX_COUNT_DIGITS):
        raise InputError("expected a whole number")
    return int(text)


def _units(request: Request) -> str:
    return request.query_params.get("units", "metric")


def _number(request: Request) -> int:
    return _count(request.path_params["number"])


async def _refusal(_: Request, error: Exception) -> Response:
    code = error.code if isinstance(error, InputError) else "no_reply"
    status = _STATUSES.get(code, 400) if isinstance(error, InputError) else 503
    return JSONResponse({"ok": False, "error": {"code": code, "message": str(error)}}, status)
