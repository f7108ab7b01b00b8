"""Sample rates from what files say about them."""

import logging
import math
import re
from collections.abc import Mapping
from decimal import Decimal, InvalidOperation
from numbers import Real

from monitor.errors import InputError
from monitor.recordings.labels import LONGEST_LABEL, plain, seconds_per

log = logging.getLogger(__name__)

RATE_NAME = r"fs|f[ _]?samp(?:le)?|sr|rate|(?:sampl(?:e|ing)|scan)[ _]?(?:rate|freq(?:uency)?)"
STEP_NAME = r"dt|delta[ _]?t|time[ _]?step|wf_increment|sampl(?:e|ing)[ _]?(?:interval|period)"
LOOSE_STEP_NAME = r"(?:[tx]|time)?[ _]?(?:inc(?:rement)?|interval)|h[ _]?resolution|delta[ _]?x"
"""Oscilloscopes name their step so, but these may mean other things, and yield to a time column."""

LONGEST_BARE_STEP_S = 0.0101
"""A longer step with no unit is more likely in counts or milliseconds than in seconds."""

_HERTZ = {
    prefix + unit: factor
    for prefix, factor in {"": 1.0, "k": 1e3, "kilo": 1e3, "m": 1e6, "mega": 1e6}.items()
    for unit in ("hz", "hertz", "s/s", "sa/s", "sps", "samples/s", "samples/sec")
} | dict.fromkeys(("", "1/s", "/s", "s-1", "s^-1", "samples/second", "samples per second"), 1.0)
_UNIT_SUFFIX = r"(?:[ _]+(?:in[ _])?|(?=k?hz|[\[(]))[\[(]?(?P<unit>[^\])]+)[\])]?"
_QUANTITY = re.compile(r"(\d+(?:[.,]\d+)?(?:e[+-]?\d+)?) *([^\d\s.,].*)?")
# Converters divide clocks by twos and fives, at most once by three, or follow the compact disc.
_USUAL_HZ = sorted(
    {m * 2**twos * 5**fives for m in (1, 3) for twos in range(21) for fives in range(7)}
    | {11025 * 2**twos for twos in range(5)}
)
_DOUBTFUL, _FURTHEST = 0.01, 0.05
_SANE = (1e-15, 1e15)


class UnknownUnitError(InputError):
    """A rate or step is stated, but in a unit that is not known."""


def stated_rate(facts: Mapping[str, object]) -> float | None:
    """The rate among a file's named values: `fs`, `sample_rate_khz`, `dt` with a `dt_unit`."""
    return _rate_among(facts, RATE_NAME, STEP_NAME)


def hinted_rate(facts: Mapping[str, object]) -> float | None:
    """The rate that looser names suggest, for a file that has no better."""
    try:
        rate = _rate_among(facts, r"nominal[ _]?rate", LOOSE_STEP_NAME)
    except UnknownUnitError:
        return None
    return rate if rate and rate > 1 / LONGEST_BARE_STEP_S else None


def _rate_among(facts: Mapping[str, object], rate_name: str, step_name: str) -> float | None:
    named = {plain(name[:LONGEST_LABEL]): _single(value) for name, value in facts.items()}
    pattern = re.compile(rf"(?:(?P<rate>{rate_name})|{step_name})(?:{_UNIT_SUFFIX})?")
    # A bare `rate` may be a flow rate, so any other name goes first.
    for name, value in sorted(named.items(), key=lambda item: item[0] == "rate"):
        if not (match := pattern.fullmatch(name)):
            continue
        number, written = _quantity(value)
        keys = [f"{name}{joint}{word}" for joint in ("_", " ", "") for word in ("unit", "units")]
        keys += [] if match["rate"] else ["time_unit", "time_units"]
        beside = next((named[key] for key in keys if isinstance(named.get(key), str)), "")
        unit = match["unit"] or written or str(beside)
        factor = _HERTZ.get(plain(unit)) if match["rate"] else seconds_per(unit or "s")
        if not _SANE[0] < number < _SANE[1]:
            continue
        if not factor and not match["unit"] and name != "rate":
            raise UnknownUnitError(
                f"gives `{name}` in {unit[:20]!r}, which is no unit of time or rate"
            )
        # A rate or step of exactly 1 is what software writes when it was told nothing.
        if factor and (scaled := number * factor) != 1:
            # A step may have passed through float32.
            return scaled if match["rate"] else rate_from_step(scaled, scaled * 1e-7)
    return None


def _single(value: object) -> object:
    """The one value of a list that gives the same for each channel."""
    return value[0] if isinstance(value, list) and len(set(value)) == 1 else value


def _quantity(value: object) -> tuple[float, str]:
    """The number and unit of `2000` or `"25,6 kHz"`. The number is NaN if there is none."""
    if isinstance(value, Real):
        return float(value), ""
    match = isinstance(value, str) and _QUANTITY.fullmatch(plain(value))
    # 25,600 Hz and 25.600 Hz could each be read in two ways.
    if not match or re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3} *(hz|s/s|sps|samples/s)?", match[0]):
        return math.nan, ""
    return float(match[1].replace(",", ".")), match[2] or ""


def rate_from_printed_step(text: str) -> float | None:
    """The rate whose step prints as this text: 1024 Hz for `0.000977`."""
    try:
        step = Decimal(text)
    except InvalidOperation:
        return None
    if not step.is_finite() or not _SANE[0] < step < _SANE[1] or step == 1:
        return None
    return rate_from_step(float(step), 0.5 * 10.0 ** int(step.as_tuple().exponent))


def rate_from_step(step_s: float, error_s: float) -> float:
    """The likeliest rate for a step that is known only to within an error."""
    nominal = 1 / step_s
    doubt = max(error_s / step_s, 1e-12)
    for rate in (min(_USUAL_HZ, key=lambda usual: abs(usual - nominal)), round(nominal), nominal):
        if abs(rate - nominal) <= min(doubt, _FURTHEST) * rate:
            break
    if doubt > _DOUBTFUL:
        log.warning(
            "a time step of %g s fixes the rate only to %.0f %%: taking %g Hz; --rate overrides it",
            step_s,
            100 * doubt,
            rate,
        )
    return float(rate)
