"""Analyses of an aircraft that run outside the frame. See docs/analyses.md."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rtfuel_surrogates.analyses.calibrating import Calibration, calibrate
    from rtfuel_surrogates.analyses.enduring import Endurance, find_endurance
    from rtfuel_surrogates.analyses.fitting import SurfaceFit, fit_polynomials, fit_surfaces
    from rtfuel_surrogates.analyses.result import Result
    from rtfuel_surrogates.analyses.solving import solve
    from rtfuel_surrogates.analyses.sweeping import Sweep, sweep

__all__ = [
    "Calibration",
    "Endurance",
    "Result",
    "SurfaceFit",
    "Sweep",
    "calibrate",
    "find_endurance",
    "fit_polynomials",
    "fit_surfaces",
    "solve",
    "sweep",
]

# Imported on first use, so that a server on the surrogate loads none of them.
_MODULES = {
    "calibrating": ("Calibration", "calibrate"),
    "enduring": ("Endurance", "find_endurance"),
    "fitting": ("SurfaceFit", "fit_polynomials", "fit_surfaces"),
    "result": ("Result",),
    "solving": ("solve",),
    "sweeping": ("Sweep", "sweep"),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.analyses.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
