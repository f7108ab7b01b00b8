"""A window taken apart into its mode and its background."""

from dataclasses import dataclass, replace

import numpy as np

from monitor.arrays import Complexes, Flags, Floats
from monitor.dsp.baseband import LAG
from monitor.dsp.batch import Batch
from monitor.dsp.segments import BINS, HOP, IN_BAND, SEGMENT, Segments, overlap_add
from monitor.dsp.separation import (
    LOBE,
    NEAR,
    PLACES,
    LineView,
    Separation,
    separate,
    standing_lines,
    widened,
)
from monitor.dsp.window import Spectra, contributions
from monitor.identification.background import Line, admit, lines_in
from monitor.identification.equaliser import (
    equalised,
    equalising_gains,
    in_each_segment,
    plain_gains,
)
from monitor.identification.residuals import dispersion
from monitor.identification.spectral_model import Conditions
from monitor.identification.stationary import shape_of
from monitor.identification.whittle import SpectrumFit, fit_spectrum

LEAST_SHARE = 0.5
"""A segment with less signal than this, against the fullest one, stays out of the spectrum."""

_CLEAR_LINE = 4.0
"""A line is followed onto the ridge if it stands so far over the peak there, on average."""

_OVER_BROAD = 8.0
"""The mode and the floor fill one cell in 3,000 to this multiple of their mean."""

_STIFF = 0.25
"""The agility of a ridge that a line stands on. Only a clear change of the load moves it."""

_SETTLED_SEGMENTS = 8
"""With so many, the newest segment waits until it is complete."""


@dataclass(frozen=True)
class Frame:
    """Where a run of segments lies in frequency and in time."""

    centre: float
    """The true frequency of the band's centre."""
    usable: Flags
    """The bins that the band filter passes."""
    first: int
    """The number of the first segment."""
    counted: slice
    """The segments whose middles lie in the window, and that are complete."""


@dataclass
class Separated(Batch):
    """A window under one view of its lines."""

    segments: Segments
    view: LineView
    parts: Separation
    used: Flags
    cells: Floats
    totals: Floats
    """These two are each segment's `contributions`."""

    @classmethod
    def of(cls, segments: Segments, view: LineView, frame: Frame) -> "Separated":
        """The view gains the lines that the window shows away from the ridge."""
        no_past = np.zeros((len(view.least), len(PLACES)), np.float32)
        parts, view = separate(segments, view, frame.usable, no_past), view[np.arange(len(no_past))]
        known = view.standing | np.isfinite(view.least)
        standing = standing_lines(parts, frame.usable)[0] & ~view.standing
        view.standing |= standing
        changed = np.asarray(standing.any(axis=1))
        # A line that moves may pass over the ridge, and is still a line there.
        for row in np.flatnonzero((parts.masked & parts.narrow).any(axis=(1, 2))).tolist():
            tops = parts.power[row].max(
                axis=1, where=(parts.on_ridge | ~parts.masked)[row] & IN_BAND, initial=0
            )
            peak = float(np.quantile(tops[parts.shares[row] > 0.1], 0.25))
            is_new = parts.narrow[row] & ~parts.on_ridge[row] & ~widened(known[row], LOBE)
            for line in lines_in(parts.power[row] * widened(is_new, 1), parts.shares[row]):
                if line.moves and line.density > _CLEAR_LINE * peak:
                    # One that sweeps may go as far again, but a gust must not pass for it there.
                    onward = (line.high - line.low) * (line.density > _CLEAR_LINE**2 * peak)
                    admit(view, row, line, peak, line.bins(NEAR / SEGMENT + 1.5 * onward))
                    changed[row] = True
        is_vague = (parts.masked & parts.on_ridge).mean(axis=(1, 2)) * len(BINS) > LOBE
        view.agility[is_vague] = _STIFF
        if (changed := changed | is_vague).any():
            parts[changed] = separate(
                segments[changed], view[changed], frame.usable, no_past[changed]
            )
        used = parts.worth >= LEAST_SHARE * parts.worth.max(axis=1, keepdims=True)
        used[:, : frame.counted.start] = False
        used[used.sum(axis=1) > _SETTLED_SEGMENTS, frame.counted.stop :] = False
        sums = contributions(parts, view.floor, frame.usable, used)
        return cls(segments, view, parts, used, *sums)

    def lines(self, row: int) -> list[Line]:
        """Those in one row's masked cells, with all of the power there."""
        parts = self.parts
        return lines_in(parts.power[row] * parts.masked[row], parts.shares[row] * self.used[row])

    @property
    def spectra(self) -> Spectra:
        return Spectra.of(
            self.cells.sum(axis=1).astype(float), self.totals.sum(axis=1, dtype=float)
        )


@dataclass
class Decomposition(Batch):
    """The fitted spectrum of a separated window, and the mode that is left without the rest."""

    window: Separated
    fit: SpectrumFit
    gains: Floats
    transforms: Complexes
    amplitudes: Floats
    """From the middle of the first segment on, with NaN in and near gaps."""

    @classmethod
    def of(cls, window: Separated, frame: Frame, last: SpectrumFit | None) -> "Decomposition":
        """The peak's shape needs the kurtosis, which needs the equaliser, which needs the peak.

        The dependence is weak: a cold start goes round twice, and a warm one has been round before.
        """
        segments, parts, spectra = window.segments, window.parts, window.spectra
        plain = in_each_segment(plain_gains(np.zeros(len(parts.path))), parts) * ~parts.masked
        shape = (
            last.given.shape
            if last
            else shape_of(_kurtosis(_amplitudes(segments.transforms * plain, window)))
        )
        given = Conditions(
            unit=spectra.power,
            carrier=frame.centre + spectra.ridge,
            lag_window=segments.lag_window(window.used),
            shape=shape,
            dispersion=dispersion(spectra),
        )
        found = cls._fitted(window, fit_spectrum(spectra, given, last), frame)
        better = shape_of(found.kurtosis)
        if (rows := np.abs(np.log(better.relaxation / shape.relaxation)) > 0.1).any():
            given = replace(given, shape=better)[rows]
            again = fit_spectrum(spectra[rows], given, found.fit[rows])
            found[rows] = cls._fitted(window[rows], again, frame)
        return found

    @classmethod
    def _fitted(cls, window: Separated, fit: SpectrumFit, frame: Frame) -> "Decomposition":
        gains = equalising_gains(fit)
        transforms = equalised(window.segments, window.parts, fit, gains, frame.first)
        return cls(window, fit, gains, transforms, _amplitudes(transforms, window))

    @property
    def kurtosis(self) -> Floats:
        return _kurtosis(self.amplitudes)

    def lines(self, row: int, cells: Flags | None = None) -> list[Line]:
        """Those in some cells of one row; by default, in masked ones too high for the mode."""
        parts, fit = self.window.parts[[row]], self.fit[[row]]
        if cells is None and not parts.masked.any():
            return []
        broad = in_each_segment(fit.model.broad * fit.given.unit[:, None], parts)[0]
        if cells is None:
            is_high = widened(parts.power[0] > _OVER_BROAD * broad, LOBE)
            cells = parts.masked[0] & is_high | self.window.view.standing[row]
        excess = parts.power[0] * cells - broad * parts.masked[0]
        rest = (fit.model.broad - fit.model.mode * fit.model.gain)[0] * fit.given.unit / SEGMENT
        ridge = np.average(parts.path[0], weights=parts.shares[0] + 1e-9)
        return [
            replace(
                x, pedestal=float(rest[abs(BINS + ridge - x.frequency * SEGMENT) <= NEAR].sum())
            )
            for x in lines_in(excess * cells, parts.shares[0] * self.window.used[row])
        ]


def _amplitudes(transforms: Complexes, window: Separated) -> Floats:
    settled = window.parts.settled(window.segments)
    return np.where(settled[:, HOP:-HOP], np.abs(overlap_add(transforms)), np.nan)


def _kurtosis(amplitudes: Floats) -> Floats:
    intensity = amplitudes[:, ::LAG].astype(float) ** 2
    count = np.maximum(np.isfinite(intensity).sum(axis=1), 1)
    total = np.nansum(intensity, axis=1) + 1e-100
    return np.asarray(count * np.nansum(intensity**2, axis=1) / total**2)
