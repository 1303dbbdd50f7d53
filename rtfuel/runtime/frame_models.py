"""What makes a frame: the solver, or a model from a package that builds on this one."""

from collections.abc import Callable
from importlib import metadata
from typing import Protocol

from rtfuel.compiler.plant import Plant
from rtfuel.description.aircraft import Aircraft
from rtfuel.errors import RtfuelError
from rtfuel.files.text import PathLike
from rtfuel.frame.step import run_frame
from rtfuel.jit import bound
from rtfuel.kernel.network import Network

MODELS = ("solver", "surrogate")

RunFrame = Callable[[int], None]  # takes the number of steps


class FrameModel(Protocol):
    def prepare(self, plant: Plant, network: Network, variant: str | None, fuel: str) -> RunFrame:
        """Compile whatever the frames need. It must not change the plant's state."""


class SolverModel:
    def prepare(self, plant: Plant, network: Network, variant: str | None, fuel: str) -> RunFrame:
        return bound(run_frame, (plant.model, network, plant.state), 1)


def frame_model(name: str, aircraft: Aircraft, surfaces: PathLike | None) -> FrameModel:
    if name == "solver":
        return SolverModel()
    # Found by an entry point, since imports run from the surrogates to this package only.
    for entry_point in metadata.entry_points(group="rtfuel.models", name=name):
        model: FrameModel = entry_point.load()(aircraft, surfaces)
        return model
    raise RtfuelError(f"model: {name!r} is not registered; install rtfuel again with pip")
