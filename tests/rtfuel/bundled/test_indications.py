"""Flies every row of docs/indications.md, and finds a row for every fault."""

import re
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

import pytest

from rtfuel.description.aircraft import bundled_names
from rtfuel.toolkit.sides import other_side, side_of
from tests.support.indications import POWER_LOSS, Cockpit

PAGE = (Path(__file__).parents[3] / "docs" / "indications.md").read_text(encoding="utf-8")
SILENT_S = 20


class Row(NamedTuple):
    faults: tuple
    setting: tuple
    signs: tuple
    text: str


def rows_under(heading):
    section = PAGE.partition(f"\n## {heading}\n")[2].partition("\n## ")[0]
    cells = [line.split("|")[1:-1] for line in section.splitlines() if line.startswith("| `")]
    return [
        Row(*(tuple(re.findall("`(.*?)`", cell)) for cell in row), row[2].strip()) for row in cells
    ]


def problems_of(cockpit, row, target, fault):
    pairs = (pair.split("=") for pair in row.setting)
    setting = tuple((target if name == "it" else name, value) for name, value in pairs)
    if row.text.startswith("No lamp"):
        loud = {*cockpit.lamps, *[POWER_LOSS] * ("power" not in row.text)}
        seen = cockpit.signs(target, fault, setting, until_s=SILENT_S)
        if announced := [sign for sign in seen if sign in loud]:
            yield f"{target}.{fault} is listed as silent, but shows {announced}"
    wanted = [target if sign == "it" else sign for sign in row.signs]
    if wanted and (unseen := cockpit.unseen(wanted, target, fault, setting)):
        yield f"{target}.{fault} does not show {unseen}"


@pytest.mark.parametrize("aircraft", bundled_names())
def test_every_fault_is_announced_or_listed_as_silent(aircraft):
    cockpit, own = Cockpit(aircraft), rows_under(aircraft)
    rows, used, problems = own + rows_under("Every aircraft"), set(), []
    for target, fault in cockpit.faults:
        if side_of(target) == "right" and other_side(target) in cockpit.parts:
            continue
        names = (f"{target}.{fault}", f"{cockpit.parts[target]['kind']}.{fault}")
        fitting = (r for r in rows if any(fnmatchcase(n, f) for n in names for f in r.faults))
        if row := next(fitting, None):
            used.add(row)
            problems += problems_of(cockpit, row, target, fault)
        else:
            problems.append(f"{target}.{fault} has no row")
    problems += [f"no fault fits the row {row.faults}" for row in own if row not in used]
    assert not problems, "\n".join(problems)
