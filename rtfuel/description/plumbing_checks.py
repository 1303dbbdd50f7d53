"""Finds open ends, and parts that fuel cannot reach."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from difflib import SequenceMatcher

from rtfuel.description.outline import Entry, Outline
from rtfuel.errors import quoted, suggestion, unknown_name
from rtfuel.parts.catalogue import KINDS
from rtfuel.toolkit.fields import MAX_NAME_LENGTH
from rtfuel.toolkit.sides import other_side

_LIKE_LEFT = 0.7  # "lfet" and "lift" score 0.75


def plumbing_problems(outline: Outline) -> Iterator[str]:
    for kind in ("tank", "engine"):
        if not outline.names_by_kind[kind]:
            yield f"{kind}: missing; an aircraft needs at least one [{kind}.NAME]"
    users: defaultdict[str, list[tuple[Entry, str]]] = defaultdict(list)
    for entry in outline.entries:
        for key, node in entry.nodes():
            users[node].append((entry, key))
    yield from _node_problems(outline, users)
    yield from _reach_problems(outline)


def _node_problems(outline: Outline, users: Mapping[str, list[tuple[Entry, str]]]) -> Iterator[str]:
    open_ends = {node: found[0] for node, found in users.items() if _is_open_end(node, users)}
    for node, (entry, key) in open_ends.items():
        if not (entry.is_twin and other_side(node) in open_ends):
            # The other end of a broken joint is open too, unless more parts meet there.
            itself = (node, other_side(node))
            others = [n for n in open_ends if n not in itself]
            others = others or [n for n in users if n not in itself]
            hint = suggestion(node, others)
            if node in outline.by_name:
                hint = f"{quoted(node)} is a component, and parts join at nodes; {hint}"
            yield f"{entry.place}.{key}: dangling node {quoted(node)} joins nothing else; {hint}"
    for node in outline.placed_nodes:
        if node not in users:
            yield f"nodes.{node}: no component uses this node; {suggestion(node, users)}"
    for entry in outline.entries:
        nodes = [node for _, node in entry.nodes()]
        if len(set(nodes)) < len(nodes):
            yield f"{entry.place}: uses the same node twice; give each end its own"
        for key, node in ((k, n) for k in KINDS[entry.kind].sensing_keys for n in entry.names(k)):
            if node not in users and not (entry.is_twin and other_side(node) not in users):
                yield str(unknown_name(f"{entry.place}.{key}", "node", node, users))


def _is_open_end(node: str, users: Mapping[str, list[tuple[Entry, str]]]) -> bool:
    """Mirroring hides a mistyped "left": the part and its twin then meet at that node."""
    (entry, key), *others = users[node]
    if len(others) != 1:
        return not others
    twin, twins_key = others[0]
    if not (twin.is_twin and twin.name == other_side(entry.name) and twins_key == key):
        return False
    return (
        KINDS[entry.kind].is_one_way
        or entry.kind == "pump"
        or any(
            f"{node[: word.start()]}left{node[word.end() :]}" in users
            for word in re.finditer(r"[^\W_]+", node[:MAX_NAME_LENGTH])
            if SequenceMatcher(None, word[0].lower(), "left").ratio() > _LIKE_LEFT
        )
    )


def _reach_problems(outline: Outline) -> Iterator[str]:
    downstream: defaultdict[str, list[str]] = defaultdict(list)
    joined: defaultdict[str, list[str]] = defaultdict(list)
    ports = []
    for entry in outline.entries:
        nodes = [node for _, node in entry.nodes()]
        if entry.kind == "tank":
            ports += nodes
            continue
        for other in nodes[1:]:
            downstream[nodes[0]].append(other)
            joined[nodes[0]].append(other)
            joined[other].append(nodes[0])
            if not KINDS[entry.kind].is_one_way:
                downstream[other].append(nodes[0])
    if not ports:
        return
    fed, wet = reached_from(ports, downstream), reached_from(ports, joined)
    for entry in outline.entries:
        nodes = [node for _, node in entry.nodes()]
        if entry.kind == "engine" and not fed.issuperset(nodes):
            cause = "check the names of the nodes on the way"
            if wet.issuperset(nodes):
                cause = "a check or relief valve on the way faces away from it; swap from and to"
            yield f"{entry.place}: has no path from a tank; {cause}"
            wet |= reached_from(nodes, joined)
    for entry in outline.entries:
        nodes = [node for _, node in entry.nodes()]
        if not wet.issuperset(nodes):
            yield f"{entry.place}: is not joined to any tank; join it or remove it"
            wet |= reached_from(nodes, joined)  # one message for the whole island


def reached_from(starts: Iterable[str], neighbours: Mapping[str, list[str]]) -> set[str]:
    reached = set(starts)
    waiting = list(reached)
    while waiting:
        for node in neighbours.get(waiting.pop(), ()):
            if node not in reached:
                reached.add(node)
                waiting.append(node)
    return reached
