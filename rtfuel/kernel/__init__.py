"""The memory that jitted code works on, and the kernels that every part shares. Private."""
