"""What a kind of part is declared with. Private; start at `component.py`."""
