"""What the coupling adds to a JSBSim frame."""

from typing import Any

import rtfuel
from bench.timing import alternate
from rtfuel_interfaces import Client
from rtfuel_interfaces.bridges import JSBSimBridge
from rtfuel_interfaces.bridges.jsbsim_pilot import OV10, put_in_cruise
from rtfuel_interfaces.bridges.jsbsim_session import start_jsbsim
from rtfuel_interfaces.server.process import ServerProcess

_FRAME_S = 1 / 120


def _cruising_ov10() -> Any:
    fdm = start_jsbsim()
    put_in_cruise(fdm, OV10)
    fdm.set_dt(_FRAME_S)
    for tank in range(10):  # about what the twin holds, so that the trim survives the coupling
        fdm[f"propulsion/tank[{tank}]/contents-lbs"] *= 0.37
    fdm.do_trim(1)
    return fdm


def test_what_the_coupling_adds_to_a_jsbsim_frame(report):
    with ServerProcess("--lockstep") as server, Client(server.control, timeout_s=60) as client:
        bridges = {
            "in process": JSBSimBridge(_cruising_ov10(), rtfuel.Simulation()),
            "over ZeroMQ": JSBSimBridge(_cruising_ov10(), client),
        }
        frames = {"alone": _cruising_ov10().run} | {name: b.run for name, b in bridges.items()}
        seconds = alternate(frames, calls=200, blocks=30)
    for name, bridge in bridges.items():
        assert bridge.coupled and bridge.state["burned_kg"] > 1.0
        added_s = seconds[name] - seconds["alone"]
        report.ratio(f"JSBSim frame, coupled {name} against alone", seconds[name], seconds["alone"])
        report.figure(f"Coupling {name} adds", 100 * added_s / _FRAME_S, "% of a 120 Hz frame")
