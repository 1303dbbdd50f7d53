"""A snapshot outlives the release that took it. The stored one is never made again."""

import json
from pathlib import Path

import msgpack
import numpy as np
import pytest

import rtfuel
from rtfuel.runtime.snapshots import sealed, unpack_snapshot

FIXTURES = Path(__file__).parents[2] / "fixtures" / "v1"
SNAPSHOT = (FIXTURES / "snapshot.bin").read_bytes()
STATES = json.loads((FIXTURES / "snapshot-states.json").read_text(encoding="utf-8"))
# A field that the kernel no longer needs is listed here. One that is renamed must be migrated.
RETIRED_FIELDS = set()


def restored(snapshot):
    simulation = rtfuel.Simulation(FIXTURES / "snapshot-aircraft.toml", rate_hz=60)
    simulation.restore(snapshot)
    return simulation


def later(snapshot):
    simulation = restored(snapshot)
    simulation.advance(30)
    return simulation.state()


def leaves(value, path=""):
    if not isinstance(value, dict | list):
        return {path: value}
    items = value.items() if isinstance(value, dict) else enumerate(value)
    return {k: v for key, item in items for k, v in leaves(item, f"{path}/{key}").items()}


def assert_holds(state, expected, share):
    """Later releases may add to the state, and may solve it in another number of iterations."""
    found, wanted = leaves(state), leaves(expected | {"solver": {"converged": True}})
    for key, value in wanted.items():
        assert found[key] == (pytest.approx(value, rel=share) if type(value) is float else value), (
            key
        )


def fields_of(snapshot):
    tables = unpack_snapshot(snapshot)["tables"]
    return {f"{name}.{field}" for name, table in tables.items() for field in table["fields"]}


def relaid(change):
    body = unpack_snapshot(restored(SNAPSHOT).snapshot())
    change(body["tables"])
    return sealed(msgpack.packb(body))


def test_the_stored_version_1_snapshot_opens_as_it_was():
    assert_holds(restored(SNAPSHOT).state(), STATES["restored"], 1e-9)


def test_it_flies_on_with_its_ramps_delays_and_random_drop_outs():
    assert_holds(later(SNAPSHOT), STATES["after_30_s"], 0.01)


def test_none_of_its_fields_is_passed_over_unawares():
    assert fields_of(SNAPSHOT) - fields_of(restored(SNAPSHOT).snapshot()) == RETIRED_FIELDS


def test_the_order_of_rows_and_fields_and_the_width_and_byte_order_of_numbers_do_not_matter():
    def turn_round(tables):
        for table in tables.values():
            table["rows"].reverse()
            for field, code in reversed(table["types"].items()):
                values = np.frombuffer(table["fields"].pop(field), code)[::-1]
                table["types"][field] = ">i4" if code == "|u1" else f">{code[1:]}"
                table["fields"][field] = values.astype(table["types"][field]).tobytes()

    assert later(relaid(turn_round)) == later(SNAPSHOT)


def test_what_this_release_does_not_have_is_passed_over():
    def extend(tables):
        tables["heaters"] = tables["pumps"]
        tables["clock"]["types"]["leap_s"], tables["clock"]["fields"]["leap_s"] = "<f8", bytes(8)
        tables["links"]["rows"].append("line:drain")
        for field, code in tables["links"]["types"].items():
            tables["links"]["fields"][field] += np.ones(1, code).tobytes()

    assert later(relaid(extend)) == later(SNAPSHOT)


def test_tables_fields_and_rows_that_a_snapshot_lacks_come_from_a_reset():
    def shrink(tables):
        del tables["links"], tables["conditions"]
        del tables["pipes"]["types"]["fault_leak"], tables["pipes"]["fields"]["fault_leak"]
        tables["nodes"]["rows"] = [f"old {name}" for name in tables["nodes"]["rows"]]
        rules = tables["rules"]["rows"]
        rules[rules.index("main.low_fuel")] = "old caution"

    state, expected = later(relaid(shrink)), later(SNAPSHOT)
    assert state.pop("exceedances_s")["main.low_fuel"] == pytest.approx(30)
    del expected["exceedances_s"]
    assert_holds(state, expected, 1e-4)
