"""Gauges. `gauge.py` has their keys and rows, and `reading.py` what they show in flight."""
