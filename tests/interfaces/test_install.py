"""What an installed rtfuel needs beside its code. `make portable` installs one for real."""

import tomllib

import pytest
from packaging.requirements import Requirement

from tests.support.cli import run_cli
from tests.support.manual import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
EXTRAS = [
    Requirement(line) for extra in PROJECT["optional-dependencies"].values() for line in extra
]


def test_the_examples_are_copied_out_and_a_changed_one_is_kept(tmp_path):
    folder = tmp_path / "new" / "folder"
    assert run_cli("examples", folder).code == 0
    assert {p.name for p in folder.iterdir()} == {p.name for p in ROOT.glob("examples/*")} | {"c"}
    assert (folder / "c" / "rtfuel.h").read_bytes() == (ROOT / "interfaces/c/rtfuel.h").read_bytes()
    (mine := folder / "vl-points.csv").write_text("mine")
    assert f"Kept {mine}" in run_cli("examples", folder).out
    assert mine.read_text() == "mine"
    assert run_cli("examples", folder, "--force").code == 0
    assert mine.read_bytes() == (ROOT / "examples" / "vl-points.csv").read_bytes()
    assert "cannot be written" in run_cli("examples", mine).err


@pytest.mark.parametrize("command", [[], ["examples"], ["bridge"], ["bridge", "jsbsim"]])
def test_the_help_gives_no_value_to_a_flag_that_takes_none(command):
    text = run_cli(*command, "--help").out
    assert "--help" in text and "bool" not in text.lower()


def test_windows_is_not_asked_for_epanet_which_has_no_wheel_there():
    epanet = next(extra for extra in EXTRAS if extra.name == "owa-epanet")
    assert [epanet.marker.evaluate({"sys_platform": p}) for p in ("win32", "linux")] == [0, 1]


@pytest.mark.parametrize(
    ("name", "release"),
    [("pydantic", "2.8.2"), ("typer", "0.15.3"), ("pint", "0.24.3"), ("jsbsim", "1.3.0")],
)
def test_releases_that_are_known_not_to_run_are_ruled_out(name, release):
    declared = [*map(Requirement, PROJECT["dependencies"]), *EXTRAS]
    assert {release in found.specifier for found in declared if found.name == name} == {False}
