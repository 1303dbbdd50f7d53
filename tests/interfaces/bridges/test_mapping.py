import copy
import functools
import re
import tomllib
from pathlib import Path

import pytest

import rtfuel
from rtfuel.errors import InputError
from rtfuel_interfaces.bridges.mapping import HOSTS, mapping_from, read_mapping, ready_path
from rtfuel_interfaces.bridges.mapping_checks import (
    check_mapping,
    default_mapping,
    default_mapping_text,
)
from rtfuel_interfaces.bridges.panel import with_panel

AIRCRAFT = sorted(path.stem for path in Path(rtfuel.__file__).parent.glob("bundled/*.toml"))
STORED = (Path(__file__).parents[2] / "fixtures" / "v1" / "mapping.toml").read_text()
AN_INPUT = '[[input]]\nsource = "rtfuel/x"\ninput = "{}"\nunit = "{}"\n[[output]]'


@functools.cache
def facts(aircraft="twin-turboprop"):
    return rtfuel.Simulation(aircraft).describe()


@pytest.mark.parametrize("aircraft", AIRCRAFT)
@pytest.mark.parametrize("host", HOSTS)
def test_each_bundled_aircraft_has_a_ready_mapping_for_each_host(host, aircraft):
    mapping = read_mapping(ready_path(host, aircraft), host)
    check_mapping(mapping, facts(aircraft))
    assert default_mapping(host, facts(aircraft)).tables == mapping.tables


@pytest.mark.parametrize("aircraft", AIRCRAFT)
@pytest.mark.parametrize("host", ["jsbsim", "flightgear"])
def test_a_panel_leaves_no_switch_bus_gauge_or_lamp_untied_and_prints_as_it_works(host, aircraft):
    about = facts(aircraft)
    tables = with_panel(default_mapping(host, about), about).tables
    crews = {n for n, part in about["components"].items() if part["positions"] and part["crew"]}
    shown = {item["signal"] for group in ("gauges", "lamps") for item in about[group].values()}
    assert crews <= tables.switch.keys() and shown <= {output.signal for output in tables.output}
    printed = mapping_from(tomllib.loads(default_mapping_text(host, about)), "printed", host)
    check_mapping(printed, about)
    assert printed.tables == with_panel(printed, about).tables == tables


def test_the_example_in_the_docs_fits_the_twin():
    page = (Path(__file__).parents[3] / "docs" / "hosts" / "mapping.md").read_text(encoding="utf-8")
    example = tomllib.loads(re.search(r"```toml\n(.*?)```", page, re.DOTALL)[1])
    check_mapping(mapping_from(example, "mapping.md", "flightgear"), facts())


def test_an_aircraft_that_has_outgrown_its_ready_mapping_gets_a_plain_one():
    description = copy.deepcopy(facts())
    del description["components"]["pump_left"]
    assert tomllib.loads(default_mapping_text("xplane", description)) == {
        "format": "rtfuel-mapping",
        "version": 1,
        "host": "xplane",
        "engine": {"engine_left": {"index": 0}, "engine_right": {"index": 1}},
    }


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version = 1", "version = 2", "upgrade rtfuel"),
        ('"jsbsim"', '"xplane"', "host: this mapping is for xplane, not jsbsim"),
        ("engine_right =", "right =", "(valid: engine_left, engine_right)"),
        ("index = 1", "index = 0", "engine: the index 0 is used twice"),
        ("index = 1", "index = -1", "engine.engine_right.index: should be greater"),
        ("index = 1", "indx = 1", "unknown key; did you mean 'index'?"),
        ("host = [1, 2]", "host = [1, 3]", "the host's tank 3 is used twice"),
        ('"fuselage_right", ', "", "'fuselage_right' is in no group"),
        ('"fuselage_right"', '"centre"', "tanks[1].ours: unknown tank 'centre'"),
        ('"wing_right", "fuselage_right", ', "", "an accumulator cannot be loaded"),
        ("switch.selector_left", "switch.wing_left", "unknown switchable component 'wing_left'"),
        ("closed = 0", "off = 0", "(valid: open, crossfeed, closed)"),
        ("closed = 0", "closed = 2", "the value 2.0 is used twice"),
        ("closed = 0", "closed = nan", "switch.selector_left.positions.closed"),
        ('"blocked"', '"blokked"', "did you mean 'blocked'?"),
        ("rtfuel/dirt", "<dirt>", "failure[0].source: '<dirt>' is not the name of a property"),
        ("inlet_pressure_pa", "pressure_pa", "output[0]: unknown signal"),
        ('"psig"', '"psi"', "output[0].unit: 'psi' is ambiguous"),
        ('"psig"', '"kg"', "output[0].unit: "),
        ("engine_left.low_pressure", "lamp", "output[1]: unknown warning 'lamp'"),
        ('warning = "engine_left.low_pressure"', "", "give either a signal or a warning"),
        ("[[output]]", AN_INPUT.format("nz", "g"), "the bridge sets 'nz' from the flight"),
        ("[[output]]", AN_INPUT.format("fuel_temperature", "K"), "mean 'fuel_temperature_k'?"),
        ("[[output]]", AN_INPUT.format("fuel_temperature_k", "kg"), "input[0].unit: "),
        ("rtfuel/left-lamp", "fcs/throttle-cmd-norm[0]", "is used twice"),
    ],
)
def test_a_bad_mapping_is_refused_with_its_file_key_and_cause(old, new, message):
    assert old in STORED
    with pytest.raises(InputError) as refusal:
        mapping = mapping_from(tomllib.loads(STORED.replace(old, new, 1)), "mine.toml", "jsbsim")
        check_mapping(mapping, facts())
    assert str(refusal.value).startswith("mine.toml: ")
    assert message in str(refusal.value)
