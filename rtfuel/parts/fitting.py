"""Fixed losses: fittings and orifices."""

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from rtfuel import units
from rtfuel.laws.friction import loss_factor_per_m4, orifice_k
from rtfuel.toolkit.circuit import Circuit
from rtfuel.toolkit.component import Inline
from rtfuel.toolkit.fields import Bore, LossCoefficient


class Fitting(Inline):
    """A fixed loss, Δp = K ρ v²/2: an elbow, a tee, a strainer or a flow meter."""

    kind = "fitting"

    k: LossCoefficient
    """Velocity heads lost."""
    bore: Bore
    """The diameter that `k` refers to."""

    def build(self, name: str, circuit: Circuit) -> None:
        circuit.add_inline(
            name, self, loss_factor_per_m4=loss_factor_per_m4(self.k, self.bore), is_steady=True
        )


class Orifice(Inline):
    """A restrictor."""

    kind = "orifice"

    bore: Bore
    """Diameter of the hole."""
    pipe_bore: Bore | None = None
    """Diameter of the tube around it. Without it no pressure is recovered."""
    discharge_coefficient: Annotated[units.Number, Field(ge=0.05, le=1.0)] = 0.61
    """About 0.61 for a sharp edge, and 0.8 for a hole a few diameters long."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.pipe_bore is not None and self.pipe_bore <= self.bore:
            raise ValueError("pipe_bore must be larger than bore")
        return self

    def build(self, name: str, circuit: Circuit) -> None:
        k = orifice_k(self.discharge_coefficient, self.bore / (self.pipe_bore or math.inf))
        circuit.add_inline(
            name, self, loss_factor_per_m4=loss_factor_per_m4(k, self.bore), is_steady=True
        )
