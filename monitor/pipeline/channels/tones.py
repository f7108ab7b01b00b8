"""What tones mean for a fitter: a past to rewrite, facts for the rules, wider intervals."""

import math
from dataclasses import replace

import numpy as np

from monitor.arrays import Complexes, Flags, Floats
from monitor.dsp.tones.search import Scale
from monitor.dsp.tones.watch import LEAST_REVIEW, ToneWatch
from monitor.pipeline.channels.fitting import Fitter
from monitor.pipeline.estimate import Estimate

_NOTCH_SCATTER = 0.25
"""Of a loop's width: what it adds to each side of the interval of ν, from simulations."""


class ToneStage:
    """Stands between a band filter and its fitter."""

    def __init__(self, fitter: Fitter, fundamentals_hz: tuple[float, ...]) -> None:
        window, scale = fitter.window, Scale.of(fitter.baseband)
        self._fitter = fitter
        self._watch = ToneWatch(
            window.channels, scale, window.length, window.longest_push, fundamentals_hz
        )
        self._notches: dict[int, list[list[float]]] = {}
        """By row: each strong tone's distance from the mode, and its loop's width, in rad/s."""
        self._reviewed_at = 0
        self._removed_at = np.full(window.channels, -1)
        fitter.amend = self._allow_for_notches

    @property
    def explains_breakout(self) -> Flags:
        return self._watch.doubts.sudden

    @property
    def frequencies(self) -> Floats:
        """Of the tones that are being taken out, in cycles an envelope sample."""
        return np.array([tone.frequency for tone in self._watch.removal.tones])

    def append(self, envelope: Complexes) -> None:
        self._watch.scale = Scale.of(self._fitter.baseband)
        self._fitter.append(self._watch.clean(envelope))
        end = self._fitter.window.end
        if end >= self._reviewed_at + LEAST_REVIEW or self._watch.removal.revisions:
            self._reviewed_at = end
            self._review(final=False)

    def facts(self, *, final: bool) -> dict[str, Flags]:
        """The fields of `Evidence` on tones. Ask for them before each round of estimates."""
        if final:
            self._review(final=True)
        doubts, self._notches = self._watch.doubts, {}
        drowned, unproven = np.zeros((2, len(doubts.suspected)), bool)
        for tone in self._watch.removal.tones:
            dominant = tone.dominant
            drowned[tone.rows] |= tone.drowns
            unproven[tone.rows] |= dominant & ~tone.proven
            rows = tone.rows[dominant]
            apart = 2 * np.pi * (tone.frequency - self._fitter.window.tuning[rows])
            notches = np.column_stack([apart, tone.width[dominant]]) * self._watch.scale.rate_hz
            for row, notch in zip(rows.tolist(), notches.tolist(), strict=True):
                self._notches.setdefault(row, []).append(notch)
        return {
            "tone_removed": self._removed_at > self._fitter.window.start,
            "tone_suspected": doubts.suspected | drowned,
            "tone_possible": doubts.possible & (not final),
            "tone_unproven": unproven,
        }

    def annotate(self, estimates: list[Estimate], facts: dict[str, Flags]) -> None:
        """Name the tones in each channel's estimate, and allow for one that it may yet hold."""
        found: dict[int, list[float]] = {}
        for tone in self._watch.removal.tones:
            frequency_hz = self._watch.scale.hertz(tone.frequency)
            for row in tone.rows[tone.audible].tolist():
                found.setdefault(row, []).append(frequency_hz)
        for row, frequencies_hz in found.items():
            estimates[row] = replace(estimates[row], tones_hz=tuple(sorted(frequencies_hz)))
        # Under a tone, the mode could be as damped as any that the band can show.
        lowest = -self._fitter.mode.band.width_hz
        for row in np.flatnonzero(facts["tone_possible"]).tolist():
            if (low := estimates[row].nu_low) is not None:
                estimates[row] = replace(estimates[row], nu_low=min(low, lowest))

    def _review(self, *, final: bool) -> None:
        fitter, revisions = self._fitter, self._watch.review(final=final)
        for tone in self._watch.removal.tones:
            self._removed_at[tone.rows[tone.audible]] = fitter.window.end
        if not revisions:
            return
        since = np.full(fitter.window.channels, np.inf)
        for revision in revisions:
            since[revision.rows] = np.minimum(since[revision.rows], revision.since)
        rows = np.flatnonzero(np.isfinite(since))
        past = self._watch.removal.past(rows)
        fitter.rewrite(rows, fitter.disturbances.retract(rows, past, since[rows]))
        fitter.unlearn(rows)
        for revision in revisions:
            for row in revision.rows.tolist() if revision.void_for else ():
                fitter.disturbances.restart(row, revision.since)
                self._removed_at[row] = -1

    def _allow_for_notches(self, row: int, fit: dict[str, float]) -> dict[str, float]:
        """Widen the interval of ν for each loop that takes a strong tone out.

        A loop of width Ω scatters ν by a share of Ω. A mode that is no wider than the loop, and
        that lies at the tone's frequency, is partly taken out too, and reads too safe by up to Ω.
        """
        if row not in self._notches:
            return fit
        notches, nu = self._notches[row], fit["nu"]
        scatter = _NOTCH_SCATTER * math.hypot(*(width for _, width in notches))
        swallowed = sum(width**3 / (width**2 + nu**2 + apart**2) for apart, width in notches)
        low, high = fit["nu_low"] - scatter, fit["nu_high"] + scatter + swallowed
        return fit | {"nu_low": low, "nu_high": high}
