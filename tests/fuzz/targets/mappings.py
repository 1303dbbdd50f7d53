"""Mapping files: one that is accepted can be put to work."""

import functools
from pathlib import Path
from xml.etree import ElementTree

from rtfuel import Simulation
from rtfuel.files.text import decode
from rtfuel.files.toml import parse_toml
from rtfuel_interfaces.bridges import xplane_datagrams
from rtfuel_interfaces.bridges.flightgear_protocol import Layout
from rtfuel_interfaces.bridges.link import LocalLink
from rtfuel_interfaces.bridges.mapping import HOSTS, READY_FOLDER, mapping_from
from rtfuel_interfaces.bridges.mapping_checks import check_mapping
from rtfuel_interfaces.bridges.outputs import output_reader

_STORED = Path(__file__).parents[3] / "tests" / "fixtures" / "v1" / "mapping.toml"


@functools.cache
def _twin() -> Simulation:
    return Simulation()


def seeds() -> list[bytes]:
    return [path.read_bytes() for path in (_STORED, *READY_FOLDER.glob("*/twin-turboprop.toml"))]


def run(data: bytes) -> None:
    tables = parse_toml(decode(data, "mapping"), "mapping")
    host = next((name for name in HOSTS if name == tables.get("host")), "jsbsim")
    mapping = mapping_from(tables, "mapping", host)
    link = LocalLink(_twin())
    check_mapping(mapping, link.description)
    ElementTree.fromstring(Layout(mapping.tables).xml())
    for output in mapping.tables.output:
        read = output_reader(output, link)
        xplane_datagrams.write(output.destination, read([1.0] * len(link.signals)))
