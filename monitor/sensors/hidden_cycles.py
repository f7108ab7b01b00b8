"""Finds a notch filter that hides a limit cycle.

A limit cycle's line is so narrow that the notch takes it out whole. What is left looks like a
stable mode, with no hole to be seen.
"""

import numpy as np
from scipy import fft

from monitor.arrays import Complexes, Flags, Floats, Integers
from monitor.sensors.envelopes import SECONDS, Envelopes
from monitor.sensors.shapes import MAINS_HZ

_FEWEST_SAMPLES = 256
_AT_A_TIME = 2

_RING, _RING_FROM_REST, _RING_HELD = 6.4, 4.3, 4.5
"""In standard deviations. On simulated stable modes the median is 2.7, and one in 2000 passes 4.9.
A record that begins with the filter's own transient needs less."""

_TRANSIENT = 6.0
"""Over the mean power. A stable mode begins so loud in one record of 400."""


class HiddenCycleWatch:
    """Follows the channels of one band. The test is costly, so they take turns.

    A filter is mostly put on all channels, so all are tested once one has been found.
    """

    def __init__(self, envelopes: Envelopes) -> None:
        self._envelopes = envelopes
        self._turn = 0
        self.found = np.zeros(len(envelopes.columns), bool)

    def review(self) -> None:
        rows = np.arange(len(self.found))
        if not self.found.any():
            turns = -(-len(rows) // _AT_A_TIME)
            self._turn = (self._turn + 1) % turns
            rows = rows[self._turn :: turns]
        self.found[rows] = _notched(self._envelopes, rows, self.found[rows])


def _notched(envelopes: Envelopes, channels: Integers, held: Flags) -> Flags:
    z, rate_hz = envelopes.read(SECONDS, channels), envelopes.rate_hz
    found, missing = np.zeros(len(z), bool), np.isnan(z)
    z[missing] = 0
    rows = np.flatnonzero((missing.sum(axis=1) < 0.03 * z.shape[1]) & z.any(axis=1))
    if z.shape[1] < _FEWEST_SAMPLES or not len(rows):
        return found
    z, held = z[rows], held[rows]
    z /= np.abs(z).max(axis=1, keepdims=True)
    z /= np.sqrt(np.mean(np.abs(z) ** 2, axis=1, keepdims=True))
    once = np.vecdot(z[:, :-1], z[:, 1:])
    peak_hz = np.angle(once) * rate_hz / (2 * np.pi)

    from_rest = envelopes.has_start & (np.abs(z[:, :3]).max(axis=1) ** 2 > _TRANSIENT)
    least = np.where(from_rest, _RING_FROM_REST, np.where(held, _RING_HELD, _RING))
    centre_hz, times = envelopes.band.centre_hz, np.arange(z.shape[1]) / rate_hz
    # Notches sit on multiples of the mains. Other whole hertz are only tried at first, for speed.
    for step_hz in (*MAINS_HZ, 1.0):
        notch_hz = step_hz * np.rint((centre_hz + peak_hz.astype(float)) / step_hz) - centre_hz
        is_tried = (step_hz > 1 or envelopes.has_start) | held
        if len(near := np.flatnonzero(is_tried & (np.abs(notch_hz - peak_hz) < 1.5))):
            turns = notch_hz[near, None] * times % 1
            turned = z[near] * np.exp(-2j * np.pi * turns.astype(np.float32))
            if (hidden := _ring_score(turned) > least[near]).any():
                found[rows[near]] |= hidden & _looks_stable(turned, rate_hz)
    return found


def _looks_stable(z: Complexes, rate_hz: float) -> Flags:
    """Whether z is steady noise about zero frequency, with a short memory.

    One tone, or two that beat, would also pass for a circle.
    """
    settled = z[:, round(0.4 * rate_hz) :]  # After any transient of the filter.
    power = np.abs(fft.fft(z)) ** 2
    correlation = np.abs(fft.ifft(power)[:, : round(2 * rate_hz)]) / power.mean(axis=1)[:, None]
    early, late = np.split(correlation**2, [round(0.4 * rate_hz)], axis=1)
    chance = 2 * early.sum(axis=1) / z.shape[1]  # Bartlett's formula
    kurtosis = np.mean(_powers_in_parts(settled, settled.shape[1]) ** 2, axis=1)
    is_steady = np.abs(np.log(_powers_in_parts(settled, 6))).max(axis=1) < np.log(2)
    is_noise = (np.abs(kurtosis - 2.2) < 0.5) & (late.mean(axis=1) < 2 * chance)
    zones = np.abs(fft.fftfreq(z.shape[1], 1 / rate_hz)) // 2
    centre, *flanks = (power @ (zones == zone) for zone in range(5))
    return np.asarray(is_noise & is_steady & (centre > np.max(flanks, axis=0)))


def _powers_in_parts(z: Complexes, parts: int) -> Floats:
    """Over the mean power. Shaped (channels, parts)."""
    square = np.abs(z[:, z.shape[1] % parts :]) ** 2
    powers = square.reshape(len(z), parts, z.shape[1] // parts).mean(axis=2) + 1e-30
    return np.asarray(powers / powers.mean(axis=1, keepdims=True))


def _ring_score(z: Complexes) -> Floats:
    """How surely undoing a notch at zero frequency gives a limit cycle.

    A notch of half width b has the input u = z + b·∫z dt. If z is a stable mode that decays at the
    rate b, then u is the integral of its forcing: a random walk. If u is a limit cycle, it stays on
    a circle. So a circle is fitted to u, and z is regressed on the force toward that circle.
    """
    now, later = z[:, :-2], z[:, 2:]
    decay = -np.log(np.abs(np.vecdot(now, later) / np.vecdot(now, z[:, 1:-1])))
    u = z + 0.8 * decay[:, None] * (np.cumsum(z, axis=1) - z / 2)  # Saturation adds to the decay.
    u -= u.mean(axis=1, keepdims=True)
    is_confined = u.var(axis=1) < 0.8**2 * decay * z.shape[1] / 2  # A walk's mean is a third.
    plane = np.stack([u.real, u.imag], axis=1)
    centre = np.linalg.pinv(plane @ plane.mT) @ plane @ np.abs(u[:, :, None]) ** 2 / 2
    u -= centre[:, 0] + 1j * centre[:, 1]
    square = np.abs(u) ** 2
    force = ((square.mean(axis=1, keepdims=True) - square) * u)[:, :-2]
    force, later = (
        each - now * (np.vecdot(now, each) / np.vecdot(now, now))[:, None]
        for each in (force, later)
    )
    pulls = (force.conj() * later).real
    # Two neighbouring steps overlap, and so count about as one.
    return np.asarray(is_confined * pulls.sum(axis=1) / np.sqrt(2 * np.sum(pulls**2, axis=1)))
