"""The page in headless Chromium. The server is in lockstep, so the tests decide when time moves."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from rtfuel.units import parse_quantity
from rtfuel_interfaces.schematic import layout
from tests.support.browser import TABLET, chromium, lesson
from tests.support.markup import MARKUP, write_aircraft_with_markup
from tests.support.server import nobody_at, server_thread, wait_until
from tests.support.station import station_thread

TOKEN = "a-token-of-the-right-length"


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


def si(text, dimension):
    return pytest.approx(parse_quantity(text, dimension, "expected"))


def test_a_failed_pump_drains_the_accumulator_and_lights_the_warning_until_cleared(browser):
    with lesson(browser) as (instructor, client):
        page, accumulator = instructor.page, instructor.part("avi_left")
        level, fuel = accumulator.locator(".value"), accumulator.locator(".fuel")
        expect(level).to_have_text("100 %")
        expect(page.locator("#warnings")).to_have_text("No warnings")
        full_height = float(fuel.get_attribute("height"))

        instructor.part("pump_left").click()
        instructor.fault_button("failed", "Fail").click()
        expect(page.locator("#faults")).to_contain_text("pump left: failed")
        expect(instructor.part("pump_left").locator(".mark")).to_be_visible()

        state = client.advance(40, {"power": {"engine_left": 1}})
        share = state["accumulators"]["avi_left"]["volume_m3"]
        share /= client.describe()["components"]["avi_left"]["capacity_m3"]
        assert 0.1 < share < 0.9
        expect(level).to_have_text(f"{100 * share:.0f} %")
        assert float(fuel.get_attribute("height")) == pytest.approx(share * full_height, abs=0.1)
        expect(instructor.warning("avi_in_use_left")).to_be_visible()

        client.advance(60)
        expect(instructor.warning("low_pressure_left")).to_be_visible()
        expect(page.locator("#log")).to_contain_text("Warning on: L FUEL PRESS")
        expect(instructor.warning("low_pressure_right")).to_have_count(0)

        instructor.fault_button("failed", "Clear").click()
        expect(page.locator("#faults")).to_have_text("None")
        client.advance(60, {"power": {"engine_left": 0}})
        client.advance(60)
        expect(page.locator("#warnings")).to_have_text("No warnings")
        expect(level).to_have_text("100 %")


def test_faults_are_armed_in_the_units_shown_and_cancelled(browser):
    with lesson(browser) as (instructor, client):
        faults, field = instructor.page.locator("#faults"), instructor.field
        field("Part").select_option("pump_right")
        field("When").select_option("At a time")
        field("Time").fill("1:30")
        field("Ramp").fill("20")
        field("Size of degraded").fill("30")
        instructor.fault_button("degraded", "Arm").click()
        expect(faults).to_contain_text("armed at 01:30, over 20.0 s; size 30 %")

        field("Ramp").fill("0")
        field("When").select_option("On a value")
        field("Goes").select_option("above")
        field("Level").fill("12000")
        instructor.fault_button("failed", "Arm").click()
        expect(faults).to_contain_text("armed when pressure altitude is above 12,000 ft")

        field("Value").select_option("avi left in use warning")
        instructor.fault_button("intermittent", "Arm").click()
        expect(faults).to_contain_text("armed when avi left in use warning is on")
        assert [fault["when"] for fault in client.state()["armed_faults"]] == [
            {"at_s": 90, "ramp_s": 20},
            {"signal": "inputs.pressure_altitude_m", "above": si("12000 ft", "length")},
            {"signal": "warnings.avi_left.in_use", "above": 0.5},
        ]

        instructor.fault_button("degraded", "Cancel").click()
        expect(faults.get_by_role("listitem")).to_have_count(2)
        instructor.button("Clear all faults").click()
        expect(faults).to_have_text("None")


def test_flight_fuel_and_switches_are_set_in_either_system_of_units(browser):
    with lesson(browser) as (instructor, client):
        instructor.part("selector_left").click()
        instructor.button("crossfeed").click()
        instructor.open_tab("Flight")
        instructor.enter("Altitude", 10_000)
        instructor.enter("engine right", 80)
        instructor.button("Inverted").click()
        instructor.open_tab("Fuel")
        instructor.enter("fuselage left", 300)
        instructor.enter("Temperature", 95)
        instructor.field("Units").select_option("metric")
        instructor.enter("fuselage right", 120)
        expect(instructor.part("fuselage_right")).to_contain_text("120 kg")
        expect(instructor.page.locator("#subtitle")).to_have_text(
            "3,048 m · -1.0 g · jet-a1 at 35.0 °C"
        )
        state = client.state()
        assert state["positions"]["selector_left"] == "crossfeed"
        assert state["inputs"]["pressure_altitude_m"] == si("10000 ft", "length")
        assert [engine["power"] for engine in state["engines"].values()] == pytest.approx([0, 0.8])
        assert state["tanks"]["fuselage_left"]["mass_kg"] == si("300 lb", "mass")
        inlet_kpa = state["engines"]["engine_right"]["inlet_pressure_pa"] / 1000
        expect(instructor.part("engine_right")).to_contain_text(f"{inlet_kpa:.0f} kPa")

        instructor.enter("wing left", 5000)
        expect(instructor.page.locator("#toast")).to_contain_text("wing left holds from 0 to")
        instructor.field("fuselage right slider").press("End")
        expect(instructor.part("fuselage_right")).to_contain_text("100 %")


def test_an_engine_is_stopped_and_started_and_all_engines_leaves_the_apu_alone(browser):
    with lesson(browser, "narrow-body") as (instructor, client):

        def running():
            engines = client.advance(1 / 30)["engines"]
            return {name: each["power"] for name, each in engines.items() if each["demand_kg_s"]}

        instructor.open_tab("Flight")
        instructor.enter("All engines", 50)
        wait_until(lambda: running() == {"engine_left": 0.5, "engine_right": 0.5})
        stop = instructor.button("Stop engine left")
        stop.click()
        wait_until(lambda: running() == {"engine_right": 0.5})
        expect(stop).to_have_attribute("aria-pressed", "true")
        stop.click()
        wait_until(lambda: running() == {"engine_left": 0, "engine_right": 0.5})


def test_an_exercise_is_frozen_saved_reset_and_restored_from_its_file(browser):
    with lesson(browser) as (instructor, client):
        page = instructor.page
        client.fail("filter_left", "blocked")
        client.advance(12)
        instructor.button("Freeze").click()
        expect(page.locator("#modes")).to_contain_text("Frozen")
        then = client.snapshot()
        instructor.open_tab("Lesson")
        instructor.enter("Name of the snapshot", "Before the turn")
        with page.expect_download() as download:
            instructor.field("Download Before the turn").click()
        assert download.value.suggested_filename == "Before the turn.snapshot"

        instructor.open_tab("Fuel")
        page.once("dialog", lambda question: question.accept())
        instructor.button("Reset").click()
        expect(page.locator("#clock")).to_have_text("00:00")

        page.locator("#snapshot-file").set_input_files(download.value.path())
        expect(page.locator("#clock")).to_have_text("00:12")
        assert client.snapshot() == then
        with page.expect_download() as log:
            instructor.button("Save", within="#record").click()
        assert "00:12  Saved: Before the turn" in Path(log.value.path()).read_text("utf-8")


@pytest.mark.parametrize("aircraft", ["narrow-body", "high-wing-single", "five-tank-gravity"])
def test_every_part_shows_its_figures_and_faults_on_a_tablet(browser, aircraft):
    with lesson(browser, aircraft, TABLET) as (instructor, client):
        page, parts = instructor.page, client.describe()["components"]
        assert page.evaluate("document.documentElement.scrollWidth") == TABLET[0]
        for name in {part["kind"]: name for name, part in parts.items()}.values():
            instructor.field("Part").select_option(name)
            assert page.locator("#part-details [data-fault]").count() == len(parts[name]["faults"])
            assert not {"NaN", "undefined"} & set(page.locator("body").inner_text().split())
        expect(page.locator("#trouble")).to_be_hidden()


def test_an_aircraft_too_large_to_draw_is_worked_from_the_list(browser, monkeypatch):
    monkeypatch.setattr(layout, "MAX_COMPONENTS", 5)
    with lesson(browser) as (instructor, _):
        expect(instructor.page.locator("#schematic")).to_contain_text("Choose parts from the list")
        instructor.field("Part").select_option("pump_left")
        instructor.fault_button("failed", "Fail").click()
        expect(instructor.page.locator("#faults")).to_contain_text("pump left: failed")


def test_names_and_notes_stay_text(browser, tmp_path):
    with lesson(browser, write_aircraft_with_markup(tmp_path)) as (instructor, _):
        page = instructor.page
        expect(page.locator("#title")).to_have_text(f"title {MARKUP}")
        expect(page.locator("#part-details")).to_contain_text(f"notes {MARKUP}")
        instructor.part("wing_left").click()
        expect(page.locator("#part-details")).to_contain_text(f"note {MARKUP}")
        instructor.open_tab("Lesson")
        instructor.enter("Name of the snapshot", MARKUP)
        expect(page.locator("#shelf")).to_contain_text(MARKUP)
        expect(page.locator("#log")).to_contain_text(f"Saved: {MARKUP}")
        page.locator("#snapshot-file").set_input_files(
            {"name": "<mark>.snapshot", "mimeType": "text/plain", "buffer": b"?"}
        )
        expect(page.locator("#toast")).to_contain_text("<mark>.snapshot: is not an rtfuel snapshot")
        assert page.title().startswith(f"name {MARKUP}")
        assert page.locator("mark").count() == 0


def test_the_page_says_when_the_server_or_the_station_is_gone_and_recovers(browser):
    with nobody_at() as control, nobody_at() as kept, browser.new_page() as page:
        port, sign = int(kept.rpartition(":")[2]), page.locator("#trouble")
        freeze = page.locator("#freeze-all")
        with station_thread(control, port=port) as station:
            page.goto(station.url)
            expect(sign).to_contain_text("Waiting for the server.")
            with server_thread(control=control):
                expect(sign).to_be_hidden()
            expect(sign).to_contain_text("The server is gone.")
            expect(freeze).to_be_disabled()
        expect(sign).to_contain_text("No connection to the station.")

        with (
            station_thread(control, port=port),
            server_thread("narrow-body", control=control) as server,
        ):
            expect(page.locator("[data-part=centre]")).to_contain_text("100 %")
            freeze.click()
            client = server.client()
            wait_until(lambda: client.state()["frozen"]["all"])


def test_the_printed_address_opens_a_station_with_a_token(browser):
    with lesson(browser, token=TOKEN) as (instructor, client):
        assert TOKEN not in instructor.page.url
        instructor.button("Freeze fuel").click()
        wait_until(lambda: client.state()["frozen"]["fuel"])
        with browser.new_page() as without_cookie:
            assert without_cookie.goto(instructor.page.url).status == 401
