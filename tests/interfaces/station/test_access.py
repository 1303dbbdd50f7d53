"""Who may use the station. Every request goes to loopback; only its headers name other places."""

import json
import re
from urllib.parse import parse_qs, urlsplit

import pytest

from rtfuel_interfaces.station import station, web
from rtfuel_interfaces.station.access import Access
from tests.support.server import server_thread
from tests.support.station import station_thread

TOKEN = "a-token-of-the-right-length"
FAIL_PUMP = json.dumps({"op": "fail", "target": "pump_left", "fault": "failed"})
READABLE = ["/", "/scripts/main.js", "/api/live", "/api/aircraft"]


@pytest.fixture(scope="module")
def server():
    with server_thread() as server:
        yield server


@pytest.fixture(scope="module")
def local(server):
    with station_thread(server.control, names=["Desk.test"]) as visitor:
        visitor.wait_for()
        yield visitor


@pytest.fixture(scope="module")
def networked(server):
    """A station told to listen on every address, and given a loopback socket instead."""
    listen = station._listen
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(station, "_listen", lambda _, port: listen("127.0.0.1", port))
        with station_thread(server.control, host="0.0.0.0") as visitor:
            yield visitor


@pytest.fixture
def try_to_fail_a_pump(server):
    """Returns the status, having checked that the pump failed only if it is 200."""
    client = server.client()

    def attempt(visitor, headers=None):
        client.clear()
        status = visitor.post("/api/act", FAIL_PUMP, headers).status
        assert bool(client.state()["faults"]) == (status == 200)
        return status

    return attempt


def token_of(visitor):
    return parse_qs(urlsplit(visitor.url).query)["token"][0]


@pytest.mark.parametrize("name", ["127.0.0.1", "localhost", "LOCALHOST", "[::1]", "desk.test"])
def test_its_own_page_is_obeyed_under_each_of_its_names(local, try_to_fail_a_pump, name):
    host = f"{name}:{local.port}"
    headers = {"Host": host, "Origin": f"http://{host}", "Sec-Fetch-Site": "same-origin"}
    assert try_to_fail_a_pump(local, headers) == 200


@pytest.mark.parametrize(
    "host",
    ["other.test", "localhost.other.test", "127.0.0.1.other.test", "192.0.2.1", "a@localhost", ""],
)
def test_another_host_name_gets_nothing(local, try_to_fail_a_pump, host):
    assert try_to_fail_a_pump(local, {"Host": host, "Origin": f"http://{host}"}) == 403
    assert {local.get(path, {"Host": host}).status for path in READABLE} == {403}


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.test"},
        {"Origin": "http://127.0.0.1"},  # another port is another origin
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ],
    ids=str,
)
def test_another_origin_gets_nothing(local, try_to_fail_a_pump, headers):
    assert try_to_fail_a_pump(local, headers) == 403
    assert {local.get(path, headers).status for path in READABLE} == {403}


@pytest.mark.parametrize("sent_as", ["text/plain", "application/x-www-form-urlencoded", ""])
def test_what_a_form_could_send_is_refused_without_an_origin(local, try_to_fail_a_pump, sent_as):
    assert try_to_fail_a_pump(local, {"Content-Type": sent_as}) == 400


def test_a_link_from_elsewhere_opens_only_the_page_and_never_in_a_frame(local):
    link = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "navigate"}
    assert local.get("/api/live", link).status == 403
    page = local.get("/", link)
    assert page.status == 200
    policy = page.headers["Content-Security-Policy"].split("; ")
    assert {"default-src 'self'", "frame-ancestors 'none'"} <= set(policy)


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "192.0.2.1", "desk.test"])
def test_beyond_loopback_there_is_always_a_token_and_a_new_one_each_time(host):
    one, other = (Access.for_listener(host).token for _ in range(2))
    assert len(one) >= 24
    assert one != other
    assert Access.for_listener(host, TOKEN).token == TOKEN


def test_beyond_loopback_nothing_is_served_without_the_token(networked, try_to_fail_a_pump):
    cookie = f"rtfuel-station-{networked.port}"
    for headers in ({}, {"Authorization": f"Bearer {TOKEN}"}, {"Cookie": f"{cookie}=é"}):
        assert try_to_fail_a_pump(networked, headers) == 401
        assert {networked.get(path, headers).status for path in READABLE} == {401}
    for wrong in ("", TOKEN, token_of(networked)[:-1], "%ff"):
        assert networked.get(f"/?token={wrong}").status == 401


def test_the_printed_address_trades_its_token_for_a_cookie(networked, try_to_fail_a_pump):
    welcome = networked.get(f"/?token={token_of(networked)}")
    assert (welcome.status, welcome.headers["Location"]) == (303, "/")
    cookie, *attributes = welcome.headers["Set-Cookie"].split("; ")
    assert {"HttpOnly", "SameSite=lax"} <= set(attributes)

    networked.headers = {"Cookie": cookie}
    try:
        networked.wait_for()
        assert try_to_fail_a_pump(networked, {"Host": "192.0.2.1"}) == 200
        assert try_to_fail_a_pump(networked, {"Origin": "http://other.test"}) == 403
        assert try_to_fail_a_pump(networked, {"Host": "other.test"}) == 403
    finally:
        networked.headers = {}


def test_a_token_that_is_given_holds_on_loopback_too(server):
    with station_thread(server.control, token=TOKEN) as visitor:
        assert visitor.get("/api/live").status == 401
        assert visitor.get("/api/live", {"Authorization": f"Bearer {TOKEN}"}).status == 200


@pytest.fixture(scope="module")
def guarded(server):
    """A station with a token, and each method and path that its web server has."""
    routes, application = [], web.Starlette

    def noting(**arguments):
        routes.extend(arguments["routes"])
        return application(**arguments)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(web, "Starlette", noting)
        with station_thread(server.control, token=TOKEN) as visitor:
            visitor.headers = bearer(TOKEN)
            visitor.wait_for()
            visitor.headers = {}
            yield visitor, [(m, re.sub("{.*}", "1", r.path)) for r in routes for m in r.methods]


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def crew_token_of(visitor):
    return visitor.crew_url.partition("token=")[2]


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 401),
        (bearer(TOKEN) | {"Host": "other.test"}, 403),
        (bearer(TOKEN) | {"Origin": "http://other.test"}, 403),
        (bearer(TOKEN) | {"Sec-Fetch-Site": "cross-site"}, 403),
    ],
    ids=["token", "host", "origin", "site"],
)
def test_every_rule_covers_every_route(guarded, headers, status):
    visitor, routes = guarded
    assert {("GET", "/debrief"), ("POST", "/api/crew/act"), ("POST", "/api/lesson")} < set(routes)
    assert {visitor.request(*route, headers=headers).status for route in routes} == {status}


def test_no_route_takes_what_a_form_could_send(guarded):
    visitor, routes = guarded
    form = bearer(TOKEN) | {"Content-Type": "text/plain"}
    replies = [visitor.post(path, b"{}", form) for method, path in routes if method == "POST"]
    assert all("Content-Type" in reply.json["error"]["message"] for reply in replies)


def test_the_crew_token_opens_only_the_crew_page_and_the_files_of_the_package(guarded):
    visitor, routes = guarded
    headers = bearer(crew_token_of(visitor))
    opened = {route[1] for route in routes if visitor.request(*route, b"", headers).status != 403}
    assert {path for path in opened if "." not in path} == {
        "/crew",
        "/api/crew/live",
        "/api/crew/act",
    }
    assert visitor.get(f"/?token={crew_token_of(visitor)}").status == 401
    cookie = visitor.get(f"/crew?token={crew_token_of(visitor)}").headers["Set-Cookie"]
    assert TOKEN not in cookie
    as_crew = {"Cookie": cookie.partition(";")[0]}
    assert [visitor.get(path, as_crew).status for path in ("/crew", "/")] == [200, 403]


@pytest.mark.parametrize(
    "request_",
    [
        {"op": "fail", "target": "pump_left", "fault": "failed"},
        {"op": "clear"},
        {"op": "inputs", "inputs": {"nz": -1}},
        {"op": "load", "tanks_kg": {"wing_left": 1}},
        {"op": "freeze", "what": "all", "on": True},
        {"op": "reset"},
        {"op": "set", "target": "filter_left", "position": "off"},
    ],
    ids=lambda request: request["op"],
)
def test_the_crew_can_do_nothing_but_move_a_switch(server, guarded, request_):
    visitor, client = guarded[0], server.client()
    client.fail("wing_left", "leak")
    before = client.snapshot()
    reply = visitor.post("/api/crew/act", json.dumps(request_), bearer(crew_token_of(visitor)))
    assert reply.status == 400
    assert client.snapshot() == before
