"""The path of a peak through a spectrogram, by Viterbi's algorithm.

The best path has the highest sum of scores, less a cost for each move. So it rests unless the
data insist, and it can still follow a ramp of the load or jump with a step.
"""

import numpy as np

from monitor.arrays import Floats, Integers

_BIN_COST, _JUMP_COST = 0.14, 1.6
"""In units of the score, of which a healthy mode gains 1 in a segment, or 0.4 under 6 dB of noise.
Chance alone moves a score by 0.2."""


def best_path(scores: Floats, totals: Floats) -> tuple[Integers, Floats]:
    """From scores shaped (rows, segments, places), and the totals of the paths so far.

    Returns the best path's place in each segment, and the new totals.
    """
    places = np.arange(scores.shape[2], dtype=np.float32)
    slope, history = _BIN_COST * places, np.empty_like(scores)
    for time in range(scores.shape[1]):
        upward = np.maximum.accumulate(totals + slope, axis=1) - slope
        downward = np.maximum.accumulate((totals - slope)[:, ::-1], axis=1)[:, ::-1] + slope
        totals = np.maximum(np.maximum(upward, downward), -_JUMP_COST) + scores[:, time]
        totals = history[:, time] = totals - totals.max(axis=1, keepdims=True)
    path, costs = np.empty(scores.shape[:2], np.int64), np.zeros(1, np.float32)
    for time in reversed(range(scores.shape[1])):
        path[:, time] = (history[:, time] - costs).argmax(axis=1)
        costs = np.minimum(np.abs(slope - slope[path[:, time], None]), _JUMP_COST)
    return path, totals
