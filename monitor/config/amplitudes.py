"""Settings that are amplitudes, or the unit in which amplitudes are shown."""

from typing import Annotated

from pydantic import PlainValidator

from monitor.config.values import Section, SettingError
from monitor.units import Unit, parse_amplitude, parse_unit


def _unit(value: object) -> Unit:
    return value if isinstance(value, Unit) else parse_unit(str(value))


Amplitude = Annotated[float, PlainValidator(lambda value: parse_amplitude(str(value)))]
"""It is written with its unit, and held in Pa rms."""
DisplayUnit = Annotated[Unit, PlainValidator(_unit)]


def check_given_once(section: Section, *keys: str) -> None:
    """Refuse a level that is given both with its unit and as the bare `_pascals` setting."""
    for key in keys:
        if getattr(section, key) and getattr(section, f"{key}_pascals"):
            raise SettingError(f"{key}_pascals sets the same level: keep one of the two", key)
