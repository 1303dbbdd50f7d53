"""Compilers and other programs that the tests of exported code need."""

import os
import shutil
import subprocess

import pytest

STRICT = ["-pedantic", "-Wall", "-Wextra", "-Werror"]
SANITIZERS = ["-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"]


def needs(program):
    """A missing program fails a test in CI, and skips it elsewhere."""
    if not shutil.which(program):
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{program} is not installed")
    return program


def succeeds(*command, **options):
    needs(str(command[0]))
    result = subprocess.run([*map(str, command)], capture_output=True, **options)
    assert result.returncode == 0, (result.stderr + result.stdout)[:4000].decode(errors="replace")
    return result.stdout
