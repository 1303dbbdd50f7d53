"""Solves links and their laws, and knows no kind of part. Private; start at `newton.py`."""
