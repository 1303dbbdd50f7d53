"""Plots that need no display and share one look. Importing this module imports matplotlib."""

import contextlib
import io
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.category import StrCategoryFormatter
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FixedFormatter, FuncFormatter, LogFormatter, LogFormatterSciNotation

from rtfuel.errors import InputError
from rtfuel.files.output import atomic_path, check_output
from rtfuel.files.text import PathLike, printable

PLOT_SUFFIXES = (".png", ".svg", ".pdf")
LIMIT_COLOR = "#c1272d"

_STYLE: Any = {
    "text.parse_math": False,  # a $ in a user's name is a dollar sign
    "text.usetex": False,
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.alpha": 0.3,
    "legend.fontsize": "small",
    "savefig.dpi": 110,
    "svg.hashsalt": "rtfuel",
}


def check_plot_path(path: PathLike | None, inputs: Sequence[PathLike | None] = ()) -> None:
    """Refuse a plot that could not be saved, before the work that it is to show."""
    if path is not None and Path(path).suffix.lower() not in PLOT_SUFFIXES:
        raise InputError(f"{path}: a plot's name must end in {', '.join(PLOT_SUFFIXES)}")
    check_output(path, inputs)


@contextlib.contextmanager
def figure(
    path: PathLike | io.BytesIO, size_in: tuple[float, float] = (9.0, 6.0)
) -> Iterator[Figure]:
    """An empty figure to draw on, saved atomically at the end of the block. A buffer gets SVG."""
    if not isinstance(path, io.BytesIO):
        check_plot_path(path)
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        drawing = Figure(figsize=size_in, layout="constrained")
        yield drawing
        _plain_labels(drawing)
        if isinstance(path, io.BytesIO):
            drawing.savefig(path, format="svg")
            return
        with atomic_path(path) as temporary:
            drawing.savefig(temporary, format=Path(path).suffix[1:].lower())


@contextlib.contextmanager
def panels(
    path: PathLike | io.BytesIO, count: int, title: str = "", heights: Sequence[float] | None = None
) -> Iterator[list[Axes]]:
    """`count` panels, one above another on a shared x axis, saved at the end of the block."""
    heights = heights or [1.0] * count
    with figure(path, (9.0, 2.5 + 1.8 * sum(heights))) as drawing:
        drawing.suptitle(title)
        grid = drawing.subplots(count, 1, sharex=True, squeeze=False, height_ratios=heights)
        yield list(grid[:, 0])


def _plain_labels(drawing: Figure) -> None:
    """No control characters, and no mathtext, in which logarithmic axes are labelled by default."""
    for text in drawing.findobj(Text):
        text.set_text(printable(text.get_text(), keep="\n"))
    for axis in (axis for axes in drawing.axes for axis in (axes.xaxis, axes.yaxis)):
        label = axis.get_major_formatter()
        if isinstance(label, LogFormatterSciNotation):
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter(LogFormatter())
        elif isinstance(label, FixedFormatter | FuncFormatter | StrCategoryFormatter):
            axis.set_major_formatter(partial(_printable_label, label))


def _printable_label(label: Callable[[float, int], str], value: float, position: int) -> str:
    return printable(str(label(value, position)), keep="\n")
