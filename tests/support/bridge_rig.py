"""A stand-in, a bridge and a server, each on a thread and talking over real sockets."""

import contextlib
import threading

from rtfuel_interfaces.bridges.coupling import Coupling
from rtfuel_interfaces.bridges.flightgear import FlightGear
from rtfuel_interfaces.bridges.loop import HOST_LAG_S, BridgeLoop
from rtfuel_interfaces.bridges.mapping import read_mapping, ready_path
from rtfuel_interfaces.bridges.udp import UdpPort
from rtfuel_interfaces.bridges.xplane import XPlane
from rtfuel_interfaces.client import Client
from tests.support.server import PATIENCE_S, server_thread, wait_until
from tests.support.stand_ins import FlightGearStandIn, XPlaneStandIn

TWIN = read_mapping(ready_path("flightgear", "twin-turboprop"), "flightgear").tables
STAND_INS = {"flightgear": FlightGearStandIn, "xplane": XPlaneStandIn}


class Rig(contextlib.ExitStack):
    """Silences are noticed only where a test asks for it: a loaded machine makes its own."""

    def __init__(self, kind, folder, host_silence_s=PATIENCE_S, timeout_s=PATIENCE_S, **server):
        super().__init__()
        self._kind, self._arguments = kind, None
        self._server_options = {"lockstep": False, "rate_hz": 60, **server}
        self._server_stack = self.enter_context(contextlib.ExitStack())
        self.start_server()
        self.host = self._stand_in()
        self.udp = self.enter_context(contextlib.closing(UdpPort("127.0.0.1", self.host.port)))
        client = self.enter_context(Client(self.server.control, timeout_s=timeout_s))
        coupling = Coupling(client, kind, lag_s=HOST_LAG_S)
        self.tables = coupling.mapping.tables
        if kind == "flightgear":
            adapter = FlightGear(coupling.mapping.tables, self.udp)
            self._arguments = adapter.set_up(folder, 100)
            self.host.configure(self._arguments)
        else:
            adapter = XPlane(coupling.mapping, self.udp, 100, coupling.say)
        self._loop = BridgeLoop(adapter, coupling, host_silence_s)
        self._thread = threading.Thread(target=self._loop.run)
        self._thread.start()
        self.callback(self.stop_bridge)

    def couple(self):
        self.host.start()
        wait_until(lambda: self.host.variables[self.host.PRESSURE_PSI] != 0)
        return self

    def start_server(self):
        if hasattr(self, "server"):
            self._server_options["control"] = self.server.control
        self.server = self._server_stack.enter_context(server_thread(**self._server_options))
        self.instructor = self.server.client()

    def stop_server(self):
        self._server_stack.close()

    def stop_bridge(self):
        self._loop.stop()
        self._thread.join()

    def restart_host(self, tanks_kg):
        self.host = self._stand_in(self.host.port, tanks_kg)
        if self._arguments:
            self.host.configure(self._arguments)
        self.couple()

    def state(self):
        return self.instructor.state()

    def side_kg(self, side):
        state = self.state()
        tanks_kg = sum(state["tanks"][f"{tank}_{side}"]["mass_kg"] for tank in ("wing", "fuselage"))
        return tanks_kg + state["accumulators"][f"avi_{side}"]["mass_kg"]

    def wait_frames(self, count):
        end = self.host.frames + count
        wait_until(lambda: self.host.frames >= end)

    def _stand_in(self, *arguments):
        host = STAND_INS[self._kind](*arguments)
        self.callback(host.stop)
        return host
