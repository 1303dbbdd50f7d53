"""What `rtfuel fit` prints."""

from collections.abc import Sequence
from typing import Any

from rtfuel.laws.vapor import PSI_PA
from rtfuel_surrogates.studies.text_table import text_table
from rtfuel_surrogates.surfaces.polynomials import VARIABLES, Polynomial
from rtfuel_surrogates.surfaces.schema import Surfaces


def surfaces_figures(surfaces: Surfaces) -> dict[str, Any]:
    variants = [variant.model_dump(exclude={"circuits"}) for variant in surfaces.variants]
    return {
        "aircraft": surfaces.aircraft,
        "fingerprint": surfaces.fingerprint,
        "surfaces": len(surfaces.surfaces),
        "variants": variants,
    }


def surfaces_text(surfaces: Surfaces) -> str:
    rows = [
        [
            variant.name or "-",
            regime,
            f"{found.points:,}",
            f"{found.surrogate_share:.1%}",
            *(
                _psi(pa) if found.surrogate_share else "-"
                for pa in (found.max_error_pa, found.rms_error_pa)
            ),
        ]
        for variant in surfaces.variants
        for regime, found in variant.regimes.items()
    ]
    lines = [
        "At new random points clear of any air, vapor or cold limit, the share of the steps that",
        "the surrogate makes (the solver makes the rest), and its error in inlet pressure:\n",
        text_table(["variant", "regime", "points", "share", "max psi", "rms psi"], rows),
    ]
    left = dict.fromkeys(line for variant in surfaces.variants for line in variant.left_to_solver)
    if left:
        lines += ["\nLeft to the solver:", *(f"  {line}" for line in left)]
    return "\n".join(lines)


def polynomials_text(found: Sequence[Polynomial]) -> str:
    """In full if they are all for one fuel."""
    rows = [[p.fuel, p.engine, _psi(p.max_error_pa), _psi(p.rms_error_pa)] for p in found]
    lines = ["Inlet pressure in psia, at 1 g, from:"]
    lines += [f"  {name}  {VARIABLES[name]}" for name in found[0].ranges]
    if "s" not in found[0].ranges:
        lines.append("The tanks are low, and each filter that has a bypass is blocked.")
    lines += ["", text_table(["fuel", "engine", "max error psi", "rms error psi"], rows), ""]
    if len({p.fuel for p in found}) > 1:
        return "\n".join([*lines, "For the coefficients add --fuel, --output or --json."])
    rows = [
        [term, *(f"{p.coefficients[term]:.9g}" for p in found)] for term in found[0].coefficients
    ]
    rows += [
        [f"{name} from", *("{:g} to {:g}".format(*p.ranges[name]) for p in found)]
        for name in found[0].ranges
    ]
    return "\n".join([*lines, text_table(["term", *(p.engine for p in found)], rows)])


def _psi(pressure_pa: float) -> str:
    return f"{pressure_pa / PSI_PA:.3f}"
