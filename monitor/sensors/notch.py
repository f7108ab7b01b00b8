"""Finds a notch filter on a mode, which makes the mode look better damped than it is.

On a stable mode it leaves a hole in the peak. A limit cycle's line is so narrow that the notch
takes it out whole, and what is left looks like a stable mode, with no hole to be seen.
"""

import numpy as np
from scipy import fft, special

from monitor.arrays import Complexes, Flags, Floats, Integers
from monitor.sensors.envelopes import Envelopes
from monitor.sensors.shapes import MAINS_HZ

_FEWEST_SAMPLES = 256
_AT_A_TIME, _MOST_TURNS = 4, 8
_HOLE_HZ = (0.25, 0.5, 1.0)
"""The widths that are tried. Mains filters are 1 to 10 Hz wide, and their deep part a fifth."""

_SKIRTS = 3.0
"""The far skirts of a notched mode lie about so many times under the walls of its hole."""

_HOLE_CHANCE, _HOLE_CHANCE_HELD = 1e-7, 1e-3
"""At one place and width. A fault that is named stands on less evidence than it needed at first."""

_RING, _RING_FROM_REST, _RING_HELD = 6.4, 4.3, 4.5
"""In standard deviations. On simulated stable modes the median is 2.7, and one in 2000 passes 4.9.
A record that begins with the filter's own transient needs less."""

_TRANSIENT = 6.0
"""Over the mean power. A stable mode begins so loud in one record of 400."""


class NotchWatch:
    """Follows the channels of one band.

    After the start it tests a few channels in turn, since a filter is mostly put on all of them.
    """

    def __init__(self, envelopes: Envelopes) -> None:
        self._envelopes = envelopes
        self._found = np.zeros(len(envelopes.columns), bool)
        self._turn = 0

    def review(self) -> Flags:
        """Which channels are behind a notch."""
        rows = np.arange(len(self._found))
        if not (self._envelopes.has_start or self._found.any()):
            turns = min(-(-len(rows) // _AT_A_TIME), _MOST_TURNS)
            self._turn = (self._turn + 1) % turns
            rows = rows[self._turn :: turns]
        self._found[rows] = _notched(self._envelopes, rows, self._found[rows])
        return self._found


def _notched(envelopes: Envelopes, channels: Integers, held: Flags) -> Flags:
    z, rate_hz = envelopes.read()[channels], envelopes.rate_hz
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
    taper = np.minimum(1, 8 * np.sin(np.pi * (np.arange(z.shape[1]) + 0.5) / z.shape[1]))
    power = np.abs(fft.fft(z * taper.astype(np.float32))) ** 2
    chance = _hole_chance(power, peak_hz, rate_hz)
    # The spectrum of a few short bursts is smooth, and has wide holes by chance.
    bursts = np.mean(_powers_in_parts(z, 24) ** 2, axis=1)
    found[rows] = (chance < np.where(held, _HOLE_CHANCE_HELD, _HOLE_CHANCE)) & (bursts < 1.6)

    from_rest = envelopes.has_start & (np.abs(z[:, :3]).max(axis=1) ** 2 > _TRANSIENT)
    least = np.where(from_rest, _RING_FROM_REST, np.where(held, _RING_HELD, _RING))
    centre_hz, times = envelopes.band.centre_hz, np.arange(z.shape[1]) / rate_hz
    # Notches sit on multiples of the mains. Other whole hertz are only tried at first, for speed.
    for step_hz in (*MAINS_HZ, 1.0):
        notch_hz = step_hz * np.rint((centre_hz + peak_hz.astype(float)) / step_hz) - centre_hz
        is_tried = (step_hz > 1 or envelopes.has_start) | held
        if len(near := np.flatnonzero(is_tried & (np.abs(notch_hz - peak_hz) < 1.5))):
            near = near[_looks_stable(z[near], power[near], rate_hz)]
            turns = notch_hz[near, None] * times % 1
            turned = z[near] * np.exp(-2j * np.pi * turns.astype(np.float32))
            found[rows[near]] |= _ring_score(turned) > least[near]
    return found


def _hole_chance(power: Floats, peak_hz: Floats, rate_hz: float) -> Floats:
    """The chance of the deepest hole near the peak, if there were no notch.

    A hole has steep walls, and lies under the spectrum on both sides, near and far. A valley
    between two peaks does not.
    """
    count, chances = power.shape[1], np.ones(len(power))
    bin_hz = rate_hz / count
    search, near, middle, far = (round(hz / bin_hz) for hz in (4, 3, 7, 15))
    if 2 * (search + far) > count:
        return chances
    offsets = np.arange(-search - far, search + far + 1)
    places = (np.rint(peak_hz / bin_hz).astype(int)[:, None] + offsets) % count
    power = np.take_along_axis(power, places, axis=1).astype(float) + 1e-30
    sums, logs = (np.cumsum(each, axis=1) for each in (power, np.log(power)))

    def mean(summed: Floats, first: int, last: int) -> Floats:
        ends = [summed[:, far + at : far + at + 2 * search] for at in (first, last)]
        return np.asarray((ends[1] - ends[0]) / (last - first))

    for width_hz in _HOLE_HZ:
        if (half := round(width_hz / bin_hz / 2)) < 2:
            continue
        # A geometric mean ignores lines. For noise it lies under the mean by Euler's constant.
        sides = [(half, min(4 * half, near)), (near, middle)]
        walls = [mean(logs, *ends) for a, b in sides for ends in ((a, b), (-b, -a))]
        skirts = [mean(logs, *ends) + np.log(_SKIRTS) for ends in ((middle, far), (-far, -middle))]
        level = np.exp(np.min(walls + skirts, axis=0) + np.euler_gamma)
        depth = (mean(sums, -half, half) / level).min(axis=1)
        # The taper and the scatter of the sides cost about a quarter of the bins.
        chance = special.gammainc(1.5 * half, 1.5 * half * depth)
        chances = np.minimum(chances, np.where(depth < 0.2, chance, 1))
    return chances


def _looks_stable(z: Complexes, power: Floats, rate_hz: float) -> Flags:
    """Whether z is steady noise with a short memory. A tone, too, would pass for a circle."""
    settled = z[:, round(0.4 * rate_hz) :]  # After any transient of the filter.
    correlation = np.abs(fft.ifft(power)[:, : round(2 * rate_hz)]) / power.mean(axis=1)[:, None]
    early, late = np.split(correlation**2, [round(0.4 * rate_hz)], axis=1)
    chance = 2 * early.sum(axis=1) / z.shape[1]  # Bartlett's formula
    kurtosis = np.mean(_powers_in_parts(settled, settled.shape[1]) ** 2, axis=1)
    is_steady = _powers_in_parts(settled, 6).max(axis=1) < 2
    return np.asarray((np.abs(kurtosis - 2.2) < 0.5) & is_steady & (late.mean(axis=1) < 2 * chance))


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
