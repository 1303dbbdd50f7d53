"""Stand-ins for FlightGear and X-Plane on loopback UDP, written from their documented formats.

They share no code with the bridges. Each is a twin with two tanks, which burns its own fuel.
"""

import contextlib
import random
import socket
import struct
import threading
import time
from collections import defaultdict, deque
from pathlib import Path
from xml.etree import ElementTree

FRAME_S = 0.01
CAPACITY_KG = 600.0
ENGINES = (0, 1)


class StandIn:
    """Set its attributes while it runs. `variables` holds its properties or datarefs."""

    def __init__(self, port=0, tanks_kg=(300.0, 300.0)):
        self.socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.socket.bind(("127.0.0.1", port))
        self.socket.setblocking(False)
        self.port = self.socket.getsockname()[1]
        self.variables = defaultdict(float)
        self.pressure_pa, self.load_factor = 90_000.0, (0.0, 0.0, 1.0)
        self.temperature_c, self.airspeed_m_s, self.height_m, self.n2 = -10.0, 100.0, 900.0, 85.0
        self.paused, self.speed, self.demand_kg_s, self.lost_share = False, 1.0, 0.04, 0.0
        self.leak_kg_s, self.delay_frames, self._on_the_way = 0.0, 0, deque()
        self.frames = 0
        self._mute_until = 0
        self._random = random.Random(1)
        self._between_frames = threading.Lock()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run)
        self.load(*tanks_kg)

    def load(self, *tanks_kg):
        with self._between_frames:
            self.variables.update({self.TANK.format(i): kg for i, kg in enumerate(tanks_kg)})

    def load_unseen(self, *tanks_kg):
        """A load that the bridge's next writes cross, since word of it is lost for a while."""
        with self._between_frames:
            self.variables.update({self.TANK.format(i): kg for i, kg in enumerate(tanks_kg)})
            self._mute_until = self.frames + 5

    def move(self, name, value):
        """Set a variable that the bridge may be writing too."""
        with self._between_frames:
            self.variables[name] = value

    @property
    def paused(self):
        return bool(self.variables[self.PAUSED])

    @paused.setter
    def paused(self, paused):
        self.variables[self.PAUSED] = float(paused)

    def tank_kg(self, index):
        return self.variables[self.TANK.format(index)]

    def start(self):
        self._thread.start()

    def stop(self):
        self._stopping.set()
        if self._thread.is_alive():
            self._thread.join()
        self.socket.close()

    def _run(self):
        last_s = time.monotonic()
        while not self._stopping.wait(FRAME_S):
            with self._between_frames:
                elapsed_s, last_s = time.monotonic() - last_s, time.monotonic()
                flows_kg_s = [self.demand_kg_s * self.is_running(i) for i in ENGINES]
                for i, flow_kg_s in enumerate(flows_kg_s):
                    flow_kg_s += self.leak_kg_s * (i == 0)
                    burned_kg = 0.0 if self.is_still else flow_kg_s * elapsed_s * self.speed
                    self.variables[self.TANK.format(i)] = max(self.tank_kg(i) - burned_kg, 0.0)
                self._frame(flows_kg_s)
                self.frames += 1

    def _send(self, datagram, address):
        if self._random.random() >= self.lost_share and self.frames >= self._mute_until:
            self.socket.sendto(datagram, address)

    def _received(self):
        with contextlib.suppress(BlockingIOError, ConnectionError):
            while True:
                arrival = self.socket.recvfrom(4096)
                if self._random.random() >= self.lost_share:
                    self._on_the_way.append((self.frames + self.delay_frames, arrival))
        while self._on_the_way and self._on_the_way[0][0] <= self.frames:
            yield self._on_the_way.popleft()[1]


class FlightGearStandIn(StandIn):
    """With JSBSim turbines, unless `flight_model` is "piston" or "yasim"."""

    TANK = "/consumables/fuel/tank[{}]/level-kg"
    PUMP_SWITCH = "/controls/engines/engine[0]/fuel-pump"
    PUMP_FAILED = ("/rtfuel/pump-left-failed", 1.0)
    PRESSURE_PSI = "/engines/engine[0]/fuel-pressure-psi"
    LOW_PRESSURE = "/engines/engine[0]/fuel-pressure-low"
    PAUSED = "/sim/freeze/master"
    flight_model = "turbine"
    is_deselected = False
    """Its own fuel system has stopped the engines, whose flow readings stick."""

    @property
    def is_still(self):
        return self.paused

    def configure(self, arguments):
        """Read the arguments of fgfs, and the protocol file that they name."""
        data = next(a.removeprefix("--data=") for a in arguments if a.startswith("--data="))
        self.lines = {}
        for argument in (a for a in arguments if a.startswith("--generic=socket,")):
            _, way, _, address, port, medium, name = argument.split(",")
            assert medium == "udp"
            protocol = ElementTree.parse(Path(data, "Protocol", f"{name}.xml"))
            line = protocol.find(f"generic/{way}put")
            assert line.findtext("line_separator") == "newline"
            chunks = [
                (c.findtext("node"), c.findtext("format", "%d"), c.findtext("relative") == "true")
                for c in line.iter("chunk")
            ]
            self.lines[way] = (address, int(port)), line.findtext("var_separator"), chunks
        assert self.lines["in"][0] == ("127.0.0.1", self.port)
        for i in ENGINES:
            self.variables[f"/controls/engines/engine[{i}]/magnetos"] = 3
            self.variables[f"/consumables/fuel/tank[{i}]/density-kgpm3"] = 800.0
            self.variables[f"/consumables/fuel/tank[{i}]/capacity-m3"] = CAPACITY_KG / 800.0

    def is_running(self, index):
        if self.is_deselected:
            return False
        if self.flight_model == "yasim":
            return not self.variables[f"/engines/engine[{index}]/out-of-fuel"]
        controls = f"/controls/engines/engine[{index}]"
        if self.flight_model == "piston":
            return self.tank_kg(index) > 0 and self.variables[f"{controls}/magnetos"] > 0
        return self.tank_kg(index) > 0 and not self.variables[f"{controls}/cutoff"]

    def _frame(self, flows_kg_s):
        properties, (nx, ny, nz) = self.variables, self.load_factor
        properties["/environment/pressure-inhg"] = self.pressure_pa / 3386.389
        for axis, g in zip("xyz", (nx, ny, -nz), strict=True):
            properties[f"/accelerations/pilot/{axis}-accel-fps_sec"] = 32.174 * g
        properties["/sim/speed-up"] = self.speed
        properties["/environment/temperature-degc"] = self.temperature_c
        sound_m_s = 20.0468 * (self.temperature_c + 273.15) ** 0.5
        properties["/velocities/mach"] = self.airspeed_m_s / sound_m_s
        properties["/position/altitude-agl-ft"] = self.height_m / 0.3048
        for i, kg_s in enumerate(flows_kg_s):
            properties[f"/engines/engine[{i}]/running"] = self.is_running(i)
            properties[f"/engines/engine[{i}]/n2"] = self.n2
            if self.is_deselected:
                continue
            if self.flight_model == "yasim":
                properties[f"/engines/engine[{i}]/fuel-flow-gph"] = kg_s * 3600 / 800 / 0.003785412
            else:
                properties[f"/engines/engine[{i}]/fuel-flow_pph"] = kg_s * 3600 / 0.45359237
        address, separator, chunks = self.lines["out"]
        line = separator.join(form % properties[node] for node, form, _ in chunks)
        self._send(f"{line}\n".encode(), address)
        _, separator, chunks = self.lines["in"]
        for datagram, _ in self._received():
            texts = datagram.decode().split(separator)
            for (node, _, is_relative), text in zip(chunks, texts, strict=False):
                properties[node] = float(text) + is_relative * properties[node]
                if node.endswith("/level-kg"):
                    properties[node] = max(properties[node], 0.0)


class XPlaneStandIn(StandIn):
    TANK = "sim/flightmodel/weight/m_fuel[{}]"
    PUMP_SWITCH = "sim/cockpit2/engine/actuators/fuel_pump_on[0]"
    PUMP_FAILED = ("sim/operation/failures/rel_ele_fuepmp0", 6.0)
    PRESSURE_PSI = "sim/cockpit2/engine/indicators/fuel_pressure_psi[0]"
    LOW_PRESSURE = "sim/cockpit/warnings/annunciators/fuel_pressure_low[0]"
    OVERRIDE = "sim/operation/override/override_fuel_system"
    HAS_FUEL = "sim/flightmodel2/engines/has_fuel_flow_before_mixture[{}]"
    PAUSED = "sim/time/paused"
    ASKED_SPEED = "sim/time/sim_speed"
    PAIRS_A_DATAGRAM = 30
    unknown = ()
    """Datarefs that it does not have. It answers 0 for them if `answers_unknown`, else nothing."""
    answers_unknown = False
    slowing = 1.0
    """What a low frame rate takes from `speed` without `sim_speed_actual` showing it."""

    @property
    def is_still(self):
        return self.paused or not self.variables[self.ASKED_SPEED]

    def __init__(self, *arguments, **options):
        super().__init__(*arguments, **options)
        self.subscriptions = defaultdict(dict)
        self.variables[self.ASKED_SPEED] = 1.0
        self.variables["sim/aircraft/engine/acf_num_engines"] = len(ENGINES)
        self.variables["sim/aircraft/weight/acf_m_fuel_tot"] = 2 * CAPACITY_KG
        self.variables.update({f"sim/aircraft/overflow/acf_tank_rat[{i}]": 0.5 for i in ENGINES})

    def is_running(self, index):
        if not self.variables[self.OVERRIDE]:
            self.variables[self.HAS_FUEL.format(index)] = self.tank_kg(index) > 0
        return bool(self.variables[self.HAS_FUEL.format(index)])

    def _frame(self, flows_kg_s):
        datarefs, (nx, ny, nz) = self.variables, self.load_factor
        datarefs["sim/weather/aircraft/barometer_current_pas"] = self.pressure_pa
        for axis, g in (("axil", -nx), ("side", ny), ("nrml", nz)):
            datarefs[f"sim/flightmodel/forces/g_{axis}"] = g
        datarefs["sim/weather/barometer_current_inhg"] = self.pressure_pa / 3386.389
        datarefs["sim/time/sim_speed_actual"] = self.speed / self.slowing
        datarefs["sim/time/sim_speed_actual_ogl"] = self.speed
        datarefs["sim/cockpit2/temperature/outside_air_temp_degc"] = self.temperature_c
        datarefs["sim/flightmodel/position/true_airspeed"] = self.airspeed_m_s
        datarefs["sim/flightmodel/position/y_agl"] = self.height_m
        datarefs.update(dict.fromkeys(self.unknown, 0.0))
        for i, kg_s in enumerate(flows_kg_s):
            datarefs[f"sim/flightmodel/engine/ENGN_N2_[{i}]"] = self.n2
            datarefs[f"sim/flightmodel/engine/ENGN_FF_[{i}]"] = kg_s
        for address, wanted in self.subscriptions.items():
            pairs = [
                struct.pack("<if", index, datarefs[name])
                for index, name in wanted.items()
                if self.answers_unknown or name not in self.unknown
            ]
            for first in range(0, len(pairs), self.PAIRS_A_DATAGRAM):
                self._send(b"RREF," + b"".join(pairs[first:][: self.PAIRS_A_DATAGRAM]), address)
        for datagram, sender in self._received():
            if datagram.startswith(b"DREF\0"):
                _, value, name = struct.unpack("<5sf500s", datagram)
                datarefs[name.rstrip(b"\0").decode()] = value
                continue
            header, rate_hz, index, name = struct.unpack("<5sii400s", datagram)
            assert header == b"RREF\0"
            self.subscriptions[sender][index] = name.rstrip(b"\0").decode()
            if rate_hz == 0:
                del self.subscriptions[sender][index]
