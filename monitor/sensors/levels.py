"""Each sensor's level in all parts of the spectrum, against its reference and its neighbours.

A flame changes the level near its modes, and a change of load reaches every sensor. Only a fault
of the chain moves all parts of the spectrum on one sensor. All levels are in dB.
"""

from dataclasses import dataclass

import numpy as np

from monitor.arrays import Flags, Floats

_PARTS = 8
_FLOOR, _TOTAL, _MAINS = slice(_PARTS), _PARTS, _PARTS + 1
"""The columns of a sensor's levels: the floor in each part, all the power, and that near mains."""

_RECENT, _PAST = 16, 32
"""Seconds. A step must outlast any gust, and is measured against the half minute before it."""

_LEAST_STEP = 4.5
"""The smallest step of an amplifier's range is a factor of 2, or 6 dB."""

_LEAST_JUMP = 4.0
"""Within two seconds. The forcing of one can may drift as far as a gain steps, but not so fast."""

_LEAST_STEP_ALONE = 13.0
"""Twice the largest step of load, which only a neighbour could tell from a step of gain."""

_FLOOR_FALL, _TOTAL_FALL = 6.0, 15.0
"""A pulled cable leaves 30 dB less in all, but the floor may have been the amplifier's before."""

_FILTERED = 25.0
"""No flame keeps its modes while the rest of its spectrum falls so far."""


@dataclass(frozen=True)
class Changes:
    """What each sensor's levels show."""

    floor_fell: Flags
    only_floor_fell: Flags
    is_faint: Flags
    is_unlike: Flags
    """Whether it has a lower floor, or far more mains, than the sensors that show a resonance."""
    gain_changed: Flags


def levels_of(power: Floats, bin_hz: float) -> Floats:
    """From (channels, bins) to (channels, levels). A lower quartile is the floor under lines."""
    width = (power.shape[1] - 2) // _PARTS
    parts = power[:, 2 : 2 + _PARTS * width].reshape(len(power), _PARTS, width)
    floors = np.sort(parts, axis=2)[:, :, width // 4]
    mains = power[:, int(45 / bin_hz) : int(65 / bin_hz) + 1].sum(axis=1)
    return np.asarray(10 * np.log10(np.column_stack([floors, power.sum(axis=1), mains]) + 1e-37))


class LevelHistory:
    """The reference of a sensor is its baseline, or else its own past."""

    def __init__(self, baselines: Floats) -> None:
        """`baselines` are levels, with NaN for a sensor that has none."""
        self._usual_mains: Floats = np.full(len(baselines), np.inf)
        self._baselines = baselines
        self._has_baseline = np.isfinite(baselines[:, 0])
        self._history = np.zeros((_PAST + _RECENT, *baselines.shape))
        self._steps = np.zeros((_RECENT, len(baselines), _TOTAL + 1))
        self._is_known, self._gain_changed = np.zeros((2, len(baselines)), bool)
        self._spoilt = np.zeros(len(baselines), int)
        """For how many more seconds the levels that leave the recent ones are those of a fault."""
        self._since_jump = np.zeros(len(baselines))
        """Seconds since a sensor's floor last jumped, or since it began against its baseline."""

    def forget(self, channels: Flags) -> None:
        self._is_known[channels] = self._gain_changed[channels] = False

    def has_mains_risen(self, levels: Floats) -> Flags:
        return np.asarray(levels[:, _MAINS] > self._usual_mains + _LEAST_STEP)

    def compare(self, levels: Floats, measured: Flags, well: Flags, alive: Flags) -> Changes:
        """Take one second. Neighbours count if they are `well`; `alive` ones show a resonance."""
        history, new = self._history, measured & ~self._is_known
        history[:, new], self._steps[:, new] = levels[new], 0
        self._is_known |= measured
        self._since_jump[new] = np.where(self._has_baseline, 0, np.inf)[new]
        jumps = np.where(measured[:, None], levels - history[-2], 0)[:, _FLOOR].mean(axis=1)
        self._since_jump = np.where(np.abs(jumps) > _LEAST_JUMP, 0, self._since_jump + 1)
        past = np.sort(history[:_PAST], axis=0)[_PAST // 2]
        reference = np.where(self._has_baseline[:, None], self._baselines, past)
        self._usual_mains = reference[:, _MAINS]
        change = np.where(measured[:, None], levels - reference, 0)
        common, is_alone = _median_of_others(change, well)

        history[:-1] = history[1:]
        history[-1, measured] = levels[measured]
        self._spoilt = np.where(well, self._spoilt - 1, _RECENT + 1)
        spoilt = self._spoilt > 0
        history[_PAST - 1, spoilt] = (past + common)[spoilt]
        self._steps[:-1] = self._steps[1:]
        self._steps[-1, measured] = (change - common)[measured, : _TOTAL + 1]
        self._steps[:, measured & ~well & ~self._gain_changed] = 0  # Another fault made these.
        self._judge_gain(change[:, _FLOOR].mean(axis=1), is_alone)

        fall = -np.maximum(change, change - common)
        floor_fell = _middle(fall[:, _FLOOR]) > _FLOOR_FALL
        if measured.sum() == 1:  # When a flame goes out, the floor stays in some part.
            floor_fell &= fall[:, _FLOOR].min(axis=1) > _FLOOR_FALL / 2
        else:
            floor_fell &= ~is_alone
        usual, has_none_alive = _median_of_others(levels, well & alive)
        lack = np.where(has_none_alive[:, None], 0, usual - levels)
        lacks_floor = _middle(lack[:, _FLOOR]) > _FLOOR_FALL
        is_unlike = lacks_floor | (lack[:, _MAINS] < -_TOTAL_FALL)
        is_faint = lacks_floor & (lack[:, _TOTAL] > _TOTAL_FALL + 5)
        is_faint |= (floor_fell | ~has_none_alive) & (fall[:, _TOTAL] > _TOTAL_FALL)
        only_floor_fell = _middle(fall[:, _FLOOR]) > _FILTERED + fall[:, _TOTAL].clip(0)
        return Changes(floor_fell, only_floor_fell, is_faint, is_unlike, self._gain_changed.copy())

    def _judge_gain(self, own_change: Floats, is_alone: Flags) -> None:
        """A change of gain is abrupt, the same in all parts, and the same from second to second."""
        by_part, by_second = self._steps.mean(axis=0), _middle(self._steps[:, :, _FLOOR])
        step = by_second.mean(axis=0)
        least = np.where(is_alone, _LEAST_STEP_ALONE, _LEAST_STEP)
        is_even = np.abs(by_part - step[:, None]).max(axis=1) < 1.5 + np.abs(step) / 6
        is_steady = np.abs(step) > 5 * by_second.std(axis=0)
        is_own = own_change * np.sign(step) > least * 2 / 3
        is_told = (~is_alone | self._has_baseline) & (self._since_jump < _PAST + _RECENT)
        self._gain_changed |= (np.abs(step) > least) & is_even & is_steady & is_own & is_told
        self._gain_changed &= np.abs(by_second[-4:].mean(axis=0)) > least / 2


def _middle(values: Floats) -> Floats:
    """The median along the last axis, several times faster than NumPy's on a few values."""
    ordered, count = np.sort(values, axis=-1), values.shape[-1]
    return np.asarray((ordered[..., count // 2] + ordered[..., (count - 1) // 2]) / 2)


def _median_of_others(values: Floats, counted: Flags) -> tuple[Floats, Flags]:
    """For each row, the median of the other counted rows; and whether there is none, with 0."""
    is_alone = counted.sum() - counted == 0
    medians = np.zeros_like(values)
    if counted.any():
        # Among many rows, one's own hardly moves the median.
        medians[:] = _middle(values[counted].T)
    if counted.sum() <= 4:
        for row in np.flatnonzero(counted & ~is_alone):
            medians[row] = _middle(values[counted & (np.arange(len(values)) != row)].T)
    medians[is_alone] = 0
    return medians, is_alone
