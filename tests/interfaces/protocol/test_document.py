"""docs/protocol.md against the code, and against what a real server sends."""

import ast
import re
from functools import reduce
from pathlib import Path

import pytest

from rtfuel.compiler.plant import MAX_ARMED_FAULTS
from rtfuel.errors import InputError
from rtfuel_interfaces import protocol
from rtfuel_interfaces.protocol import requests
from rtfuel_interfaces.server import pacing, sockets
from rtfuel_interfaces.server.replies import MAX_KEPT_BYTES
from tests.support.server import server_thread, wait_until

ROOT = Path(__file__).parents[3]
DOCUMENT = (ROOT / "docs/protocol.md").read_text(encoding="utf-8")
TYPE_NAMES = {
    **{float: "number", int: "integer", str: "string"},
    **{bool: "boolean", dict: "map", type(None): "nil"},
}


def table(heading):
    """The cells of the first table under a heading."""
    section = re.split(rf"^#+ {heading}$", DOCUMENT, flags=re.MULTILINE)[1]
    rows = re.search(r"(^\|.*\n)+", section, re.MULTILINE)[0].splitlines()[2:]
    return [[cell.strip().replace("`", "") for cell in row.split("|")[1:-1]] for row in rows]


def fields_of(value, documented, path=""):
    """Each value's path, written as the document writes it, and its type."""
    if path in documented or not isinstance(value, dict | list):
        yield path, TYPE_NAMES[type(value)]
    elif isinstance(value, list):
        for item in value:
            yield from fields_of(item, documented, f"{path}[]")
    else:
        by_name = any(known.startswith(f"{path}.*") for known in documented)
        for key, item in value.items():
            yield from fields_of(item, documented, f"{path}.{'*' if by_name else key}".lstrip("."))


def keys_in(network):
    return {key for kind in ("nodes", "links") for item in network[kind].values() for key in item}


@pytest.fixture(scope="module")
def client():
    with server_thread() as server:
        yield server.client()


@pytest.fixture(scope="module")
def replies():
    with server_thread(lockstep=False) as server:
        client = server.client()
        client.fail("pump_left", "failed")
        client.fail("pump_right", "failed", when={"at_s": 1e6})
        client.set_inputs(time_scale=64)
        state = wait_until(lambda: (now := client.state())["exceedances_s"] and now)
        client.fail("wing_right", "outlet_blocked", 0.97)
        client.fail("pump_line_right", "leak", 1)
        client.set_inputs(power={"engine_right": 1})
        flags = {"air", "cavitating"}  # sent only while true
        network = wait_until(lambda: flags <= keys_in(now := client.network()) and now)
        return {
            "State": state,
            "Description": client.describe(),
            "Network": network,
            "Status": client.status(),
        }


@pytest.mark.parametrize("heading", ["State", "Status", "Description", "Network"])
def test_every_field_that_is_sent_is_listed_with_its_type_and_no_other(replies, heading):
    documented = {path: types.split(" or ") for path, types, _ in table(heading)}
    sent = set(fields_of(replies[heading], documented))
    unlisted = {path for path, _ in sent} - set(documented)
    if heading == "State":
        unlisted -= {
            path
            for signal in replies["Description"]["signals"]
            for path in (signal, re.sub(r"\..*\.", ".*.", signal))
        }
    if heading == "Description":
        unlisted = {path for path in unlisted if not path.startswith(("components.", "inputs."))}
    assert (unlisted, set(documented) - {path for path, _ in sent}) == (set(), set())
    assert [(path, kind) for path, kind in sent if kind not in documented.get(path, [kind])] == []


def test_every_signal_stands_at_its_own_path(client):
    client.reset()
    client.fail("pump_left", "failed")
    temperatures_k = {"outside_temperature_k": 250.0, "refuel_temperature_k": 300.0}
    assert [client.state()["inputs"][name] for name in temperatures_k] == [None, None]
    assert client.exchange([f"inputs.{name}" for name in temperatures_k]) == [0, 0]
    state, elsewhere = client.advance(3, temperatures_k), ("links.", "warnings.", "exceedances_s.")
    signals = [name for name in client.describe()["signals"] if not name.startswith(elsewhere)]
    at_paths = [reduce(dict.get, name.split("."), state) for name in signals]
    assert [1e9 if value is None else value for value in at_paths] == client.exchange(signals)


def test_the_aircrafts_limits_are_listed(replies):
    listed = {key for keys, _ in table("Aircraft limits") for key in keys.split(", ")}
    assert {key.replace("gauge_", "") for key in replies["Description"]["limits"]} <= listed


def test_the_operations_and_their_fields_are_those_of_the_code():
    reads = {op: effect.startswith("None") for op, effect, _ in table("Operations")}
    assert reads == {op: operation.only_reads for op, operation in requests.OPERATIONS.items()}
    assert [row[:4] for row in table("Fields")] == [
        [op, name, kind, needed]
        for op, operation in requests.OPERATIONS.items()
        for fields, needed in ((operation.required, "yes"), (operation.optional, "no"))
        for name, kind in fields.items()
    ]


def test_each_input_has_the_range_that_is_described(client):
    client.reset()
    for name, described in client.describe()["inputs"].items():
        low, high, keys = described["low"], described["high"], described.get("keys")
        margin = 1e-5 * (high - low)
        for inside, outside in ((low, low - margin), (high, high + margin)):
            client.set_inputs(**{name: {keys[0]: inside} if keys else inside})
            with pytest.raises(InputError, match=name):
                client.set_inputs(**{name: {keys[0]: outside} if keys else outside})


def test_a_reset_leaves_the_inputs_that_are_stated(client):
    client.reset()
    names = [f"inputs.{n}" for n in ("pressure_altitude_m", "nx", "ny", "nz", "time_scale")]
    assert client.exchange([*names, "engines.engine_left.power"]) == [0, 0, 0, 1, 1, 0]


def test_the_load_factors_have_their_signs(client):
    def cg_m(**inputs):
        client.reset(tanks_m3={"wing_left": 0.1, "wing_right": 0.1}, inputs=inputs)
        return client.advance(0.01)["cg_m"]

    level = cg_m()
    assert cg_m(nx=0.3)[0] > level[0]
    assert cg_m(ny=0.3)[1] < level[1]
    assert cg_m(nz=-1)[2] > level[2]


def test_the_keys_of_a_condition_are_listed(client):
    with pytest.raises(InputError) as refusal:
        client.fail("pump_left", "failed", when={"unknown": 1})
    valid = re.search(r"valid: (.*)\)", str(refusal.value))[1].split(", ")
    assert {row[0] for row in table("Conditions")} == set(valid)


def test_the_error_codes_are_those_in_the_source():
    folders = [
        ROOT / "rtfuel",
        *(ROOT / "interfaces/rtfuel_interfaces" / n for n in ("protocol", "server")),
    ]
    codes = {"bad_value", "internal"}  # the default, and the one that is no InputError
    for source in (path for folder in folders for path in folder.rglob("*.py")):
        for call in ast.walk(ast.parse(source.read_bytes())):
            if isinstance(call, ast.Call) and getattr(call.func, "id", "") == "InputError":
                codes |= {code.value for code in call.args[1:] if isinstance(code, ast.Constant)}
    assert {row[0] for row in table("Errors")} == codes


def test_the_limits_addresses_and_times_are_those_of_the_code():
    assert [int(row[1]) for row in table("Limits")] == [
        *(protocol.MAX_REQUEST_BYTES, protocol.MAX_PART_BYTES),
        *(requests.MAX_CONTAINERS, requests.MAX_ENTRIES, requests.MAX_ID_LENGTH),
        *(MAX_ARMED_FAULTS, sockets.QUEUED_REQUESTS, sockets.QUEUED_MESSAGES, MAX_KEPT_BYTES),
    ]
    addresses = [row[1] for row in table("Sockets")]
    assert addresses == [protocol.DEFAULT_CONTROL, protocol.DEFAULT_PUBLISH]
    rules = [row[0] for row in table("Timing")]
    assert f"more than {pacing.MAX_CATCH_UP_S} s behind" in rules[1]
    assert f"last {1e3 * pacing.QUIET_BEFORE_FRAME_S:g} ms" in rules[-1]
