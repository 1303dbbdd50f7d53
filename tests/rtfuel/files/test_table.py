import math

import pytest

from rtfuel.errors import InputError
from rtfuel.files import header, rows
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
