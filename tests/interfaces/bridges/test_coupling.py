"""Who owns the fuel, frame by frame, with no sockets."""

import math

import pytest

import rtfuel
from rtfuel_interfaces.bridges.coupling import Coupling
from rtfuel_interfaces.bridges.exchange import Reading

LEVEL = Reading(
    static_pressure_pa=1e5,
    load_factor=(0.0, 0.0, 1.0),
    time_scale=1.0,
    demands_kg_s={0: 0.0, 1: 0.0},
    tanks_kg={0: 300.0, 1: 300.0},
    capacities_kg={0: 600.0, 1: 600.0},
    reserves_kg={},
    sources={},
)


@pytest.fixture
def coupling():
    coupling = Coupling(rtfuel.Simulation(), "xplane", lag_s=0.5)
    coupling.exchange([LEVEL], 0.0)
    return coupling


def with_left(mass_kg, before_kg=300.0):
    return LEVEL._replace(tanks_kg={0: mass_kg, 1: 300.0}, changes_kg={0: mass_kg - before_kg})


def test_a_load_seen_in_one_datagram_outlives_the_writes_that_were_on_their_way(coupling):
    coupling.exchange([with_left(100.0), LEVEL], 0.03)
    orders = coupling.exchange([LEVEL], 0.03)
    assert orders.tanks_kg == pytest.approx({0: 100.0, 1: 300.0})


def test_a_slow_refuelling_in_the_host_is_followed(coupling):
    left_kg = 300.0
    for _ in range(1000):
        left_kg = coupling.exchange([with_left(left_kg + 0.002, left_kg)], 0.03).tanks_kg[0]
    assert coupling.exchange([LEVEL], 0.03).tanks_kg[0] == pytest.approx(302.0)


def test_a_load_beyond_our_tanks_fills_them_and_is_reported_once(coupling, caplog):
    for mass_kg in (590.0, 580.0):
        coupling.exchange([with_left(mass_kg)], 0.0)
    assert coupling.state["tanks"]["fuselage_left"]["volume_m3"] == pytest.approx(0.390)
    assert caplog.text.count("filled up") == 1


def test_fuel_that_the_host_has_no_room_for_is_kept_and_reported(caplog):
    coupling = Coupling(rtfuel.Simulation(), "xplane", keep_load=True)
    full_kg, small = coupling.state["mass_kg"], LEVEL._replace(capacities_kg=LEVEL.tanks_kg)
    for _ in range(3):
        assert coupling.exchange([small], 0.03).tanks_kg == {0: 300.0, 1: 300.0}
    assert coupling.state["mass_kg"] == pytest.approx(full_kg)
    assert "the host has room for only 300 kg" in caplog.text


@pytest.mark.parametrize("count", [1, 4])
def test_a_ready_mapping_spreads_the_fuel_over_a_host_with_other_tanks(count, caplog):
    coupling = Coupling(rtfuel.Simulation(), "xplane")
    tanks_kg = dict.fromkeys(range(count), 100.0)
    reading = LEVEL._replace(tanks_kg=tanks_kg, capacities_kg=dict.fromkeys(tanks_kg, 600.0))
    assert coupling.exchange([reading], 0.0).tanks_kg == pytest.approx(tanks_kg)
    assert coupling.state["mass_kg"] == pytest.approx(100 * count)
    assert "the fuel is spread over those" in caplog.text


@pytest.mark.parametrize("extreme", [-1e9, 1e9, math.inf, math.nan])
def test_no_reading_is_refused_by_the_model_and_none_is_changed_silently(coupling, extreme, caplog):
    both = dict.fromkeys((0, 1), extreme)
    wild = Reading(extreme, (extreme,) * 3, extreme, both, *LEVEL[4:-4], *(extreme,) * 3, both)
    for _ in range(2):
        assert coupling.exchange([wild], 1e9).engines.keys() == {0, 1}
    for name in ("static_pressure_pa", "nz", "fuel_flow_kg_s.engine_left"):
        assert caplog.text.count(f"the host's {name} is outside") == 1


def test_a_pressure_of_nothing_is_not_flown_on(coupling):
    coupling.exchange([LEVEL._replace(static_pressure_pa=0.0)], 0.03)
    assert coupling.state["inputs"]["static_pressure_pa"] == 1e5


@pytest.mark.parametrize(
    ("changes_kg", "is_reported"),
    [({0: -0.003, 1: -0.003}, False), ({0: -0.01, 1: -0.003}, True), ({0: -0.02, 1: 0.014}, True)],
)
def test_the_hosts_own_leak_or_transfer_is_reported_once_and_its_burn_is_not(
    coupling, caplog, changes_kg, is_reported
):
    added_kg = coupling.state["added_kg"]
    burning = LEVEL._replace(demands_kg_s={0: 0.1, 1: 0.1}, changes_kg=changes_kg)
    for _ in range(500):
        coupling.exchange([burning], 0.03)
    assert caplog.text.count("overrides that") == is_reported
    assert coupling.state["added_kg"] == added_kg


def test_a_switch_value_that_is_no_position_is_named(coupling, caplog):
    source = "sim/cockpit2/engine/actuators/fuel_pump_on[0]"
    for value, position in ((1, "on"), (0, "off"), (2, "on"), (0, "off"), (7, "off")):
        coupling.exchange([LEVEL._replace(sources={source: value})], 0.03)
        assert coupling.state["positions"]["pump_left"] == position
    assert caplog.messages == [f"{source} has a value that is no position of pump_left: 7"]
