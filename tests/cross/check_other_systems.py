"""`make cross`: builds with Zig for other systems, and runs what this machine can.

Other systems have their own `exp`, `log` and `pow`, so last bits may differ there.
"""

import functools
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import fmpy
import numpy as np
import pytest
from fmpy.validation import validate_fmu

import rtfuel
from rtfuel.description.aircraft import bundled_names
from rtfuel.export import compilers, export
from rtfuel.export.compilers import EXACT_FLAGS, FAST_FLAGS, TARGETS, compiler_for
from tests.support.export_flight import HOST, ExportFlight
from tests.support.native import SANITIZERS, STRICT, needs, succeeds

HERE, ROOT = Path(__file__).parent, Path(__file__).parents[2]
INLET = "engines.engine_left.inlet_pressure_pa"
# The solver's own tolerance on pressure, and a gram.
TOLERANCES = {"inlet_pressure_pa": 0.1, "mass_kg": 1e-3}


@functools.cache
def flight_of(aircraft):
    return ExportFlight(aircraft, seed=4).tour().fly(300)


def assert_flies_alike(flight, path):
    found, expected = flight.read(path), np.array(flight.expected)
    warnings = [i for i, name in enumerate(flight.names) if name.startswith("warnings.")]
    assert expected[:, warnings].any()
    np.testing.assert_array_equal(found[:, warnings], expected[:, warnings])
    for ending, tolerance in TOLERANCES.items():
        columns = [i for i, name in enumerate(flight.names) if name.endswith(ending)]
        worst = np.abs(found[:, columns] - expected[:, columns]).max()
        print(f"{ending}: within {worst:.1e}")
        assert worst <= tolerance


def host_on_library(aircraft, target, folder):
    library = export(aircraft, folder, format="library", target=target)[0]
    is_windows = library.suffix == ".dll"
    flags = ["fuelsys.lib"] if is_windows else ["-L.", "-lfuelsys", "-Wl,-rpath,$ORIGIN"]
    host = folder / ("host.exe" if is_windows else "host")
    command = compiler_for(TARGETS[target]).command
    succeeds(*command, "-O3", "-s", "-I.", HOST, *flags, "-o", host, cwd=folder)
    return host


@pytest.fixture(scope="module")
def wine(tmp_path_factory):
    """Runs a program in a Windows of its own."""
    environment = {**os.environ, "WINEPREFIX": str(tmp_path_factory.mktemp("wine"))}
    environment |= {"WINEDEBUG": "-all", "WINEDLLOVERRIDES": "mscoree,mshtml="}
    yield functools.partial(succeeds, needs("wine"), env=environment)
    subprocess.run(["wineserver", "--wait"], env=environment)


@pytest.mark.parametrize("aircraft", bundled_names())
def test_the_windows_library_flies_under_wine(aircraft, wine, tmp_path):
    flight, host = flight_of(aircraft), host_on_library(aircraft, "windows-x86_64", tmp_path)
    wine(host, flight.write(tmp_path).name, "values", cwd=tmp_path)
    assert_flies_alike(flight, tmp_path / "values")


@pytest.mark.parametrize("aircraft", bundled_names())
def test_the_webassembly_has_no_imports_and_flies_under_node(aircraft, tmp_path):
    flight, (wasm,) = flight_of(aircraft), export(aircraft, tmp_path / "aircraft.wasm")
    succeeds("node", HERE / "export_host.mjs", wasm, flight.write(tmp_path), tmp_path / "values")
    assert_flies_alike(flight, tmp_path / "values")
    if aircraft == "twin-turboprop":
        sim = rtfuel.Simulation()
        sim.advance(10.0, {"nz": -1.0, "power": {"engine_left": 0.7}})
        printed = succeeds("node", ROOT / "examples/export/inverted.mjs", wasm).split()[0]
        assert float(printed) == pytest.approx(sim.read(INLET))


@pytest.mark.parametrize("aircraft", bundled_names())
@pytest.mark.parametrize("compiler", ["the system's", "Zig's"])
def test_optimised_builds_draw_no_warning_and_agree_bit_for_bit(compiler, aircraft, tmp_path):
    export(aircraft, tmp_path)
    command = compiler_for(TARGETS["linux-x86_64"] if compiler == "Zig's" else None).command
    flags = ["-std=c99", *STRICT, *FAST_FLAGS, *EXACT_FLAGS, "-s"]
    succeeds(*command, *flags, "-I.", HOST, "fuelsys.c", "-lm", "-o", "host", cwd=tmp_path)

    flight = ExportFlight(aircraft, seed=5).tour().fly(2000, longest_leg_s=30.0)

    succeeds(tmp_path / "host", flight.write(tmp_path), tmp_path / "values")
    assert flight.differences(tmp_path / "values") == []


def test_the_arm_library_flies_under_qemu(tmp_path):
    flight = flight_of("twin-turboprop")
    host = host_on_library("twin-turboprop", "linux-aarch64", tmp_path)
    emulator = ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu"]
    succeeds(*emulator, host, flight.write(tmp_path), tmp_path / "values")
    assert_flies_alike(flight, tmp_path / "values")


@pytest.mark.parametrize("aircraft", bundled_names())
@pytest.mark.parametrize("fmi", [2, 3])
def test_fmpy_validates_and_flies_every_aircraft(fmi, aircraft, tmp_path, monkeypatch):
    monkeypatch.setattr(compilers, "FAST_FLAGS", ())  # which is quicker to build
    path, sim = str(export(aircraft, tmp_path / "a.fmu", fmi=fmi)[0]), rtfuel.Simulation(aircraft)
    assert validate_fmu(path) == []

    last = fmpy.simulate_fmu(path, stop_time=5, output_interval=1, start_values={"nz": -1.0})[-1]

    sim.reset(inputs={"nz": -1.0})
    sim.advance(5.0)
    signals = sim.describe()["signals"]
    assert {name: last[name] for name in signals} == {name: sim.read(name) for name in signals}


@pytest.mark.parametrize("fmi", [2, 3])
def test_an_fmu_flies_under_wine_and_its_sources_under_the_sanitizers(fmi, wine, tmp_path):
    (path,) = export("twin-turboprop", tmp_path / "twin.fmu", target="windows-x86_64", fmi=fmi)
    zipfile.ZipFile(path).extractall(tmp_path)
    about = fmpy.read_model_description(path)
    references = {variable.name: variable.valueReference for variable in about.modelVariables}
    arguments = about.guid, references["nz"], references[INLET]
    master = [f"-DFMI={fmi}", f"-I{Path(fmpy.__file__).parent / 'c-code'}", HERE / "fmu_master.c"]
    sim = rtfuel.Simulation()
    sim.advance(10.0, {"nz": -1.0})

    zig = compiler_for(TARGETS["windows-x86_64"]).command
    succeeds(*zig, "-O3", "-s", *master, "-o", "master.exe", cwd=tmp_path)
    (library,) = tmp_path.glob("binaries/*/*.dll")
    printed = wine("master.exe", library.relative_to(tmp_path), *arguments, cwd=tmp_path)
    assert float(printed) == pytest.approx(sim.read(INLET), abs=TOLERANCES["inlet_pressure_pa"])

    checked = ["cc", *SANITIZERS, *EXACT_FLAGS]
    succeeds(*checked, "-shared", "-fPIC", f"sources/fmi{fmi}.c", "-lm", "-ofmu.so", cwd=tmp_path)
    succeeds(*checked, *master, "-ldl", "-o", "master", cwd=tmp_path)
    assert float(succeeds(tmp_path / "master", tmp_path / "fmu.so", *arguments)) == sim.read(INLET)


@pytest.mark.parametrize(
    ("fmi", "targets", "folders"),
    [
        (2, ["windows-x86_64", "windows-x86", "macos-aarch64"], ["win64", "win32", "darwin64"]),
        (3, ["windows-x86_64", "macos-x86_64"], ["x86_64-windows", "x86_64-darwin"]),
    ],
)
def test_an_fmu_is_built_for_several_systems(fmi, targets, folders, tmp_path):
    (path,) = export("twin-turboprop", tmp_path / "twin.fmu", target=targets, fmi=fmi)

    assert validate_fmu(str(path)) == []
    zipfile.ZipFile(path).extractall(tmp_path)
    for target, folder in zip(targets, folders, strict=True):
        binary = tmp_path / "binaries" / folder / f"twin_turboprop{TARGETS[target].suffix}"
        data = binary.read_bytes()
        assert data.startswith(b"MZ" if "win" in target[:3] else b"\xcf\xfa\xed\xfe")
        assert b"DoStep" in data


def test_the_command_works_from_an_installed_wheel(tmp_path):
    pip = [sys.executable, "-m", "pip", "--quiet"]
    succeeds(*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, ROOT)
    succeeds(*pip, "install", "--no-deps", "--target", tmp_path / "site", *tmp_path.glob("*.whl"))
    run = functools.partial(
        succeeds, sys.executable, cwd=tmp_path, env={**os.environ, "PYTHONPATH": "site"}
    )
    assert run("-c", "import rtfuel; print(rtfuel.__file__)").decode().startswith(str(tmp_path))

    run("site/bin/rtfuel", "export", "high-wing-single", "-o", "single.fmu")
    run("site/bin/rtfuel", "export", "high-wing-single", "-o", "single")

    assert validate_fmu(str(tmp_path / "single.fmu")) == []
    assert (tmp_path / "single" / "CMakeLists.txt").is_file()
