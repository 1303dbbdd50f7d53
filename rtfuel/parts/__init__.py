"""One home for each kind of part: its keys, rows, signals, faults and law. Private."""
