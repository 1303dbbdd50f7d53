"""A lesson whose server, host and station are killed at random, also while they start again."""

import contextlib
import random
import tempfile
import time

import psutil

from tests.support.training import ROLES, training

_MAY_BE_LOST_S = 1.0


def run(rounds, seed):
    chance, worst_s = random.Random(seed), 0.0
    with tempfile.TemporaryDirectory() as folder, training(folder, "--plain") as lesson:
        lesson.wait_for_flight()
        lesson.visitor.act("fail", target="pump_right", fault="failed", when={"at_s": 1e6})
        for number in range(rounds):
            seen = _instruct(lesson, chance, number)
            killed_s, roles = time.monotonic(), chance.choices(ROLES, k=chance.randint(1, 3))
            for role in roles:
                with contextlib.suppress(psutil.NoSuchProcess):
                    lesson.kill(role)
                time.sleep(chance.choice((0, 3)) * chance.random())
            live = lesson.wait_for_flight()
            lost = [at_s for at_s, state, events in seen if not _holds(live, state, events)]
            lost_s = killed_s - min(lost, default=killed_s)
            worst_s = max(worst_s, lost_s)
            assert live["shelf"][-1]["name"] == f"round{number}"
            lesson.visitor.request("DELETE", f"/api/snapshots/{live['shelf'][-1]['number']}")
            print(f"killed {', '.join(roles)}: lost {lost_s:.2f} s", flush=True)
    print(f"lesson: {rounds} rounds of kills lost at most {worst_s:.2f} s")
    return worst_s <= _MAY_BE_LOST_S


def _instruct(lesson, chance, number):
    """Returns what the page showed, and when. The leak only grows, so a loss can be told."""
    visitor, seen = lesson.visitor, []
    visitor.post(f"/api/snapshots?name=round{number}")
    # More than ten seconds, or the deaths would be taken for a process that cannot start.
    time.sleep(8)
    end_s = time.monotonic() + chance.uniform(2, 4)
    while time.monotonic() < end_s:
        severity = 1e-7 * lesson.client.state()["time_s"]
        visitor.act("fail", target="wing_left", fault="leak", severity=severity)
        visitor.act("set", target="pump_left", position=chance.choice(("on", "off")))
        live = visitor.live()
        seen.append((time.monotonic(), live["state"], live["events"]))
        time.sleep(0.05)
    return seen


def _holds(live, state, events):
    now = live["state"]
    sizes = [[fault["severity"] for fault in each["faults"]] for each in (now, state)]
    return (
        sizes[0] >= sizes[1]
        and now["armed_faults"] == state["armed_faults"]
        and abs(now["mass_kg"] + now["burned_kg"] - state["mass_kg"] - state["burned_kg"]) < 0.1
        and live["events"][: len(events)] == events
    )
