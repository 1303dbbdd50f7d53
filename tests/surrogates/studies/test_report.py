"""The HTML report, in a real browser."""

import base64
import re
import tomllib
from pathlib import Path
from xml.etree import ElementTree

import pytest
import tomli_w

from rtfuel import Aircraft
from tests.support.browser import chromium
from tests.support.cli import run_cli
from tests.support.studies import rows_of, write_study

EXAMPLE = Path(__file__).parents[3] / "examples" / "narrow-body-study.toml"
MARKUP = '</title></td><img id="planted" src=x onerror=alert(1)><script>alert(1)</script> $x^$'
FORMULA = "=SUM(1,1)"


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """The example, and a study in which every name that a user chooses looks like code."""
    folder = tmp_path_factory.mktemp("report")
    tables = Aircraft.load("high-wing-single").to_dict() | {"name": MARKUP[:40]}
    (folder / "odd.toml").write_text(tomli_w.dumps(tables), encoding="utf-8")
    body = f"title = '{MARKUP}'\nnotes = '{MARKUP}'\nfactors.ny = [-0.01]"
    study = write_study(folder, body, "odd.toml", f"{FORMULA}.toml")
    result = run_cli("sweep", EXAMPLE, study, "-o", folder / "out.csv", "--json")
    assert result.code == 0, result.err
    return folder, result.json["studies"]


@pytest.fixture(scope="module")
def opened(written):
    with chromium() as browser:
        page, events = browser.new_page(viewport={"width": 400, "height": 800}), []
        for kind in ("request", "console", "dialog", "pageerror"):
            page.on(kind, lambda event: events.append(getattr(event, "url", event)))
        page.goto((written[0] / "out.html").as_uri())
        yield page, events


def test_the_report_is_one_file_whose_plots_all_show(opened):
    page, events = opened
    assert events == [page.url]
    widths = page.locator("#study-1 img").evaluate_all("all => all.map(i => i.naturalWidth)")
    assert len(widths) == 5  # margins, main effects, interactions and two surfaces
    assert min(widths) > 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 400


def test_the_report_has_the_findings_of_the_run(opened, written):
    section, summary = opened[0].locator("#study-1"), written[1][0]
    text = section.inner_text()
    assert tomllib.loads(EXAMPLE.read_text(encoding="utf-8"))["title"] in text
    assert f"{summary['failing']} of 600 runs fail" in text
    margin = summary["beyond_limit"]["min_vapor_margin"]
    assert f"{margin['least_margin_pa'] / 1000:.2f} kPa" in text
    assert "vapor/liquid volume ratio" in text
    assert "p_vapor/p_inlet" in text
    tables = section.locator("table.restrictions").all()
    assert f"above vapor pressure {margin['runs']} runs" in tables[-1].inner_text()
    assert f"short of flow in {summary['short_of_flow']['runs']} runs" in text
    assert all(1 <= table.locator("tbody tr").count() <= 8 for table in tables)


def test_names_stay_text_in_the_report(opened):
    page, _ = opened
    assert page.locator("#study-2 h2").inner_text() == MARKUP
    assert page.locator("#study-2 .notes").inner_text() == MARKUP
    assert MARKUP[:40] in page.locator("table").first.inner_text()
    assert page.locator("script, #planted").count() == 0


def test_every_plot_is_well_formed(written):
    html = (written[0] / "out.html").read_text(encoding="utf-8")
    plots = re.findall(r"data:image/svg\+xml;base64,([^\"]+)", html)
    assert plots
    assert all(ElementTree.fromstring(base64.b64decode(plot)).tag.endswith("svg") for plot in plots)


def test_names_stay_text_in_the_csv(written):
    last = rows_of(written[0] / "out.csv")[-1]
    assert (last["study"], last["ny"]) == (f"'{FORMULA}", "-0.01")
