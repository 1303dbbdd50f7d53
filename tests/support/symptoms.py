"""Which kinds of fault have a test of what the crew would see."""

COVERED = set()


def symptom_of(*faults):
    COVERED.update(faults)
    return lambda test: test
