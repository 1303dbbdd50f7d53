import math

import pytest

from rtfuel.errors import InputError
from rtfuel.files import header, rows, text
from rtfuel.files.columns import Column
from rtfuel.files.table import read_table

COLUMNS = [
    Column("flow", ("volume_flow", "mass_flow"), aliases=("q",)),
    Column("temperature", "temperature"),
    Column("note", "text", required=False, allow_blanks=True),
]
CLEAN = "flow (L/h),temperature (°C)\n360,-5.5\n1800.9,20\n"


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, columns=COLUMNS):
        path = tmp_path / "bench.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, columns)

    return write_and_read


SAVED_AS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 unmarked": CLEAN.encode("utf-16-be"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "UTF-8 with a Windows-1252 comment": CLEAN.encode() + "# café\n".encode("cp1252"),
    "full-width marks": CLEAN.replace("(", "（").replace(")", "）").replace(".", "．"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": 'flow (L/h),temperature (C)\n360,"-5,5"\n"1800,9",20\n',
    "thousands": 'flow (L/h),temperature (C)\n360,-5.5\n"1,800.9",20\n',
    "separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "title": "Flow and temperature, rig 2\n\n" + CLEAN,
    "comments": "# flow, temperature\n" + CLEAN + "# end\n",
    "empty rows": ",\n" + CLEAN.replace("\n", "\n\n,\n"),
    "empty columns": CLEAN.replace("\n", ",,\n"),
    "capitals": CLEAN.upper(),
    "keys": "flow_l_h,temperature_c\n360,-5.5\n1800.9,20\n",
    "alias and order": "Temperature [K], Q in L/h, x\n267.65, 360, a\n293.15, 1800.9, b\n",
    "row of units": "flow,temperature\n[L/h],[degC]\n360,-5.5\n1800.9,20\n",
    "units in cells": "flow,temperature\n0.1 L/s,−5.5 °C\n1800.9 L/h,68 F\n",
    "spaces": "flow_l_h  temperature_c\n360   -5.5\n 1800.9  20\n",
    "Markdown": "| flow (L/h) | temperature (C) |\n|---|---|\n| 360 | -5.5 |\n| 1800.9 | 20 |\n",
    "header repeated": CLEAN.replace("1800", "flow (L/h),temperature (°C)\n1800"),
    "note on two lines": 'flow_l_h,temperature_c,note\n360,-5.5,"a\nb"\n1800.9,20,1" hose\n',
}


@pytest.mark.parametrize("content", SAVED_AS.values(), ids=SAVED_AS)
def test_a_table_reads_the_same_however_it_was_saved(read, content):
    table = read(content)
    assert table["flow"] == pytest.approx([1e-4, 1800.9 / 3.6e6])
    assert table["temperature"] == pytest.approx([267.65, 293.15])


HEADER = "flow (L/h),temperature (C)\n"
REFUSED = {
    "is empty": " \n",
    "no rows below the header": HEADER,
    "no column 'temperature'; add one headed like": "flow (L/h),x\n1,2\n",
    "both give flow": "flow (L/h),q (L/h),temperature (C)\n1,2,3\n",
    "line 2: .*no unit is given": "flow,temperature (C)\n1,2\n",
    "'US gpm' or 'imp gpm'": "flow (gpm),temperature (C)\n1,2\n",
    "not a unit of volume flow": "flow (m),temperature (C)\n1,2\n",
    "line 2: .*'1,234' is ambiguous": HEADER + '"1,234",20\n',
    "line 2: .*'1.234' is ambiguous": "flow (L/h);temperature (C)\n1.234;20\n",
    "line 2: has 4 cells": HEADER + "1,5,20,5\n",
    "line 3: .*has no value": HEADER + "1,2\n3\n",
    "line 3: .*'#DIV/0!' is not a number": HEADER + "1,2\n#DIV/0!,3\n",
    "unknown unit '_0'": HEADER + "1_0,2\n",
    "'3-4' is not a number": HEADER + "3-4,2\n",
    "'inf' is not a number": HEADER + "inf,2\n",
    "absolute zero": HEADER + "1,-300\n",
    "not the same kind": "flow,temperature (C)\n1 L/h,2\n1 kg/h,2\n",
    "quotation mark is not closed": 'flow_l_h,temperature_c,note\n1,2,a\n3,4,"b\n5,6,c\n',
    "save the sheet as CSV": b"PK\x03\x04....",
    "not a text file": b"flow\x00\x01\x02,temperature\n1,2\n",
}


@pytest.mark.parametrize(("message", "content"), REFUSED.items(), ids=range(len(REFUSED)))
def test_a_refusal_names_the_file_and_the_cause(read, message, content):
    with pytest.raises(InputError, match=f"bench.csv: .*{message}"):
        read(content)


def test_the_other_numbers_in_a_file_settle_what_a_comma_means(read):
    header = "flow (m3/s);temperature (K)\n"
    assert read(header + "1,234;290,5\n")["flow"] == pytest.approx([1.234])
    assert read(header + "1,234;290.5\n")["flow"] == pytest.approx([1234])
    assert read(header + "1.234;290,5\n")["flow"] == pytest.approx([1234])


def test_a_table_tells_its_kinds_its_lines_and_the_headings_it_left(read):
    table = read("title\nflow (pph),temperature (K),who\n\n1,290,x\n")
    assert (table.dimensions["flow"], table.units["flow"]) == ("mass_flow", "pph")
    assert (table.unused, "note" in table, len(table)) == (("who",), False, 1)
    with pytest.raises(InputError, match="line 4: flow: too low"):
        table.require("flow", table["flow"] > 1, "too low")


def test_blanks_and_clock_times_are_read_where_the_column_allows_them(read):
    columns = [Column("time", "time"), Column("share", "ratio", allow_blanks=True)]
    table = read("time,share (%)\n0:30:00,50\n26:00:01.5,n/a\n", columns)
    assert table["time"] == pytest.approx([1800, 93601.5])
    assert table["share"] == pytest.approx([0.5, math.nan], nan_ok=True)


def test_dates_and_times_are_read_as_seconds_from_the_first(read):
    columns = [Column("time", "time")]
    assert list(read("time\n2026-01-31 23:30\n2026-02-01T00:30:05\n", columns)["time"]) == [0, 3605]
    with pytest.raises(InputError, match=r"line 3: .*not a date and time like the first"):
        read("time\n2026-01-31 23:30\n2026-02-01 00:30Z\n", columns)


@pytest.mark.parametrize("limit", ["MAX_TABLE_BYTES", "MAX_ROWS", "MAX_COLUMNS"])
def test_a_file_past_a_limit_is_refused(read, monkeypatch, limit):
    monkeypatch.setattr(header if limit == "MAX_COLUMNS" else rows, limit, 1)
    with pytest.raises(InputError, match="than the limit of"):
        read(HEADER + "1,2\n" * 300)


def test_a_missing_file_or_a_folder_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv: no such file"):
        read_table(tmp_path / "absent.csv", COLUMNS)
    with pytest.raises(InputError, match="is a folder"):
        read_table(tmp_path, COLUMNS)


READINGS = ["360,20", "720,21", "1080,22", "1440,23"]
FLAWED = {
    "passed over 1 row of text (line 2)": HEADER + "Qin,Tfuel\n{}\n{}\n{}\n{}\n",
    "passed over 2 rows of text (first on line 4)": HEADER + "{}\n{}\n2nd run\nPump,B\n{}\n{}\n",
    "dropped 2 rows without a reading": HEADER + ",20\n5,\n{}\n{}\n{}\n{}\n",
    "left out 1 cell of 'temperature (C)'": HEADER + "{}\n{}\n800,-9999\n{}\n{}\n",
    "left out 2 cells of 'flow (L/h)'": HEADER + "{}\n*,20\n{}\n99999,21\n{}\n{}\n",
    "left out 3 cells of 'flow (L/h)'": HEADER + "{}\n8184,20\n8184,20\n{}\n{}\n8184,22\n{}\n",
    "cut short (line 6)": HEADER + "{}\n{}\n{}\n{}\n18",
    "is cut short": HEADER + "{}\n{}\n{}\n{}\n1800,2",
    "sums up the others (line 6)": HEADER + "{}\n{}\n{}\n{}\nTotal:,86\n",
    "trimmed 4 rows": HEADER + "{},ok\n{},ok\n{},0x1F\n{},ok\n",
}


@pytest.mark.parametrize(("note", "content"), FLAWED.items(), ids=range(len(FLAWED)))
def test_a_measured_table_loses_its_flaws_and_says_so(tmp_path, note, content):
    (tmp_path / "rig.csv").write_text(content.format(*READINGS))
    table = read_table(tmp_path / "rig.csv", COLUMNS, measured=True)
    assert table["flow"] == pytest.approx([1e-4, 2e-4, 3e-4, 4e-4])
    assert table["temperature"] == pytest.approx([293.15, 294.15, 295.15, 296.15])
    assert note in "; ".join(table.notes)


def test_a_reading_that_only_looks_like_a_sentinel_or_a_cut_is_kept(tmp_path):
    (tmp_path / "rig.csv").write_text("flow (L/h),temperature (C),note\n500,1,a\n999,2,b\n1500,3")
    table = read_table(tmp_path / "rig.csv", COLUMNS, measured=True)
    assert (list(table["flow"] * 3.6e6), table.notes) == (pytest.approx([500, 999, 1500]), ())


def test_a_cut_row_is_seen_beside_a_column_that_a_spreadsheet_added(tmp_path):
    rows = "flow (m3/s),a,b,c,added\n" + "500,1,2,3,x\n" * 10 + "50,,,,x\n"
    (tmp_path / "rig.csv").write_text(rows)
    table = read_table(tmp_path / "rig.csv", [Column("flow", "volume_flow")], True)
    assert set(table["flow"]) == {500}


def test_a_full_word_that_the_readings_climb_to_is_kept(tmp_path):
    (tmp_path / "rig.csv").write_text("flow (m3/s)\n900\n1000\n1023\n1023\n1023\n990\n")
    assert len(read_table(tmp_path / "rig.csv", [Column("flow", "volume_flow")], True)) == 6


def test_noise_is_brought_into_range_and_a_wrong_value_is_not(tmp_path):
    (tmp_path / "rig.csv").write_text("flow (m3/s)\n-0.1\n10\n-4\n")
    table = read_table(tmp_path / "rig.csv", [Column("flow", "volume_flow", span=(0, 99))], True)
    assert list(table["flow"]) == [0, 10, -4]
    assert table.notes == ("clipped 1 cell of 'flow (m3/s)' just outside its range (line 2)",)


def test_units_may_stand_above_the_names_but_a_titles_word_is_no_unit(read):
    assert read("#L/h,degC\nflow,temperature\n360,20\n")["flow"] == pytest.approx([1e-4])
    with pytest.raises(InputError, match="no unit is given"):
        read("Rig,C,2,May\n\nRun 4\nflow (L/h),temperature\n360,20\n")


def test_a_table_reads_the_same_across_the_blocks_it_is_read_in(read, monkeypatch):
    monkeypatch.setattr(text, "_BLOCK_BYTES", 7)
    monkeypatch.setattr(rows, "_CELLS_AT_ONCE", 1)
    for name in ("UTF-16", "CRLF", "CR", "byte-order mark", "note on two lines"):
        table = read(SAVED_AS[name])
        assert (table.lines[0], list(table["temperature"])) == (2, pytest.approx([267.65, 293.15]))


@pytest.mark.parametrize(
    ("code_page", "title"),
    [
        ("cp1252", "Essai de débit à froid, nº 2"),
        ("cp1252", "Prøveflyvning på Ærø"),
        ("cp1250", "Zkouška čerpadla, řízení"),
        ("cp1251", "Отказ топливного насоса"),
        ("cp1253", "Δοκιμή αντλίας"),
        ("cp1254", "Yakıt pompası arızası"),
        ("cp932", "燃料ポンプ故障"),
        ("gbk", "燃油泵故障试验"),
        ("cp949", "연료 펌프 고장"),
        ("cp850", "Prüfstand, 20 °C"),
    ],
)
def test_a_title_in_a_legacy_code_page_reads_correctly(code_page, title):
    written = f'title = "{title}"\nversion = 1\n'
    assert text.decode(written.encode(code_page), "drill.toml") == written
