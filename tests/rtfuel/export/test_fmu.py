"""FMPy validates and flies both versions of the FMU."""

import shutil
import tomllib
import zipfile
from pathlib import Path

import fmpy
import numpy as np
import pytest
from fmpy.fmi1 import FMICallException
from fmpy.validation import validate_fmu

import rtfuel
from rtfuel.export import compilers, export
from tests.support.native import STRICT, needs, succeeds

INLET = "engines.engine_left.inlet_pressure_pa"


@pytest.fixture(scope="module", params=[2, 3], ids=["FMI 2", "FMI 3"])
def fmu(request, tmp_path_factory):
    needs("cc")
    path = tmp_path_factory.mktemp("fmu") / "twin.fmu"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(compilers, "FAST_FLAGS", ())  # a library's test has the optimiser
        export("twin-turboprop", path, fmi=request.param)
    return str(path)


class Master:
    """The same calls for both versions, by name."""

    def __init__(self, path):
        self.about = fmpy.read_model_description(path)
        self.is_2 = self.about.fmiVersion == "2.0"
        self.variables = {variable.name: variable for variable in self.about.modelVariables}
        self.log, self.time_s = [], 0.0
        self.folder = fmpy.extract(path)
        self.fmu = fmpy.instantiate_fmu(
            self.folder, self.about, logger=lambda *words: self.log.append(words[-1].decode())
        )

    def _call(self, verb, name, *values):
        variable = self.variables[name]
        kind = variable.type.replace("Enumeration", "Integer" if self.is_2 else "Int64")
        return getattr(self.fmu, verb + kind)([variable.valueReference], *values)

    def get(self, name):
        return self._call("get", name)[0]

    def set(self, name, value):
        self._call("set", name, [value])

    def start(self):
        if self.is_2:
            self.fmu.setupExperiment()
        self.fmu.enterInitializationMode()
        self.fmu.exitInitializationMode()

    def step(self, dt_s):
        self.fmu.doStep(self.time_s, dt_s)
        self.time_s += dt_s


@pytest.fixture
def master(fmu):
    master = Master(fmu)
    yield master
    master.fmu.freeInstance()
    shutil.rmtree(master.folder)


def test_it_is_valid_and_describes_every_input_and_signal(fmu):
    assert validate_fmu(fmu) == []
    about, described = fmpy.read_model_description(fmu), rtfuel.Simulation().describe()
    variables = {variable.name: variable for variable in about.modelVariables}
    assert set(described["signals"]) <= set(variables)
    for name in ("nz", "power.engine_left", "positions.pump_left", "faults.pump_left.failed"):
        assert variables[name].causality == "input"
    assert variables["faults.pump_left.failed"].type in ("Real", "Float64")
    assert [item.name for item in variables["positions.pump_left"].declaredType.items] == (
        described["components"]["pump_left"]["positions"]
    )
    assert all(variable.description for variable in variables.values())
    assert (variables[INLET].causality, variables[INLET].unit) == ("output", "Pa")
    pascal = next(unit.baseUnit for unit in about.unitDefinitions if unit.name == "Pa")
    assert (pascal.kg, pascal.m, pascal.s, pascal.factor) == (1, -1, -2, 1.0)
    assert set(fmpy.supported_platforms(fmu)) == {"c-code", fmpy.platform}


def test_fmpy_flies_it_bit_for_bit(fmu):
    names = ["time", "nz", "faults.pump_right.failed", "positions.pump_left"]
    events = [(0, 1, 0, 0), (2, 1, 0, 0), (2, -1, 0, 0), (5, -1, 0, 0), (5, 1, 1, 1), (9, 1, 1, 1)]
    table = np.array(events, list(zip(names, [float, float, float, int], strict=True)))
    start = {"power.engine_left": 0.7, "tanks_m3.wing_left": 0.2, "seed": 7}

    flown = fmpy.simulate_fmu(
        fmu, stop_time=9, output_interval=0.25, input=table, start_values=start
    )

    sim = rtfuel.Simulation()
    sim.reset(inputs={"power": {"engine_left": 0.7}}, tanks_m3={"wing_left": 0.2}, seed=7)
    signals = [name for name in sim.describe()["signals"] if name in flown.dtype.names]
    assert len(flown) == 37 and len(signals) > 50
    for row in flown:
        assert {name: row[name] for name in signals} == {name: sim.read(name) for name in signals}
        if row["time"] == 5:
            sim.fail("pump_right", "failed")
            sim.set("pump_left", "off")
        sim.advance(0.25, {"nz": -1.0 if 2 <= row["time"] < 5 else 1.0})


def test_a_master_that_sets_every_input_in_every_step_is_obeyed(master):
    """Power and fuel flow exclude each other, as do altitude and pressure."""
    inputs = {
        v.name: master.get(v.name) for v in master.variables.values() if v.causality == "input"
    }
    sim = rtfuel.Simulation()
    for name, value in inputs.items():
        master.set(name, value)
    master.start()
    for step in range(1, 6):
        moved = {"power.engine_left": step / 10, "pressure_altitude_m": step * 100.0}
        for name, value in (inputs | moved).items():
            master.set(name, value)
        master.step(0.1)
        sim.advance(0.1, {"power": {"engine_left": step / 10}, "pressure_altitude_m": step * 100.0})
    assert master.get(INLET) == sim.read(INLET)

    master.set("tanks_kg.wing_left", 100.0)
    master.step(130.0)
    sim.load(tanks_kg={"wing_left": 100.0})
    for dt_s in (60.0, 60.0, 10.0):
        sim.advance(dt_s)
    assert master.get("tanks.wing_left.mass_kg") == sim.read("tanks.wing_left.mass_kg")


def test_a_saved_state_goes_on_bit_for_bit_and_a_damaged_one_is_refused(master):
    state = "FMUstate" if master.is_2 else "FMUState"
    get, put, serialize = (
        getattr(master.fmu, f"{verb}{state}") for verb in ("get", "set", "serialize")
    )
    deserialize = getattr(
        master.fmu, "deSerializeFMUstate" if master.is_2 else "deserializeFMUState"
    )
    master.set("faults.pump_left.intermittent", 0.5)
    master.start()
    master.step(3.0)
    master.set("nz", 2.0)
    saved = serialize(get())

    def go_on():
        master.step(20.0)
        return master.get(INLET), master.get("mass_kg"), master.get("inputs.nz")

    first = go_on()
    master.set("nz", -1.0)
    assert go_on() != first
    put(deserialize(saved))
    assert go_on() == first
    with pytest.raises(FMICallException):
        deserialize(saved[:-9] + bytes([saved[-9] ^ 1]) + saved[-8:])


def test_a_refusal_is_logged_with_its_cause(master):
    with pytest.raises(FMICallException):
        master.step(0.1)
    master.start()
    for name, value in [("nz", 99.0), ("nz", float("nan")), (INLET, 0.0), ("seed", 1)]:
        with pytest.raises(FMICallException):
            master.set(name, value)
    assert master.log[:2] == [
        "a step: is not allowed in this mode",
        "nz: must be from -20 to 20, not 99",
    ]
    assert master.get("nz") == 1.0


OWN = """
[number.bingo_kg]
normal = "20 kg"
[number.target_kg]
normal = "1 kg"
[number.time]
normal = 2
[start.low]
tanks = { wing_left = "10 L", wing_right = "12 kg" }
set = { aux_pump = "on" }
inputs = { bingo_kg = 30, nz = 1.5 }
[start.scalding]
inputs = { fuel_temperature_k = 350 }
[fuel.mild]
density = [["-40 degC", "820 kg/m3"], ["40 degC", "762 kg/m3"]]
viscosity = [["-40 degC", "8 cSt"], ["40 degC", "1.2 cSt"]]
vapor_pressure = [["20 degC", "0.3 kPa"], ["70 degC", "3 kPa"]]
max_temperature = "50 degC"
"""


def test_an_aircraft_s_own_starts_and_numbers_are_variables(tmp_path, monkeypatch):
    needs("cc")
    single = Path(rtfuel.__file__).parent / "bundled" / "high-wing-single.toml"
    aircraft = rtfuel.Aircraft.from_dict(tomllib.loads(single.read_text("utf-8") + OWN))
    monkeypatch.setattr(compilers, "FAST_FLAGS", ())
    path = str(export(aircraft, tmp_path / "own.fmu", fmi=3, fuel="mild")[0])
    assert validate_fmu(path) == []
    master, sim = Master(path), rtfuel.Simulation(aircraft, fuel="mild")
    starts = [item.name for item in master.variables["start"].declaredType.items]

    master.set("start", starts.index("scalding"))
    with pytest.raises(FMICallException):
        master.start()
    assert "temperature" in master.log[-1]
    master.set("fuel_temperature_k", 300.0)
    master.fmu.exitInitializationMode()
    assert master.get("fuel.temperature_k") == 300.0

    master.fmu.reset()
    for variable in master.variables.values():
        if variable.causality == "parameter":  # as many tools do
            master.set(variable.name, master.get(variable.name))
    master.set("start", starts.index("low"))
    master.set("target_kg", 5.0)
    master.start()
    master.step(1.0)
    sim.reset(start="low", inputs={"target_kg": 5.0})
    sim.advance(1.0)
    master.set("total_kg", 50.0)
    master.set("bingo_kg", 40.0)
    master.step(1.0)
    sim.load(total_kg=50.0)
    sim.advance(1.0, {"bingo_kg": 40.0})

    signals = sim.describe()["signals"]
    assert {name: master.get(name) for name in signals} == {n: sim.read(n) for n in signals}
    master.fmu.freeInstance()
    shutil.rmtree(master.folder)


def test_its_sources_have_the_standard_s_declarations(fmu, tmp_path):
    """A compiler refuses a definition that differs from the declaration in FMPy's headers."""
    zipfile.ZipFile(fmu).extractall(tmp_path)
    (main,) = (tmp_path / "sources").glob("fmi?.c")
    header = Path(fmpy.__file__).parent / "c-code" / f"{main.stem}Functions.h"
    prefix = f"-D{main.stem.upper()}_FUNCTION_PREFIX=twin_"
    succeeds("cc", "-std=c99", *STRICT, prefix, "-include", header, "-fsyntax-only", main)
    succeeds("c++", "-x", "c++", *STRICT, "-fsyntax-only", main)
