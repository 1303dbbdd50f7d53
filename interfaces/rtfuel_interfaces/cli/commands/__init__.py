"""One module a command: `pump_curve.py` is `rtfuel pump-curve`.

A module defines `command` (a function, or a `typer.Typer` of subcommands) and `PANEL`, its group
in `--help`. It imports anything heavy inside the function, so that `--help` stays quick.
It may define `CONTEXT`, which holds click's context settings.
"""

RUN = "Run and couple"
TRAIN = "Train"
DESCRIBE = "Describe an aircraft"
ANALYSE = "Analyse"
METHODS = "Engineering methods"
