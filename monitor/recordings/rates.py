"""Sample rates from what files say about them."""

import logging
import math
import re
from collections.abc import Mapping
from decimal import Decimal, InvalidOperation
from numbers import Real

from monitor.recordings.labels import plain

log = logging.getLogger(__name__)

RATE_NAME = r"fs|f[ _]?samp(?:le)?|sr|rate|(?:sampl(?:e|ing)|scan)[ _]?(?:rate|freq(?:uency)?)"
STEP_NAME = r"dt|delta[ _]?t|time[ _]?step|wf_increment|sampl(?:e|ing)[ _]?(?:interval|period)"

# Converters divide clocks by twos and fives, at most once by three, or follow the compact disc.
_USUAL_HZ = sorted(
    {m * 2**twos * 5**fives for m in (1, 3) for twos in range(21) for fives in range(7)}
    | {11025 * 2**twos for twos in range(5)}
)
_DOUBTFUL, _FURTHEST = 0.01, 0.05


def stated_rate(facts: Mapping[str, object]) -> float | None:
    """The rate among a file's named values: `fs`, `sample_rate_hz`, `dt` and the like."""
    numbers = {
        plain(name): float(value)
        for name, value in facts.items()
        if isinstance(value, Real) and 0 < float(value) < math.inf
    }
    # A bare `rate` may be a flow rate, so any other name goes first.
    for name, value in sorted(numbers.items(), key=lambda item: item[0] == "rate"):
        # A rate or step of exactly 1 is what software writes when it was told nothing.
        if value != 1 and re.fullmatch(rf"({RATE_NAME})([ _]?hz)?", name):
            return value
        if value != 1 and re.fullmatch(rf"({STEP_NAME})([ _]s)?", name):
            return rate_from_step(value, value * 1e-7)  # it may have passed through float32
    return None


def rate_from_printed_step(text: str) -> float | None:
    """The rate whose step prints as this text: 1024 Hz for `0.000977`."""
    try:
        step = Decimal(text)
    except InvalidOperation:
        return None
    if not step.is_finite() or step <= 0 or step == 1:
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
