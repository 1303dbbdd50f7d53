"""Lays out the solver's `Network` for a circuit."""

from collections.abc import Sequence

from rtfuel.compiler.branches import Branch, Ends, merge_links
from rtfuel.compiler.ordering import elimination_order
from rtfuel.kernel.model import GROUND, Model
from rtfuel.kernel.network import UNBOUNDED_M3_S, Network
from rtfuel.laws.friction import LAMINAR_REYNOLDS, reynolds_number
from rtfuel.solver.friction_table import TABLE_LENGTH, fill_friction_tables
from rtfuel.toolkit.circuit import Circuit
from rtfuel.toolkit.rows import Fields, Rows

_Tubes = tuple[tuple[float, float, float], ...]


def plan_network(circuit: Circuit, model: Model, with_leaks: bool) -> Network:
    """Every possible leak is a fork, so a network without them merges into far fewer branches."""
    ends = {
        i: (link["from_node"], link["to_node"])
        for i, link in enumerate(circuit.tables["links"])
        if with_leaks or i not in circuit.leak_links
    }
    impellers = {row["link"]: i for i, row in enumerate(circuit.tables["impellers"])}
    branches = merge_links(ends, circuit.sensed_nodes, impellers)

    rows = Rows()
    junctions, edges, joined = _add_junctions(rows, branches)
    spare_edge = rows.add("edges")
    fill_edges = [edges.get(pair, spare_edge) for pair in joined]
    friction_tables: dict[_Tubes, int] = {}
    for from_node, to_node, members in branches:
        first_member = rows.count("members")
        _add_members(rows, model, members)
        pipes = [member for member in members if _tubes(circuit, member[0])]
        gauged_link, gauged_sign = (pipes or members)[0]
        impeller = [impellers[link] for link, _ in members if link in impellers]
        links = [circuit.tables["links"][link] for link, _ in members]
        one, other = junctions[from_node], junctions[to_node]
        rows.add(
            "branches",
            from_junction=one,
            to_junction=other,
            edge=edges.get((min(one, other), max(one, other)), spare_edge),
            first_member=first_member,
            end_member=rows.count("members"),
            impeller=sum(impeller),
            has_impeller=bool(impeller),
            gauged_link=gauged_link,
            gauged_sign=gauged_sign,
            has_one_pipe=len(pipes) == 1,
            loss_factor_per_m4=sum(link.get("loss_factor_per_m4", 0.0) for link in links),
            ground_sign=(from_node == GROUND) - (to_node == GROUND),
            **_friction_fields(sum((_tubes(circuit, m[0]) for m in members), ()), friction_tables),
        )

    _add_ways(rows, ends, circuit.count("nodes"))
    grounded = [i for i, branch in enumerate(rows.tables["branches"]) if branch["ground_sign"]]
    lengths = {
        "grounded": len(grounded),
        "laws": circuit.count("links"),
        "impeller_speeds": len(impellers),
        "fill_edges": len(fill_edges),
        "friction": len(friction_tables) * TABLE_LENGTH,
        "switching": len(branches),
        "passages": circuit.count("links"),
        "waiting_nodes": circuit.count("nodes"),
    }
    network = rows.filled(Network, lengths)
    network.fill_edges[:], network.grounded[:] = fill_edges, grounded
    network.laws.min_flow_m3_s, network.laws.max_flow_m3_s = -UNBOUNDED_M3_S, UNBOUNDED_M3_S
    fill_friction_tables(model, network)
    return network


def _add_members(rows: Rows, model: Model, members: Sequence[tuple[int, int]]) -> None:
    is_steady, is_first = model.arrays["links"]["is_steady"], True
    for link, sign in members:
        fields = {"link": link, "branch": rows.count("branches"), "sign": sign}
        rows.add("members", **fields)
        if not is_steady[link]:
            rows.add("moving_members", **fields, is_first=is_first)
            is_first = False


def _add_ways(rows: Rows, ends: Ends, node_count: int) -> None:
    ways: list[list[Fields]] = [[] for _ in range(node_count)]
    for link, (from_node, to_node) in ends.items():
        ways[from_node].append({"link": link, "node": to_node, "sign": 1.0})
        ways[to_node].append({"link": link, "node": from_node, "sign": -1.0})
    for around in ways:
        rows.add("places", first_way=rows.count("ways"), end_way=rows.count("ways") + len(around))
        rows.tables["ways"] += around


def _add_junctions(
    rows: Rows, branches: list[Branch]
) -> tuple[dict[int, int], dict[tuple[int, int], int], list[tuple[int, int]]]:
    """Returns each node's junction, the edge between each two, and the pairs that get joined."""
    pairs = [(branch.from_node, branch.to_node) for branch in branches]
    order = elimination_order(
        sorted({node for pair in pairs for node in pair} - {GROUND}),
        [pair for pair in pairs if GROUND not in pair and pair[0] != pair[1]],
    )
    junctions = {node: i for i, node in enumerate([*order, GROUND])}
    later = [sorted(junctions[other] for other in around) for around in order.values()]
    edges: dict[tuple[int, int], int] = {}
    ground, joined = junctions[GROUND], []
    for (node, i), around in zip(junctions.items(), later, strict=False):
        first_edge = rows.count("edges")
        edges |= {(i, other): rows.add("edges", junction=other) for other in around}
        while len(around) < 2:
            around.append(ground)
            rows.add("edges", junction=ground)
        rows.add("junctions", node=node, first_edge=first_edge, end_edge=rows.count("edges"))
        joined.append((around[0], around[1]))
        joined += [(around[b], around[a]) for a in range(len(around) - 1, 1, -1) for b in range(a)]
    rows.add("junctions", node=GROUND)
    return junctions, edges, joined


def _tubes(circuit: Circuit, link: int) -> _Tubes:
    row = circuit.tables["links"][link]
    tubes = circuit.tables["tubes"][row.get("first_tube", 0) : row.get("end_tube", 0)]
    return tuple((tube["length_m"], tube["bore_m"], tube["roughness_m"]) for tube in tubes)


def _friction_fields(tubes: _Tubes, tables: dict[_Tubes, int]) -> Fields:
    if not tubes:
        return {}
    narrowest_m = min(bore_m for _, bore_m, _ in tubes)
    return {
        "has_friction": True,
        "first_friction": tables.setdefault(tubes, len(tables) * TABLE_LENGTH),
        "laminar_limit_per_m": reynolds_number(1.0, narrowest_m, 1.0) / LAMINAR_REYNOLDS,
    }
