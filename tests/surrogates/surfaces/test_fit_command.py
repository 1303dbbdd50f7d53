"""`rtfuel fit`."""

import csv
import json
import math
import random
import subprocess
import sys

import pytest
import tomli_w

import rtfuel
from rtfuel.units import from_unit
from rtfuel_surrogates.surfaces import fitting
from tests.support.cli import run_cli
from tests.support.flight import PSI, Flight
from tests.support.networks import ladder
from tests.support.surfaces import STORED_AIRCRAFT, made_by


def test_a_new_aircraft_is_fitted_and_flies_on_its_surfaces(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run_cli("new", "mine.toml").code == 0
    # In a process of its own, the command can keep numpy to one thread.
    command = [sys.executable, "-m", "rtfuel_interfaces", "fit", "mine.toml", "--quick", "--json"]
    result = json.loads(subprocess.check_output(command))
    assert result["output"] == "mine.surfaces"
    regimes = result["variants"][0]["regimes"]
    for name in ("pump", "gravity", "crossfeed"):
        assert regimes[name]["surrogate_share"] > 0.8 and regimes[name]["max_error_pa"] < 0.5 * PSI

    fitted = rtfuel.Simulation("mine.toml", model="surrogate", surfaces="mine.surfaces")
    solved, signal = rtfuel.Simulation("mine.toml"), "engines.engine_left.inlet_pressure_pa"
    for sim in (fitted, solved):
        sim.advance(10, {"power": {"engine_left": 0.8}, "pressure_altitude_m": 3000})
    assert made_by(fitted) == "surrogate"
    assert fitted.read(signal) == pytest.approx(solved.read(signal), abs=0.1 * PSI)


def test_an_interrupted_fit_leaves_the_earlier_file_whole(tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(fitting, "fit_surface", interrupt)
    (path := tmp_path / "old.surfaces").write_bytes(b"earlier")
    assert run_cli("fit", STORED_AIRCRAFT, "--quick", "-o", path).code != 0
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"earlier"]


def test_too_large_an_aircraft_is_refused_at_once(tmp_path):
    (path := tmp_path / "large.toml").write_text(tomli_w.dumps(ladder(400)))
    result = run_cli("fit", path, "-o", tmp_path / "large.surfaces")
    assert result.code == 2 and "at most 300" in result.err


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--form", "cubik"], "cubic"),
        (["--fuel", "avgas"], "--fuel: is only for a polynomial"),
        (["--form", "cubic", "--quick"], "--quick"),
        (["--form", "cubic", "--configuration", "upside-down"], "--configuration"),
        (["--form", "published", "--variant", "best"], "variant worst"),
        (["--form", "published", "--fuel", "jp-4"], "no surface was published"),
        (["-o", "no/such/folder.surfaces"], "there is no folder"),
    ],
)
def test_bad_flags_are_named(flags, cause):
    result = run_cli("fit", *flags)
    assert result.code == 2 and cause in result.err


def exported(tmp_path, *flags):
    result = run_cli("fit", *flags, "-o", tmp_path / "terms.csv")
    assert result.code == 0, result.err
    with (tmp_path / "terms.csv").open(encoding="utf-8", newline="") as file:
        return next(csv.DictReader(file))


def value_psia(row, **variables):
    """As a simulator would, from nothing but the file."""
    variables["1"], terms = 1.0, list(row)[list(row).index("1") :]
    return sum(float(row[term]) * math.prod(map(variables.get, term.split("*"))) for term in terms)


def test_the_published_surface_is_exported_with_its_corrected_labels(tmp_path):
    row = exported(tmp_path, "--form", "published", "--fuel", "jet-a1")
    assert (row["1"], row["q"], row["q*q"]) == ("33.94", "0.004183", "-2.464e-05")
    assert 40 < value_psia(row, q=-300, p=14.7, t=15) < 50
    assert 0.1 * PSI < float(row["rms_error_pa"]) < 0.6 * PSI


@pytest.mark.parametrize("form", ["cubic", "eight-term"])
def test_exported_coefficients_give_the_solvers_pressure_within_their_stated_error(tmp_path, form):
    row = exported(tmp_path, "--form", form, "--fuel", "jet-b", "--variant", "worst")
    flight, draw, errors_pa = Flight(), random.Random(0), []
    for _ in range(40):
        t, share, b = draw.uniform(-18, 45), 150 / 640, 1
        if form == "cubic":
            share, b = draw.choice([share, 1.0]), draw.choice([0, 1])
        wing_m3, fuselage_m3 = (0.25, 0.39) if share == 1 else (0.15, 0.0)
        flight.reset(
            draw.random(),
            {"pressure_altitude_m": draw.uniform(0, 9000), "fuel_temperature_k": t + 273.15},
            fuel="jet-b",
            variant="worst",
            tanks_m3={"wing_left": wing_m3, "fuselage_left": fuselage_m3},
        )
        if b:
            flight.fail("filter_left", "blocked")
        w = flight.run(0.1)["engines.engine_left.demand_kg_s"] / from_unit(1.0, "pph")
        p = flight["inputs.static_pressure_pa"] / PSI
        found_psia = value_psia(row, w=w, q=-w, p=p, t=t, s=share, b=b)
        errors_pa.append(abs(found_psia - flight.inlet_psia()) * PSI)
    assert max(errors_pa) < float(row["max_error_pa"]) < PSI
