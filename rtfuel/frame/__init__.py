"""The stages of a step, and the operations between steps. Private; start at `step.py`."""
