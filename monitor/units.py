"""Amplitudes as a plant writes them, such as `2 psi pp`. Inside the monitor all are Pa rms."""

import math
import re
import unicodedata
from dataclasses import dataclass
from enum import StrEnum

from monitor.errors import InputError

_PASCALS = {
    "Pa": 1.0,
    "hPa": 1e2,
    "kPa": 1e3,
    "mbar": 1e2,
    "bar": 1e5,
    "psi": 6894.757,
    "atm": 101325.0,
    "inH2O": 249.0889,
    "mmH2O": 9.80665,
    "mPa": 1e-3,
    "MPa": 1e6,
}
_SPELLINGS = (
    {name.lower(): name for name in _PASCALS if name not in ("mPa", "MPa")}
    | {"pascal": "Pa", "pascals": "Pa"}
    | {name + reference: name for name in ("mbar", "bar", "psi") for reference in "adg"}
)
"""In lower case, which cannot tell mPa from MPa. An amplitude is the same in psia and psig."""

_NUMBER = re.compile(r"([-+]?(?:[0-9][0-9.,]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)\s*(.*)", re.DOTALL)
_EXAMPLES = "such as '2 psi pp' or '50 mbar rms'"


class Measure(StrEnum):
    """How the size of an oscillation is stated."""

    RMS = "rms"
    PEAK = "pk"
    PEAK_TO_PEAK = "pp"

    @property
    def over_rms(self) -> float:
        """That of a sine wave, which is how protection systems convert."""
        return {"rms": 1.0, "pk": math.sqrt(2), "pp": 2 * math.sqrt(2)}[self]


_MEASURES = {
    Measure.RMS: r"rms",
    Measure.PEAK_TO_PEAK: r"(?:p|pk|peak)[ /-]?(?:to|2)?[ -]?(?:p|pk|peak)",
    Measure.PEAK: r"(?:0-)?(?:pk|peak)|0-p",
}


@dataclass(frozen=True)
class Unit:
    """A unit in which amplitudes are shown, such as psi pp."""

    name: str = "Pa"
    pascals: float = 1.0
    measure: Measure = Measure.RMS

    @property
    def per_pascal_rms(self) -> float:
        """Multiply an amplitude in Pa rms by this to have it in this unit."""
        return self.measure.over_rms / self.pascals

    def figure(self, pascals_rms: float) -> str:
        """The amplitude's number in this unit, with at least three significant digits."""
        value = pascals_rms * self.per_pascal_rms
        return f"{value:.0f}" if 999 < value < 1e9 else f"{value:.3g}"

    def show(self, pascals_rms: float) -> str:
        """The amplitude as it is written: `1.25 psi pp`."""
        return f"{self.figure(pascals_rms)} {self}"

    def __str__(self) -> str:
        return f"{self.name} {self.measure}"


PASCALS_RMS = Unit()
UNCALIBRATED = Unit("units")
"""For samples whose calibration is not known. Their numbers are shown as they came."""


def pascals_in(name: str) -> float | None:
    """The pascals in one of this unit; None if the name is not that of a pressure."""
    return _PASCALS.get(_SPELLINGS.get(name.lower(), name))


def parse_unit(text: str) -> Unit:
    """Read `psi pp` or `mbar`. A unit with no measure is rms."""
    name, measure = _unit_and_measure(_plain(text))
    return Unit(name, _PASCALS[name], measure or Measure.RMS)


def parse_amplitude(text: str | float) -> float:
    """The Pa rms of `2 psi pp`, of `50 mbar rms`, or of a bare number, which is Pa rms already."""
    if not (match := _NUMBER.fullmatch(written := _plain(str(text)))):
        raise InputError(
            f"{written!r:.60} is not an amplitude: write a number and a unit, {_EXAMPLES}"
        )
    name, measure = _unit_and_measure(match[2] or "Pa")
    if not measure and name != "Pa":
        raise InputError(
            f"{written!r:.60} does not say how the amplitude is measured: "
            "add rms, pk (peak) or pp (peak to peak)"
        )
    unit = Unit(name, _PASCALS[name], measure or Measure.RMS)
    if not 0 < (pascals := _number(match[1]) / unit.per_pascal_rms) < math.inf:
        raise InputError(f"an amplitude must be a finite number above 0, not {written!r:.60}")
    return pascals


def _plain(text: str) -> str:
    """Without the spaces, dashes and subscripts of a word processor."""
    return " ".join(re.sub("[‐-―−]", "-", unicodedata.normalize("NFKC", text[:200])).split())


def _number(digits: str) -> float:
    if re.fullmatch(r"\+?[1-9][0-9]{0,2},[0-9]{3}", digits):
        raise InputError(
            f"the comma in {digits} can be read in two ways: "
            f"write {digits.replace(',', '')} or {digits.replace(',', '.')}"
        )
    try:
        return float(digits.replace(",", "."))
    except ValueError:
        raise InputError(f"{digits:.60} is not a number: write it like 2500 or 0.25") from None


def _unit_and_measure(text: str) -> tuple[str, Measure | None]:
    readings: list[tuple[str, Measure | None]] = [(text, None)]
    for measure, pattern in _MEASURES.items():
        if match := re.fullmatch(rf"(\w+?)[ ,_(-]*(?:{pattern})\)?", text, re.IGNORECASE):
            readings.append((match[1], measure))
    for name, stated in readings:
        if pascals_in(name):
            return _SPELLINGS.get(name.lower(), name), stated
    raise InputError(
        f"{text!r:.60} is not a unit of amplitude: write one of {', '.join(_PASCALS)}, "
        "and then rms, pk or pp"
    )
