"""Figures worked by hand from the laws of suction, heat and voltage."""

import pytest

from tests.support.rig import rig

ICE_POINT_K, GALLON_M3 = 273.15, 3.785411784e-3


@pytest.mark.parametrize(("lift_m", "flows"), [(1.19, True), (1.23, False)])
def test_jet_a_at_19_33_kpa_and_2_g_cannot_be_lifted_past_1_21_m(lift_m, flows):
    lifting = f"""
    nodes = {{ top = [0, 0, {2 + lift_m}], inlet = [0, 0, {2 + lift_m}] }}
    tank.main.capacity = 100
    pipe.line.to = "top"
    pump.pump = {{ from = "top", to = "inlet", curve = [[0, 40], ["1 L/s", 30]], bore = 0.03 }}
    """
    flight = rig(lifting, 0.01, inputs={"static_pressure_pa": 19330, "nz": 2}, fuel="jet-a").run(20)
    assert (flight["pumps.pump.flow_m3_s"] > 1e-9) == flows


def test_24_volts_leave_a_28_volt_pump_73_5_percent_of_its_head():
    flight = rig("""
    bus.dc = {}
    pipe.line.from = "out"
    pump.pump = { from = "outlet", to = "out", curve = [[0, 9], [1, 5]], bore = 0.03, bus = "dc" }
    """)
    rated_pa = flight["pumps.pump.pressure_rise_pa"]
    weak_pa = flight.inputs(bus_voltage_v={"dc": 24}).run(2)["pumps.pump.pressure_rise_pa"]
    assert weak_pa / rated_pa == pytest.approx(0.735, abs=5e-4)


def test_an_exchanger_of_effectiveness_one_half_warms_fuel_from_minus_30_to_20_on_oil_at_70():
    heated = """
    pipe.line.to = "cold"
    [heat_exchanger.heater]
    from = "cold"
    to = "inlet"
    source_temperature = "70 degC"
    effectiveness = 0.5
    rated_flow = "0.1 kg/s"
    k = 2
    bore = 0.05
    """
    flight = rig(heated, 0.1, fuel_temperature_k=ICE_POINT_K - 30).run(5)
    assert flight["engines.engine.fuel_temperature_k"] == pytest.approx(ICE_POINT_K + 20, abs=0.05)


def test_5000_kg_behind_1200_w_k_cool_from_15_to_minus_11_in_two_hours_at_minus_30():
    """At 220 m/s the skin passes 50 W/m²K, and stands 21.7 K above the air."""
    flight = rig('tank.main = { capacity = "6.227 m3", skin_area = "24 m2" }')
    assert flight["mass_kg"] == pytest.approx(5000, abs=1)
    flight.inputs(true_airspeed_m_s=220, outside_temperature_k=ICE_POINT_K - 30 - 21.7).run(7200)
    # The fuel shrinks as it cools, and so wets a little less of the skin.
    assert flight["tanks.main.temperature_k"] == pytest.approx(ICE_POINT_K - 11.0, abs=0.3)


def test_air_leaves_3_m_of_10_9_mm_in_13_3_s_at_20_gallons_an_hour():
    line = 'nodes.inlet = [0, 0, 1]\npipe.line = { length = 3, bore = "10.9 mm" }'
    flight = rig(line, tanks_m3={"main": 0})
    flow_kg_s = 20 * GALLON_M3 / 3600 * flight["fuel.density_kg_m3"]
    flight.inputs(fuel_flow_kg_s={"engine": flow_kg_s}).run(120)
    flight.sim.load(tanks_kg={"main": 40})
    air = "engines.engine.line_air_m3"
    all_m3, early_m3, later_m3 = flight[air], flight.run(2)[air], flight.run(10)[air]
    assert 10 * all_m3 / (early_m3 - later_m3) == pytest.approx(13.3, abs=0.1)
    assert flight["engines.engine.fuel_flow_kg_s"] == 0.0
    # The lines are not surveyed in every step, so the purge begins up to a second late.
    assert flight.run(2.5)["engines.engine.fuel_flow_kg_s"] == pytest.approx(flow_kg_s)
