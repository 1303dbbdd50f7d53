"""Starts JSBSim for the commands that fly it themselves."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rtfuel.errors import InputError, RtfuelError


def start_jsbsim(root: Path | None = None, *, with_io: bool = False) -> Any:
    """A quiet `FGFDMExec`. It opens the sockets and files an aircraft asks for only `with_io`."""
    try:
        import jsbsim
    except ImportError:
        raise RtfuelError(
            "this needs the JSBSim flight model. Install it with: pip install jsbsim"
        ) from None
    jsbsim.FGJSBBase().debug_lvl = 0  # type: ignore[no-untyped-call, unused-ignore]
    fdm = jsbsim.FGFDMExec(None if root is None else os.fspath(root))
    if not with_io:
        fdm.disable_input()
        fdm.disable_output()
    return fdm


@contextmanager
def scratch_logs(fdm: Any) -> Iterator[None]:
    """Even with its output off, JSBSim overwrites each log that it loads with a header."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        fdm.set_output_path(folder)
        yield


def load_script(fdm: Any, script: Path) -> None:
    """`script` is looked for in the current folder, then under JSBSim's root."""
    root = Path(fdm.get_root_dir())
    path = next((p for p in (script.resolve(), root / script) if p.is_file()), None)
    if path is None:
        raise InputError(f"{script}: no such file, here or in {root}")
    try:
        loaded = fdm.load_script(os.fspath(path)) and fdm.run_ic()
    except (RuntimeError, OSError) as error:
        raise InputError(f"{script}: JSBSim cannot load it: {str(error).strip()}") from None
    if not loaded:
        raise InputError(f"{script}: JSBSim cannot load it")
