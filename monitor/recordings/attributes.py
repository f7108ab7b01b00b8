"""What the attributes and small variables around an array say of its names, units and scale."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from monitor.arrays import Floats
from monitor.errors import InputError
from monitor.recordings.contents import Column, Warn, as_floats
from monitor.recordings.facts import UNIT_KEYS, Facts
from monitor.recordings.labels import names_time, plain, seconds_per
from monitor.recordings.rates import UnknownUnitError, hinted_rate, stated_rate

_NAME_KEYS = ("channels", "channel_names", "channelnames", "names", "labels", "columns")
_SCALE = re.compile(r"scal(e|ing)([ _]?factor)?|slope|multiplier|conversion([ _]?factor)?|y_?inc")
_OFFSET = re.compile(r"(add[ _]?)?offset|intercept|y_?org")
_MISSING = ("_fillvalue", "missing_value")
_UNCLEAR = re.compile(r"gain|sensitivity|cal(ibration)?([ _]?factor)?")
"""One maker multiplies by these, and the next divides."""


@dataclass(frozen=True)
class Packing:
    """How a column's stored numbers become values, as in the CF conventions of netCDF."""

    scale: float = 1.0
    offset: float = 0.0
    missing: tuple[float, ...] = ()
    unsigned: bool = False

    def unpack(self, stored: NDArray[Any]) -> Floats:
        if self == Packing():
            return as_floats(stored)
        numbers = stored.astype(stored.dtype.str.replace("i", "u")) if self.unsigned else stored
        values: Floats = as_floats(numbers).astype(float) * self.scale + self.offset
        values[np.isin(stored, self.missing)] = np.nan
        return values


class Attributes:
    """The facts of one array and of the groups above it, the nearest first."""

    def __init__(self, path: str, width: int, facts: Facts) -> None:
        parts = path.split("/")
        self._path, self._width = path or "the array", width
        self._scopes = [facts.get("/".join(parts[:end]), {}) for end in range(len(parts), -1, -1)]
        self.names = _strings(self._scopes, _NAME_KEYS, width)
        beside = [f"{plain(parts[-1])}_{key}" for key in UNIT_KEYS]
        own = self._units(self._scopes[:1], UNIT_KEYS) or self._units(self._scopes[1:2], beside)
        self._all_units = own or self._units(self._scopes, UNIT_KEYS)
        # A unit that a whole group or matrix shares is that of its signals, not of its time.
        self._units_are_own = len(set(own)) == width

    def describe(
        self, column: Column, place: int, dtype: np.dtype[Any], warn: Warn
    ) -> tuple[Column, Packing]:
        """The column at this place with its unit and rate, and how its numbers are unpacked."""
        is_time = names_time(column.label) and column.label != "T"
        unit = self._all_units[place] if self._all_units else ""
        if is_time and not self._units_are_own:
            unit = "".join(_strings(self._scopes, ("time_units", "time_unit"), 1))
        column = replace(self._with_rate(column), unit=unit)
        if is_time and unit and not seconds_per(unit):
            lack = f"gives `{column.label}` in {unit[:20]!r}, which is no unit of time"
            column = replace(column, no_rate_because=lack)

        # A group's scale is for its counts. Floats beside it may have been scaled already.
        counts, signal = dtype.kind in "iu", not (is_time or seconds_per(unit))
        own = self._scopes[:1] if signal or self._width == 1 else []
        scopes = self._scopes if counts and signal else own
        scale, offset = (self._number(scopes, names, place) for names in (_SCALE, _OFFSET))
        if signal and scale is None:
            unclear = [key for key, value in _matching(scopes, _UNCLEAR) if value != 1]
            unclear += [key for key, value in _matching(self._scopes, _SCALE) if value != 1]
            if unclear and (counts or unclear[0] in self._scopes[0] or "factor" in unclear[0]):
                warn(f"`{unclear[0]}` is unclear, so not applied: see --pascals-per-unit")
                column = replace(column, unit="" if counts else unit)
        fills: list[Any] = [self._scopes[0].get(key, []) for key in _MISSING]
        missing = [value for fill in fills for value in np.ravel(fill)]
        return column, Packing(
            scale or 1.0,
            offset or 0.0,
            tuple(value for value in missing if not isinstance(value, str)),
            counts and self._scopes[0].get("_unsigned") == ["true"],
        )

    def _units(self, scopes: Sequence[Mapping[str, object]], keys: Sequence[str]) -> list[str]:
        return _strings(scopes, keys, self._width) or _strings(scopes, keys, 1) * self._width

    def _with_rate(self, column: Column) -> Column:
        try:
            stated = next(filter(None, map(stated_rate, self._scopes)), None)
        except UnknownUnitError as error:
            return replace(column, no_rate_because=str(error))
        hinted = next(filter(None, map(hinted_rate, self._scopes)), None)
        return replace(column, sample_rate_hz=stated, hinted_rate_hz=hinted)

    def _number(
        self, scopes: Sequence[Mapping[str, object]], names: re.Pattern[str], place: int
    ) -> float | None:
        """The nearest number under one of these names: one for all columns, or one for each."""
        for key, value in _matching(scopes, names):
            try:
                numbers = np.broadcast_to(np.array(value, dtype=float), self._width)
            except (ValueError, TypeError):
                numbers = np.full(self._width, np.nan)
            if np.isfinite(numbers[place]) and (numbers[place] or names is _OFFSET):
                return float(numbers[place])
            if key in ("scale_factor", "add_offset"):
                raise InputError(
                    f"{self._path} has a `{key}` of {value!s:.40}, which cannot be applied"
                )
        return None


def _matching(
    scopes: Sequence[Mapping[str, object]], names: re.Pattern[str]
) -> list[tuple[str, object]]:
    return [item for scope in scopes for item in scope.items() if names.fullmatch(item[0])]


def _strings(scopes: Sequence[Mapping[str, object]], keys: Sequence[str], count: int) -> list[str]:
    """The nearest list of so many strings under one of these names."""
    lists = (one for scope in scopes for key in keys if isinstance(one := scope.get(key), list))
    return next((one for one in lists if len(one) == count and isinstance(one[0], str)), [])
