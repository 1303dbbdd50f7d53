import sys
from asyncio.selector_events import BaseSelectorEventLoop

import pytest
import zmq.auth

import rtfuel
from rtfuel.errors import InputError, RtfuelError
from rtfuel_interfaces import Client, ClientKeys, NoReplyError, Subscriber
from rtfuel_interfaces.keys import ServerKeys
from rtfuel_interfaces.protocol.addresses import Address
from rtfuel_interfaces.server.authenticator import Authenticator
from rtfuel_interfaces.server.process import ANY_PORT
from rtfuel_interfaces.server.server import Server
from tests.support.cli import run_cli
from tests.support.server import server_process, server_thread, wait_until


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("keys")
    (folder / "allowed").mkdir()
    for name in ("server", "allowed/desk", "stranger"):
        assert run_cli("keygen", folder / name).code == 0
    return folder


@pytest.fixture(scope="module")
def server(folder):
    flags = ["--key", folder / "server.key_secret", "--allow", folder / "allowed"]
    with server_process(*flags) as running:
        yield running


def keys_of(folder, name, server="server"):
    return ClientKeys.load(folder / f"{name}.key_secret", folder / f"{server}.key")


def test_a_listed_client_reaches_both_sockets(server, folder):
    flags = ["--key", folder / "allowed/desk.key_secret", "--server-key", folder / "server.key"]
    assert run_cli("set", "pump_left", "off", "--control", server.control, *flags).code == 0
    with server.client(keys=keys_of(folder, "allowed/desk")).subscribe() as subscriber:
        assert subscriber.latest(60)["positions"]["pump_left"] == "off"


@pytest.mark.parametrize("who", [None, ("stranger",), ("allowed/desk", "stranger")])
def test_any_other_client_gets_nothing_from_either_socket(server, folder, who):
    keys = who and keys_of(folder, *who)
    listed = server.client(keys=keys_of(folder, "allowed/desk"))
    with Subscriber(server.publish, keys=keys) as other, listed.subscribe() as admitted:
        with pytest.raises(NoReplyError, match="key"):
            server.client(keys=keys, timeout_s=0.3).fail("pump_left", "failed")
        if who == ("stranger",):
            wait_until(lambda: "not allowed" in server.output())
        assert all(admitted.latest(60) for _ in range(10))
        assert other.latest() is None
    assert listed.state()["faults"] == []


def test_with_keys_there_is_no_warning_beyond_loopback(folder, monkeypatch, caplog):
    monkeypatch.setattr(Address, "is_loopback", False)
    with server_thread(keys=ServerKeys.load(folder / "server.key_secret", [folder / "allowed"])):
        assert not caplog.text


def test_zeromq_reads_our_files_and_we_read_its(folder, tmp_path):
    public, secret = zmq.auth.load_certificate(folder / "server.key_secret")
    assert keys_of(folder, "server") == ClientKeys(secret, public)
    public_file, secret_file = zmq.auth.create_certificates(tmp_path, "theirs")
    public, secret = zmq.auth.load_certificate(secret_file)
    assert ClientKeys.load(secret_file, public_file) == ClientKeys(secret, public)


def test_the_secret_is_private_unprinted_and_never_overwritten(folder):
    secret = folder / "server.key_secret"
    before = secret.read_bytes()
    assert run_cli("keygen", folder / "server").code == 2
    assert secret.read_bytes() == before
    assert sys.platform == "win32" or secret.stat().st_mode & 0o077 == 0
    keys = keys_of(folder, "server")
    assert keys.secret.decode() not in repr(keys) + (folder / "server.key").read_text()


def test_a_wrong_key_file_is_named(folder, tmp_path):
    with pytest.raises(InputError, match=r"server\.key: no secret key"):
        ClientKeys.load(folder / "server.key", folder / "server.key")
    with pytest.raises(InputError, match=r"holds no \.key file"):
        ServerKeys.load(folder / "server.key_secret", [tmp_path])
    (tmp_path / "bad.key").write_text(f'curve\n    public-key = "{"#" * 40}"\n')
    with pytest.raises(InputError, match=r"bad\.key: the key is damaged"):
        ServerKeys.load(folder / "server.key_secret", [tmp_path])


def test_keys_work_on_an_event_loop_with_no_add_reader(folder, monkeypatch):
    monkeypatch.delattr(BaseSelectorEventLoop, "add_reader")  # as Windows' default loop
    keys = ServerKeys.load(folder / "server.key_secret", [folder / "allowed"])
    with server_thread(keys=keys) as server:
        client = server.client(keys=keys_of(folder, "allowed/desk"), timeout_s=20)
        assert client.advance(1)["time_s"] == 1


@pytest.mark.parametrize("lockstep", [True, False])
def test_a_dead_authenticator_stops_the_server_with_its_cause(folder, monkeypatch, lockstep):
    monkeypatch.setattr(Authenticator, "_admits", lambda self, key: 1 / 0)
    keys = ServerKeys.load(folder / "server.key_secret", [folder / "allowed"])
    with (
        Server(rtfuel.Simulation(), ANY_PORT, ANY_PORT, lockstep=lockstep, keys=keys) as server,
        Client(server.control, keys=keys_of(folder, "allowed/desk")),
        pytest.raises(RtfuelError, match=r"--key: .*ZeroDivisionError"),
    ):
        server.run()
