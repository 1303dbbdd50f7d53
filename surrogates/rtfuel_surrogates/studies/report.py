"""The HTML report of a sweep: one file, with no script and nothing to fetch."""

import base64
import contextlib
import re
import tempfile
from collections.abc import Callable, Iterator, Sequence
from importlib import metadata
from itertools import combinations
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import numpy as np
from matplotlib.figure import Figure

from rtfuel import plotting
from rtfuel.description.aircraft import system_of
from rtfuel.errors import InputError
from rtfuel.units import to_unit
from rtfuel_surrogates.studies import plots
from rtfuel_surrogates.studies.effects import Effects
from rtfuel_surrogates.studies.factors import TEXT, Factor, describe
from rtfuel_surrogates.studies.margins import (
    MEASURE_TITLES,
    NOTICED_PA,
    Limit,
    boils,
    ratio_text,
    usual_limits,
)
from rtfuel_surrogates.studies.restrictions import condense
from rtfuel_surrogates.studies.slices import slice_through
from rtfuel_surrogates.studies.sweep import Flags, Floats, Results

_LISTED_LEVELS = 10
_INTERACTIONS, _SURFACES = 6, 2


class _Plot(NamedTuple):
    address: str
    caption: str


def report_html(
    results: Sequence[Results], advance: Callable[[int], object] = lambda n: None
) -> str:
    """`advance` is told of each study that is done."""
    sections = []
    for each in results:
        sections.append(_section(each))
        advance(1)
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["thousands"] = "{:,}".format
    environment.filters["unbroken"] = lambda text: re.sub(r"(?<=\d) ", "\N{NO-BREAK SPACE}", text)
    template = environment.get_template("report.html")
    return template.render(sections=sections, release=metadata.version("rtfuel"))


def _section(results: Results) -> dict[str, Any]:
    study, design = results.study, results.study.design
    effects = Effects(design, results.lowest_pressure_pa, results.converged)
    above_vapor = Effects(design, _room_pa(results), results.converged)
    room_sizes = {effect.bins.factor: effect.size for effect in above_vapor.main}
    others = [x for x in usual_limits(system_of(study.aircraft).limits) if x not in study.limits]
    failures: dict[str, Any] = {
        "An engine cannot get its flow": results.is_short.any(axis=1),
        **{
            f"Breaks the limit: {limit.text(study.pressure_unit)}": results.breaks(limit).any(
                axis=1
            )
            for limit in study.limits
        },
        "The solver did not converge": ~results.converged,
    }
    return {
        "study": study,
        "summary": results.summary(),
        "fixed": describe({f: v for f, v in design.point(0).items() if f not in design.varied}),
        "factors": {factor.name: _levels(results, factor) for factor in design.varied},
        "margins": [_margin_row(results, limit) for limit in (*study.limits, *others)],
        "restrictions": [
            _restrictions(results, title, fails) for title, fails in failures.items() if fails.any()
        ],
        "vapor": [_vapor_row(results, measure) for measure in MEASURE_TITLES],
        "delivered": _delivered_rows(results),
        "boiling": int(
            (results.vapor_pressure_pa > results.inlet.tank_pressure_pa).any(axis=1).sum()
        ),
        "influence": {
            effect.bins.factor.name: [
                _pressure(results, size)
                for size in (effect.size, effect.rms, room_sizes[effect.bins.factor])
            ]
            for effect in effects.main
        },
        "are_separable": effects.are_separable,
        "margin_plot": _plot(plots.draw_margins, plots.margins_size_in(study.limits), "", results),
        "effect_plots": list(_effect_plots(effects, study.pressure_unit)),
        "surface_plots": list(_surface_plots(results, effects)),
    }


def _room_pa(results: Results) -> Floats:
    """Of the lowest inlet, above vapor pressure."""
    return results.lowest_pressure_pa - results.vapor_pressure_pa[:, 0]


def _levels(results: Results, factor: Factor) -> str:
    values = list(dict.fromkeys(results.study.design.columns[factor].tolist()))
    if len(values) <= _LISTED_LEVELS or factor.dimension == TEXT:
        return "; ".join(map(factor.text, values))
    return f"{len(values):,} values from {factor.text(min(values))} to {factor.text(max(values))}"


def _pressure(results: Results, pressure_pa: float) -> str:
    unit = results.study.pressure_unit
    return f"{to_unit(pressure_pa, unit):,.2f} {unit}"


def _where(results: Results, by_engine: Any) -> str:
    """The run and engine with the least of these values."""
    run, engine = np.unravel_index(np.nanargmin(by_engine), by_engine.shape)
    design = results.study.design
    varied = describe({factor: design.columns[factor].item(run) for factor in design.varied})
    return f"Run {run + 1}, {results.engines[engine]}: {varied}".removesuffix(": ")


def _by_engine(results: Results, flags: Flags) -> str:
    counts = zip(results.engines, flags.sum(axis=0).tolist(), strict=True)
    return ", ".join(f"{engine} {count:,}" for engine, count in counts if count)


def _margin_row(results: Results, limit: Limit) -> dict[str, Any]:
    margins = results.margins(limit)
    least = float(np.nanmin(margins))
    return {
        "limit": limit.text(results.study.pressure_unit),
        "is_applied": limit in results.study.limits,
        "beyond": int(results.breaks(limit).any(axis=1).sum()),
        "by_engine": _by_engine(results, results.breaks(limit)),
        "least": _pressure(results, least) if limit.is_pressure else _ratio_margin(limit, least),
        "where": _where(results, margins),
    }


def _ratio_margin(limit: Limit, margin: float) -> str:
    return "boils" if boils(limit.measure, limit.value - margin) else f"{margin:.3g}"


def _vapor_row(results: Results, measure: str) -> dict[str, Any]:
    ratios = np.where(results.is_judged, results.measured[measure], np.nan)
    return {
        "title": MEASURE_TITLES[measure],
        "key": measure,
        "median": ratio_text(measure, np.median(np.nanmax(ratios, axis=1))),
        "largest": ratio_text(measure, np.nanmax(ratios)),
        "where": _where(results, -ratios),
    }


def _delivered_rows(results: Results) -> list[tuple[str, str, str]]:
    share, lost_pa = results.delivered_share, results.pressure_lost_pa
    return [
        (
            "Least share of its demand that an engine gets",
            f"{share.min():z.0%}",
            _where(results, share) if results.is_short.any() else "",
        ),
        (
            "Most inlet pressure lost at an engine that gets its flow",
            _pressure(results, max(0.0, lost_pa.max())),
            _where(results, -lost_pa) if lost_pa.max() > NOTICED_PA else "",
        ),
    ]


def _restrictions(results: Results, title: str, fails: Flags) -> dict[str, Any]:
    design = results.study.design
    rows = condense(design, fails)
    return {
        "title": title,
        "failing": int(fails.sum()),
        "passing": len(np.unique(np.concatenate([row.runs for row in rows]))) - int(fails.sum()),
        "factors": [f for f in design.varied if any(f in row.conditions for row in rows)],
        "rows": rows,
    }


def _effect_plots(effects: Effects, unit: str) -> Iterator[_Plot]:
    if effects.main:
        caption = "Main effects, largest first, as fitted curves. The grey line is the mean."
        size_in = plots.grid_size_in(len(effects.main))
        yield _plot(plots.draw_main_effects, size_in, caption, effects, unit)
    if pairs := effects.interactions()[:_INTERACTIONS]:
        caption = "The largest interactions. Lines that are parallel mean that there is none."
        yield _plot(plots.draw_interactions, plots.grid_size_in(len(pairs)), caption, pairs, unit)


def _surface_plots(results: Results, effects: Effects) -> Iterator[_Plot]:
    """Through the passing run that is nearest to vapor pressure, to show the envelope's edge."""
    numbers = [e.bins.factor for e in effects.main if e.bins.factor.dimension != TEXT]
    run = int(np.lexsort((_room_pa(results), results.status != "ok", ~results.converged))[0])
    for pair in list(combinations(numbers[:3], 2))[:_SURFACES]:
        # Listed points can be valid where the grid between them is not, as with a cold, heavy load.
        with contextlib.suppress(InputError):
            cut = slice_through(results, run, pair)
            caption = f"Against {pair[0].name} and {pair[1].name}"
            caption += f", with {describe(cut.held)}." if cut.held else "."
            yield _plot(plots.draw_surface, (10.0, 4.0), caption, cut, results.study.pressure_unit)


def _plot(
    draw: Callable[..., None], size_in: tuple[float, float], caption: str, *arguments: object
) -> _Plot:
    """As an image, where no name from a user's file can act as markup."""
    drawing: Figure
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "plot.svg")
        with plotting.figure(path, size_in) as drawing:
            draw(drawing, *arguments)
        encoded = base64.b64encode(path.read_bytes()).decode()
    return _Plot(f"data:image/svg+xml;base64,{encoded}", caption)
