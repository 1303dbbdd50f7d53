"""Runs the examples in the docs, and follows their links.

A python block runs unless `<!-- not run -->` is above it; a sh block only if `<!-- run -->` is.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.manual import BLOCK, PAGES


def examples_in(page):
    return [
        (language, code)
        for mark, language, code in BLOCK.findall(page.read_text(encoding="utf-8"))
        if (language == "python" and "not run" not in mark) or mark == "<!-- run -->\n"
    ]


@pytest.mark.parametrize("page", [p for p in PAGES if examples_in(p)], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    names = {"__name__": "example"}
    for language, code in examples_in(page):
        if language == "python":
            exec(compile(code, str(page), "exec"), names)
        elif not shutil.which("sh"):
            pytest.skip("these examples need a POSIX shell")
        else:
            run = subprocess.run(["sh", "-ec", code], capture_output=True, text=True)
            assert run.returncode == 0, f"{code}\n{run.stdout}\n{run.stderr}"


def anchors_in(page):
    headings = re.findall(r"^#+ (.*)$", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for path, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors_in(target), anchor
