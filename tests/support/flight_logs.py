"""One invented flight, written in the layout of each logger with that logger's flaws."""

import math
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from rtfuel.fuels import FUELS

US_GALLON_M3, POUND_KG, FOOT_M = 3.785411784e-3, 0.45359237, 0.3048
TOP_FT = 6000
START = datetime(2026, 3, 7, 23, 58, 30, tzinfo=UTC)  # it passes midnight
GALLON_KG = US_GALLON_M3 * FUELS["avgas"].density_kg_m3(288.15)


class Row(NamedTuple):
    s: int
    clock: datetime
    ft: float
    g: float
    flow: float
    """A share of the greatest, which has no unit."""


def rows(seconds, every=1):
    for s in range(0, seconds + 1, every):
        flow = 0.7 + 0.3 * math.cos(9 * s / seconds)
        height_ft = TOP_FT * min(1.0, 2 * s / seconds)
        yield Row(s, START + timedelta(seconds=s), height_ft, 1 + 0.1 * math.sin(s / 3), flow)


def flow_hours(seconds):
    """The exact integral of `flow`."""
    return seconds * (0.7 + 0.3 * math.sin(9) / 9) / 3600


def g1000(seconds, date="%Y-%m-%d"):
    def line(*cells):
        return ",".join(f"{cell:>9}" for cell in cells) + "\r\n"

    others = range(50)
    yield '#airframe_info, log_version="1.00", airframe_name="Trainer", mode=NORMAL,\r\n'
    units = "#yyy-mm-dd,hh:mm:ss,ft Baro,inch,deg C,kt,G,G,volts,gals,gals,gph,psi,rpm,gph"
    yield line(*units.split(","), *("deg F" for _ in others))
    names = "Lcl Date,Lcl Time,AltB,BaroA,OAT,TAS,LatAc,NormAc,volt1,FQtyL,FQtyR,E1 FFlow,E1 FPres"
    yield line(*names.split(","), "E1 RPM", "E2 FFlow", *(f"T{n}" for n in others))
    yield line("", "", "", "29.92", *[""] * 4, "27.9", *[""] * 56)
    for r in rows(seconds):
        air = (
            ["", "", "", "", ""] if r.s < 5 else ["29.92", "10.0", "110", "0.01", f"{r.g - 1:.2f}"]
        )
        left_gal = 20 - 5 * flow_hours(seconds) * r.s / seconds
        text = line(
            *(f"{r.clock:{date}}", f"{r.clock:%X}", f"{r.ft:.1f}", *air, "27.9"),
            *(f"{left_gal:.2f}", f"{left_gal - 4:.2f}", f"{10 * r.flow:.2f}", "1.5", "2400", ""),
            *["350.5"] * 50,
        )
        yield text * (2 if r.s % 97 == 0 else 1)
    yield text[:26]


def g1000_resaved(seconds):
    for text in g1000(seconds, "%d/%m/%Y"):
        cells = [cell.strip() for cell in text.split(",")]
        yield ",".join(cells + [""] * (65 - len(cells))) + "\r\n"


def g3x(seconds):
    yield '#airframe_info,log_version="1.00",product="GDU"\n'
    yield (
        "Date (yyyy-mm-dd),Time (hh:mm:ss),Pressure Altitude (ft),Baro Altitude (ft),"
        "Normal Acceleration (G),Outside Air Temp (deg C),Fuel Flow (gal/hour),Fuel L Qty (gal),"
        "Fuel R Qty (gal),CAS Alert\n"
    )
    yield "Lcl Date,Lcl Time,AltP,AltInd,NormAc,OAT,E1 FFlow,FQty1,FQty2,\n"
    for r in rows(seconds):
        heights = f"{r.ft:.0f},{r.ft + 300:.0f}"
        yield f"{r.clock:%Y-%m-%d,%X},{heights},{r.g - 1:.3f},10,{10 * r.flow:.2f},20,20,\n"


def jpi(seconds):
    yield "INDEX,DATE,TIME,E1,C1,OAT,BAT,FF,USD,RPM,FP,ALT,MARK\n"
    yield "Engine - Tach Start = 410.2,Tach End = 411.4,Tach Duration = 1.2\n"
    for index, r in enumerate(rows(seconds, 2)):
        used_gal = 3.1 + 10 * flow_hours(seconds) * r.s / seconds
        flow = "NA" if index % 50 == 7 else f"{10 * r.flow:.1f}"
        when = f"{r.clock.month}/{r.clock.day}/{r.clock.year},{r.clock:%X}"
        yield f"{index},{when},1300,350,10,27.9,{flow},{used_gal:.1f},2400,NA,{r.ft:.0f},,\n"


def jpi_twin(seconds):
    yield "INDEX,DATE,TIME,LFF,RFF,ALT\n"
    yield "Left Engine - Tach Start = 1.0,Tach End = 2.0\nRight Engine - Tach Start = 1.0\n"
    for r in rows(seconds, 2):
        yield f"{r.s},{r.clock:%m/%d/%Y,%X},{40 * r.flow:.1f},{50 * r.flow:.1f},{r.ft:.0f},\n"


def ntsb(seconds):
    yield "Flight Data Recorder, tabular data\nTime is seconds after midnight, local\n\nDATA\n"
    yield "Time,Accel Lat,Accel Long,Accel Vert,Altitude Press,Eng1 Fuel Flow,Eng2 Fuel Flow,Gear\n"
    yield "(sec),(g),(g),(g),(ft),(pph),(pph),()\n"
    yield ',NUMBER,NUMBER,NUMBER,NUMBER,NUMBER,NUMBER,%N(0.0:0.0="Up",1.0:1.0="Down")\n'
    for r in rows(seconds):
        yield f"{30000 + r.s}.000,,,{r.g:.3f},{r.ft:.0f},,,Up\n"
        flows = ["", ""]
        flows[r.s % 2] = "*" if r.s % 41 == 5 else f"{(3000, 2800)[r.s % 2] * r.flow:.0f}"
        flows[r.s % 2] = "16368.0" if r.s % 13 == 8 else flows[r.s % 2]
        yield f"{30000 + r.s}.125,0.002,0.05,,,{flows[0]},{flows[1]},\n"


def airline(seconds):
    yield "GMT,ALTI_STD_FT,TRUE_AIR_SPD_KT,FUEL_FLOW_KGH,PHASE\n"
    for r in rows(seconds):
        height = "-9999" if r.s % 100 == 50 else f"{r.ft:.0f}"
        yield f"{r.clock:%H%M%S},{height},250,{1500 * r.flow:.0f},CLIMB\n"


def airline_by_date(seconds):
    yield "TYPE,PLOT_DATE,FLIGHT_TIME,TIME_LAST_PLOT,ALTI_STD_FT,MASS_KG,FUEL_FLOW_KGH\n"
    for r in rows(seconds):
        yield f"A320,{r.clock:%Y-%m-%d %X},{r.s}.0,1.0,{r.ft:.1f},60000,{1500 * r.flow}\n"


def skyview(seconds):
    yield (
        "Session Time,System Time,Pressure Altitude (ft.),Vertical Accel (g),RPM L,RPM R,"
        "Fuel Flow 1 (gal/hr),Fuel Flow 2 (gal/hr),Total Fuel Flow (gal/hr),Fuel Level L (gal),"
        "Fuel Level R (gal)\n"
    )
    for r in rows(seconds):
        flows = f"{10 * r.flow + 4:.2f},4,{10 * r.flow:.2f}"
        yield f"{r.s + 7}.25,{r.clock:%X},{r.ft:.0f},{r.g:.2f},2400,2390,{flows},20,20\n"


def jsbsim(seconds):
    flows = ",".join(f"/fdm/jsbsim/propulsion/engine{n}/fuel-flow-rate-pps" for n in ("", "[1]"))
    yield "Time,Temperature (R),Altitude ASL (ft),"
    yield f"/fdm/jsbsim/accelerations/n-pilot-z-norm,{flows}\n"
    for r in rows(seconds):
        yield f"{r.s},509.67,{r.ft},{-r.g},{0.1 * r.flow},{0.08 * r.flow}\n"


def xplane(seconds):
    names = "_real,_time _totl,_time Vtrue,_ktas Gload,norml Gload,axial __alt,ftmsl __alt,ftagl"
    flows = [f"FF__{n},_lb/h" for n in range(1, 9)]
    yield "\n" + "".join(f"{name:>14} | " for name in names.split() + flows) + "\n\n"
    for r in rows(seconds):
        cells = [r.s + 20, r.s + 5, 180, r.g, -0.05, r.ft, 12, 300 * r.flow, 320 * r.flow, *[0] * 6]
        yield "".join(f"{cell:14.5f} | " for cell in cells) + "\n"


def tracking(seconds):
    yield "Timestamp,UTC,Callsign,Position,Altitude,Speed,Direction\n"
    for r in rows(seconds, 5):
        when = f"{r.clock.timestamp():.0f},{r.clock:%Y-%m-%dT%XZ}"
        yield f'{when},TEST1,"51.47,-0.46",{r.ft:.0f},250,270\n'


def semicolons(seconds):
    yield "Engine monitor;D180\nAircraft;Test\n\n"
    yield "Hour;Minute;Second;Altitude (ft);Fuel Flow (l/h);Vert Accel (g)\n"
    for r in rows(seconds):
        cells = f"{r.clock:%H;%M;%S};{r.ft:.1f};{38 * r.flow:.1f};{r.g:.2f};0x1F;7\n"
        yield cells.replace(".", ",")


class Logger(NamedTuple):
    write: Callable
    layout: str | None
    aircraft: str
    greatest_kg_h: float | None
    """Of all engines together."""

    def save(self, path, seconds):
        with path.open("w", encoding="ascii", newline="") as file:
            file.writelines(self.write(seconds))
        return path


_SINGLE, _TWIN, _AIRLINER = "high-wing-single", "twin-turboprop", "narrow-body"
_JET_GALLON_KG = US_GALLON_M3 * FUELS["jet-a1"].density_kg_m3(288.15)
LOGGERS = {
    logger.write.__name__: logger
    for logger in [
        Logger(g1000, "Garmin G1000", _SINGLE, 10 * GALLON_KG),
        Logger(g1000_resaved, "Garmin G1000", _SINGLE, 10 * GALLON_KG),
        Logger(g3x, "Garmin G3X", _SINGLE, 10 * GALLON_KG),
        Logger(jpi, "JPI EDM", _SINGLE, 10 * GALLON_KG),
        Logger(jpi_twin, "JPI EDM", _TWIN, 90 * _JET_GALLON_KG),
        Logger(ntsb, "NTSB docket", _AIRLINER, 5800 * POUND_KG),
        Logger(airline, None, _AIRLINER, 3000),
        Logger(airline_by_date, None, _AIRLINER, 3000),
        Logger(skyview, "Dynon SkyView", _SINGLE, 10 * GALLON_KG),
        Logger(jsbsim, "JSBSim", _TWIN, 0.18 * 3600 * POUND_KG),
        Logger(xplane, "X-Plane", _TWIN, 620 * POUND_KG),
        Logger(tracking, "tracking site", _AIRLINER, None),
        Logger(semicolons, None, _SINGLE, 38e-3 * GALLON_KG / US_GALLON_M3),
    ]
}
