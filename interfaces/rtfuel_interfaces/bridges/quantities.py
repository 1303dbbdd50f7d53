"""How our fuel is shown in the host's tanks, and how a load there becomes ours."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from math import inf
from typing import NamedTuple

from rtfuel_interfaces.bridges.mapping import HostMapping
from rtfuel_interfaces.protocol import Message

_WORTH_SAYING_KG = 0.2  # less than one lot of a slow flow


class _Group(NamedTuple):
    capacities_m3: dict[str, float]
    accumulators: list[str]
    masses: list[int]
    """Where the masses of both stand in a frame's values."""
    host_shares: dict[int, float]
    host_capacity_kg: float

    def mass_kg(self, state: Message) -> float:
        stores = [state["tanks"][name] for name in self.capacities_m3]
        stores += [state["accumulators"][name] for name in self.accumulators]
        return float(sum(store["mass_kg"] for store in stores))


class Quantities:
    """A mapping's tank groups, fitted to the tanks that the host's aircraft has."""

    def __init__(
        self,
        mapping: HostMapping,
        description: Message,
        capacities_kg: Mapping[int, float],
        masses: Mapping[str, int],
        say: Callable[[str], None],
    ) -> None:
        """`masses` says where each store's mass stands in a frame's values."""
        self.capacities_kg = capacities_kg
        self._masses, self._say = masses, say
        self._parts = description["components"]
        present = [i for i, kg in capacities_kg.items() if kg > 0.0] or list(capacities_kg)
        if not present:
            raise mapping.refusal("tanks: the host's aircraft has no tanks")
        if self._groups_fit(mapping, present):
            groups = [(group.ours, group.host) for group in mapping.tables.tanks]
        else:
            groups = [(list(masses), present)]
        self._groups = [self._group(ours, host) for ours, host in groups]
        self.is_pooled = len(groups) == 1
        self.host_tanks = {index for group in self._groups for index in group.host_shares}

    def shown_kg(
        self, values: Sequence[float], reserves_kg: Mapping[int, float]
    ) -> dict[int, float]:
        """What each of the host's tanks is to hold."""
        tanks_kg = {}
        for group in self._groups:
            mass_kg = sum([values[at] for at in group.masses])
            if mass_kg > group.host_capacity_kg + _WORTH_SAYING_KG:
                self._say(
                    f"the host has room for only {group.host_capacity_kg:.0f} kg of the fuel in "
                    f"{', '.join(group.capacities_m3)}, and does not feel the rest"
                )
            mass_kg = min(mass_kg, group.host_capacity_kg)
            for index, share in group.host_shares.items():
                tanks_kg[index] = max(mass_kg * share, reserves_kg.get(index, 0.0))
        return tanks_kg

    def shares(self) -> Iterator[tuple[int, list[int], float, float]]:
        """Each host tank, where its group's masses stand, its share of those, and its most."""
        for group in self._groups:
            for index, share in group.host_shares.items():
                yield index, group.masses, share, group.host_capacity_kg * share

    def after_load_m3(
        self,
        host_kg: Mapping[int, float],
        loaded: Collection[int],
        state: Message,
        keeps_hidden: bool = False,
    ) -> dict[str, float]:
        """Our tanks, once the groups of the `loaded` host tanks hold what the host says.

        With `keeps_hidden`, they also keep what the host had no room for.
        """
        changes_kg = {}
        for group in self._groups:
            if not group.host_shares.keys().isdisjoint(loaded):
                ours_kg = min(group.mass_kg(state), group.host_capacity_kg if keeps_hidden else inf)
                changes_kg[min(group.host_shares)] = (
                    sum(host_kg[i] for i in group.host_shares) - ours_kg
                )
        return self.after_flows_m3(changes_kg, state)

    def after_flows_m3(self, flows_kg: Mapping[int, float], state: Message) -> dict[str, float]:
        """Our tanks, once this much has gone into those of the host."""
        tanks_m3: dict[str, float] = {}
        gone = dropped_tanks(self._parts, state)
        for group in self._groups:
            if group.host_shares.keys().isdisjoint(flows_kg):
                continue
            change_kg = sum(flows_kg.get(i, 0.0) for i in group.host_shares)
            tanks = {name: state["tanks"][name] for name in group.capacities_m3 if name not in gone}
            held_kg = {name: tank["mass_kg"] for name, tank in tanks.items()}
            full_kg = {n: group.capacities_m3[n] * t["density_kg_m3"] for n, t in tanks.items()}
            if change_kg - sum(full_kg.values()) + sum(held_kg.values()) > _WORTH_SAYING_KG:
                names = ", ".join(group.capacities_m3)
                self._say(f"the host's load is more than {names} can hold; filled up")
            # By volume, since a full tank's mass changes with its temperature on the way there.
            for name, mass_kg in _after_change(held_kg, full_kg, change_kg).items():
                tanks_m3[name] = group.capacities_m3[name] * mass_kg / full_kg[name]
        return tanks_m3

    def _groups_fit(self, mapping: HostMapping, present: list[int]) -> bool:
        """A ready mapping gives way to other tanks than it expects; a user's is held to."""
        mapped = mapping.tables.tank_indices
        if not mapped:
            return False
        missing = [i for i in mapped if i not in present]
        left_out = [i for i in present if i not in mapped and self.capacities_kg[i] > 0.0]
        if mapping.is_ready_made and (missing or left_out):
            self._say(
                f"{mapping.origin} expects tanks {_listed(mapped)}, and the host's aircraft has "
                f"{_listed(present)}; the fuel is spread over those"
            )
            return False
        if missing:
            problem = f"the host's aircraft has no tank {_listed(missing)}"
            raise mapping.refusal(f"tanks: {problem} (valid: {_listed(present)})")
        if left_out:
            self._say(f"the mapping leaves tank {_listed(left_out)} and its fuel to the host")
        return True

    def _group(self, ours: list[str], host: list[int]) -> _Group:
        tanks = [name for name in ours if self._parts[name]["kind"] == "tank"]
        total_kg = sum(self.capacities_kg[index] for index in host)
        return _Group(
            {name: self._parts[name]["capacity_m3"] for name in tanks},
            [name for name in ours if name not in tanks],
            [self._masses[name] for name in ours],
            {i: self.capacities_kg[i] / total_kg if total_kg else 1 / len(host) for i in host},
            total_kg or inf,
        )


def dropped_tanks(parts: Message, state: Message) -> set[str]:
    pylons = state.get("pylons", {})
    return {parts[name]["tank"] for name, pylon in pylons.items() if pylon["released"]}


def _listed(indices: list[int]) -> str:
    return ", ".join(map(str, indices))


def _after_change(
    held_kg: Mapping[str, float], full_kg: Mapping[str, float], change_kg: float
) -> dict[str, float]:
    """Each tank goes the same share of its way to full, or to empty: a small load moves no fuel."""
    ends_kg = full_kg if change_kg > 0.0 else dict.fromkeys(held_kg, 0.0)
    whole_way_kg = sum(ends_kg.values()) - sum(held_kg.values())
    share = min(change_kg / whole_way_kg, 1.0) if whole_way_kg * change_kg > 0.0 else 0.0
    return {
        name: max(0.0, min(held + share * (ends_kg[name] - held), full_kg[name]))
        for name, held in held_kg.items()
    }
