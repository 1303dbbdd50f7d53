"""One variant of an aircraft, compiled for one rate."""

from rtfuel.compiler.plan import plan_network
from rtfuel.description.inputs import inputs_of as inputs_of
from rtfuel.description.system import System
from rtfuel.description.watching import all_signals, cautions_of, warnings_of
from rtfuel.frame.blocks import AircraftModel, AircraftState
from rtfuel.frame.panel import PANEL_RATE_HZ
from rtfuel.frame.survey import NEAR_LIMIT_RATE_HZ, QUIET_RATE_HZ
from rtfuel.fuels import FUELS, Fuel, curves_of
from rtfuel.kernel.network import Network
from rtfuel.parts.catalogue import KINDS
from rtfuel.toolkit.cautions import Term
from rtfuel.toolkit.circuit import Circuit
from rtfuel.toolkit.component import faults_of, positions_of

MAX_ARMED_FAULTS = 250


class Plant:
    """The kernel's tables, and the names of their rows: `names["pumps"]["pump_left"]`."""

    def __init__(self, system: System, rate_hz: float) -> None:
        cautions = cautions_of(system)
        self.system = system
        self.cautions = [caution.name for caution in cautions]
        self.warnings = warnings_of(system, cautions)
        """Each with the flag that says whether it shows."""
        self.signals = all_signals(system, cautions)
        """In `names["signals"]`, each control's selection follows them as `positions.NAME`."""
        self.inputs = inputs_of(system)
        """By their names in `names["host_inputs"]`: `nz`, `power.engine_left`, `positions.NAME`."""
        self.faults = {
            (name, fault): declared
            for name, part in system.components.items()
            for fault, declared in faults_of(type(part)).items()
        }
        """In the order of `model.faults`, each with its table."""

        circuit = Circuit(system, cautions, self.signals)
        for kind in KINDS.values():
            kind.build_all(circuit)
        for name, fuel in (FUELS | system.fuel).items():
            _add_fuel(circuit, name, fuel)
        self.names = circuit.names
        self.node_positions = circuit.positions
        self.state = AircraftState(circuit.lengths() | {"injections": MAX_ARMED_FAULTS})
        near_limit_steps = max(round(rate_hz / NEAR_LIMIT_RATE_HZ), 1)
        quiet_surveys = max(round(rate_hz / QUIET_RATE_HZ / near_limit_steps), 1)
        circuit.add(
            "setup",
            near_limit_steps=near_limit_steps,
            quiet_steps=quiet_surveys * near_limit_steps,
            panel_steps=max(round(rate_hz / PANEL_RATE_HZ), 1),
            step_s=1.0 / rate_hz,
            rate_hz=rate_hz,
            first_state_float=self.state.directory_bytes() // 8,
        )
        self._add_offsets(circuit)
        _add_starts(circuit)
        self.model = circuit.filled(AircraftModel)
        self.tight_network = plan_network(circuit, self.model, with_leaks=False)
        self.leaky_network = plan_network(circuit, self.model, with_leaks=True)

    @property
    def network(self) -> Network:
        """The network for the faults that are active or armed."""
        return self.leaky_network if self.state.fault_flags.leaking else self.tight_network

    def shown_warnings(self) -> list[str]:
        flags = self.state.as_bytes
        return [name for name, term in self.warnings.items() if flags[self.offset(*term[:3])]]

    def offset(self, table: str, row: str | None, field: str) -> int:
        """Where a field lies in `state.as_bytes`."""
        return self.state.offset_of(table, 0 if row is None else self.names[table][row], field)

    def locate(self, term: Term) -> tuple[int, bool]:
        """A field's offset, and whether it is a byte and not a float."""
        is_byte = self.state.arrays[term.table].dtype[term.field].itemsize == 1
        return self.offset(term.table, term.row, term.field), is_byte

    def _add_offsets(self, circuit: Circuit) -> None:
        """The rows that refer to the state, which is laid out by now."""
        for row in circuit.tables["terms"]:
            row["offset"], row["is_byte"] = self.locate(row.pop("source"))
        selections = {f"positions.{n}": Term("controls", n, "selected") for n in circuit.controls}
        for name, term in (self.signals | selections).items():
            offset, is_byte = self.locate(term)
            circuit.add("signals", name, offset=offset, is_byte=is_byte)
        for (name, fault), (table, declared) in self.faults.items():
            circuit.add(
                "faults",
                f"{name}.{fault}",
                offset=self.offset(table, name, f"fault_{fault}"),
                is_leak=declared.is_leak,
                default_severity=declared.default_severity,
            )
        for name, target in self.inputs.items():
            part = name.partition(".")[2] or target.row
            flag, flag_value = target.flag or (target.field, False)
            circuit.add(
                "host_inputs",
                name,
                offset=self.offset(target.table, part, target.field),
                flag_offset=self.offset(target.table, part, flag),
                has_flag=target.flag is not None,
                flag_value=flag_value,
                can_release=target.can_release,
                has_default=target.default is not None,
                default_value=target.default or 0.0,
                effect=target.effect,
                low=target.low,
                high=target.high,
            )


def _add_starts(circuit: Circuit) -> None:
    """Tanks come last, since a mass needs the fuel's temperature."""
    rows, parts = circuit.names["host_inputs"], circuit.system.components
    for number, start in enumerate(circuit.system.start.values(), 1):
        positions = {
            f"positions.{name}": positions_of(parts[name]).index(position)
            for name, position in start.positions.items()
        }
        for name, value in (*start.flat_inputs(), *positions.items()):
            circuit.add("start_settings", start=number, row=rows[name], value=value)
        for name, (value, is_mass) in start.tanks.items():
            row = circuit.names["tanks"][name]
            circuit.add(
                "start_settings", start=number, row=row, is_tank=True, is_mass=is_mass, value=value
            )


def _add_fuel(circuit: Circuit, name: str, fuel: Fuel) -> None:
    points, row = curves_of(fuel)
    first = circuit.count("points")
    for point in points:
        circuit.add("points", **point._asdict())
    fields = row._asdict()
    fields |= {key: first + at for key, at in fields.items() if key.startswith(("first_", "end_"))}
    circuit.add(
        "fuels",
        name,
        **fields,
        specific_gravity=fuel.specific_gravity,
        min_temperature_k=fuel.min_temperature,
        max_temperature_k=fuel.max_temperature,
        freezing_point_k=fuel.freezing_point or 0.0,
    )
