"""Pydantic's findings, reworded to name the setting and the mend."""

from collections.abc import Iterator
from typing import Any, get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from monitor.config.settings import Config
from monitor.config.suggestions import nearest
from monitor.config.values import Location, Section

_MESSAGES = {
    "missing": "is missing: add it",
    "float_parsing": "{input} is not a number: write it like 2500, 0.25 or 1e4, with no unit",
    "float_type": "must be one number",
    "int_parsing": "{input} is not a whole number: write it in decimal digits",
    "int_type": "must be one whole number",
    "bool_parsing": "must be true or false, not {input}",
    "bool_type": "must be true or false",
    "finite_number": "must be a finite number, not {input}",
    "greater_than": "must be more than {gt:g}, not {input}",
    "greater_than_equal": "must be at least {ge:g}, not {input}",
    "less_than_equal": "{input} is over the limit of {le:,.0f}",
    "enum": "must be {expected}, not {input}",
    "string_type": "must be text: put it in quotes",
    "path_type": "must be a path",
    "tuple_type": "must be a list: write [a, b], or start each entry with '- '",
    "too_short": "is empty: give at least one entry",
    "too_long": "has more entries than the limit of {max_length}",
    "model_type": "must be a group of settings, each written as 'key: value'",
}


def faults(error: ValidationError) -> list[tuple[Location, str]]:
    """Each fault once, without those that only follow from another."""
    found = error.errors(include_url=False)
    parents = {item["loc"][:end] for item in found for end in range(len(item["loc"]))}
    misspelt = {item["loc"][:-1] for item in found if item["type"] == "extra_forbidden"}
    return [
        _reworded(item)
        for item in found
        if item["loc"] not in parents
        and not (item["type"] == "missing" and item["loc"][:-1] in misspelt)
    ]


def setting_name(location: Location) -> str:
    """A location as it is written in messages: `sources[0].channels`."""
    parts = (f"[{part}]" if isinstance(part, int) else f".{part[:60]}" for part in location)
    return "".join(parts).removeprefix(".")


def sections(
    section: type[Section] = Config, keys: tuple[str, ...] = ()
) -> Iterator[tuple[tuple[str, ...], type[Section]]]:
    """Every kind of section, with the keys that lead to it."""
    yield keys, section
    for key, field in section.model_fields.items():
        for kind in (field.annotation, *get_args(field.annotation)):
            if isinstance(kind, type) and issubclass(kind, Section):
                yield from sections(kind, (*keys, key))


def _reworded(item: ErrorDetails) -> tuple[Location, str]:
    location = item["loc"]
    context: dict[str, Any] = item.get("ctx", {})
    if item["type"] == "value_error":
        return (*location, *getattr(context["error"], "location", ())), str(context["error"])
    if item["type"] == "extra_forbidden":
        return location, f"unknown setting: {_meant(location)}"
    if item["type"] == "float_parsing" and str(location[-1]).endswith("_pascals"):
        key = str(location[-1]).removesuffix("_pascals")
        return location, f"{item['input']!r:.60} is not a number: to give a unit, write {key}"
    if template := _MESSAGES.get(item["type"]):
        return location, template.format(input=f"{item['input']!r:.60}", **context)
    return location, item["msg"]


def _meant(location: Location) -> str:
    *here, key = (part for part in location if isinstance(part, str))
    known = dict(sections())
    # A slip of indentation or order leads no deeper than into a neighbouring section.
    places = [
        f"under {'.'.join(keys)}" if keys else "at the top level, with no indentation"
        for keys, section in known.items()
        if key in section.model_fields and list(keys[:-1]) == here[: len(keys[:-1])]
    ]
    if places:
        return f"it belongs {', or '.join(places)}"
    return nearest(key, list(known[tuple(here)].model_fields))
