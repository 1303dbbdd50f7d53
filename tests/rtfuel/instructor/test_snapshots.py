import math
import struct
import subprocess
import sys

import msgpack
import pytest

import rtfuel
from rtfuel import InputError
from rtfuel.runtime.snapshots import sealed, unpack_snapshot
from tests.support.flight import Flight


def exercise(**options):
    """Part-way through a step, a ramp, a delay, a valve's travel and a random drop-out."""
    flight = Flight(power=0.7, seed=11, **options).fail("pump_left", "intermittent")
    flight.fail("feed_line_right", "leak", when={"at_s": 2, "ramp_s": 30})
    flight.fail("pump_right", "failed", when={"signal": "burned_kg", "above": 0.2, "after_s": 20})
    flight.fail("wing_left", "vent_blocked", when={"signal": "burned_kg", "above": 4})
    return flight.run(7).set("selector_left", "crossfeed").run(0.503)


def sequel(simulation):
    states = []
    for _ in range(40):
        simulation.advance(1.506)
        states.append(simulation.packed_state())
    return states


@pytest.fixture(scope="module")
def snapshot():
    return exercise().sim.snapshot()


@pytest.fixture(scope="module")
def bystander():
    return Flight().fail("bus_left", "failed", when={"at_s": 9}).run(1).sim


def test_going_back_repeats_the_run_bit_for_bit_as_often_as_wanted():
    simulation = exercise().sim
    snapshot, state, first = simulation.snapshot(), simulation.state(), sequel(simulation)
    assert len(simulation.state()["faults"]) == 4
    for _ in range(2):
        simulation.clear()
        simulation.restore(snapshot)
        assert simulation.state() == state
        assert sequel(simulation) == first


def test_the_seed_decides_the_drop_outs():
    def speeds(seed):
        flight = Flight(seed=seed).fail("pump_left", "intermittent")
        return [flight.run(1)["pumps.pump_left.speed"] for _ in range(40)]

    assert speeds(1) == speeds(1) != speeds(2)


def test_a_snapshot_brings_its_own_variant_fuel_and_freeze():
    source, other = exercise(variant="best", fuel="avgas").sim, rtfuel.Simulation(fuel="jet-b")
    source.freeze("fuel")
    other.restore(source.snapshot())
    assert [other.describe()[key] for key in ("variant", "fuel")] == ["best", "avgas"]
    for simulation in (source, other):
        simulation.set_inputs(fuel_temperature_k=300)
    assert sequel(other) == sequel(source)
    assert other.state()["frozen"]["fuel"]


def test_another_process_continues_bit_for_bit(snapshot):
    program = (
        "import sys, rtfuel; s = rtfuel.Simulation(); s.restore(sys.stdin.buffer.read());"
        "s.advance(60); sys.stdout.buffer.write(s.snapshot())"
    )
    there = subprocess.run([sys.executable, "-c", program], input=snapshot, capture_output=True)
    assert there.stdout == exercise().run(60).sim.snapshot(), there.stderr


def test_a_snapshot_fits_the_same_aircraft_with_its_parts_in_another_order(snapshot):
    tables = rtfuel.Aircraft.load("twin-turboprop").to_dict()
    for kind in ("tank", "pipe"):
        tables[kind] = dict(reversed(tables[kind].items()))
    reordered = rtfuel.Simulation(rtfuel.Aircraft.from_dict(tables))
    reordered.restore(snapshot)
    reordered.advance(30)
    expected = exercise().run(30).sim.state()
    for name, tank in reordered.state()["tanks"].items():
        assert tank == pytest.approx(expected["tanks"][name], rel=1e-6)


def refusal(simulation, snapshot):
    before = simulation.snapshot(), simulation.state()
    with pytest.raises(InputError) as refused:
        simulation.restore(snapshot)
    assert (simulation.snapshot(), simulation.state()) == before
    return str(refused.value)


def test_a_snapshot_of_another_aircraft_or_rate_is_refused(bystander):
    foreign = rtfuel.Simulation("high-wing-single").snapshot()
    assert "another aircraft: 'high-wing-single'" in refusal(bystander, foreign)
    assert "at 60 Hz" in refusal(bystander, rtfuel.Simulation(rate_hz=60).snapshot())


def test_a_snapshot_of_an_edited_copy_of_the_aircraft_is_refused(bystander):
    tables = bystander.aircraft.to_dict()
    tables["pipe"]["crossfeed_line"]["length"] = 7.0
    edited = rtfuel.Simulation(rtfuel.Aircraft.from_dict(tables))
    assert "another aircraft" in refusal(bystander, edited.snapshot())


def test_a_cut_or_flipped_snapshot_is_refused(bystander, snapshot):
    for place in range(4, len(snapshot), 499):
        assert "checksum" in refusal(bystander, snapshot[:place])
        flipped = bytearray(snapshot)
        flipped[place] ^= 1
        assert "checksum" in refusal(bystander, flipped)


@pytest.mark.parametrize("junk", [b"", b"\x80", "text", None, {}, sealed(b"\xc1"), sealed(b"\x01")])
def test_what_is_no_snapshot_is_refused(bystander, junk):
    assert refusal(bystander, junk).startswith("snapshot: ")


def set_first(table, field, data):
    def change(body):
        fields = body["tables"][table]["fields"]
        fields[field] = data + fields[field][len(data) :]

    return change


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda body: body.update(version=2), "upgrade rtfuel"),
        (lambda body: body.update(fuel="diesel"), "diesel"),
        (lambda body: body.update(tables=[]), "do not fit"),
        (lambda body: body["tables"].pop("tanks"), "is damaged"),
        (lambda body: body["tables"]["tanks"]["rows"].pop(), "wrong length"),
        (lambda body: body["tables"]["tanks"]["types"].update(mass_kg="O"), "do not fit"),
        (lambda body: body["tables"]["clock"]["types"].update(steps="<f8"), "clock.steps"),
        (lambda body: body["tables"]["tanks"]["fields"].update(mass_kg=b"1"), "wrong length"),
        (set_first("tanks", "mass_kg", struct.pack("<d", math.nan)), "tanks.mass_kg"),
        (set_first("tanks", "mass_kg", struct.pack("<d", -1)), "tanks.mass_kg"),
        (set_first("controls", "selected", b"\x09"), "controls.selected"),
        (lambda body: body["injections"][0].__setitem__(0, "flap"), "unknown component"),
        (lambda body: body.update(injections=body["injections"] * 100), "too many"),
    ],
)
def test_bad_contents_under_a_good_checksum_are_refused(bystander, snapshot, change, cause):
    body = unpack_snapshot(snapshot)
    change(body)
    assert cause in refusal(bystander, sealed(msgpack.packb(body)))
