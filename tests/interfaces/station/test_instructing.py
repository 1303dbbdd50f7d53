"""The list of malfunctions, triggers, scenarios, loading and the tablet's layout, in Chromium."""

import re

import pytest
from playwright.sync_api import expect

from rtfuel.description.aircraft import bundled_names
from tests.support.browser import chromium, instructor_at, lesson
from tests.support.server import server_thread, wait_until
from tests.support.station import station_thread

SMALLEST_TEXT_PX = """() => Math.min(...[...document.querySelectorAll("body *")]
    .filter((each) => each.getClientRects().length && !each.children.length && each.textContent)
    .map((each) => parseFloat(getComputedStyle(each).fontSize) * (each.getScreenCTM?.().a ?? 1)))"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


def row(target, fault):
    return f"#malfunctions [data-target={target}][data-fault={fault}]"


def test_faults_are_searched_for_and_armed_by_each_trigger_and_by_a_scenario(browser):
    with lesson(browser) as (instructor, client):
        page, field = instructor.page, instructor.field
        parts, rows = client.describe()["components"], page.locator("#malfunctions li")
        instructor.open_tab("Faults")
        expect(rows).to_have_count(sum(len(part["faults"]) for part in parts.values()))
        field("Search the malfunctions").fill("Right PUMP degr")
        expect(rows).to_have_count(1)

        field("When").select_option("On a crew action")
        field("Switch").select_option("selector_left")
        field("Set to").select_option("crossfeed")
        field("Wait").fill("5")
        instructor.button("Arm", row("pump_right", "degraded")).click()
        expect(page.locator("#faults")).to_contain_text("selector left is set to crossfeed, after")
        field("When").select_option("At a random time")
        field("Within").fill("300")
        instructor.button("Arm", row("pump_right", "degraded")).click()
        expect(page.locator("#faults")).to_contain_text("at random within 300 s")
        instructor.open_tab("Lesson")
        field("Scenario").select_option("twin-leak")
        instructor.button("Arm its faults").click()
        expect(page.locator("#log")).to_contain_text("Scenario: twin-leak")
        assert [fault["when"] for fault in client.state()["armed_faults"]] == [
            {"target": "selector_left", "position": "crossfeed", "after_s": 5},
            {"after_s": 5, "within_s": 300},
            {"at_s": 20, "ramp_s": 30},
        ]


@pytest.mark.parametrize("target", ["wing_left", "feed_line_right"])
def test_a_leak_that_is_given_as_a_flow_loses_that_flow(browser, target):
    with lesson(browser) as (instructor, client):
        instructor.field("Units").select_option("metric")
        instructor.open_tab("Faults")
        size = instructor.field(f"Size of {target.replace('_', ' ')}: leak")
        size.fill("1e6")
        instructor.button("Fail", row(target, "leak")).click()
        expect(instructor.page.locator("#toast")).to_contain_text("can lose at most")
        size.fill("40")
        instructor.button("Fail", row(target, "leak")).click()
        wait_until(lambda: client.state()["faults"])
        assert client.advance(18)["lost_kg"] == pytest.approx(0.2, rel=0.02)
        expect(instructor.page.locator("#losing")).to_have_text(re.compile(r"(39|40)\.\d kg/h"))


def test_a_total_is_loaded_with_its_centre_of_gravity_and_a_climb_takes_its_time(browser):
    with lesson(browser) as (instructor, client):
        instructor.field("Units").select_option("metric")
        instructor.open_tab("Fuel")
        instructor.enter("Total", 500)
        expect(instructor.page.locator("#log")).to_contain_text("Fuel load changed")
        state = client.state()
        assert sum(tank["mass_kg"] for tank in state["tanks"].values()) == pytest.approx(500)
        aft_mm = 1000 * state["cg_m"][0]
        expect(instructor.page.locator("#balance")).to_contain_text(f"{aft_mm:,.0f} mm")

        instructor.open_tab("Flight")
        instructor.field("Climb").select_option("600 m a minute")
        instructor.enter("Altitude", 1000)
        for altitude_m in (600, 1000):
            client.advance(60)
            wait_until(lambda m=altitude_m: client.read("inputs.pressure_altitude_m") == m)


def test_two_clients_that_both_step_are_flagged(browser):
    with (
        server_thread() as server,
        station_thread(server.control) as station,
        instructor_at(browser, station.url) as instructor,
    ):
        hosts, alarms = [server.client(), server.client()], instructor.page.locator("#alarms")
        wait_until(lambda: [h.advance(0.1) for h in hosts] and "Two hosts" in alarms.inner_text())
        expect(instructor.page.locator("#log")).to_contain_text("Two hosts are stepping the model")


@pytest.mark.parametrize("aircraft", bundled_names())
def test_every_label_can_be_read_on_a_tablet_on_its_side(browser, aircraft):
    with lesson(browser, aircraft, (1024, 768)) as (instructor, client):
        page = instructor.page
        instructor.open_tab("Crew")
        expect(page.locator("[data-gauge]").first).to_be_visible()
        assert page.evaluate(SMALLEST_TEXT_PX) >= 10.5
        assert page.evaluate("document.documentElement.scrollWidth") == 1024
        assert not {"NaN", "undefined"} & set(page.locator("body").inner_text().split())
        instructor.button("Wide").click()
        for name in [*client.state()["tanks"], *client.state()["engines"]]:
            expect(instructor.part(name)).to_be_in_viewport(ratio=0.9)


def test_in_a_window_made_smaller_the_charts_give_way_and_the_picture_stays_in_the_middle(browser):
    with lesson(browser, "commuter-turboprop", (1600, 900)) as (instructor, _):
        page, charts = instructor.page, instructor.page.locator("#strips")
        expect(instructor.part("wing_right")).to_be_in_viewport(ratio=1)
        expect(charts).to_be_visible()
        page.set_viewport_size({"width": 1024, "height": 768})
        expect(charts).to_be_hidden()
        for name in ("nacelle_left", "nacelle_right"):
            expect(instructor.part(name)).to_be_in_viewport(ratio=0.9)
        page.locator("#show-charts").click()
        page.set_viewport_size({"width": 1024, "height": 760})
        page.wait_for_function("() => new Promise((done) => requestAnimationFrame(done))")
        expect(charts).to_be_visible()
