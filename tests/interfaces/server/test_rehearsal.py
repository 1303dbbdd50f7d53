import contextlib
import time

import msgpack
import pytest

import rtfuel
from rtfuel_interfaces.server import rehearsal
from rtfuel_interfaces.server.rehearsal import LEAD_S, Rehearsal
from tests.support.server import PATIENCE_S, server_thread

STEP = msgpack.packb({"op": "step", "dt_s": 0.01})


@pytest.fixture(scope="module")
def simulation():
    return rtfuel.Simulation()


def due_s(simulation, arrivals_s, answer_s=1e-4):
    with contextlib.closing(Rehearsal(simulation, {})) as subject:
        for arrived_s in arrivals_s:
            subject.note_step(STEP, arrived_s, arrived_s + answer_s)
        return subject.due_s


def test_it_is_due_just_before_a_paced_hosts_next_step_even_if_the_last_was_late(simulation):
    arrivals_s = [0.0, 0.01, 0.02, 0.03, 0.04, 0.053]
    assert due_s(simulation, arrivals_s) == pytest.approx(0.06 - LEAD_S)


@pytest.mark.parametrize(("period_s", "answer_s"), [(3e-4, 1e-4), (1, 1e-4), (0.01, 0.005)])
def test_it_is_left_out_where_it_would_not_help(simulation, period_s, answer_s):
    assert due_s(simulation, [n * period_s for n in range(9)], answer_s) is None


def test_a_paced_host_is_rehearsed_for_and_its_flight_is_unchanged(monkeypatch):
    runs, run = [], Rehearsal.run
    monkeypatch.setattr(Rehearsal, "run", lambda self: runs.append(run(self)))
    monkeypatch.setattr(rehearsal, "LEAD_S", 0.005)
    local, give_up_s = rtfuel.Simulation(), time.monotonic() + PATIENCE_S
    with server_thread() as server:
        client = server.client()
        while len(runs) < 5:
            assert time.monotonic() < give_up_s
            local.advance(0.01, inputs := {"nz": 1 + len(runs)})
            assert client.advance(0.01, inputs) == local.state()
            time.sleep(0.01)
