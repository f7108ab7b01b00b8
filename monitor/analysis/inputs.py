"""A recording as the pipeline wants it: in pascals where that is known, with NaN in its gaps."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from monitor.arrays import Floats
from monitor.errors import InputError
from monitor.recordings import Gap, Recording, open_recording

_BLOCK_ROWS = 2**16

_PASCALS = {
    spelling: pascals
    for pascals, spellings in {
        1.0: "pa pascal pascals",
        1e2: "hpa mbar mbara mbarg",
        1e3: "kpa",
        1e5: "bar bara barg",
        6894.757: "psi psia psid psig",
        101325.0: "atm",
    }.items()
    for spelling in spellings.split()
}
_CASED_PASCALS = {"mPa": 1e-3, "MPa": 1e6}


@dataclass(frozen=True)
class Reading:
    """How to read files: `--rate`, `--channel` and `--pascals-per-unit`."""

    rate_hz: float | None = None
    channels: tuple[str, ...] = ()
    pascals_per_unit: float | None = None

    def __post_init__(self) -> None:
        scale = self.pascals_per_unit
        if scale is not None and not 1e-15 <= abs(scale) <= 1e15:
            raise InputError(
                f"--pascals-per-unit {scale:g} cannot be a calibration: "
                "for a sensor of 217.5 mV/kPa recorded in volts, give 4598"
            )

    def open(self, path: Path, slow: str | None = None) -> Recording:
        """The file in its own units, with its column `slow` set apart from the pressure."""
        return open_recording(path, rate_hz=self.rate_hz, channels=self.channels, slow=slow)

    def calibration(self, unit: str) -> float | None:
        """Pascals per unit, as given or as the name of the unit implies."""
        return self.pascals_per_unit or _CASED_PASCALS.get(unit) or _PASCALS.get(unit.lower())

    def calibrated(self, recording: Recording) -> Recording:
        """The recording with every channel in Pa whose calibration is known."""
        scales = [self.calibration(unit) for unit in recording.units]
        factors = np.array([scale or 1.0 for scale in scales])
        units = ("Pa" if scale else own for scale, own in zip(scales, recording.units, strict=True))

        def blocks() -> Iterator[Floats | Gap]:
            for block in recording.blocks():
                yield block if isinstance(block, Gap) else block * factors

        return replace(recording, units=tuple(units), blocks=blocks)


def from_samples(samples: Floats, sample_rate_hz: float) -> Recording:
    """A recording of (rows, channels) in memory. Its channels are named ch1, ch2, and so on."""
    if not 0 < sample_rate_hz < math.inf:
        raise InputError(f"the sample rate must be a positive number, not {sample_rate_hz:g}")
    rows, count = samples.shape
    return Recording(
        sample_rate_hz,
        tuple(f"ch{position + 1}" for position in range(count)),
        ("",) * count,
        rows,
        lambda: (samples[first : first + _BLOCK_ROWS] for first in range(0, rows, _BLOCK_ROWS)),
    )


def seconds_of(recording: Recording) -> float:
    return recording.rows / recording.sample_rate_hz


def units_of(recording: Recording) -> dict[str, str]:
    return dict(zip(recording.channels, recording.units, strict=True))


def filled(recording: Recording) -> Iterator[Floats]:
    """The blocks, with rows of NaN for a gap; one row for a break of unknown length."""
    for block in recording.blocks():
        if isinstance(block, Gap):
            for left in range(block.rows or 1, 0, -_BLOCK_ROWS):
                yield np.full((min(left, _BLOCK_ROWS), len(recording.channels)), np.nan)
        else:
            yield block
