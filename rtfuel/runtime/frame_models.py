"""What makes a frame: the solver, or a model from a package that builds on this one."""

import contextlib
from collections.abc import Callable, Iterator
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


@contextlib.contextmanager
def fully_solved(plant: Plant) -> Iterator[None]:
    """Within the block, the state has every link's flow and every junction's pressure.

    A surrogate gives only those that a step needs. The solver finds the rest, and leaves no trace.
    """
    state = plant.state
    if not state.solver.by_surrogate:
        yield
        return
    saved = state.as_bytes.copy()
    try:
        state.clock.frozen, state.clock.fuel_frozen = False, True
        state.fault_flags.injection_count = 0
        run_frame(plant.model, plant.network, state, 1)
        yield
    finally:
        state.as_bytes[:] = saved


def frame_model(name: str, aircraft: Aircraft, surfaces: PathLike | None) -> FrameModel:
    if name == "solver":
        return SolverModel()
    # Found by an entry point, since imports run from the surrogates to this package only.
    for entry_point in metadata.entry_points(group="rtfuel.models", name=name):
        model: FrameModel = entry_point.load()(aircraft, surfaces)
        return model
    raise RtfuelError(f"model: {name!r} is not registered; install rtfuel again with pip")
