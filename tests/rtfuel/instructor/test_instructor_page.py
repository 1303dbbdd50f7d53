"""docs/instructor.md keeps up with the code."""

import re
from pathlib import Path

import pytest

import rtfuel
from rtfuel.description.aircraft import bundled_names
from rtfuel.toolkit.limits import Limits

TEXT = (Path(__file__).parents[3] / "docs" / "instructor.md").read_text(encoding="utf-8")


def test_every_limit_is_there():
    assert [name for name in Limits.model_fields if f"`{name}`" not in TEXT] == []


@pytest.mark.parametrize("aircraft", bundled_names())
def test_every_caution_is_there(aircraft):
    described = rtfuel.Simulation(aircraft, rate_hz=30).describe()
    for warning in described["warnings"] - described["components"].keys():
        assert re.search(rf"\| `([A-Z]+\.)?{warning.split('.')[-1]}` \|", TEXT), warning
