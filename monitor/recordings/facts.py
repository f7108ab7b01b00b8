"""The attributes and small variables of a file, by the group or array that they belong to."""

import re
from typing import Any

import numpy as np

from monitor.recordings.contents import MOST_COLUMNS
from monitor.recordings.labels import plain

Facts = dict[str, dict[str, object]]
"""For the path of each group or array, its numbers and its lists of strings by name."""

UNIT_KEYS = ("units", "unit", "unit_string")

_EXPORTS = {
    # Simcenter Testlab, which stores SI values and the factor that gives the labelled unit
    r"(.+)/y_values/values": {
        "names": r"\1/function_record/name",
        "unit": r"\1/y_values/quantity/label",
        "scale_factor": r"\1/y_values/quantity/unit_transformation/factor",
        "add_offset": r"\1/y_values/quantity/unit_transformation/offset",
        "dt": r"\1/x_values/increment",
        "dt_unit": r"\1/x_values/quantity/label",
        "dt_scale": r"\1/x_values/quantity/unit_transformation/factor",
    },
    # catman, and PULSE
    r"((.*)(Channel_\d+)_Data)": {
        "names": r"\2\3_Header/SignalName",
        "unit": r"\2\3_Header/Unit",
        "nominal_rate": r"\2File_Header/SampleFrequency",
    },
}
"""For the path of an array, where the program keeps its attributes. Group 1 is its short path."""


def is_fact(shape: tuple[int, ...], dtype: np.dtype[Any]) -> bool:
    """Whether an array is a setting, such as `fs` or a list of names, rather than a signal."""
    return bool(np.prod(shape, dtype=float) <= (MOST_COLUMNS if dtype.kind in "SUO" else 1))


def add_fact(facts: Facts, path: str, value: object) -> None:
    """Note a number, a string, or a list of either, under the group that the path gives."""
    group, _, name = path.rpartition("/")
    array = np.ravel(np.asarray(value))
    items = array.tolist()
    texts = [item.decode(errors="replace") if isinstance(item, bytes) else item for item in items]
    if texts and all(isinstance(text, str) for text in texts):
        facts.setdefault(group, {})[plain(name)] = [text.strip() for text in texts]
    elif len(items) == 1 or (items and array.dtype.kind in "fiu"):
        facts.setdefault(group, {})[plain(name)] = items[0] if len(items) == 1 else items


def fold_settings(facts: Facts) -> None:
    """Put the unit and scale of a setting, such as `fs/units`, beside it as `fs_unit`."""
    for path, own in list(facts.items()):
        group, _, name = path.rpartition("/")
        beside, name = facts.get(group, {}), plain(name)
        if name and isinstance(value := beside.get(name, own.get("value")), int | float):
            scale = own.get("scale_factor")
            beside[name] = value * scale if isinstance(scale, int | float) else value
            beside |= {f"{name}_unit": own[key] for key in UNIT_KEYS if key in own}
            facts[group] = beside


def adopt_export(path: str, facts: Facts) -> str:
    """Give an array the attributes that its program keeps elsewhere. Returns its short path."""
    for pattern, places in _EXPORTS.items():
        if match := re.fullmatch(pattern, path):
            own = dict(facts.get(path, {}))
            for key, place in places.items():
                group, _, name = match.expand(place).rpartition("/")
                if (value := facts.get(group, {}).get(plain(name))) is not None:
                    own[key] = value
            step, scale = own.get("dt"), own.pop("dt_scale", None)
            if isinstance(step, float) and isinstance(scale, float):
                own["dt"] = step * scale
            facts[match[1]] = facts.get(match[1], {}) | own
            return match[1]
    return path
