"""The manual's pages, and the blocks of code on them."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^(<!-- [a-z ]+ -->\n)?```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
"""Its mark, its language and its code."""
