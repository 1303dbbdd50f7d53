"""JSBSim aircraft, as the importer reads them."""

import tempfile
from pathlib import Path

from rtfuel.authoring.jsbsim_import import import_jsbsim

_AIRCRAFT = b"""<fdm_config name="a"><propulsion>
<engine file="motor"><feed>0</feed><feed>1</feed>
<location unit="M"><x>1</x><y>0</y><z>0.5</z></location></engine>
<engine file="absent"><thruster><location><x>40</x></location></thruster></engine>
<tank type="FUEL"><capacity unit="KG">80</capacity><priority>2</priority><type>AVGAS</type>
<location unit="FT"><x>10</x><y>-5</y><z>0</z></location></tank>
<tank><capacity>200</capacity><unusable-volume unit="LTR">2</unusable-volume></tank>
<tank><capacity unit="LBS">16</capacity><density unit="LBS/GAL">6.0</density></tank>
</propulsion></fdm_config>"""
_MOTOR = b'<piston_engine><maxhp unit="HP">160</maxhp><bsfc>0.42</bsfc></piston_engine>'
_BREAK = b"\n====\n"


def seeds() -> list[bytes]:
    return [_AIRCRAFT + _BREAK + _MOTOR]


def run(data: bytes) -> None:
    aircraft, _, motor = data.partition(_BREAK)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "motor.xml").write_bytes(motor)
        Path(folder, "model.xml").write_bytes(aircraft)
        import_jsbsim(str(Path(folder, "model.xml")))
