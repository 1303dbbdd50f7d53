"""Files of surfaces: the stored one, stale ones and damaged ones."""

import gzip
import json
import re

import numba
import numpy as np
import pytest

import rtfuel
from rtfuel_surrogates.surfaces.kernel.splines import evaluate
from rtfuel_surrogates.surfaces.schema import Surface, term_count
from rtfuel_surrogates.surfaces.storage import SHIPPED_FOLDER
from rtfuel_surrogates.surfaces.wiring import Builder
from tests.support.cli import run_cli
from tests.support.flight import PSI
from tests.support.surfaces import (
    STORED,
    STORED_AIRCRAFT,
    STORED_FIRST,
    made_by,
    on_stored_aircraft,
    packed,
    stored_contents,
)

GOOD = STORED.read_bytes()


def refusal(path):
    with pytest.raises(rtfuel.InputError) as refused:
        on_stored_aircraft(path)
    message = str(refused.value)
    assert message.startswith(f"{path}: ")
    assert re.search(rf"`rtfuel fit .*aircraft.toml\"? -o .*{path.name}\"?`$", message)
    return message


def flown_beside_the_solver(path):
    """What made the frames, upright and then inverted."""
    fitted, solved, models = on_stored_aircraft(path), rtfuel.Simulation(STORED_AIRCRAFT), []
    for nz in (1, -1):
        for sim in (fitted, solved):
            sim.advance(10, {"nz": nz, "power": {"engine": 0.7}})
        signal = "engines.engine.inlet_pressure_pa"
        assert fitted.read(signal) == pytest.approx(solved.read(signal), abs=0.1 * PSI)
        models.append(made_by(fitted))
    return models


@pytest.mark.parametrize("path", [STORED_FIRST, STORED], ids=["version 1", "version 2"])
def test_the_stored_files_still_fly(path):
    """They are never made again."""
    assert flown_beside_the_solver(path) == ["surrogate", "surrogate"]


def by_the_manual(surface, point):
    """docs/surrogates.md, in plain Python."""
    x = [1, *((point - surface["centres"]) / surface["scales"])]
    heights = [np.dot(ridge, x) for ridge in surface["ridges"]]
    terms = [x[i] * x[j] for i in range(len(x)) for j in range(i + 1)]
    terms += [0 if h < 0 else h * h / 2 if h < 1 else h - 0.5 for h in heights]
    return [np.dot(output, terms) for output in surface["outputs"]]


@pytest.mark.parametrize(("inputs", "ridges", "outputs"), [(2, 0, 1), (7, 11, 3), (16, 16, 9)])
def test_the_kernel_evaluates_a_surface_as_the_manual_says(inputs, ridges, outputs):
    random, tables = np.random.default_rng(0), Builder()
    surface = {
        "centres": random.normal(size=inputs).tolist(),
        "scales": random.uniform(1, 2, inputs).tolist(),
        "ridges": random.normal(size=(ridges, 1 + inputs)).tolist(),
        "outputs": random.normal(size=(outputs, term_count(inputs, ridges))).tolist(),
    }
    tables.add_surface(Surface(**surface))
    surrogate = tables.built()
    for point in random.normal(size=(20, inputs)):
        surrogate.point[:inputs] = point
        evaluate_first(surrogate)
        assert surrogate.values[:outputs] == pytest.approx(by_the_manual(surface, point))


@numba.njit
def evaluate_first(surrogate):
    evaluate(surrogate, surrogate.surfaces[0])


def outdate_figures(contents):
    for output in (output for surface in contents["surfaces"] for output in surface["outputs"]):
        output[0] += 1e-3


def outdate_slightly(contents):
    for output in (output for surface in contents["surfaces"] for output in surface["outputs"]):
        output[:] = [1.08 * coefficient for coefficient in output]


def outdate_plumbing(contents):
    for circuit in (circuit for variant in contents["variants"] for circuit in variant["circuits"]):
        circuit["links"].append("since_removed")


@pytest.mark.parametrize(
    ("outdate", "model"),
    [
        (len, "surrogate"),
        (outdate_slightly, "surrogate"),
        (outdate_figures, "solver"),
        (outdate_plumbing, "solver"),
    ],
)
def test_surfaces_of_another_release_open_and_give_way_where_outdated(tmp_path, outdate, model):
    shipped = (SHIPPED_FOLDER / "twin-turboprop.surfaces").read_bytes()
    outdate(contents := json.loads(gzip.decompress(shipped)))
    (path := tmp_path / "old.surfaces").write_bytes(packed(contents | {"fingerprint": "former"}))
    fitted, solved = rtfuel.Simulation(model="surrogate", surfaces=path), rtfuel.Simulation()
    fitted.advance(1), solved.advance(1)
    signal = "engines.engine_left.inlet_pressure_pa"
    assert made_by(fitted) == model
    assert fitted.read(signal) == pytest.approx(solved.read(signal), abs=0.1 * PSI)


def test_a_file_for_other_figures_is_stale(tmp_path):
    changed = tmp_path / "changed.toml"
    changed.write_text(STORED_AIRCRAFT.read_text().replace('"20 m"', '"21 m"'))
    result = run_cli("serve", changed, "--model", "surrogate", "--surfaces", STORED)
    assert result.code == 2 and "is stale" in result.err and "rtfuel fit" in result.err


def test_an_aircraft_without_surfaces_is_told_how_to_get_them():
    with pytest.raises(rtfuel.InputError, match=r"rtfuel fit .* -o fixture.surfaces.*--surfaces"):
        on_stored_aircraft(None)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "not a file of surfaces"),
        (GOOD[:-1], "damaged"),
        (GOOD + b"\n", "damaged"),
        (GOOD[:900] + bytes([GOOD[900] ^ 1]) + GOOD[901:], "damaged"),
        (gzip.compress(b"[" * 100_000), "damaged"),
        (gzip.compress(b"{" + b" " * 9_000_000 + b"}"), "limit of 8 MB"),
        (GOOD + bytes(5_000_000), "4 MB"),
    ],
    ids=["empty", "cut", "appended", "one bit", "nested", "unpacks large", "large"],
)
def test_damaged_bytes_are_refused_with_the_command_that_rebuilds_them(tmp_path, data, cause):
    (path := tmp_path / "bad.surfaces").write_bytes(data)
    assert cause in refusal(path)


def fitted_circuit(contents):
    return next(c for c in contents["variants"][0]["circuits"] if c["surface"] is not None)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda c: c.update(version=3), "upgrade rtfuel"),
        (lambda c: c["surfaces"][0]["outputs"][0].pop(), "wrong number of coefficients"),
        (lambda c: c["surfaces"][0]["scales"].pop(), "wrong number of weights or scales"),
        (lambda c: c["surfaces"][0]["centres"].insert(0, float("nan")), "centres[0]"),
        (lambda c: fitted_circuit(c).update(surface=99), "does not fit"),
        (lambda c: fitted_circuit(c)["chords"].pop(), "does not fit"),
        (lambda c: fitted_circuit(c)["inputs"].pop(), "does not fit"),
    ],
)
def test_so_are_wrong_contents(tmp_path, change, cause):
    change(contents := stored_contents())
    (path := tmp_path / "bad.surfaces").write_bytes(packed(contents))
    assert cause in refusal(path)
