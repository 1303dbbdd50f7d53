"""`rtfuel validate`. The published figures are typed here again, apart from the product's."""

import copy
import re
from pathlib import Path

import pytest

from rtfuel_surrogates.validation import comparison
from tests.support.cli import run_cli
from tests.support.flight import PSI, Flight

DOCS_PAGE = Path(__file__).parents[2] / "docs" / "validation.md"
NUMBER = re.compile(r"[-+]?\d[\d,]*\.?\d*(?<![.,])")
TESTED_PSIA = [49.81, 50.28, 49.13, 46.90, 48.22]
FLOWMASTER_PSIA = [45.93, 47.20, 43.39, 39.95, 42.36]


@pytest.fixture(scope="module")
def validated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("validate")
    (folder / "images").mkdir()
    plot = folder / "images" / "validation.png"
    result = run_cli("validate", "-o", folder / "validation.md", "--plot", plot, "--json")
    assert result.code == 0
    assert plot.read_bytes().startswith(b"\x89PNG")
    return result.json, (folder / "validation.md").read_text(encoding="utf-8")


@pytest.fixture
def figures(validated):
    return copy.deepcopy(validated[0])


def psia(figures, model):
    return [test[f"{model}_pa"] / PSI for test in figures["pump_fed_tests"]]


def test_worst_is_within_half_a_psi_of_flowmaster(figures):
    assert psia(figures, "worst") == pytest.approx(FLOWMASTER_PSIA, abs=0.5)


@pytest.mark.parametrize("level", ["full", "nearly_empty"])
def test_avi_feed_is_within_half_a_psi_of_the_ground_test(figures, level):
    assert figures["avi_test"][f"{level}_pa"] / PSI == pytest.approx(23.55, abs=0.5)


@pytest.mark.parametrize("model", ["measured", "left_out"])
def test_measured_is_within_2_5_percent_of_every_test(figures, model):
    assert psia(figures, model) == pytest.approx(TESTED_PSIA, rel=0.025)


def test_a_host_that_sends_the_assumed_inputs_gets_the_same_pressures(figures):
    for test in figures["pump_fed_tests"]:
        volts, speed_m_s = (28.5, 120) if test["test"] == "flight" else (27, 0)
        flight = Flight(inputs={"fuel_temperature_k": test["temperature_k"]})
        flow_kg_s = test["flow_m3_s"] * flight["fuel.density_kg_m3"]
        flight.inputs(
            fuel_flow_kg_s=dict.fromkeys(flight.engines, flow_kg_s),
            static_pressure_pa=test["ambient_pressure_pa"],
        )
        bare_psia = flight.run(2).inlet_psia()
        assert bare_psia == pytest.approx(test["without_assumptions_pa"] / PSI, abs=0.05)
        flight.inputs(bus_voltage_v={"bus_left": volts}, true_airspeed_m_s=speed_m_s)
        assert flight.run(2).inlet_psia() == pytest.approx(test["measured_pa"] / PSI, abs=0.05)


def test_the_factors_rank_as_in_the_source(figures):
    pump, gravity = (ranked["by_rms"] for ranked in figures["influence"].values())
    assert pump == ["altitude", "flow", "temperature", "level", "filter"]
    assert gravity == ["altitude", "flow", "level", "filter", "temperature"]


def test_every_published_count_is_compared(figures):
    published = [row["published"] for row in figures["counts"]]
    assert published == [0, 53, 6, 12, 9, 28, 891, 271, 374, 6.95]
    assert sum(row["ours"] for row in figures["counts"][6:9]) == 1536
    far = figures["studies"]["pump-failed"]["beyond_limit"]["min_vapor_margin"]["engines"]
    assert figures["counts"][5]["ours"] == far["engine_right"]


def test_the_published_surfaces_make_sense_as_they_are_read(figures):
    rms_psi = {name: surface["rms_pa"] / PSI for name, surface in figures["surfaces"].items()}
    assert max(rms_psi["kerosene"], rms_psi["jet-b"]) < 0.5
    assert rms_psi["avgas"] < 1.5


def test_the_narrow_body_is_fed_at_each_published_ceiling_and_not_far_above_the_highest(figures):
    kerosene, wide_cut = figures["narrow_body"]["gravity_feed"].values()
    assert 30_000 <= kerosene["ceiling_m"] / 0.3048 < 33_000
    assert 10_000 <= wide_cut["ceiling_m"] / 0.3048 < 22_000
    assert 5 < kerosene["fed_at_top_after_s"] / 60 < 25  # the climb from FL300 took 4.5 min


def test_the_narrow_body_cools_at_the_published_rates(figures):
    cooling = figures["narrow_body"]["cooling"]
    assert cooling["first_hour_k"] == pytest.approx(12, abs=2)
    assert cooling["last_hour_k"] == pytest.approx(3, abs=1)
    assert 2 < cooling["outer_near_total_after_s"] / 3600 < 3


def test_the_docs_page_is_what_the_command_writes(validated):
    """If not, run: rtfuel validate -o docs/validation.md --plot docs/images/validation.png"""
    fresh, stored = validated[1], DOCS_PAGE.read_text(encoding="utf-8")
    assert NUMBER.sub("#", stored).split() == NUMBER.sub("#", fresh).split()
    for old, new in zip(NUMBER.findall(stored), NUMBER.findall(fresh), strict=True):
        last_digit = 10.0 ** -len(old.partition(".")[2])  # may round the other way elsewhere
        assert abs(float(old.replace(",", "")) - float(new.replace(",", ""))) < 1.5 * last_digit


@pytest.mark.parametrize(
    ("check", "place", "value"),
    [
        ("worst_matches_flowmaster", ("pump_fed_tests", 0, "worst_pa"), 46.44 * PSI),
        ("avi_feed_matches_its_test", ("avi_test", "full_pa"), 23.04 * PSI),
        ("measured_matches_every_test", ("pump_fed_tests", 3, "measured_pa"), 44.5 * PSI),
        ("measured_predicts_a_left_out_test", ("pump_fed_tests", 3, "left_out_pa"), 45.7 * PSI),
        ("measured_predicts_a_left_out_test", ("fits", "adopted", "on_bounds"), ["head_scale"]),
        ("every_run_converges", ("studies", "tank-lost", "not_converged"), 1),
        ("normal_feed_keeps_its_limits", ("studies", "normal", "failing"), 1),
    ],
)
def test_each_check_can_fail_the_command(figures, check, place, value, monkeypatch):
    table = figures
    for key in place[:-1]:
        table = table[key]
    table[place[-1]] = value
    figures["checks"] = comparison.checks(figures)
    assert [name for name, holds in figures["checks"].items() if not holds] == [check]
    monkeypatch.setattr(comparison, "compare", lambda advance: figures)
    result = run_cli("validate")
    assert (result.code, result.out.count("FAILS")) == (1, 1)


@pytest.mark.parametrize(("flag", "name"), [("-o", "absent/page.md"), ("--plot", "plot.txt")])
def test_a_bad_output_is_refused_before_the_work(flag, name, tmp_path, monkeypatch):
    monkeypatch.delattr(comparison, "compare")
    result = run_cli("validate", flag, tmp_path / name)
    assert result.code == 2
    assert Path(name).name in result.err
