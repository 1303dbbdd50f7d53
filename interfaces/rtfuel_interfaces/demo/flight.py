"""The flight plan. Each leg ends on what the fuel system does, not on the clock."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from rtfuel.errors import RtfuelError
from rtfuel_interfaces.bridges import JSBSimBridge
from rtfuel_interfaces.bridges.jsbsim_pilot import OV10, Pilot, put_in_cruise
from rtfuel_interfaces.bridges.jsbsim_session import start_jsbsim
from rtfuel_interfaces.client import Client, NoReplyError
from rtfuel_interfaces.demo.log import Event, FlightLog
from rtfuel_interfaces.protocol import Message

if TYPE_CHECKING:
    from rtfuel import Simulation

LEGS = ("cruise", "inverted", "refill", "inverted until dry", "relight", "pump fails", "crossfeed")

_CRUISE_THROTTLE = 0.82
_LONGEST_WAIT_S = 300.0


def fly(
    model: "Client | Simulation", on_event: Callable[[Event], None] = lambda _: None
) -> FlightLog:
    """Reset `model`, which must be the twin turboprop, and fly the whole demo on it."""
    return _Flight(model, on_event).run()


class _Flight:
    def __init__(self, model: "Client | Simulation", on_event: Callable[[Event], None]) -> None:
        self._model = model
        self._fdm = fdm = start_jsbsim()
        put_in_cruise(fdm, OV10)
        model.reset(inputs={"pressure_altitude_m": fdm["position/h-sl-meters"]})
        self._bridge = JSBSimBridge(fdm, model, keep_load=True)
        self._pilot = Pilot(fdm, OV10)
        self._pilot.trim()
        self._pilot.throttle = _CRUISE_THROTTLE
        self._log = FlightLog(model.describe(), on_event)

    def run(self) -> FlightLog:
        cruise, inverted, refill, until_dry, relight, pump_fails, crossfeed = LEGS
        pilot, begin, avis_full = self._pilot, self._log.begin_leg, self._log.avis_are_full
        with self._bridge:
            begin(cruise, f"cruise at {OV10.altitude_ft:,.0f} ft with full tanks")
            self._fly_for(40)

            begin(inverted, "roll inverted for 25 s")
            pilot.inverted, pilot.throttle = True, 1.0
            self._fly_for(25)

            begin(refill, "roll upright")
            pilot.inverted, pilot.throttle = False, _CRUISE_THROTTLE
            self._fly_until("the AVIs to refill", lambda _: avis_full())
            self._fly_for(20)

            begin(until_dry, "roll inverted, and stay there")
            pilot.inverted, pilot.throttle = True, 1.0
            self._fly_until("the engines to starve", lambda state: all(_starved(state)))
            self._fly_for(3)

            begin(relight, "roll upright, and relight")
            pilot.inverted = False
            self._fly_until("fuel at the engines", lambda state: not any(_starved(state)))
            self._fly_until("the relight", lambda _: pilot.engines_running, pilot.relight)
            self._fly_for(20)
            pilot.throttle = _CRUISE_THROTTLE
            self._fly_until("the AVIs to refill", lambda _: avis_full())
            self._fly_for(20)

            begin(pump_fails, "the instructor fails the left pump")
            self._model.fail("pump_left", "failed")
            self._fly_until("the warning", lambda s: s["engines"]["engine_left"]["low_pressure"])
            self._fly_for(20)

            begin(crossfeed, "both selectors to crossfeed")
            for selector in ("selector_left", "selector_right"):
                self._model.set(selector, "crossfeed")
            self._fly_for(60)
        return self._log

    def _fly_for(self, duration_s: float) -> None:
        end_s = self._fdm.get_sim_time() + duration_s
        while self._fdm.get_sim_time() < end_s:
            self._frame()

    def _fly_until(
        self,
        what: str,
        has_come: Callable[[Message], bool],
        meanwhile: Callable[[], None] = lambda: None,
    ) -> None:
        end_s = self._fdm.get_sim_time() + _LONGEST_WAIT_S
        while not has_come(self._bridge.state):
            if self._fdm.get_sim_time() > end_s:
                raise RtfuelError(f"the demo waited {_LONGEST_WAIT_S:g} s of flight for {what}")
            meanwhile()
            self._frame()

    def _frame(self) -> None:
        self._pilot.fly()
        self._bridge.run()
        if not self._bridge.coupled:
            raise NoReplyError("the server stopped answering in the middle of the demo")
        self._log.add_frame(self._fdm, self._bridge.state)


def _starved(state: Message) -> list[bool]:
    return [engine["starved"] for engine in state["engines"].values()]
