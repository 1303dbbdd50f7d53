"""What goes into and out of a circuit's surface, in an order that mirror images share."""

import hashlib
from collections import defaultdict
from typing import Any, NamedTuple

from rtfuel_surrogates.surfaces.plumbing import Circuit, Plumbing


class Layout(NamedTuple):
    """All but `pressures` are links. The fuel's two inputs go before `inputs`."""

    reference: int
    inputs: list[int]
    flows: list[int]
    pressures: list[int]


def layout_of(plumbing: Plumbing, circuit: Circuit) -> Layout:
    """In the order of the model's rows. The circuit must be able to have a surface."""
    supplies, rests = plumbing.supplies(circuit), plumbing.rests(circuit)
    reference, *heads = sorted({plumbing.head_link(circuit, supply) for supply in supplies})
    others = circuit.links & {*plumbing.engines, *plumbing.filters, *plumbing.jets}
    flows = circuit.links & {*plumbing.ports, *plumbing.watched_links} - plumbing.engines.keys()
    nodes = circuit.nodes & plumbing.sensed_nodes | {plumbing.faced_nodes[link] for link in rests}
    return Layout(reference, sorted([*heads, *others]), sorted({*flows, *supplies}), sorted(nodes))


def shared_layout(plumbing: Plumbing, circuit: Circuit) -> tuple[str, Layout]:
    """A key, and a layout such that all circuits with that key can use one surface."""
    links, nodes = _labels(plumbing, circuit)
    layout = layout_of(plumbing, circuit)
    # Two links that nothing tells apart could be ordered differently in another circuit.
    ties = sorted(circuit.links) if len(set(links.values())) < len(links) else []
    inputs = sorted([layout.reference, *layout.inputs], key=lambda link: (links[link], link))
    reference = next(link for link in inputs if is_head(plumbing, link))
    inputs.remove(reference)
    return _digest(sorted(links.values()), ties), Layout(
        reference,
        inputs,
        sorted(layout.flows, key=links.__getitem__),
        sorted(layout.pressures, key=nodes.__getitem__),
    )


def is_head(plumbing: Plumbing, link: int) -> bool:
    return link in plumbing.tanks or link in plumbing.ports or link in plumbing.accumulators


def _labels(plumbing: Plumbing, circuit: Circuit) -> tuple[dict[int, str], dict[int, str]]:
    """Each link and node is labelled by its neighbours' labels, until that tells no more apart.

    This is the colour refinement of Weisfeiler and Leman.
    """
    links = {
        link: _digest(link in circuit.off, *_law(plumbing, circuit, link)) for link in circuit.links
    }
    one_way = {*plumbing.check_valves, *plumbing.pumps, *plumbing.jets, *plumbing.watched_links}
    while True:
        around = defaultdict(list)
        for link, label in links.items():
            for side, node in enumerate(plumbing.nodes_of[link]):
                around[node].append((label, side if link in one_way else -1))
        nodes = {
            n: _digest(sorted(ls), n in plumbing.sensed_nodes & circuit.nodes)
            for n, ls in around.items()
        }
        refined = {}
        for link, label in links.items():
            sides = [nodes[node] for node in plumbing.nodes_of[link]]
            refined[link] = _digest(label, sides if link in one_way else sorted(sides))
        if len(set(refined.values())) == len(set(links.values())):
            return refined, nodes
        links = refined


def _law(plumbing: Plumbing, circuit: Circuit, link: int) -> list[Any]:
    """Every figure that bears on the link's flow."""
    tables = plumbing.plant.model.arrays
    row = tables["links"][link]
    kinds = (plumbing.engines, plumbing.accumulators, plumbing.tanks, plumbing.ports, plumbing.jets)
    figures: list[Any] = [
        [link in kind for kind in (*kinds, plumbing.outlets, plumbing.watched_links)],
        float(row["loss_factor_per_m4"]),
        tables["tubes"][row["first_tube"] : row["end_tube"]].tolist(),
    ]
    for table, rows, fields in (
        ("gates", plumbing.gates, "loss_factor_per_m4"),
        ("float_valves", plumbing.float_valves, "loss_factor_per_m4"),
        ("check_valves", plumbing.check_valves, "crack_pa quadratic_pa_s2_m6"),
        ("filters", plumbing.filters, "clean_loss_factor_per_m4 bypass_loss_factor_per_m4"),
        ("ejectors", plumbing.nozzles, "nozzle_loss_factor_per_m4"),
        ("impellers", plumbing.pumps, "stopped_loss_factor_per_m4"),
    ):
        if link in rows:
            figures += [table, *(float(tables[table][f][rows[link]]) for f in fields.split())]
    if link in plumbing.pumps and link not in circuit.off:
        pump = tables["impellers"][plumbing.pumps[link]]
        figures.append(tables["points"][pump["first_point"] : pump["end_point"]].tolist())
    return figures


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]
