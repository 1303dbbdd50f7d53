"""Times several things in turn, so that each meets the same machine."""

import gc
import statistics
import time
from collections.abc import Callable, Mapping


def alternate(
    functions: Mapping[str, Callable[[], object]],
    calls: int = 1000,
    blocks: int = 30,
    clock: Callable[[], float] = time.perf_counter,
) -> dict[str, float]:
    """The seconds that one call of each takes: the median over its blocks, after a warm-up call."""
    for function in functions.values():
        function()
    seconds: dict[str, list[float]] = {name: [] for name in functions}
    gc.collect()
    for _ in range(blocks):
        for name, function in functions.items():
            start_s = clock()
            for _ in range(calls):
                function()
            seconds[name].append((clock() - start_s) / calls)
    return {name: statistics.median(times) for name, times in seconds.items()}
