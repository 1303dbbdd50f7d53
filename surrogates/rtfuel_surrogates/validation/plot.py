"""One figure with the four main comparisons."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from rtfuel import plotting
from rtfuel.files.text import PathLike
from rtfuel.units import from_unit, to_unit
from rtfuel_surrogates.validation.comparison import MAX_TEST_ERROR
from rtfuel_surrogates.validation.page import COUNT_TITLES, FEEDS, MODELS

_PSI_PA = from_unit(1.0, "psi")


def save_plot(figures: dict[str, Any], path: PathLike) -> None:
    with plotting.figure(path, (11.0, 8.0)) as drawing:
        panels = drawing.subplots(2, 2).flat
        for draw, axes in zip((_errors, _counts, _surfaces, _influence), panels, strict=True):
            draw(axes, figures)


def _errors(axes: Axes, figures: dict[str, Any]) -> None:
    tests = figures["pump_fed_tests"]
    flows_l_h = [to_unit(test["flow_m3_s"], "L/h") for test in tests]
    band = 100.0 * MAX_TEST_ERROR
    axes.axhspan(-band, band, color="0.92", zorder=0)
    for (key, label), marker in zip(MODELS.items(), "xs^o+v", strict=True):
        errors = [100.0 * (test[key] / test["test_pa"] - 1.0) for test in tests]
        axes.plot(flows_l_h, errors, marker, label=label, fillstyle="none", markersize=7)
    axes.axhline(0.0, color="0.3", linewidth=0.8)
    axes.set(title="Pump-fed tests", xlabel="flow (L/h)", ylabel="model less test (%)")
    axes.set_ylim(bottom=-20.0)
    axes.legend(ncols=3, loc="lower left")


def _counts(axes: Axes, figures: dict[str, Any]) -> None:
    rows = [row for row in figures["counts"] if row["figure"] != "largest"]
    places = np.arange(len(rows))
    for shift, key, color in ((-0.2, "published", "0.6"), (0.2, "ours", "C0")):
        bars = axes.barh(places + shift, [row[key] for row in rows], 0.4, color=color, label=key)
        axes.bar_label(bars, padding=2, fontsize="small")
    axes.set_yticks(places, [COUNT_TITLES[row["study"], row["figure"]] for row in rows])
    axes.set(title="Counts in the five studies", xlabel="runs")
    axes.margins(x=0.1)
    axes.invert_yaxis()
    axes.grid(False, axis="y")
    axes.legend()


def _surfaces(axes: Axes, figures: dict[str, Any]) -> None:
    for (name, surface), marker in zip(figures["surfaces"].items(), "os^", strict=True):
        flows_pph = surface["flows_kg_s"] / from_unit(1.0, "pph")
        differences_psi = surface["differences_pa"] / _PSI_PA
        axes.plot(flows_pph, differences_psi, marker, label=name, markersize=3.5, alpha=0.7)
    axes.axhline(0.0, color="0.3", linewidth=0.8)
    axes.set(title="Published surfaces", xlabel="flow (pph)", ylabel="ours less surface (psi)")
    axes.legend(ncols=3, loc="lower center")


def _influence(axes: Axes, figures: dict[str, Any]) -> None:
    labels: list[str] = []
    for study, ranked in figures["influence"].items():
        names = ranked["published"]
        sizes_psi = [ranked["effects"][name]["rms_pa"] / _PSI_PA for name in names]
        bars = axes.barh(np.arange(len(names)) + len(labels), sizes_psi, label=FEEDS[study])
        axes.bar_label(bars, fmt="%.2f", padding=2, fontsize="small")
        labels += [f"{rank}. {name}" for rank, name in enumerate(names, 1)]
    axes.set_yticks(range(len(labels)), labels)
    axes.set(title="Our effects, in the published order", xlabel="rms main effect (psi)")
    axes.margins(x=0.1)
    axes.invert_yaxis()
    axes.grid(False, axis="y")
    axes.legend(loc="lower right")
