"""Engines. `engine.py` has the keys and rows, `deck.py` the demand and `feed.py` the supply."""
