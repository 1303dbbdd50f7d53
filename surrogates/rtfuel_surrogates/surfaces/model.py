"""The frame model that `Simulation(model="surrogate")` finds through its entry point."""

from rtfuel.compiler.plant import Plant
from rtfuel.description.aircraft import Aircraft, variant_of
from rtfuel.files.text import PathLike
from rtfuel.jit import bound
from rtfuel.kernel.network import Network
from rtfuel.runtime.frame_models import RunFrame, SolverModel
from rtfuel_surrogates.surfaces.kernel.frame import run_surrogate_frame
from rtfuel_surrogates.surfaces.kernel.tables import Surrogate
from rtfuel_surrogates.surfaces.plumbing import Plumbing
from rtfuel_surrogates.surfaces.schema import Surfaces
from rtfuel_surrogates.surfaces.storage import find_shipped, read_surfaces, shipped_path
from rtfuel_surrogates.surfaces.wiring import wire

_quick_fits: dict[str, Surfaces] = {}  # the last one, by fingerprint


class SurrogateModel:
    def __init__(self, aircraft: Aircraft, path: PathLike | None) -> None:
        self._aircraft = aircraft
        self._surfaces = read_surfaces(aircraft, shipped_path(aircraft) if path is None else path)
        if self._surfaces.version == 1:
            self._surfaces = _fitted_again(aircraft)
        self._wired: dict[Plant, Surrogate] = {}

    def prepare(self, plant: Plant, network: Network, variant: str | None, fuel: str) -> RunFrame:
        if network is plant.leaky_network:  # no surface covers a leak
            return SolverModel().prepare(plant, network, variant, fuel)
        tables = (plant.model, network, plant.state, self.tables_for(plant, variant))
        return bound(run_surrogate_frame, tables, 1)

    def tables_for(self, plant: Plant, variant: str | None) -> Surrogate:
        """One set serves every fuel."""
        if plant not in self._wired:
            variant = variant_of(self._aircraft, variant)
            stored = {found.name: found.circuits for found in self._surfaces.variants}
            circuits = stored.get(variant, [])
            self._wired[plant] = wire(Plumbing(plant), circuits, self._surfaces.surfaces)
        return self._wired[plant]


def _fitted_again(aircraft: Aircraft) -> Surfaces:
    """Version 1 has no chord's flow, so its surfaces cannot be checked against the laws."""
    if path := find_shipped(aircraft):
        return read_surfaces(aircraft, path)
    if aircraft.fingerprint not in _quick_fits:
        from rtfuel_surrogates.surfaces.fitting import QUICK, Fitter

        _quick_fits.clear()
        _quick_fits[aircraft.fingerprint] = Fitter(aircraft, QUICK._replace(checked_points=0)).fit()
    return _quick_fits[aircraft.fingerprint]
