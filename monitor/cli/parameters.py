"""A part of a simulation from the text NAME=VALUE,NAME=VALUE. The names are its fields."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import fields
from functools import partial
from itertools import pairwise
from typing import Any, TypeVar, cast

import numpy as np

from monitor.config.suggestions import nearest
from monitor.errors import InputError
from monitor.simulation import converter, faults
from monitor.simulation.chain import Stage
from monitor.simulation.oscillator import Schedule

Part = TypeVar("Part")

FAULTS: dict[str, type[Stage]] = {
    "pulled_cable": faults.PulledCable,
    "open_input": faults.OpenInput,
    "wrong_gain": faults.WrongGain,
    "swapped_leads": faults.SwappedLeads,
    "water_in_tube": faults.WaterInTube,
    "drifting_clock": faults.DriftingClock,
    "wrapped_counts": converter.WrappedCounts,
    "clipping": converter.Clipping,
    "coarse_steps": converter.CoarseSteps,
    "lost_scans": converter.LostScans,
    "notch": converter.Notch,
    "band_pass": converter.BandPass,
    "tacho": faults.Tacho,
    "load_signal": faults.LoadSignal,
}

_FORMS: dict[object, str] = {
    int: "a whole number",
    float: "a number",
    Sequence[int]: "whole numbers with colons between them, such as 1:3",
    Sequence[float]: "numbers with colons between them, such as 0:50:130",
    Schedule: "a number, or points VALUE@SECONDS in order of time, such as -12@30:6@90",
}


def parse_fault(text: str, rate_hz: float) -> Stage:
    """A fault from its name, which its parameters may follow after a comma."""
    name, _, parameters = (part.strip() for part in text.partition(","))
    if name not in FAULTS:
        raise InputError(f"--fault knows no fault {name!r}: {nearest(name, list(FAULTS))}")
    if not parameters:
        return FAULTS[name]()
    return parse_part(FAULTS[name], f"--fault {name}", parameters, rate_hz)


def parse_part(kind: type[Part], flag: str, text: str, rate_hz: float) -> Part:
    """An instance of `kind`, with its defaults for what `text` leaves out."""
    forms = {each.name: each.type for each in fields(cast(Any, kind)) if each.type in _FORMS}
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
    return kind(**values)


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
            if form == Sequence[int]:
                return tuple(map(int, text.split(":"))), numbers
            if form is int or form is float:
                return form(text), numbers
    return None, []
