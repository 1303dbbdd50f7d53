"""The comparisons as a Markdown page, which is also what the terminal shows."""

from pathlib import Path
from typing import Any

import jinja2

from rtfuel.units import to_unit
from rtfuel_surrogates.studies.text_table import text_table
from rtfuel_surrogates.validation import comparison, counts, published

COUNT_TITLES = {
    ("normal", "engine_left"): "Normal feed",
    ("avi-feed", "engine_left"): "AVI feed",
    ("tank-lost", "engine_left"): "Tank lost, near engine",
    ("tank-lost", "engine_right"): "Tank lost, far engine",
    ("pump-failed", "engine_left"): "Pump failed, near engine",
    ("pump-failed", "engine_right"): "Pump failed, far engine",
    **{("gravity-feed", band): f"Gravity, ratio {band}" for band in published.GRAVITY_BANDS},
    ("gravity-feed", "largest"): "Gravity, largest ratio",
}
MODELS = {
    "flowmaster_worst_pa": "Flowmaster",
    "worst_pa": "worst",
    "best_pa": "best",
    "measured_pa": "measured",
    "left_out_pa": "left out",
    "without_assumptions_pa": "nothing assumed",
}
_FITS = {
    "adopted": "`measured`",
    "without_assumptions": "The same, at 27 V and with no airspeed",
    "with_relief": "The relief valve's crack pressure fitted too",
    "overhauled_pump": "That, with the best pump's curve scaled to the overhaul limits",
}
FEEDS = {"normal": "Pump", "gravity-feed": "Gravity"}
_NEAR = f"within {comparison.MAX_DIFFERENCE_PSI:g} psi"
_CHECKS = {
    "worst_matches_flowmaster": f"`worst` is {_NEAR} of the source's Flowmaster model",
    "avi_feed_matches_its_test": f"AVI feed is {_NEAR} of the ground test",
    "measured_matches_every_test": f"`measured` is within {comparison.MAX_TEST_ERROR:.0%} of "
    "every test, as assumed below",
    "measured_predicts_a_left_out_test": f"And within {comparison.MAX_LEFT_OUT_ERROR:.1%} of a "
    "test left out, with its fitted figure on no bound",
    "every_run_converges": "Every run of the five studies converges",
    "normal_feed_keeps_its_limits": "Normal feed has no run beyond a limit",
}
_CONCLUSIONS = {
    "avi_fails_from_m": ("AVI feed", "ft"),
    "tank_lost_fails_from_k": ("Tank lost, idle at 5,000 ft", "degC"),
    "gravity_vapor_pressure_ratio_fails_from_k": (
        "Gravity at that point, by p_vapor/p_inlet",
        "degC",
    ),
    "gravity_vapor_liquid_ratio_fails_from_k": ("Gravity at that point, by volume ratio", "degC"),
}

Rows = list[list[str]]


def page_text(figures: dict[str, Any], plot_link: str | None = None) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["unit"] = lambda si_value, unit: f"{to_unit(si_value, unit):,.0f} {unit}"
    tables = {
        make.__name__.lstrip("_"): text_table(rows[0], rows[1:], markdown=True)
        for make in _TABLES
        for rows in [make(figures)]
    }
    return environment.get_template("page.md.jinja").render(
        figures, tables=tables, plot_link=plot_link, published=published
    )


def _psi(pressure_pa: float, sign: str = "") -> str:
    return f"{to_unit(pressure_pa, 'psi'):{sign}z.2f}"


def _checks(figures: dict[str, Any]) -> Rows:
    results = figures["checks"].items()
    return [["Check", "Result"], *([_CHECKS[k], "holds" if ok else "FAILS"] for k, ok in results)]


def _pressures(figures: dict[str, Any]) -> Rows:
    header = ["Test", "L/h", "Ambient", "Tested", "Flowmaster", "worst", "Difference"]
    return [header] + [
        [
            test["test"],
            f"{to_unit(test['flow_m3_s'], 'L/h'):.1f}",
            *(_psi(test[f"{k}_pa"]) for k in ("ambient_pressure", "test", "flowmaster_worst")),
            _psi(test["worst_pa"]),
            _psi(test["worst_pa"] - test["flowmaster_worst_pa"], "+"),
        ]
        for test in figures["pump_fed_tests"]
    ]


def _errors(figures: dict[str, Any]) -> Rows:
    return [["Tested", *MODELS.values()]] + [
        [_psi(test["test_pa"]), *(f"{test[key] / test['test_pa'] - 1.0:+.1%}" for key in MODELS)]
        for test in figures["pump_fed_tests"]
    ]


def _fitted(figures: dict[str, Any]) -> Rows:
    return [["Figure", "From", "To", "Fitted"]] + [
        [f"`{name}`", *map(str, values.values())] for name, values in figures["fitted"].items()
    ]


def _fits(figures: dict[str, Any]) -> Rows:
    return [["Fit", "Figures", "On a bound", "Largest error", "Left out"]] + [
        [
            _FITS[name],
            str(fit["figures"]),
            str(len(fit["on_bounds"])),
            f"{fit['largest_error']:.1%}",
            f"{fit['largest_left_out_error']:.1%}",
        ]
        for name, fit in figures["fits"].items()
    ]


def _avi(figures: dict[str, Any]) -> Rows:
    avi = figures["avi_test"]
    pairs = {
        "Air in the AVI": ("published_air_pa", "air_pa"),
        "Inlet as tested; our AVI full": ("published_measured_pa", "full_pa"),
        "Inlet as tested; our AVI nearly empty": ("published_measured_pa", "nearly_empty_pa"),
        "Inlet by Flowmaster; our AVI nearly empty": ("published_flowmaster_pa", "nearly_empty_pa"),
    }
    return [["psia", "Published", "Ours", "Difference"]] + [
        [title, _psi(avi[theirs]), _psi(avi[ours]), _psi(avi[ours] - avi[theirs], "+")]
        for title, (theirs, ours) in pairs.items()
    ]


def _count(value: float, sign: str = "") -> str:
    return f"{value:{sign}.2f}" if isinstance(value, float) else f"{value:{sign if value else ''}}"


def _counts(figures: dict[str, Any]) -> Rows:
    return [["Case", "Runs", "Published", "Ours", "Difference"]] + [
        [
            COUNT_TITLES[row["study"], row["figure"]],
            f"{figures['studies'][row['study']]['runs']:,}",
            _count(row["published"]),
            _count(row["ours"]),
            _count(row["ours"] - row["published"], "+"),
        ]
        for row in figures["counts"]
    ]


def _sensitivity(figures: dict[str, Any]) -> Rows:
    spans = (("Vapor pressure", counts.VAPOR_PRESSURE_SHARE), ("Flow", counts.FLOW_SHARE))
    header = [f"{name} -{share:.0%}, +{share:.0%}" for name, share in spans]
    return [["Case", *header, "Parabolic pump", "Half the selector loss"]] + [
        [
            COUNT_TITLES[row["study"], row["figure"]],
            ", ".join(map(_count, row["with_vapor_pressure"])),
            "-" if row["study"] == "avi-feed" else ", ".join(map(_count, row["with_flow"])),
            _count(row["with_parabolic_pump"]),
            _count(row["with_half_selector_loss"]),
        ]
        for row in figures["counts"]
    ]


def _influence(figures: dict[str, Any]) -> Rows:
    rows = [["Feed", "Order", "1", "2", "3", "4", "5"]]
    for study, ranked in figures["influence"].items():
        rows.append([FEEDS[study], "published", *ranked["published"]])
        for size in ("rms", "range"):
            cells = [
                f"{name} {_psi(ranked['effects'][name][f'{size}_pa'])}"
                for name in ranked[f"by_{size}"]
            ]
            rows.append(["", f"ours, by {size}", *cells])
    return rows


def _surfaces(figures: dict[str, Any]) -> Rows:
    return [["Ours less published, psi", "Runs", "Mean", "rms", "Largest"]] + [
        [
            name,
            str(len(s["flows_kg_s"])),
            _psi(s["mean_pa"], "+"),
            _psi(s["rms_pa"]),
            _psi(s["largest_pa"]),
        ]
        for name, s in figures["surfaces"].items()
    ]


def _conclusions(figures: dict[str, Any]) -> Rows:
    fuels = list(figures["conclusions"]["avi_fails_from_m"])
    rows = [["First fails at", *fuels]]
    for key, (title, unit) in _CONCLUSIONS.items():
        values = [figures["conclusions"][key][fuel] for fuel in fuels]
        cells = ["never" if v is None else f"{to_unit(v, unit):,.0f} {unit}" for v in values]
        rows.append([title, *(cell.replace("deg", "°") for cell in cells)])
    return rows


def _parts(figures: dict[str, Any]) -> Rows:
    rows = [["Figure", "Unit", "Published", "Ours", "Difference"]]
    for point in figures["pump_bench"]:
        theirs, ours = point["published_rise_pa"], point["rise_pa"]
        title = f"worn pump's rise at {to_unit(point['flow_m3_s'], 'L/h'):g} L/h"
        rows.append([title, "psi", _psi(theirs), _psi(ours), _psi(ours - theirs, "+")])
    for part in figures["parts"]:
        unit, title = part["shown_in"], part["figure"] + " (at most)" * part["is_upper_bound"]
        theirs, ours = to_unit(part["published"], unit), to_unit(part["ours"], unit)
        rows.append([title, unit, f"{theirs:.2f}", f"{ours:.2f}", f"{ours - theirs:+z.2f}"])
    return rows


def _ceilings(figures: dict[str, Any]) -> Rows:
    feeds = figures["narrow_body"]["gravity_feed"]
    level = {fuel: f"FL{to_unit(f['ceiling_m'], 'ft') / 100:.0f}" for fuel, f in feeds.items()}
    minutes = feeds["jet-a1"]["fed_at_top_after_s"] / 60
    return [
        ["Gravity feed", "A320", "Ours"],
        ["Never above FL300", "FL150", level["jet-a1"]],
        ["Newly above FL300", "FL300", level["jet-a1"]],
        ["At any level, after", "30 min above FL300", f"{minutes:.0f} min at FL390"],
        ["On Jet B", "FL100", level["jet-b"]],
    ]


def _cooling(figures: dict[str, Any]) -> Rows:
    ours = figures["narrow_body"]["cooling"]
    hours = ours["outer_near_total_after_s"] / 3600
    return [
        ["Cooling", "Published", "Ours"],
        ["Inner tank, first hour", "up to 12 K/h (747)", f"{ours['first_hour_k']:.1f} K/h"],
        ["Inner tank, fifth hour", "usually 3 K/h (747)", f"{ours['last_hour_k']:.1f} K/h"],
        ["Outer tank within 2 K of TAT", "2 to 3 h (A310)", f"{hours:.1f} h"],
        ["Inner tank then warmer by", "3 to 8 K (A310)", f"{ours['inner_then_warmer_k']:.0f} K"],
        ["Settles below TAT by", "0 to 2 K (777)", f"{ours['outer_settles_below_total_k']:.1f} K"],
    ]


_TABLES = (
    *(_checks, _pressures, _errors, _fitted, _fits, _avi, _counts),
    *(_sensitivity, _influence, _surfaces, _conclusions, _parts, _ceilings, _cooling),
)
