"""An engine's keys, rows and cautions."""

from collections import deque
from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import Field

from rtfuel import units
from rtfuel.kernel.declarations import SHARE, SIGNED, Fault, Input, Ranged, Signal
from rtfuel.kernel.model import GROUND
from rtfuel.kernel.state import TEMPERATURE
from rtfuel.kernel.tables import FLAG, FLOAT, INDEX, table
from rtfuel.parts.engine.deck import Deck, add_deck
from rtfuel.parts.pressure_switch import PressureSwitch
from rtfuel.toolkit.cautions import OFF_DELAY_S, Caution, Term, Test, above_ambient, is_set
from rtfuel.toolkit.circuit import Circuit
from rtfuel.toolkit.component import Component
from rtfuel.toolkit.fields import Capacity, Flag, Level, Name, Share, within
from rtfuel.toolkit.geometry import neighbours_in
from rtfuel.toolkit.header import Header
from rtfuel.toolkit.limits import Limits

_DEMANDS_KG_S = Ranged(0.0, 100.0)
_USUAL_RATED_RATIO = 0.45
_BLEEDS_PA = Ranged(0.0, 1e7)
SHAFT_SPEEDS = Ranged(0.0, 2.0)


class Engine(Component):
    """An engine or APU. It asks for fuel; the network decides what it gets."""

    kind = "engine"
    group = "engines"
    own_rows = ("engines",)
    node_keys = ("inlet",)
    constants = {
        "engines": table(
            link=INDEX,
            node=INDEX,
            tank=INDEX,  # the nearest one, whose pressure studies report
            first_deck_row=INDEX,
            deck_altitudes=INDEX,
            deck_powers=INDEX,
            idle_speed=FLOAT,
            line_m3=FLOAT,
            suction_limit_pa=FLOAT,
            suction_limit_is_gauge=FLAG,
            fade_pa=FLOAT,
            rated_ratio=FLOAT,
            heat_soak_k=FLOAT,
        ),
        # Each engine's grid: falling ambient pressure, and within each pressure rising power.
        "deck_rows": table(ambient_pa=FLOAT, power=FLOAT, flow_kg_s=FLOAT, bleed_pa=FLOAT),
    }
    variables = {
        "engines": table(
            inlet_pressure_pa=Signal("Of the fuel at its inlet."),
            demand_kg_s=Signal("What it asks for.", _DEMANDS_KG_S),
            fuel_flow_kg_s=Signal("What it burns."),
            burned_kg=Signal("The fuel that it has used since the reset."),
            vapor_liquid_ratio=Signal("By volume, at the lowest pressure since the last pump."),
            line_air_m3=Signal("Air in its feed line, which must go before fuel comes."),
            fuel_temperature_k=Signal("In its own line.", TEMPERATURE),
            power=Signal("From 0 at idle to 1.", SHARE),
            shaft_speed=Signal("As a share of its rated speed.", SHAFT_SPEEDS),
            bleed_pressure_pa=Signal("Of its bleed air."),
            bleed_override_pa=_BLEEDS_PA,
            line_drawn_kg=FLOAT,
            vapor_margin_pa=SIGNED,
            # What the last survey found: see `suction.py`.
            vapor_excess=SIGNED,
            air_solubility=FLOAT,
            dissolved_air_pa=FLOAT,
            water_share=FLOAT,
            dip_pa=FLOAT,
            full_margin_pa=FLOAT,
            no_flow_margin_pa=FLOAT,
            warmth=SHARE,
            soak_k=SIGNED,
            is_purging=FLAG,
            fault_bleed_lost=Fault(
                "No bleed air for accumulators and tanks. Severity is the share lost."
            ),
            low_pressure=Signal("One of its pressure switches reports low pressure.", FLAG),
            starved=Signal("It gets less than it asks for, and its own line is empty.", FLAG),
            host_sets_demand=FLAG,  # of power and demand, the deck gives the other
            host_sets_bleed=FLAG,
            host_sets_shaft=FLAG,
        )
    }
    inputs = {
        "power": Input(
            "From 0 at idle to 1. The deck gives the demand.",
            *("engines", "power", *SHARE),
            flag=("host_sets_demand", False),
        ),
        "fuel_flow_kg_s": Input(
            "The demand, in place of `power`. 0 shuts the engine down.",
            *("engines", "demand_kg_s", *_DEMANDS_KG_S),
            flag=("host_sets_demand", True),
        ),
        "bleed_pressure_pa": Input(
            "In place of the deck's. Nil goes back to the deck.",
            *("engines", "bleed_override_pa", *_BLEEDS_PA),
            flag=("host_sets_bleed", True),
            can_release=True,
        ),
        "shaft_speed": Input(
            "As a share of its rated speed, for the pumps that it turns. Nil follows the demand.",
            *("engines", "shaft_speed", *SHAFT_SPEEDS),
            flag=("host_sets_shaft", True),
            can_release=True,
        ),
    }

    inlet: Name
    """The node that feeds it."""
    deck: Deck
    """Rows of pressure altitude, power (0 to 1), fuel flow and, if it has any, bleed pressure; or
    a CSV file with the columns altitude, power, fuel_flow and bleed."""
    line_volume: Capacity = 1e-4
    """The fuel past the inlet, which it can burn before it starves."""
    suction_limit: Level = units.Pressure(0.0, False)
    """The inlet pressure at which it draws nothing, if that is above the fuel's vapor pressure."""
    fade: Annotated[units.PressureDifference, within(10.0, 1e6, "10 Pa to 1 MPa")] = 3e3
    """It draws all its demand from this far above that pressure."""
    idle_speed: Share = 0.6
    """Its shaft speed at power 0, unless the host sends one. That rises evenly to 1 at full power,
    and falls to 0 with a demand below idle. The default is an estimate for a turbine."""
    apu: Flag = False
    """Whether it is an APU, which a value for all engines leaves out."""
    rated_vapor_liquid_ratio: Annotated[units.Ratio, Field(ge=0.01, le=50.0)] | None = None
    """Above this it loses flow, and at twice this it gets none. The default is the higher ratio in
    `[limits]`, or else 0.45, which is usual for a turbine."""
    heat_soak: Annotated[units.TemperatureDifference, within(0.0, 200.0, "0 to 200 K")] = 0.0
    """How far above the outside air its own line gets, some 12 minutes after shutdown."""

    def details(self) -> dict[str, Any]:
        return {"apu": self.apu}

    @classmethod
    def build_all(cls, circuit: Circuit) -> None:
        nearest_tanks, limits = _nearest_tanks(circuit.system), circuit.system.limits
        for name, engine in circuit.system.of(Engine).items():
            node = circuit.sensed(engine.inlet)
            circuit.add(
                "engines",
                name,
                link=circuit.add_link(name, node, GROUND),
                node=node,
                tank=circuit.index_of("tank", nearest_tanks[engine.inlet]),
                **add_deck(circuit, engine.deck),
                idle_speed=engine.idle_speed,
                line_m3=engine.line_volume,
                suction_limit_pa=engine.suction_limit.pa,
                suction_limit_is_gauge=engine.suction_limit.gauge,
                fade_pa=engine.fade,
                rated_ratio=engine.rated_vapor_liquid_ratio
                or limits.max_short_term_vapor_liquid_ratio
                or limits.max_vapor_liquid_ratio
                or _USUAL_RATED_RATIO,
                heat_soak_k=engine.heat_soak,
            )

    @classmethod
    def cautions(cls, system: Header) -> Iterator[Caution]:
        limits = system.limits
        switched = {switch.engine for switch in system.of(PressureSwitch).values()}
        for name in system.of(Engine):
            if name in switched:
                yield Caution(f"{name}.low_pressure", is_set("engines", name, "low_pressure"))
            has_air = Test([Term("engines", name, "line_air_m3")], 0.0)
            yield Caution(f"{name}.air_in_line", has_air, is_slow=True)
            # A poor supply harms only a running engine, so one that is shut down clocks up no time.
            running = Test([Term("engines", name, "demand_kg_s")], low=0.0)
            for caution, test in _inlet_tests(name, limits).items():
                only_while = () if caution == "over_pressure" else (running,)
                yield Caution(
                    f"{name}.{caution}", test, limits.inlet_delay, OFF_DELAY_S, only_while
                )


def _inlet_tests(name: str, limits: Limits) -> dict[str, Test]:
    inlet = [Term("engines", name, "inlet_pressure_pa")]
    ratio = [Term("engines", name, "vapor_liquid_ratio")]
    tests = {}
    if least := limits.min_inlet_pressure:
        tests["under_pressure"] = Test(above_ambient(inlet, least.gauge), high=least.pa)
    if most := limits.max_inlet_pressure:
        tests["over_pressure"] = Test(above_ambient(inlet, most.gauge), low=most.pa)
    if (margin_pa := limits.min_vapor_margin) is not None:
        tests["vapor_margin"] = Test([Term("engines", name, "vapor_margin_pa")], high=margin_pa)
    if continuous := limits.max_vapor_liquid_ratio:
        tests["vapor_liquid_ratio"] = Test(ratio, low=continuous)
    if short_term := limits.max_short_term_vapor_liquid_ratio:
        tests["short_term_vapor_liquid_ratio"] = Test(ratio, low=short_term)
    return tests


def _nearest_tanks(system: Header) -> dict[str, str]:
    """For each node, the tank with the fewest parts between. Outlets go before inlets."""
    neighbours = neighbours_in(system)
    nearest: dict[str, str] = {}
    for key in ("outlets", "inlets"):
        waiting = deque((n, name) for name, tank in system.tank.items() for n in getattr(tank, key))
        while waiting:
            node, tank_name = waiting.popleft()
            if node not in nearest:
                nearest[node] = tank_name
                waiting += ((neighbour, tank_name) for neighbour in neighbours[node])
    return nearest
