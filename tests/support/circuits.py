"""Synthetic descriptions of tangled fuel systems, in the form that `describe` gives."""

import random

INLINE_KINDS = ["pipe"] * 4 + ["pump", "check_valve", "valve", "filter", "orifice", "relief_valve"]


class Circuit:
    def __init__(self):
        self.nodes, self.components = {}, {}

    def node(self, name, y_m=0.0):
        self.nodes[name] = [float(len(self.nodes)), y_m, 0.0]
        return name

    def add(self, name, kind, nodes, links, **more):
        part = {"kind": kind, "nodes": list(nodes), "links": links, "positions": []}
        self.components[name] = part | {"group": "", "faults": []} | more

    def tank(self, name, y_m):
        ports = [self.node(f"{end}_{name}", y_m) for end in ("out", "in")]
        self.add(name, "tank", ports, {f"{name}.{p}": p for p in ports}, capacity_m3=0.5)
        return ports

    def line(self, name, kind, start, end):
        self.add(name, kind, [start, end], {name: None})

    def end(self, name, kind, node):
        self.add(name, kind, [node], {} if kind == "pressure_switch" else {name: node})

    def mirror(self):
        """Adds a `_right` for every `_left`."""

        def flipped(name):
            return name and name.replace("_left", "_right")

        for name, (x_m, y_m, z_m) in list(self.nodes.items()):
            self.nodes.setdefault(flipped(name), [x_m, -y_m, z_m])
        for name, part in list(self.components.items()):
            links = {flipped(link): flipped(node) for link, node in part["links"].items()}
            twin = part | {"nodes": [*map(flipped, part["nodes"])], "links": links}
            self.components.setdefault(flipped(name), twin)

    def description(self):
        parts = {"nodes": self.nodes, "components": self.components}
        return {"aircraft": "synthetic", "title": "", **parts}


def tangle(seed, lines=10):
    """Two seeds in three are mirrored, and half of those then get a branch on one side."""
    chance, circuit = random.Random(seed), Circuit()
    side = "_left" if seed % 3 else ""
    nodes = []
    for index in range(chance.randint(1, 3)):
        nodes += circuit.tank(f"tank{index}{side}", -1.0 - index if side else chance.randint(-1, 1))
    if chance.random() < 0.5:
        nodes += circuit.tank("centre", 0.0)

    def fresh():
        nodes.append(circuit.node(f"n{len(nodes)}{side}", -chance.uniform(0.1, 4.0)))
        return nodes[-1]

    for index in range(lines):
        start = chance.choice(nodes[-3:] if chance.random() < 0.5 else nodes)
        others = [node for node in nodes if node != start]
        end = chance.choice(others) if chance.random() < 0.3 else fresh()
        kind = chance.choice([*INLINE_KINDS, "selector", "ejector"])
        name = f"{kind}_{index}{side}"
        if kind == "selector":
            ports = [start, end, *(fresh() for _ in range(chance.randint(0, 3)))]
            circuit.add(name, kind, ports, {f"{name}.{i}": p for i, p in enumerate(ports)})
        elif kind == "ejector":
            legs = {f"{name}.motive": start, f"{name}.suction": end}
            circuit.add(name, kind, [start, end, fresh()], legs)
        else:
            circuit.line(name, kind, start, end)
    circuit.end(f"engine{side}", "engine", nodes[-1])
    for kind in chance.sample(["accumulator", "refuel", "jettison", "pressure_switch"], 2):
        circuit.end(f"{kind}{side}", kind, chance.choice(nodes))
    if side:
        circuit.mirror()
        crossed = chance.choice([node for node in nodes if node.endswith(side)])
        circuit.line("crossfeed", "valve", crossed, crossed.replace("_left", "_right"))
    if seed % 3 == 2:
        circuit.line("apu_valve", "valve", chance.choice(nodes), circuit.node("apu_inlet"))
        circuit.end("apu", "engine", "apu_inlet")
    return circuit.description()
