"""The debrief as one HTML page, which needs no other file and has no script."""

import base64
from importlib import resources

import jinja2

from rtfuel_interfaces.debrief.lesson import MAX_EVENTS, Lesson, clock
from rtfuel_interfaces.debrief.plots import figure_svg
from rtfuel_interfaces.debrief.reactions import reactions
from rtfuel_interfaces.debrief.units import UNITS, check_units

_BOOKS = {"Aboard": "mass_kg", "Burned": "burned_kg", "Lost": "lost_kg"}


def debrief_html(lesson: Lesson, name: str, units: str = "metric") -> str:
    check_units(units)
    unit, size_kg, _ = UNITS[units]["mass"]
    state, found = lesson.state, reactions(lesson.events)
    template = resources.files(__package__).joinpath("page.html.jinja").read_text("utf-8")
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    return environment.from_string(template).render(
        name=name,
        aircraft=", ".join(dict.fromkeys(stretch.aircraft for stretch in lesson.stretches)),
        lesson=lesson,
        books={t: f"{state[key] / size_kg:,.1f} {unit}" for t, key in _BOOKS.items() if state},
        reactions=found,
        answered={id(each.action): each for each in reversed(found)},
        figure=base64.b64encode(figure_svg(lesson, units)).decode(),
        max_events=MAX_EVENTS,
        clock=clock,
        id=id,
    )
