"""The fuel system of one aircraft in flight."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import msgpack

from rtfuel.compiler.plant import Plant
from rtfuel.description.aircraft import Aircraft, fuel_of, is_named_by, system_of, variant_of
from rtfuel.errors import InputError, quoted
from rtfuel.files.text import PathLike
from rtfuel.frame.operations import MAX_ADVANCE_S
from rtfuel.frame.readout import trace_pressures
from rtfuel.fuels import FUELS
from rtfuel.runtime import describing, loading, snapshots
from rtfuel.runtime.configuration import Configuration
from rtfuel.runtime.frame_models import MODELS, frame_model
from rtfuel.runtime.values import mapping, name_in, number, whole_number

RATE_RANGE_HZ = (30, 1000)


class Simulation:
    """Values are SI and pressures absolute. A call that raises `InputError` changes nothing.

    `aircraft` is a bundled name, a path or an `Aircraft`. `variant` and `fuel` replace its
    defaults, also in every `reset`. `surfaces` is a file from `rtfuel fit`, for the surrogate.
    """

    def __init__(
        self,
        aircraft: PathLike | Aircraft = "twin-turboprop",
        *,
        rate_hz: int = 120,
        model: Literal["solver", "surrogate"] | str = "solver",
        variant: str | None = None,
        fuel: str | None = None,
        surfaces: PathLike | None = None,
    ) -> None:
        self._rate_hz = whole_number("rate_hz", rate_hz, *RATE_RANGE_HZ)
        self._model = name_in("model", "model", model, MODELS)
        if surfaces is not None and model != "surrogate":
            raise InputError("surfaces: only the surrogate model reads them")
        self._aircraft = Aircraft.load(aircraft)
        self._frame_model = frame_model(model, self._aircraft, surfaces)
        self._default_variant, self._default_fuel = variant, fuel
        self._plants: dict[str | None, Plant] = {}
        self._configurations: dict[tuple[str | None, str], Configuration] = {}
        self._epoch = -1
        self.reset()
        # Load the rest of the jitted code now, so that no frame waits for it.
        trace_pressures(self._plant.model, self._plant.network, self._plant.state)

    @property
    def aircraft(self) -> Aircraft:
        return self._aircraft

    @property
    def rate_hz(self) -> int:
        return self._rate_hz

    @property
    def time_s(self) -> float:
        return float(self._plant.state.clock.time_s)

    @property
    def frame(self) -> int:
        """How many times `step` and `advance` have been called since the reset."""
        return int(self._plant.state.clock.frame)

    @property
    def time_scale(self) -> float:
        """The input of that name. It is for whoever paces the frames, and changes no step."""
        return self._configuration.signals.read("inputs.time_scale")

    @property
    def epoch(self) -> int:
        """How many resets and restores there have been. It is no part of the state."""
        return self._epoch

    def set_inputs(self, /, **inputs: Any) -> None:
        """Each input holds until it is set again."""
        self._inputs.write(self._inputs.checked(inputs))

    def step(self) -> None:
        """One frame of one fixed step."""
        self._run_frame(1)

    def advance(self, dt_s: float, inputs: Mapping[str, Any] | None = None) -> None:
        """One frame of the whole steps in `dt_s`. The remainder is carried to the next call."""
        if type(dt_s) is not float or not 0.0 <= dt_s <= MAX_ADVANCE_S:
            dt_s = number("dt_s", dt_s, 0.0, MAX_ADVANCE_S)
        if inputs is not None:
            if type(inputs) is not dict:
                inputs = mapping("inputs", inputs, "names to values")
            self._inputs.write(self._inputs.checked(inputs))
        self._run_frame(self._steps_due(dt_s))

    def set(self, target: str, position: str) -> None:
        """A crew action: work a pump, valve, selector, bus, switch or rule."""
        self._inputs.write([self._inputs.checked_position(target, position)])

    def fail(
        self,
        target: str,
        fault: str,
        severity: float | None = None,
        when: Mapping[str, Any] | None = None,
    ) -> None:
        """Insert a fault now, or arm it: `when={"signal": "inputs.nz", "below": 0}`."""
        faults = self._configuration.faults
        faults.insert(faults.checked(target, fault, severity, when))
        self._use(self._configuration)

    def clear(self, target: str | None = None, fault: str | None = None) -> None:
        """Clear the faults that match, and cancel those that are armed."""
        self._configuration.faults.clear(target, fault)
        self._use(self._configuration)

    def reset(
        self,
        *,
        fuel: str | None = None,
        fuel_temperature_k: float | None = None,
        variant: str | None = None,
        tanks_m3: Mapping[str, float] | None = None,
        inputs: Mapping[str, Any] | None = None,
        seed: int = 0,
        start: str | None = None,
    ) -> None:
        """Time 0, no faults, normal switches, settled. What is left out takes its default.

        `start` names one of the aircraft's `starts`, which then gives those defaults.
        """
        configuration = self._configuration_for(
            self._default_variant if variant is None else variant,
            self._default_fuel if fuel is None else fuel,
        )
        inputs = dict(mapping("inputs", {} if inputs is None else inputs, "names to values"))
        if fuel_temperature_k is not None:
            inputs["fuel_temperature_k"] = fuel_temperature_k
        seed = whole_number("seed", seed, 0, 2**64 - 1)
        configuration.reset({} if tanks_m3 is None else tanks_m3, inputs, seed, start)
        self._epoch += 1
        self._use(configuration)

    def load(
        self,
        *,
        tanks_kg: Mapping[str, float] | None = None,
        tanks_m3: Mapping[str, float] | None = None,
        total_kg: float | None = None,
    ) -> None:
        """Change the contents of these tanks in flight. The change is booked in `added_kg`.

        `total_kg` is for all the tanks together, which fill in their `load_order`.
        """
        if [tanks_kg, tanks_m3, total_kg].count(None) != 2:
            raise InputError("load: give either tanks_kg or tanks_m3, or total_kg", "missing_field")
        if total_kg is not None:
            self._configuration.load_total(loading.checked_total(self._plant, total_kg))
            return
        for tank in loading.checked_load(self._plant, tanks_kg, tanks_m3).items():
            self._configuration.load(*tank)

    def freeze(self, what: Literal["all", "fuel"] | str = "all", on: bool = True) -> None:
        """Stop everything, or only the quantities."""
        name_in("what", "freeze", what, ("all", "fuel"))
        if not isinstance(on, bool):
            raise InputError(f"on: expected true or false, not {quoted(on)}", "bad_type")
        self._configuration.freeze(what == "fuel", on)

    def snapshot(self) -> bytes:
        """The whole state. After `restore`, the run continues bit for bit."""
        header = {
            "aircraft": self._aircraft.name,
            "fingerprint": self._aircraft.fingerprint,
            "rate_hz": self._rate_hz,
            "variant": self._configuration.variant,
            "fuel": self._configuration.fuel,
        }
        return snapshots.pack_snapshot(self._plant, self._configuration.faults, header)

    def restore(self, snapshot: bytes) -> None:
        """Go back to a snapshot of the same aircraft at the same rate."""
        body = snapshots.unpack_snapshot(snapshot)
        if not is_named_by(self._aircraft, body.get("fingerprint")):
            raise InputError(
                f"snapshot: is of another aircraft: {quoted(body.get('aircraft'))} "
                f"({quoted(body.get('fingerprint'))}), and this is {self._aircraft.name!r} "
                f"({self._aircraft.fingerprint!r})"
            )
        if body.get("rate_hz") != self._rate_hz:
            rate = quoted(body.get("rate_hz"))
            raise InputError(
                f"snapshot: was taken at {rate} Hz, and this runs at {self._rate_hz} Hz"
            )
        configuration = self._configuration_for(body.get("variant"), body.get("fuel"))
        snapshots.restore_state(configuration, body)
        self._epoch += 1
        self._use(configuration)

    def state(self) -> dict[str, Any]:
        """The state, with the same names as on the wire."""
        state: dict[str, Any] = msgpack.unpackb(self._packet.packed())
        return state

    def packed_state(self) -> bytes:
        """The state as msgpack. It is several times quicker than `state`."""
        return self._packet.packed()

    def read(self, signal: str) -> float:
        """One of the `signals` in `describe`, such as "tanks.wing_left.mass_kg". True is 1."""
        return self._configuration.signals.read(signal)

    def packed_values(self, signals: Sequence[str]) -> bytes:
        """These signals as a msgpack array of floats. A list that is used again is quick."""
        return self._configuration.signals.packed(signals)

    def network(self) -> dict[str, Any]:
        """The pressure at every node, the flow in every link, and what the rules command."""
        return describing.describe_flows(self._plant)

    def describe(self) -> dict[str, Any]:
        """The aircraft's components with their positions and faults, and its fuels and limits."""
        system, configuration = self._plant.system, self._configuration
        fuel = fuel_of(system, configuration.fuel)[1]
        return {
            "aircraft": self._aircraft.name,
            "title": system.title,
            "notes": system.notes,
            "fingerprint": self._aircraft.fingerprint,
            "variant": configuration.variant,
            "variants": self._aircraft.variants,
            "fuel": configuration.fuel,
            "fuels": list(FUELS | system.fuel),
            "rate_hz": self._rate_hz,
            "model": self._model,
            "limits": describing.describe_limits(system),
            "warnings": list(self._plant.warnings),
            **describing.describe_panel(system, fuel),
            "inputs": describing.describe_inputs(self._plant, fuel),
            "signals": list(self._plant.signals),
            "aircraft_signals": describing.describe_aircraft_signals(self._plant),
            "nodes": {name: list(at) for name, at in self._plant.node_positions.items()},
            "components": describing.describe_components(system, configuration.full_leaks_kg_s),
        }

    def _configuration_for(self, variant: object, fuel: object) -> Configuration:
        variant = variant_of(self._aircraft, variant)
        system = system_of(self._aircraft, variant)
        fuel, _ = fuel_of(system, fuel)
        if variant not in self._plants:
            self._plants[variant] = Plant(system, self._rate_hz)
        if (variant, fuel) not in self._configurations:
            plant = self._plants[variant]
            self._configurations[variant, fuel] = Configuration(
                plant, variant, fuel, self._frame_model
            )
        return self._configurations[variant, fuel]

    def _use(self, configuration: Configuration) -> None:
        """Keeps what every frame needs one look-up away."""
        self._configuration, self._plant = configuration, configuration.plant
        self._inputs, self._packet, self._run_frame = (
            configuration.inputs,
            configuration.packet,
            configuration.run_frame,
        )
        self._steps_due = configuration.steps_due
        configuration.packet.is_stale = True
