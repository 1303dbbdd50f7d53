"""The command, its refusals, and users' text."""

import sys
import tomllib
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest
from fmpy.validation import validate_fmu

import rtfuel
from rtfuel.export import compilers, export
from tests.support.cli import run_cli
from tests.support.native import STRICT, needs, succeeds

ROOT = Path(__file__).parents[3]
ODD = 'a */ b /* "c" \\ ??/ %s <x a="&">]]> Öl 油 \u202e \x01 \\\n#error ends in \\'


def test_names_and_notes_stay_text_in_c_and_xml(tmp_path, monkeypatch):
    text = (ROOT / "rtfuel/bundled/high-wing-single.toml").read_text("utf-8")
    tables = tomllib.loads(text + '\n[switch."9-wähler"]\nnormal = "on"\n')
    aircraft = rtfuel.Aircraft.from_dict(tables | {"title": ODD, "notes": ODD * 100})
    monkeypatch.setattr(compilers, "FAST_FLAGS", STRICT)

    (path,) = export(aircraft, tmp_path / "odd.fmu")

    assert validate_fmu(str(path)) == []
    with zipfile.ZipFile(path) as archive:
        archive.extractall(tmp_path)
    root = ElementTree.parse(tmp_path / "modelDescription.xml").getroot()
    assert root.get("description").startswith(ODD.replace("\x01", " "))
    assert "positions.9-wähler" in [v.get("name") for v in root.iter("ScalarVariable")]
    (tmp_path / "title.c").write_text(
        '#include <stdio.h>\n#include "sources/fuelsys.c"\n'
        "int main(int count, char **words) {\n"
        "    fputs(fuelsys_describe()->title, stdout);\n"
        "    return fuelsys_find(words[count - 1]) < 0;\n"
        "}\n"
    )
    succeeds("cc", "-std=c99", *STRICT, "title.c", "-lm", "-o", "title", cwd=tmp_path)
    assert succeeds(tmp_path / "title", "positions.9-wähler").decode() == ODD


def test_the_command_writes_the_same_source_each_time(tmp_path):
    flags = [
        "--format",
        "source",
        "--rate",
        60,
        "--fuel",
        "jet-a1",
        "-o",
        tmp_path / "new" / "twin",
    ]
    result = run_cli("export", "five-tank-gravity", *flags)
    first = {path: path.read_text("utf-8") for path in (tmp_path / "new" / "twin").iterdir()}

    assert result.code == 0 and run_cli("export", "five-tank-gravity", *flags).code == 0
    assert sorted(result.out.splitlines()) == sorted(f"wrote {path}" for path in first)
    assert first == {path: path.read_text("utf-8") for path in first}
    assert '"jet-a1",' in "".join(first.values()) and str(ROOT) not in "".join(first.values())


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--format fmi -o x", "format: unknown format 'fmi'; did you mean 'fmu'?"),
        ("--format library --target windows-arm -o x", "target: unknown target 'windows-arm'"),
        ("--format wasm --target linux -o x", "target: the format wasm is the same for every"),
        ("--target linux --target windows -o x.so", "target: a library is for one system"),
        ("--target macos-arm64,macos-x86_64 -o x.fmu", "FMI 2 has room for one processor"),
        ("--format fmu -o x.zip", "x.zip: for the format fmu, name a file that ends in .fmu"),
        ("-o x.c", "x.c: for the format source, name a folder"),
        ("-o CMakeLists.txt", "CMakeLists.txt: is a file; name a folder"),
        ("-o .", "CMakeLists.txt: would be replaced, and is not from an export"),
        ("--fmi 1 -o x.fmu", "fmi: "),
        ("--fmi 3 -o x", "fmi: goes with the format fmu"),
        ("--rate 5 -o x", "rate_hz: "),
        ("--variant nothing -o x", "unknown variant 'nothing'"),
    ],
)
def test_a_refusal_names_its_cause_and_writes_nothing(flags, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("CMakeLists.txt").write_text("mine")

    result = run_cli("export", "twin-turboprop", *flags.split())

    assert result.code == 2 and message in result.err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize(
    ("name", "target"),
    [
        ("windows", "windows-x86_64"),
        ("x86_64-windows-gnu", "windows-x86_64"),
        ("win32", "windows-x86"),
        ("aarch64-darwin", "macos-aarch64"),
        ("Linux-ARM64", "linux-aarch64"),
    ],
)
def test_a_target_may_be_spelt_as_other_tools_do(name, target):
    assert compilers.target_named(name).name == target


@pytest.mark.parametrize(
    ("name", "advice"), [("x.so", "install gcc or clang, or .*ziglang"), ("x.wasm", "ziglang")]
)
def test_without_a_compiler_the_message_says_what_to_install(name, advice, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("CC", raising=False)
    monkeypatch.setitem(sys.modules, "ziglang", None)
    with pytest.raises(rtfuel.RtfuelError, match=advice):
        export("twin-turboprop", tmp_path / name)


def test_a_compiler_that_fails_is_quoted_and_leaves_the_old_file(tmp_path, monkeypatch):
    monkeypatch.setenv("CC", f"{needs('cc')} --no-such-flag")
    (tmp_path / "x.fmu").write_text("old")
    with pytest.raises(rtfuel.RtfuelError, match=r"failed:\n.*no-such-flag"):
        export("high-wing-single", tmp_path / "x.fmu")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
