"""A training day, with real processes that are killed."""

import random
import re
import shutil
import threading
import time

import psutil
import pytest
from playwright.sync_api import expect

from rtfuel_interfaces.bridges.autopilot import model_for
from rtfuel_interfaces.cockpit import PLAIN_HOST
from rtfuel_interfaces.server.process import ANY_PORT
from rtfuel_interfaces.training import folder, plain_flight
from tests.support.browser import chromium, instructor_at
from tests.support.cli import run_cli
from tests.support.server import server_thread, wait_until
from tests.support.training import ROLES, training

TOKEN = "a-token-of-the-right-length"
TABLET = (1024, 768)


def timeline(page):
    return re.findall(r"<span class=\"\w+\">([^<]*)</span>", page.partition('id="timeline"')[2])


def is_in_order(wanted, told):
    remaining = iter(told)
    return all(text in remaining for text in wanted)


def test_a_whole_lesson_outlives_its_server_and_the_debrief_names_every_event(tmp_path):
    with (
        training(tmp_path, "--plain", "--token", TOKEN) as lesson,
        chromium() as browser,
        instructor_at(browser, lesson.printed("station"), TABLET) as instructor,
        instructor_at(browser, lesson.printed("crew"), TABLET) as crew,
    ):
        desk, lamp = instructor.page, crew.page.locator("[data-lamp=low_pressure_left]")
        expect(desk.locator("#modes")).to_contain_text("Host: plain flight")
        expect(lamp).not_to_contain_class("lit")
        instructor.open_tab("Faults")
        instructor.field("Search the malfunctions").fill("left pump fail")
        instructor.field("When").select_option("On a value")
        instructor.field("Goes").select_option("above")
        instructor.field("Level").fill("5000")
        instructor.button("Arm", "#malfunctions [data-target=pump_left][data-fault=failed]").click()
        expect(desk.locator("#faults")).to_contain_text("armed when pressure altitude is above")
        instructor.open_tab("Flight")
        instructor.enter("Altitude", 8000)
        instructor.button("×16").click()

        expect(lamp).to_contain_class("lit")
        assert "fail" not in crew.page.locator("body").inner_text().lower()
        selector = "[data-switch=selector_left]"
        crew.button("closed", selector).click()
        expect(instructor.warning("engine_left.starved")).to_be_visible()
        crew.button("closed", selector).click()
        crew.button("crossfeed", "[data-switch=selector_right]").click()
        crew.button("crossfeed", selector).click()
        expect(lamp).not_to_contain_class("lit")
        instructor.button("×1").click()
        expect(desk.locator("#modes")).not_to_contain_text("Time")
        time.sleep(1)

        before = lesson.client.state()
        lesson.kill("server")
        expect(desk.locator("#log")).to_contain_text("The server has resumed the lesson")
        after = lesson.client.state()
        assert after["time_s"] > before["time_s"] - 1
        assert (after["faults"], after["positions"]) == (before["faults"], before["positions"])
        crew.button("off", "[data-switch=pump_left]").click()
        expect(desk.locator("#log")).to_contain_text("pump left set to off")

        with desk.expect_popup() as opened:
            desk.get_by_role("link", name="Debrief", exact=True).click()
        expect(opened.value.locator("#reactions")).to_contain_text("selector left set to closed")
        assert opened.value.locator("img").evaluate("image => image.naturalWidth") > 0
        shown = opened.value.content()
    assert lesson.process.returncode == 0
    assert not any(psutil.pid_exists(lesson.started(role)[-1]) for role in ROLES)

    replay = run_cli("replay", tmp_path / "lesson.rec", "--debrief", tmp_path / "replayed.html")
    assert replay.code == 0
    events = [
        "Armed: pump left failed",
        "Fault: pump left failed",
        "Warning on: L FUEL PRESS",
        "selector left set to closed",
        "Flame-out: engine left starved",
        "selector left set to crossfeed",
        "Warning off: L FUEL PRESS",
        "The server has resumed the lesson",
        "pump left set to off",
    ]
    saved = [(tmp_path / name).read_text("utf-8") for name in ("debrief.html", "replayed.html")]
    for told in map(timeline, [shown, *saved]):
        assert is_in_order(events, told), told
        assert told.count("selector left set to closed") == 1


def test_kills_at_seeded_moments_lose_at_most_a_second_and_the_command_goes_on(tmp_path):
    chance, told = random.Random(16), []
    with training(tmp_path, "high-wing-single", "--plain") as lesson:
        visitor, client = lesson.visitor, lesson.client
        lesson.wait_for_flight()
        visitor.act("fail", target="aux_pump", fault="failed", when={"at_s": 9000})
        visitor.act("load", tanks_kg={"wing_left": 31})
        for count, role in enumerate(chance.sample(ROLES, len(ROLES)), start=1):
            visitor.act("fail", target="wing_right", fault="leak", severity=count / 1000)
            visitor.post(f"/api/snapshots?name=before-{role}")
            told.append(f"Saved: before-{role}")
            time.sleep(1 + chance.random())
            before = client.state()
            lesson.kill(role)
            first = client.state()
            assert first["time_s"] > before["time_s"] - 1
            assert first["mass_kg"] == pytest.approx(before["mass_kg"], abs=0.1)
            if role == "station":
                assert first["frozen"]["all"]
            live = lesson.wait_for_flight()
            for kept in ("faults", "armed_faults", "positions", "inputs", "frozen"):
                assert live["state"][kept] == before[kept]
            assert len(live["shelf"]) == count
            assert is_in_order(told, [event["text"] for event in live["events"]])

        refused = run_cli("train", "--folder", tmp_path, "--new")
        assert "a lesson is running there" in " ".join(refused.err.split())
        children, before = [lesson.child(role) for role in ROLES], client.state()
        lesson.process.kill()
        wait_until(lambda: all(map(has_ended, children)))

    with training(tmp_path, "high-wing-single") as lesson:
        live = lesson.wait_for_flight()
        assert live["status"]["host_name"] == (
            "jsbsim" if model_for("high-wing-single") else PLAIN_HOST
        )
        assert live["state"]["mass_kg"] == pytest.approx(before["mass_kg"], abs=1)
        assert live["state"]["time_s"] > before["time_s"]
        assert is_in_order(told, [event["text"] for event in live["events"]])
        assert lesson.visitor.post("/api/snapshots/1/restore").status == 200
        assert lesson.client.state()["faults"][0]["severity"] == 0.001
        if hasattr(psutil, "RLIMIT_FSIZE"):
            check_that_the_page_shows_a_full_disk_and_a_silent_host(lesson)


def check_that_the_page_shows_a_full_disk_and_a_silent_host(lesson):
    """A limit on the size of files fails a write as a full disk does."""
    with chromium() as browser, instructor_at(browser, lesson.printed("station")) as instructor:
        alarms = instructor.page.locator("#alarms")
        for role in ("server", "station"):
            lesson.child(role).rlimit(psutil.RLIMIT_FSIZE, (1, psutil.RLIM_INFINITY))
        lesson.child("host").suspend()
        try:
            expect(alarms).to_contain_text("The host is silent")
        finally:
            lesson.child("host").resume()
        expect(alarms).not_to_contain_text("The host is silent")
        expect(alarms).to_contain_text("The recording has failed. File too large")
        expect(alarms).to_contain_text("The log and snapshots are not being saved")
        assert "The recording has failed" in timeline(lesson.visitor.get("/debrief").body.decode())
        for role in ("server", "station"):
            lesson.child(role).rlimit(psutil.RLIMIT_FSIZE, (psutil.RLIM_INFINITY,) * 2)
        expect(alarms).to_be_empty()


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_lesson_that_cannot_go_on_says_why_and_another_keeps_its_recording(tmp_path, request):
    stored = request.config.rootpath / "tests/fixtures/v0.1/narrow-body.rec"
    shutil.copy(stored, tmp_path / "lesson.rec")
    refused = run_cli("train", "--folder", tmp_path, "--port", 0, "--control", ANY_PORT)
    assert refused.code == 2
    assert "--new begins another lesson" in " ".join(refused.err.split())
    folder.prepare(tmp_path, anew=True, units="us")
    [kept] = tmp_path.glob("*.rec")
    assert kept.name != "lesson.rec"
    assert kept.read_bytes() == stored.read_bytes()


def test_the_plain_flight_cruises_at_its_start_and_after_a_reset():
    with server_thread() as server:
        client, stopping = server.client(), threading.Event()
        host = threading.Thread(target=plain_flight.fly, args=(server.client(), stopping))
        host.start()
        try:
            for _ in range(2):
                wait_until(lambda: client.state()["time_s"] > 0.2)
                wait_until(lambda: client.state()["engines"]["engine_left"]["power"] == 0.6)
                client.reset()
        finally:
            stopping.set()
            host.join()
