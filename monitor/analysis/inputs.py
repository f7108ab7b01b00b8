"""A recording as the pipeline wants it: in pascals where that is known, with NaN in its gaps."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from monitor.analysis.wording import listed
from monitor.arrays import Floats
from monitor.config import Source
from monitor.errors import InputError
from monitor.recordings import Gap, Recording, blaming, open_recording
from monitor.units import pascals_in

_BLOCK_ROWS = 2**16


@dataclass(frozen=True)
class Reading:
    """How to read files: `--rate`, `--channel` and `--pascals-per-unit`."""

    rate_hz: float | None = None
    channels: tuple[str, ...] = ()
    pascals_per_unit: float | None = None
    source: Source | None = None
    """The configured source that the files were recorded from, with its names and calibration."""
    needs_pascals: bool = False
    """Whether an amplitude was given with a unit, which samples without a calibration lack."""

    def __post_init__(self) -> None:
        scale = self.pascals_per_unit
        if scale is not None and not 1e-15 <= abs(scale) <= 1e15:
            raise InputError(
                f"--pascals-per-unit {scale:g} cannot be a calibration: "
                "for a sensor of 217.5 mV/kPa recorded in volts, give 4598"
            )

    def open(self, path: Path, slow: str | None = None) -> Recording:
        """The file in its own units, with its column `slow` set apart from the pressure."""
        opened = partial(
            open_recording, path, rate_hz=self.rate_hz, channels=self.channels, slow=slow
        )
        if not self.source:
            return opened()
        try:
            recording = opened()
        except InputError:
            # The file may give no rate. Any other fault is raised again.
            recording = opened(rate_hz=self.rate_hz or self.source.sample_rate_hz)
        with blaming(path):
            return _as_source(recording, self.source, is_chosen=bool(self.channels))

    def calibrations(self, recording: Recording) -> list[float | None]:
        """Each channel's pascals per unit: as given, as its unit implies, or as configured."""
        sensors = self.source.channels if self.source and self.source.calibrated else ()
        configured = {each.name: each.pascals_per_unit for each in sensors}
        return [
            self.pascals_per_unit or pascals_in(unit) or configured.get(name)
            for name, unit in units_of(recording).items()
        ]

    def calibrated(self, recording: Recording) -> Recording:
        """The recording with every channel in Pa whose calibration is known."""
        scales = self.calibrations(recording)
        if self.needs_pascals and not any(scales):
            raise InputError(
                "the samples have no calibration, so they cannot be compared with an amplitude "
                "that has a unit: give --pascals-per-unit"
            )
        factors = np.array([scale or 1.0 for scale in scales])
        units = ("Pa" if scale else own for scale, own in zip(scales, recording.units, strict=True))

        def blocks() -> Iterator[Floats | Gap]:
            for block in recording.blocks():
                yield block if isinstance(block, Gap) else block * factors

        return replace(recording, units=tuple(units), blocks=blocks)


def _as_source(recording: Recording, source: Source, *, is_chosen: bool) -> Recording:
    """The recording with the source's channels: found by their names, or else by their order."""
    wanted = source.channel_names
    spelt = {name.casefold(): name for name in wanted}
    own = tuple(x if x in wanted else spelt.get(x.casefold(), x) for x in recording.channels)
    if len(set(own)) < len(own):
        own = recording.channels
    recording = replace(recording, channels=own)
    if set(wanted) <= set(own) or (is_chosen and set(own) <= set(wanted)):
        return picked(recording, [name for name in wanted if name in own])
    if len(own) != len(wanted) or any(
        a != b and a in wanted for a, b in zip(own, wanted, strict=True)
    ):
        raise InputError(
            f"its channels ({listed(own)}) are not those of the source {source.name!r} "
            f"({listed(wanted)}): give one --channel for each of the source's, in their order"
        )
    return replace(recording, channels=wanted)


def picked(recording: Recording, channels: Sequence[str]) -> Recording:
    """The recording with these of its channels, in this order."""
    if tuple(channels) == recording.channels:
        return recording
    places = [recording.channels.index(name) for name in channels]

    def blocks() -> Iterator[Floats | Gap]:
        return (each if isinstance(each, Gap) else each[:, places] for each in recording.blocks())

    units = tuple(recording.units[place] for place in places)
    return replace(recording, channels=tuple(channels), units=units, blocks=blocks)


def from_samples(
    samples: Floats, sample_rate_hz: float, channels: tuple[str, ...] = ()
) -> Recording:
    """A recording of (rows, channels) in memory. The default names are ch1, ch2, and so on."""
    if not 0 < sample_rate_hz < math.inf:
        raise InputError(f"the sample rate must be a positive number, not {sample_rate_hz:g}")
    rows, count = samples.shape
    return Recording(
        sample_rate_hz,
        channels or tuple(f"ch{position + 1}" for position in range(count)),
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
