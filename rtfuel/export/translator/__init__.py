"""Translates kernels from Python to C99, with numba's arithmetic, so that results are the same.

Blocks and tables are known when a kernel is translated, so they are no C values, and a row is its
index. A kernel is translated once for each set of argument types.
"""
