"""The nodes, links, curves and controls that all kinds of part are built from."""

from collections.abc import Mapping, Sequence

from rtfuel.kernel.model import GROUND
from rtfuel.kernel.numerics import curve_through
from rtfuel.laws.friction import orifice_k
from rtfuel.toolkit.cautions import Caution, Term
from rtfuel.toolkit.component import Inline, positions_of
from rtfuel.toolkit.fields import Position
from rtfuel.toolkit.geometry import node_positions
from rtfuel.toolkit.header import Header
from rtfuel.toolkit.rows import Rows

HOLE_K = orifice_k(0.61, 0.0)  # sharp-edged
_AT_ONCE_PER_S = 1e9


class Circuit(Rows):
    """The names of rows that belong to no component hold a colon, which users' names cannot."""

    def __init__(
        self, system: Header, cautions: Sequence[Caution], signals: Mapping[str, Term]
    ) -> None:
        super().__init__()
        self.system, self.cautions, self.signals = system, cautions, signals
        self.sensed_nodes = {GROUND}
        """Nodes whose pressure is read in every step."""
        self.leak_links: set[int] = set()
        self.nodes, self.controls = self.names["nodes"], self.names["controls"]
        self.add_node(":ground", (0.0, 0.0, 0.0), is_store=True)
        self.positions = node_positions(system)
        for name, position in self.positions.items():
            self.add_node(name, position)
        self.add("controls", ":always")
        for name, part in system.components.items():
            if positions := positions_of(part):
                self.add("controls", name, normal_position=positions.index(vars(part)["normal"]))

    def add_node(self, name: str, position: Position, is_store: bool = False) -> int:
        x_m, y_m, z_m = position
        self.add("streams", name)
        return self.add("nodes", name, x_m=x_m, y_m=y_m, z_m=z_m, is_store=is_store)

    def sensed(self, node: str) -> int:
        self.sensed_nodes.add(self.nodes[node])
        return self.nodes[node]

    def add_link(self, name: str, from_node: int, to_node: int, **fields: float) -> int:
        self.add("lines", name)
        return self.add("links", name, from_node=from_node, to_node=to_node, **fields)

    def add_inline(self, name: str, part: Inline, **fields: float) -> int:
        return self.add_link(name, self.nodes[part.from_node], self.nodes[part.to_node], **fields)

    def add_leak(self, name: str, node: int) -> int:
        link = self.add_link(f"{name}:leak", node, GROUND)
        self.leak_links.add(link)
        return link

    def add_curve(self, points: Sequence[tuple[float, float]]) -> dict[str, int]:
        first = self.count("points")
        for point in curve_through(points):
            self.add("points", **point._asdict())
        return {"first_point": first, "end_point": self.count("points")}

    def index_of(self, kind: str, name: str | None) -> int:
        """A component's row among those of its kind, which need not have been added yet."""
        names = self.names[f":{kind}"]
        if not names:
            names.update((name, i) for i, name in enumerate(getattr(self.system, kind)))
        return 0 if name is None else names[name]


def per_second(duration_s: float) -> float:
    return 1.0 / max(duration_s, 1.0 / _AT_ONCE_PER_S)
