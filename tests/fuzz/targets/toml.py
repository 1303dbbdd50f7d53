"""TOML: the reader, a fuel of one's own, and a cavitation test's conditions."""

import contextlib
import math
import tempfile
from pathlib import Path

from rtfuel import InputError
from rtfuel.files.toml import read_toml, validate
from rtfuel.fuels import Fuel
from rtfuel.methods import plan_cavitation_test

_FUEL = """density = [["0 °C", "800 kg/m3"], [313, 770]]
viscosity = [["0 degC", "2 cSt"], [313, 1e-6]]
"""


def seeds() -> list[bytes]:
    return [
        (Path(__file__).parents[3] / "examples" / "cavitation-test.toml").read_bytes(),
        (_FUEL + 'reid_vapor_pressure = "2.6 psi"\ndistillation_slope = 4\n').encode(),
        (_FUEL + "vapor_pressure = [[300, 500], [350, 4e3]]\nmax_temperature = 380\n").encode(
            "cp1252"
        ),
    ]


def run(data: bytes) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "file.toml")
        path.write_bytes(data)
        with contextlib.suppress(InputError):
            plan_cavitation_test(path)
        fuel = validate(Fuel, read_toml(path), path)
    for kelvin in (fuel.min_temperature_k, fuel.max_temperature_k):
        assert 0.0 < fuel.density_kg_m3(kelvin) < math.inf
        assert 0.0 < fuel.viscosity_m2_s(kelvin) < math.inf
        assert 0.0 <= fuel.vapor_pressure_pa(kelvin) < math.inf
