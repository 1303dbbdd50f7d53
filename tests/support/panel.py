"""The rig with a cockpit of its own: lamps, gauges, a dial and a named start."""

import tomli_w

from tests.support.markup import MARKUP
from tests.support.rig import rig_tables

_PANEL = """
limits.low_fuel.main = "400 kg"
limits.min_vapor_margin = "1 kPa"
bus.battery = {}
switch.latch = { positions = ["out", "in"], normal = "out" }
switch.squat = { positions = ["air", "ground"], normal = "air", crew = false }
number.bingo_kg = { normal = "100 kg", label = "BINGO SET", crew = true }
number.target_kg = { normal = "200 kg" }
gauge.total = { tanks = ["main"], unit = "L", label = "TOTAL" }
lamp.low = { shows = "main.low_fuel", label = "FUEL LOW", level = "warning", bus = "battery" }
start.light = { title = "Light and dark", tanks.main = "50 kg", set.battery = "off" }

[lamp.bingo]
level = "advisory"
all = [{ signal = "gauges.total.mass_kg", minus = "inputs.bingo_kg", below = 0 }]

[rule.latching]
all = [{ signal = "tanks.main.mass_kg", below = "400 kg" }]
select.latch = "in"
"""


def write_aircraft_with_panel(folder):
    tables = rig_tables(_PANEL)
    tables["lamp"]["bingo"]["label"] = MARKUP[:16]
    (path := folder / "panel.toml").write_text(tomli_w.dumps(tables), "utf-8")
    return path
