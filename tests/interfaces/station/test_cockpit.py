"""An aircraft's own lamps, gauges, dials and starts, on both pages."""

import json

import pytest
from playwright.sync_api import expect

from tests.support.browser import chromium, instructor_at, lesson
from tests.support.markup import MARKUP
from tests.support.panel import write_aircraft_with_panel
from tests.support.server import server_thread, wait_until
from tests.support.station import station_thread


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


def test_the_crew_see_what_their_instruments_show_and_the_instructor_sees_the_rest(
    browser, tmp_path
):
    with (
        lesson(browser, write_aircraft_with_panel(tmp_path)) as (instructor, client),
        instructor_at(browser, instructor.page.url + "crew") as crew,
    ):
        lamps, low = crew.page.locator("[data-lamp]"), crew.page.locator("[data-lamp=low]")
        expect(lamps).to_have_text(["FUEL LOW", MARKUP[:16]])
        expect(crew.page.locator("[data-switch] > span")).to_have_text(["battery", "latch"])
        expect(crew.page.locator("[data-gauge]").first).to_have_text("1,000 LTOTAL")

        crew.field("Units").select_option("metric")
        crew.enter("BINGO SET", 350)
        wait_until(lambda: client.read("inputs.bingo_kg") == 350)
        client.load(tanks_kg={"main": 300})
        client.advance(20)
        expect(low).to_contain_class("warning lit")
        expect(crew.page.locator("[data-lamp=bingo]")).to_contain_class("advisory lit")
        expect(instructor.page.locator("#warnings li")).to_have_text(["FUEL LOW", MARKUP[:16]])

        client.fail("low", "failed")
        client.advance(1)
        expect(low).not_to_contain_class("lit")
        expect(instructor.warning("main.low_fuel")).to_contain_class("limit")

        instructor.open_tab("Fuel")
        instructor.field("Start").select_option("Light and dark")
        instructor.page.once("dialog", lambda question: question.accept())
        instructor.button("Reset").click()
        expect(crew.button("off", "[data-switch=battery]")).to_have_attribute(
            "aria-pressed", "true"
        )
        assert client.read("mass_kg") == pytest.approx(50)


def test_numbers_are_set_and_released_and_arm_a_fault_in_the_units_shown(browser, tmp_path):
    with lesson(browser, write_aircraft_with_panel(tmp_path)) as (instructor, client):
        field, height = instructor.field, "inputs.height_above_ground_m"
        client.set_inputs(pressure_altitude_m=900)
        instructor.open_tab("Faults")
        field("When").select_option("On a value")
        field("Value").select_option("height above ground")
        field("Level").fill("500")
        instructor.fault_button("outlet_blocked", "Arm").click()
        assert wait_until(lambda: client.state()["armed_faults"])[0]["when"]["below"] == 152.4

        instructor.open_tab("Flight")
        instructor.enter("target", 1000)
        instructor.enter("height above ground", 400)
        wait_until(lambda: client.advance(0.1)["faults"])
        assert client.read("inputs.target_kg") == pytest.approx(453.59237)
        assert client.read(height) == pytest.approx(121.92)
        instructor.enter("height above ground", "")
        wait_until(lambda: client.read(height) == pytest.approx(900))


@pytest.mark.parametrize(
    "request_",
    [
        {"op": "inputs", "inputs": {"bingo_kg": 5, "target_kg": 5}},
        {"op": "inputs", "inputs": {"positions": {"squat": "ground"}}},
        {"op": "set", "target": "squat", "position": "ground"},
        {"op": "set", "target": "latching", "position": "off"},
    ],
    ids=["number", "positions", "switch", "rule"],
)
def test_the_crew_cannot_move_what_is_not_in_the_cockpit(tmp_path, request_):
    with (
        server_thread(write_aircraft_with_panel(tmp_path)) as server,
        station_thread(server.control) as visitor,
    ):
        visitor.wait_for()
        before = server.client().snapshot()
        assert visitor.post("/api/crew/act", json.dumps(request_)).status == 400
        assert server.client().snapshot() == before


def test_the_crew_can_drop_a_tank_and_only_the_instructor_can_hang_another():
    with server_thread("fighter") as server, station_thread(server.control) as visitor:
        visitor.wait_for()
        move = {"op": "set", "target": "pylon_left"}
        for position, status in (("release", 200), ("refit", 400)):
            request = json.dumps(move | {"position": position})
            assert visitor.post("/api/crew/act", request).status == status
        assert server.client().state()["positions"]["pylon_left"] == "release"
        assert visitor.act(**move, position="refit").status == 200
