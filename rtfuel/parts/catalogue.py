"""Every kind of part."""

from rtfuel.parts.accumulator import Accumulator
from rtfuel.parts.air_supply import AirSupply
from rtfuel.parts.budget import Budget
from rtfuel.parts.bus import Bus
from rtfuel.parts.check_valve import CheckValve, ReliefValve
from rtfuel.parts.coupling import Jettison, Refuel
from rtfuel.parts.ejector import Ejector
from rtfuel.parts.engine.engine import Engine
from rtfuel.parts.filter import Filter
from rtfuel.parts.fitting import Fitting, Orifice
from rtfuel.parts.float_valve import FloatValve
from rtfuel.parts.gauge.gauge import FlowGauge, Gauge, PressureGauge, TemperatureGauge
from rtfuel.parts.heat_exchanger import HeatExchanger
from rtfuel.parts.lamp import Lamp
from rtfuel.parts.nozzle import Nozzle
from rtfuel.parts.number import Number
from rtfuel.parts.pipe import Pipe
from rtfuel.parts.pressure_switch import PressureSwitch
from rtfuel.parts.proportioner import Proportioner
from rtfuel.parts.pump.pump import Pump
from rtfuel.parts.pylon import Pylon
from rtfuel.parts.regulator import FlowLimiter, Regulator
from rtfuel.parts.rule.rule import Rule
from rtfuel.parts.selector import Selector
from rtfuel.parts.switch import Switch
from rtfuel.parts.tank.tank import Tank
from rtfuel.parts.valve import Valve
from rtfuel.parts.vent import Vent
from rtfuel.toolkit.component import Component

# A node that a file does not place follows this order, so add to it without reordering it.
KINDS: dict[str, type[Component]] = {
    part.kind: part
    for part in (
        *(Tank, Vent, Pump, Ejector, Pipe, Fitting, Orifice, Filter, CheckValve, ReliefValve),
        HeatExchanger,
        *(Valve, Selector, FloatValve, Refuel, Jettison, Accumulator, Engine),
        *(Regulator, FlowLimiter, Proportioner, Nozzle, AirSupply, Pylon),
        *(PressureSwitch, Bus, Switch, Rule),
        *(Number, Gauge, PressureGauge, FlowGauge, TemperatureGauge, Lamp, Budget),
    )
}
