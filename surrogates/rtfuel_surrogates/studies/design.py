"""Designs of experiments. A design is every combination of the rows of its blocks."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rtfuel_surrogates.studies.factors import TEXT, Factor, Point, Value

Block = dict[Factor, Sequence[Value]]
"""Columns of one length. A full factorial has a block for each factor."""

_CHUNK_RUNS = 4096


class Span(NamedTuple):
    low: float
    high: float


class Design:
    """The first block changes slowest."""

    def __init__(self, blocks: Sequence[Block]) -> None:
        self.runs = count_runs(blocks)
        self.columns: dict[Factor, NDArray[Any]] = {}
        stride = self.runs
        for block in blocks:
            size = count_runs([block])
            stride //= size
            rows = np.arange(self.runs) // stride % size
            for factor, values in block.items():
                column = np.array(values, object if factor.dimension == TEXT else float)
                # A fixed factor takes no memory, however many runs there are.
                self.columns[factor] = (
                    column[rows] if size > 1 else np.broadcast_to(column, self.runs)
                )
        self.varied = [f for block in blocks for f, values in block.items() if len(set(values)) > 1]

    def point(self, run: int) -> Point:
        return {factor: column.item(run) for factor, column in self.columns.items()}

    def points(self) -> Iterator[Point]:
        for first in range(0, self.runs, _CHUNK_RUNS):
            chunk = (
                column[first : first + _CHUNK_RUNS].tolist() for column in self.columns.values()
            )
            for values in zip(*chunk, strict=True):
                yield dict(zip(self.columns, values, strict=True))


def fixed_blocks(point: Point) -> list[Block]:
    return [{factor: [value]} for factor, value in point.items()]


def narrowed(block: Block, point: Point) -> Block:
    """Without the factors of `point`. If some rows already have its values, only those are kept."""
    for fixed, value in point.items():
        for factor in [factor for factor in block if factor.meaning == fixed.meaning]:
            values = block[factor] if factor.key == fixed.key else ()
            rows = [i for i, other in enumerate(values) if other == value]
            rows = rows or list(range(len(block[factor])))
            block = {f: [column[i] for i in rows] for f, column in block.items() if f != factor}
    return block


def count_runs(blocks: Sequence[Block]) -> int:
    return math.prod(len(next(iter(block.values()))) for block in blocks)


def latin_hypercube(ranges: Mapping[Factor, Span | list[Value]], runs: int, seed: int) -> Block:
    """Each span is cut into `runs` strips with one run in each. Listed values share the runs."""
    from scipy.stats import qmc  # takes a second to import

    shares = qmc.LatinHypercube(len(ranges), seed=seed).random(runs).T
    block: Block = {}
    for (factor, choice), share in zip(ranges.items(), shares, strict=True):
        if isinstance(choice, Span):
            block[factor] = (choice.low + share * (choice.high - choice.low)).tolist()
        else:
            picks = np.minimum(share * len(choice), len(choice) - 1).astype(int)
            block[factor] = [choice[i] for i in picks.tolist()]
    return block
