"""Parts, laws and rules rest while nothing changes them, and that must change no result."""

import pytest

from rtfuel.description.aircraft import bundled_names
from tests.support.flight import Flight
from tests.support.random_flight import RandomFlight


class SteppedFlight(RandomFlight):
    def fly_step_by_step(self, legs, may_rest):
        actions = [self._manoeuvre, self._throttle, self._climb, self._repair, self._refuel]
        actions += [self._warm, self._chill, self._sag] + [self._switch, self._fail] * 3
        for _ in range(legs):
            self.random.choice(actions)()
            arrays = self.sim._plant.state.arrays
            for _ in range(self.random.choice([1, 3, 17, 70])):
                if not may_rest:
                    arrays["rest"][...] = arrays["resting_rules"][...] = 0
                self.sim.step()
            yield self.sim.snapshot()

    def _chill(self):
        self.sim.set_inputs(outside_temperature_k=self.random.uniform(210, 320))

    def _sag(self):
        for name, part in self.sim.describe()["components"].items():
            if part["kind"] == "bus":
                self.sim.set_inputs(bus_voltage_v={name: self.random.choice([None, 0, 12, 24])})


@pytest.mark.parametrize("aircraft", bundled_names())
def test_a_flight_is_the_same_bit_for_bit_if_nothing_may_rest(aircraft):
    resting, awake = (SteppedFlight(Flight(aircraft, rate_hz=60), seed=7) for _ in range(2))
    legs = zip(resting.fly_step_by_step(400, True), awake.fly_step_by_step(400, False), strict=True)
    assert all(one == other for one, other in legs)


def test_they_do_rest_in_cruise():
    flight = Flight().run(5)
    state, network, resting = flight.sim._plant.state, flight.sim._plant.network, 0
    gatherings = int(network.gatherings.count)
    for _ in range(120):
        flight.sim.step()
        resting += bool(state.rest.parts)
    assert resting > 110 and network.gatherings.count - gatherings < 10
    assert state.resting_rules.is_resting.mean() > 0.8


def test_a_state_that_is_put_back_does_not_take_later_laws_for_its_own():
    flight = Flight().run(5.05)
    state = flight.sim._plant.state
    saved = state.as_bytes.copy()
    expected = flight.run(0.05).sim.snapshot()
    flight.set("selector_left", "closed").run(5.05)
    state.as_bytes[:] = saved
    assert flight.run(0.05).sim.snapshot() == expected
