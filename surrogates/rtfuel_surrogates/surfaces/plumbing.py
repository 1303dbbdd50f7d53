"""An aircraft's plumbing, cut at its tanks and shut valves into circuits that act alone."""

from collections import defaultdict
from collections.abc import Iterable, Set
from dataclasses import dataclass

from rtfuel.compiler.plant import Plant
from rtfuel.kernel.model import GROUND


@dataclass(frozen=True)
class Circuit:
    """Links that are joined while those in `off` are off. The shut valves around it are in it."""

    links: frozenset[int]
    off: frozenset[int]
    nodes: frozenset[int]
    is_still: bool
    """Nothing can flow in it, so it needs no surface."""


class Plumbing:
    """Links and nodes go by their rows in the plant's model."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        tables, network = plant.model.arrays, plant.tight_network.arrays

        def rows(table: str, field: str = "link") -> dict[int, int]:
            return {value: i for i, value in enumerate(tables[table][field].tolist())}

        self.link_names = {row: name for name, row in plant.names["links"].items()}
        self.node_names = {row: name for name, row in plant.names["nodes"].items()}
        self.nodes_of: list[tuple[int, int]] = tables["links"][["from_node", "to_node"]].tolist()
        self.gates, self.float_valves = rows("gates"), rows("float_valves")
        self.pumps, self.check_valves = rows("pumps"), rows("check_valves")
        self.filters, self.couplings = rows("filters"), rows("couplings")
        self.nozzles, self.jets = rows("ejectors", "motive_link"), rows("ejectors", "induced_link")
        self.engines, self.accumulators = rows("engines"), rows("accumulators")
        self.tanks, self.tank_at = rows("tanks"), rows("tanks", "node")
        self.ports = rows("ports")
        self.outlets = {link for link, i in self.ports.items() if tables["ports"]["is_outlet"][i]}
        self.inlet_nodes = {*rows("engines", "node"), *rows("pressure_switches", "node")}
        self.sensed_nodes = {*self.inlet_nodes, *rows("accumulators", "sense_node")}
        read_by_rules = rows("terms", "offset")
        self.watched_links = set(self.nozzles) | {
            link
            for link in self.link_names
            if plant.state.offset_of("links", link, "flow_m3_s") in read_by_rules
        }

        self.lines: dict[int, tuple[int, int]] = {}
        """The two tanks of each branch that joins nothing else."""
        self.faced_nodes: dict[int, int] = {}
        """For each store, the nearest junction: while it rests, that has the same pressure."""
        self._links_at: dict[int, list[int]] = defaultdict(list)
        for i, branch in enumerate(network["branches"]):
            junctions = [branch["from_junction"], branch["to_junction"]]
            nodes = network["junctions"]["node"][junctions].tolist()
            links = network["members"]["link"][branch["first_member"] : branch["end_member"]]
            if all(node in self.tank_at for node in nodes):
                self.lines[i] = (self.tank_at[nodes[0]], self.tank_at[nodes[1]])
                continue
            for link in links.tolist():
                if (link in self.accumulators or link in self.tanks) and not branch["has_impeller"]:
                    self.faced_nodes[link] = nodes[nodes[0] == GROUND]
                for node in self.nodes_of[link]:
                    self._links_at[node].append(link)

        # A sealed tank that stays full, such as a header tank, is only a junction.
        on_a_line = {tank for tanks in self.lines.values() for tank in tanks}
        self.restful_tanks = {
            link
            for link, i in self.tanks.items()
            if i not in on_a_line and not tables["tanks"]["overflows"][i]
        }
        in_circuits = {link for links in self._links_at.values() for link in links}
        self.ends = in_circuits & {*self.ports, *self.accumulators, *self.engines}
        self._shape_switches = {*self.gates, *self.check_valves, *self.restful_tanks}
        self._switches = self._shape_switches.union(
            self.float_valves, self.pumps, self.filters, self.nozzles, self.outlets
        ).union(self.accumulators)

    def circuits(self, off: Set[int]) -> list[Circuit]:
        """Every circuit that has an end."""
        found: list[Circuit] = []
        waiting = set(self.ends)
        while waiting:
            found.append(self.circuit(min(waiting), off))
            waiting -= found[-1].links
        return found

    def circuit(self, end: int, off: Set[int]) -> Circuit:
        """The circuit with this end."""
        links, nodes, waiting = {end}, set[int](), [end]
        while waiting:
            for node in set(self.nodes_of[waiting.pop()]) - nodes - {GROUND}:
                if node in self.tank_at and (tank := self.tank_link(node)) not in off:
                    links.add(tank)
                    continue
                nodes.add(node)
                new_links = set(self._links_at[node]) - links
                links |= new_links
                waiting += [link for link in new_links if not (link in self.gates and link in off)]
        circuit = Circuit(frozenset(links), frozenset(links & off), frozenset(nodes), False)
        if not self._is_still(circuit):
            return circuit
        return Circuit(circuit.links, circuit.off & self._shape_switches, circuit.nodes, True)

    def tank_link(self, node: int) -> int:
        return int(self.plant.model.arrays["tanks"]["link"][self.tank_at[node]])

    def switches(self, circuit: Circuit) -> list[int]:
        """The links whose settings decide whether the circuit applies."""
        return sorted(
            circuit.links & (self._shape_switches if circuit.is_still else self._switches)
        )

    def supplies(self, circuit: Circuit) -> list[int]:
        """The links through which it trades fuel with a store at a known pressure."""
        ports = (p for p in circuit.links & self.ends if p in self.ports)
        return sorted(
            {port for port in ports if self.nodes_of[port][0] not in circuit.nodes}
            | (circuit.links - circuit.off) & self.accumulators.keys()
        )

    def rests(self, circuit: Circuit) -> list[int]:
        """The stores that rest full or empty."""
        return sorted(circuit.off & {*self.accumulators, *self.restful_tanks})

    def head_link(self, circuit: Circuit, supply: int) -> int:
        """The link whose reading is a supply's pressure. A tank's covered outlets share one."""
        if supply in self.outlets and supply not in circuit.off:
            return self.tank_link(self.nodes_of[supply][0])
        return supply

    def engine_behind(self, circuit: Circuit, link: int) -> int | None:
        """The circuit's nearest engine, counted in links from this one."""
        ring, seen = {link}, {link}
        while ring and not ring & self.engines.keys():
            nodes = {node for k in ring for node in self.nodes_of[k]} & circuit.nodes
            ring = {k for node in nodes for k in self._links_at[node]} - seen
            seen |= ring
        return min(ring & self.engines.keys(), default=None)

    def can_have_surface(self, circuit: Circuit) -> bool:
        """Whether its engines can be fed, and it has nothing that only the solver deals with."""
        wet = [supply for supply in self.supplies(circuit) if supply not in circuit.off]
        inner_ports = (circuit.links & self.ports.keys()).difference(self.supplies(circuit))
        return bool(
            wet
            and circuit.links & self.engines.keys() <= self._reached(circuit, wet)
            and circuit.links & self.couplings.keys() <= circuit.off
            and not inner_ports & circuit.off
            and all(self.faced_nodes.get(link) in circuit.nodes for link in self.rests(circuit))
        )

    def _is_still(self, circuit: Circuit) -> bool:
        stores = (circuit.links & self.ends) - self.engines.keys()
        if (
            circuit.off & self.restful_tanks
            or (circuit.links - circuit.off) & self.couplings.keys()
        ):
            return False
        if circuit.links & self.watched_links - self.nozzles.keys() or not stores:
            return not stores
        return not circuit.nodes & self.sensed_nodes and not any(
            self._reached(circuit, [store]) & stores - {store} for store in stores
        )

    def _reached(self, circuit: Circuit, sources: Iterable[int]) -> set[int]:
        """The links that fuel from these can pass."""
        reached = set(sources)
        waiting = [self.nodes_of[link][1] for link in reached]
        while waiting:
            node = waiting.pop()
            for link in self._links_at[node] if node in circuit.nodes else ():
                is_shut = link in self.gates and link in circuit.off
                is_backwards = link in self.check_valves and node != self.nodes_of[link][0]
                if link not in reached and not is_shut and not is_backwards:
                    reached.add(link)
                    waiting += set(self.nodes_of[link]) - {node}
        return reached
