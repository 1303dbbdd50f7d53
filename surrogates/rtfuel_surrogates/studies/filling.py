"""Shares a fuel level out among the tanks."""

import functools

import numpy as np
from numpy.typing import NDArray

from rtfuel.description.system import System
from rtfuel.parts.tank.tank import Tank
from rtfuel.toolkit.component import nodes_of

_PLAIN_KINDS = ("pipe", "fitting", "orifice")


class Filling:
    """Every tank is equally full, except that tanks on an open pipe share one surface."""

    def __init__(self, system: System) -> None:
        self.capacities_m3 = {name: tank.capacity for name, tank in system.tank.items()}
        self._curves: dict[str, tuple[NDArray[np.float64], NDArray[np.float64]]] = {}
        for group in _communicating(system):
            shapes = [_shape(system.tank[name]) for name in group]
            heights_m = np.unique(np.concatenate([heights for heights, _ in shapes]))
            volumes_m3 = np.array([np.interp(heights_m, *shape) for shape in shapes])
            shares = volumes_m3.sum(axis=0) / volumes_m3[:, -1].sum()
            self._curves |= {name: (shares, volumes_m3[i]) for i, name in enumerate(group)}
        self.volumes_m3 = functools.lru_cache(maxsize=64)(self._volumes_m3)

    def _volumes_m3(self, share: float) -> dict[str, float]:
        return {name: float(np.interp(share, *curve)) for name, curve in self._curves.items()}


def _shape(tank: Tank) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Heights in the aircraft, and volumes, from the floor to the capacity."""
    volumes_m3, heights_m = np.array(tank.levels).T
    held_m3 = np.minimum(volumes_m3, tank.capacity)
    return np.add(tank.base[2], np.interp(held_m3, volumes_m3, heights_m)), held_m3


def _communicating(system: System) -> list[list[str]]:
    """Groups of tanks in which a plain line leads from an outlet of one to an inlet of another.

    A line that forks, or has a valve or pump in it, keeps its tanks apart.
    """
    parts_at: dict[str, list[str]] = {}
    for name, part in system.components.items():
        for node in nodes_of(part):
            parts_at.setdefault(node, []).append(name)
    groups = {name: [name] for name in system.tank}
    for name, tank in system.tank.items():
        for outlet in tank.outlets:
            other = _tank_at_end(system, parts_at, name, outlet)
            if other and groups[other] is not groups[name]:
                joined = groups[name] + groups[other]
                groups |= dict.fromkeys(joined, joined)
    return list({id(group): group for group in groups.values()}.values())


def _tank_at_end(system: System, parts_at: dict[str, list[str]], name: str, node: str) -> str:
    while len(onward := [other for other in parts_at[node] if other != name]) == 1:
        name = onward[0]
        part = system.components[name]
        if part.kind not in _PLAIN_KINDS:
            return name if part.kind == "tank" else ""
        first, second = nodes_of(part)
        node = second if node == first else first
    return ""
