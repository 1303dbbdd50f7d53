"""`rtfuel station`."""

import socket
import sys

import pytest

from rtfuel_interfaces.keys import ServerKeys
from tests.support.cli import run_cli
from tests.support.server import PATIENCE_S, nobody_at, server_thread
from tests.support.station import station_process


def test_it_serves_on_loopback_for_a_server_with_keys_and_stops_quietly(tmp_path):
    for name in ("server", "desk"):
        run_cli("keygen", tmp_path / name)
    keys = ServerKeys.load(tmp_path / "server.key_secret", [tmp_path / "desk.key"])
    flags = ["--key", tmp_path / "desk.key_secret", "--server-key", tmp_path / "server.key"]
    flags += ["--folder", tmp_path]
    with (
        server_thread(keys=keys) as server,
        station_process("--control", server.control, *flags) as (station, visitor),
    ):
        assert visitor.url.startswith("http://127.0.0.1:")
        visitor.wait_for()
        visitor.act("set", target="pump_left", position="off")
        visitor.wait_for_event("pump left set to off")
        station.terminate()
        assert station.communicate(timeout=PATIENCE_S) == ("", "")
    assert station.returncode == 0 or sys.platform == "win32"  # which has no gentle terminate


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--token", "short"], "--token"),
        (["--allow-host", "desk:80"], "--allow-host"),
        (["--host", ""], "--host"),
        (["--publish", "nonsense"], "publish"),
        (["--key", "desk.key_secret"], "--server-key"),
    ],
    ids=str,
)
def test_a_bad_option_is_named(arguments, cause):
    with nobody_at() as control:
        result = run_cli("station", "--port", 0, "--control", control, *arguments)
    assert result.code == 2
    assert cause in result.err


def test_a_port_in_use_is_named():
    with nobody_at() as control, socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = run_cli("station", "--port", port, "--control", control)
    assert result.code == 2
    assert f"port {port}" in " ".join(result.err.split())
