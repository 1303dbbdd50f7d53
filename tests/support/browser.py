"""Headless Chromium, and an instructor who works the station's page in it."""

import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.server import PATIENCE_S, server_thread
from tests.support.station import station_thread

LAPTOP, TABLET = (1366, 768), (768, 1024)


@contextmanager
def chromium():
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    if (path := next(found, None)) is None:
        message = "the station's tests need Chromium; on Debian: sudo apt-get install chromium"
        pytest.fail(message) if os.environ.get("CI") else pytest.skip(message)
    expect.set_options(timeout=PATIENCE_S * 1000)
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=path) as made:
        yield made


class Instructor:
    def __init__(self, page):
        self.page = page

    def part(self, name):
        return self.page.locator(f"[data-part='{name}']")

    def warning(self, name):
        return self.page.locator(f"[data-warning='{name}']")

    def button(self, name, within="body"):
        return self.page.locator(within).get_by_role("button", name=name, exact=True)

    def fault_button(self, fault, name):
        return self.button(name, within=f"[role=tabpanel]:visible [data-fault='{fault}']")

    def field(self, label):
        return self.page.get_by_label(label, exact=True).locator("visible=true")

    def enter(self, label, value):
        self.field(label).fill(str(value))
        self.field(label).press("Enter")

    def open_tab(self, name):
        self.page.get_by_role("tab", name=name).click()

    def wait_for_connection(self):
        expect(self.page.locator("#trouble")).to_be_hidden()


@contextmanager
def instructor_at(browser, url, size=LAPTOP):
    """Fails if a script of the page fails, or the page asks for anything but the station's own."""
    width, height = size
    with browser.new_context(viewport={"width": width, "height": height}) as context:
        context.set_default_timeout(PATIENCE_S * 1000)
        page, errors, requested = context.new_page(), [], []
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("console", lambda line: _is_error(line) and errors.append(line.text))
        page.on("request", lambda request: requested.append(request.url))
        page.goto(url)
        yield Instructor(page)
    assert not errors
    origin = "/".join(url.split("/")[:3])
    assert not [
        each for each in requested if not each.removeprefix("blob:").startswith((origin, "data:"))
    ]


def _is_error(line):
    """A refused request is logged too, and some tests ask for one."""
    return line.type == "error" and not line.text.startswith("Failed to load resource")


@contextmanager
def lesson(browser, aircraft="twin-turboprop", size=LAPTOP, **options):
    with (
        server_thread(aircraft, rate_hz=30) as server,
        station_thread(server.control, **options) as station,
        instructor_at(browser, station.url, size) as instructor,
    ):
        instructor.wait_for_connection()
        yield instructor, server.client()
