"""docs/scenarios.md and docs/logs.md keep up with the code."""

import re
from pathlib import Path

from rtfuel.files.toml import Section
from rtfuel_interfaces.scenarios import sections
from tests.support.cli import run_cli

DOCS = Path(__file__).parents[3] / "docs"
TEXT = "".join((DOCS / page).read_text(encoding="utf-8") for page in ("scenarios.md", "logs.md"))


def test_every_key_of_the_format_is_there():
    tables = [t for t in vars(sections).values() if isinstance(t, type) and issubclass(t, Section)]
    keys = {field.alias or name for table in tables for name, field in table.model_fields.items()}
    assert len(keys) > 30
    assert [key for key in keys if not re.search(rf"`\[*{key}\]*`", TEXT)] == []


def test_the_first_example_prints_what_the_page_shows(tmp_path):
    scenario, shown = re.search(r"```toml\n(.*?)```.*?```text\n(.*?)```", TEXT, re.DOTALL).groups()
    (tmp_path / "drill.toml").write_text(scenario, encoding="utf-8")
    result = run_cli("run", tmp_path / "drill.toml")
    assert result.code == 0
    figures = re.compile(r" *\d+(\.\d+)?")
    assert figures.sub("#", result.out) == figures.sub("#", shown)


def test_the_recorder_example_is_flown(tmp_path):
    recorded, scenario = re.search(
        r"```csv\n(.*?)```.*?```toml\n(.*?)```", TEXT, re.DOTALL
    ).groups()
    (tmp_path / "sortie.csv").write_text(recorded, encoding="utf-8")
    (tmp_path / "sortie.toml").write_text(scenario, encoding="utf-8")
    result = run_cli("run", tmp_path / "sortie.toml", "--json").json
    assert (result["duration_s"], result["state"]["inputs"]["nz"]) == (2, -1)
    assert result["recorder"]["unused_columns"] == []
