"""Who may use the station.

A browser sends requests for any page that it shows, so listening on loopback is not enough. The
`Host` check stops a name that was pointed at this machine (DNS rebinding), and the `Origin` check
stops another site's forms and scripts. The crew have a token of their own, which opens only their
view.
"""

import hmac
import ipaddress
import re
import secrets
import socket
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Self

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from rtfuel.errors import InputError, quoted

_TOKEN = re.compile(r"[A-Za-z0-9_-]{16,128}")
_NAME = re.compile(r"[a-z0-9._-]+")
_HOST_HEADER = re.compile(rf"(?:\[([0-9a-f:.]+)\]|({_NAME.pattern}))(?::[0-9]{{1,5}})?")
_COOKIE_LIFE_S = 30 * 86_400
PAGE, CREW_PAGE = "/", "/crew"
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


@dataclass(frozen=True)
class Access:
    names: frozenset[str]
    """That the station answers to, besides addresses."""
    loopback_only: bool
    token: str | None

    @classmethod
    def for_listener(cls, host: str, token: str | None = None, names: Iterable[str] = ()) -> Self:
        """Beyond loopback there is always a token: a random one, if none is given."""
        if token is not None and not _TOKEN.fullmatch(token):
            raise InputError("--token: use 16 to 128 letters, digits, - and _")
        known = {name.lower() for name in names}
        for name in known:
            if not _NAME.fullmatch(name):
                raise InputError(f"--allow-host: {quoted(name)} is not a host name; give no port")
        if _is_loopback(host):
            return cls(frozenset({"localhost", *known}), True, token)
        known |= {"localhost", host.lower(), socket.gethostname().lower()}
        return cls(frozenset(known), False, token or secrets.token_urlsafe(18))

    def answers_to(self, host_header: str) -> bool:
        match = _HOST_HEADER.fullmatch(host_header.lower())
        if match is None:
            return False
        host = match[1] or match[2]
        try:
            return ipaddress.ip_address(host).is_loopback or not self.loopback_only
        except ValueError:
            return host in self.names

    @property
    def crew_token(self) -> str | None:
        """It lasts as long as the instructor's, and does not give that away."""
        return self.token and hmac.new(self.token.encode(), b"crew", "sha256").hexdigest()[:24]

    def link(self, page: str) -> str:
        token = self.crew_token if page == CREW_PAGE else self.token
        return f"{page}?token={token}" if token else page


class Guard:
    """Stands in front of every route and file. All but `crew_paths` are the instructor's."""

    def __init__(self, app: ASGIApp, access: Access, crew_paths: Collection[str]) -> None:
        self._app, self._access, self._crew_paths = app, access, crew_paths

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                for name, value in _HEADERS.items():
                    MutableHeaders(scope=message).setdefault(name, value)
            await send(message)

        await (self._own_answer(Request(scope)) or self._app)(scope, receive, send_with_headers)

    def _own_answer(self, request: Request) -> Response | None:
        host = request.headers.get("host", "")
        if not self._access.answers_to(host):
            return _refusal(403, "the station does not answer to this name; see --allow-host")
        path = request.scope["path"]
        opens_page = request.method == "GET" and path in (PAGE, CREW_PAGE)
        if _is_from_elsewhere(request, host, opens_page):
            return _refusal(403, "the station takes no requests from other sites")
        token, crew_token = self._access.token, self._access.crew_token
        if token is None or crew_token is None:
            return None

        # Cookies are shared by all the ports of a host, and it may run several stations.
        port = request.scope["server"][1]
        keys = {
            PAGE: (f"rtfuel-station-{port}", token),
            CREW_PAGE: (f"rtfuel-crew-{port}", crew_token),
        }
        if opens_page and _is_same(request.query_params.get("token", ""), keys[path][1]):
            welcome = RedirectResponse(path, 303)  # takes the token out of the address bar
            welcome.set_cookie(*keys[path], _COOKIE_LIFE_S, httponly=True, samesite="lax")
            return welcome
        if _holds(request, *keys[PAGE]):
            return None
        if not _holds(request, *keys[CREW_PAGE]):
            return _refusal(401, "open the address that the station printed, with its token")
        if path not in self._crew_paths:
            return _refusal(403, f"this is for the instructor; the crew's page is {CREW_PAGE}")
        return None


def _holds(request: Request, cookie: str, token: str) -> bool:
    bearer = request.headers.get("authorization", "").removeprefix("Bearer ")
    return _is_same(request.cookies.get(cookie, ""), token) or _is_same(bearer, token)


def _is_same(given: str, token: str) -> bool:
    return secrets.compare_digest(given.encode(), token.encode())


def _is_from_elsewhere(request: Request, host: str, opens_page: bool) -> bool:
    origin = request.headers.get("origin")
    if origin is not None and origin.lower() not in (
        f"http://{host}".lower(),
        f"https://{host}".lower(),
    ):
        return True
    # A link from elsewhere may open the page, which by itself changes nothing.
    site = request.headers.get("sec-fetch-site", "none")
    is_link = opens_page and request.headers.get("sec-fetch-mode") == "navigate"
    return site not in ("same-origin", "none") and not is_link


def _refusal(status: int, reason: str) -> Response:
    challenge = {"WWW-Authenticate": "Bearer"} if status == 401 else None
    return PlainTextResponse(f"Refused: {reason}.\n", status, challenge)


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
