"""An aircraft as C source, a shared library, an FMU or WebAssembly."""

from rtfuel.export.exporting import export

__all__ = ["export"]
