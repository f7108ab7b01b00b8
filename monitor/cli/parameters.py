"""A simulated mode from the text NAME=VALUE,NAME=VALUE. The names are its dataclass's fields."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import fields
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from monitor.config.suggestions import nearest
from monitor.errors import InputError
from monitor.simulation.oscillator import Schedule, Source

_FORMS: dict[object, str] = {
    int: "a whole number",
    float: "a number",
    Sequence[float]: "numbers with colons between them, such as 0:50:130",
    Schedule: "a number, or points VALUE@SECONDS in order of time, such as -12@30:6@90",
}


def parse_source(kind: type[Any], flag: str, text: str, rate_hz: float) -> Source:
    """An instance of `kind`, with its defaults for what `text` leaves out."""
    forms = {each.name: each.type for each in fields(kind) if each.type in _FORMS}
    values: dict[str, object] = {}
    for assignment in text.split(","):
        name, _, points = (part.strip() for part in assignment.partition("="))
        if name not in forms:
            raise InputError(f"{flag} has no parameter {name!r}: {nearest(name, list(forms))}")
        if name in values:
            raise InputError(f"{flag} {text} sets {name} twice: give each its own {flag}")
        values[name], numbers = _parse(points, forms[name])
        if not numbers:
            raise InputError(f"{flag} cannot read {name}={points}: write {_FORMS[forms[name]]}")
        if name == "frequency_hz" and not 0 < min(numbers) <= max(numbers) < rate_hz / 2:
            raise InputError(f"{flag} {assignment} must stay between 0 and half of --rate")
        if name.endswith("_seconds") and min(numbers) < 0:
            raise InputError(f"{flag} {assignment} cannot be negative")
    source: Source = kind(**values)
    return source


def _parse(text: str, form: object) -> tuple[object, list[float]]:
    """The value and the numbers in it, which are none if it is not of this form."""
    points = [point.partition("@") for point in text.split(":")]
    with suppress(ValueError):
        times = [float(time or 0) for _, _, time in points]
        numbers = [float(value) for value, _, _ in points]
        if all(map(math.isfinite, times + numbers)):
            if form == Schedule and all(a < b for a, b in pairwise(times)):
                return partial(np.interp, xp=times, fp=numbers), numbers
            if form == Sequence[float] and "@" not in text:
                return tuple(numbers), numbers
            if form is int or form is float:
                return form(text), numbers
    return None, []
