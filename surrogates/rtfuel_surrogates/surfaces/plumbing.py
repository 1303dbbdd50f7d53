"""An aircraft's network, cut at its stores and held branches into circuits that act alone.

The cuts are read from the solver's plan, so they hold for any kind of part.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence, Set
from typing import NamedTuple

from scipy.cluster.hierarchy import DisjointSet

from rtfuel.compiler.plant import Plant

Circuit = frozenset[int]
"""Free branches that are joined, with the free stores that they reach."""


class Limb(NamedTuple):
    branch: int
    parent: int
    child: int
    sign: float


class Loop(NamedTuple):
    chord: int
    signs: dict[int, float]
    """Its branches, each with +1 if it points the way that the chord's link does."""


class Tree(NamedTuple):
    limbs: list[Limb]
    loops: list[Loop]
    held: list[int]
    """The branches that meet it, other than at a store."""
    paths: dict[int, list[Limb]]
    """To each junction from the root, which comes first."""

    def fork(self, one: int, other: int) -> int:
        """Where the paths to two junctions part."""
        shared = [limb for limb in self.paths[one] if limb in self.paths[other]]
        return shared[-1].child if shared else next(iter(self.paths))


class Plumbing:
    """Branches and junctions go by their rows in the network without leaks."""

    def __init__(self, plant: Plant) -> None:
        self.plant, self.network = plant, plant.tight_network
        branches = self.network.arrays["branches"]
        members = self.network.arrays["members"][["link", "sign"]]
        names = {row: name for name, row in plant.names["links"].items()}
        self.ground = len(self.network.junctions) - 1
        self.ends: list[tuple[int, int]] = branches[["from_junction", "to_junction"]].tolist()
        self.links: list[list[str]] = []
        """Of each branch. The first gives it its name."""
        self.signs: list[float] = []
        """Of each branch: +1 if it points the way that this link does."""
        self.stores: dict[int, int] = {}
        """The junction of each bare link from the ground, such as a tank's."""
        self._branches_at = defaultdict(list)
        for i, branch in enumerate(branches):
            found = sorted(members[branch["first_member"] : branch["end_member"]].tolist())
            self.links.append([names.get(link, f"#{link}") for link, _ in found])
            self.signs.append(found[0][1])
            is_bare = len(found) == 1 and not any(branch[["has_friction", "has_impeller"]].tolist())
            is_supply = branch["ground_sign"] * self.signs[i] > 0 == branch["loss_factor_per_m4"]
            if is_bare and is_supply and min(self.ends[i]) not in self.stores.values():
                self.stores[i] = min(self.ends[i])
            for junction in self.ends[i]:
                self._branches_at[junction].append(i)
        self.branch_of = {name: i for i, links in enumerate(self.links) for name in links}
        model = plant.model.arrays
        trimmed = [*model["regulators"]["link"], *model["proportioners"]["first_link"]]
        self.trimmed = {self.branch_of[names[link]] for link in trimmed}
        """The branches whose laws `trim_valves` moves."""
        self._store_at = {junction: branch for branch, junction in self.stores.items()}

    def name(self, branch: int) -> str:
        return self.links[branch][0]

    def circuits(self, free: Set[int]) -> list[Circuit]:
        roots, found = self._roots(free), []
        waiting = set(free - self.stores.keys())
        while waiting:
            circuit, fringe = set[int](), {min(waiting)}
            while fringe:
                circuit |= fringe
                inner = self.junctions(fringe) - roots
                fringe = {b for junction in inner for b in self._branches_at[junction]} & free
                fringe -= circuit
            waiting -= circuit
            reached = self.junctions(circuit) & roots - {self.ground}
            found.append(frozenset(circuit | {self._store_at[junction] for junction in reached}))
        return found

    def lines(self) -> list[Circuit]:
        """Each branch that leads from a store straight to another, or to the ground."""
        roots = self._roots(self.stores.keys())
        return [
            self.circuits({branch, *self.stores})[0]
            for branch, ends in enumerate(self.ends)
            if branch not in self.stores and roots.issuperset(ends)
        ]

    def junctions(self, branches: Iterable[int]) -> set[int]:
        return {junction for branch in branches for junction in self.ends[branch]}

    def chords(self, circuit: Circuit, resistances: Sequence[float]) -> list[int]:
        """The branch of most resistance in each loop, whose flow moves the pressures least."""
        joined = DisjointSet(self.junctions(circuit))
        order = sorted(circuit, key=lambda b: (b not in self.stores, resistances[b]))
        return sorted((b for b in order if not joined.merge(*self.ends[b])), key=self.name)

    def tree(self, circuit: Circuit, chords: Sequence[int]) -> Tree | None:
        """None unless the circuit without these chords is a tree."""
        junctions, waiting = self.junctions(circuit), set(circuit.difference(chords))
        if len(waiting) != len(junctions) - 1 or len(waiting) + len(chords) != len(circuit):
            return None
        paths: dict[int, list[Limb]] = {max(junctions): []}  # from the ground, if it is there
        reached, roots = list(paths), self._roots(circuit)
        for parent in reached:
            for branch in sorted(waiting.intersection(self._branches_at[parent])):
                start, end = self.ends[branch]
                child, sign = (end, 1.0) if start == parent else (start, -1.0)
                if child not in paths:
                    paths[child] = [*paths[parent], Limb(branch, parent, child, sign)]
                    reached.append(child)
        if len(paths) < len(junctions) or not self.stores.keys() & circuit <= waiting:
            return None
        return Tree(
            [paths[junction][-1] for junction in reached[1:] if junction not in roots],
            [self._loop(chord, paths) for chord in chords],
            sorted({b for j in junctions - roots for b in self._branches_at[j]} - circuit),
            paths,
        )

    def _loop(self, chord: int, paths: dict[int, list[Limb]]) -> Loop:
        out, back = (paths[junction] for junction in self.ends[chord])
        shared, way = [limb for limb in out if limb in back], self.signs[chord]
        signs = {chord: way}
        signs |= {limb.branch: way * limb.sign for limb in out[len(shared) :]}
        signs |= {limb.branch: -way * limb.sign for limb in back[len(shared) :]}
        return Loop(chord, signs)

    def _roots(self, free: Set[int]) -> set[int]:
        return {self.ground, *(self.stores[branch] for branch in free & self.stores.keys())}
