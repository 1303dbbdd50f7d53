"""Tanks. `tank.py` has the keys and rows, and each other file one job in flight."""
