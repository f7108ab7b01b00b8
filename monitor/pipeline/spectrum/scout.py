"""A band that is put for a while around a sharp unwatched line whose rise nobody saw.

A limit cycle may be there from the first sample, come with the light-off, or be set off by a bang.
Then only the tests of a watched band can tell it from a tone, and they take some seconds.
"""

import math
from dataclasses import replace

import numpy as np

from monitor.arrays import Floats
from monitor.dsp.band import Band
from monitor.pipeline.band_processor import BandProcessor
from monitor.pipeline.channels.analysis import Circumstances
from monitor.pipeline.estimate import Doubt, Regime
from monitor.pipeline.plan import Method, Mode, Plan, shortest_seconds
from monitor.sensors.faults import Faults

_FIRST_WARM_UPS, _LAST_WARM_UPS = 5, 10
_LEAST_SECONDS = 1.0
"""Even in a wide band a warm-up counts this long here: a tone's smoothness shows only with time."""

_UNSTABLE_LOOKS = 3
_NEAR = 0.1
"""The band's mode must lie within this share of its width from the line."""


class Scout:
    """Watches one line on one channel. `is_unstable` is None until it has decided."""

    def __init__(self, plan: Plan, channel: int, band: Band, longest_push: int) -> None:
        self.is_unstable: bool | None = None
        warm_up = max(shortest_seconds(band), _LEAST_SECONDS)
        mode = Mode("scout", band, (plan.channels[channel],))
        plan = replace(
            plan,
            channels=mode.channels,
            modes=(mode,),
            window_seconds=_LAST_WARM_UPS * warm_up,
            method=Method.AFP,
            angles_degrees=(),
            baseline=None,
            out_of_service=(),
        )
        self._band, self._now = BandProcessor(mode, plan), Circumstances(plan)
        self._column = slice(channel, channel + 1)
        self._warm_up_rows = warm_up * plan.sample_rate_hz
        self._least_seconds = (_FIRST_WARM_UPS - 1) * warm_up
        self._rows = self._unstable_looks = 0
        self._next_look = float(_FIRST_WARM_UPS)

    def push(self, samples: Floats, faults: Faults) -> None:
        """Take a tick of all channels."""
        column = np.ascontiguousarray(samples[:, self._column])
        self._band.push(column, faults[self._column], [])
        self._rows += len(samples)
        if (warm_ups := self._rows / self._warm_up_rows) < self._next_look:
            return
        self._next_look = warm_ups + 0.5
        (estimate,), band = self._band.judge(self._now, 0).estimates, self._band.band
        is_near = abs((estimate.frequency_hz or math.inf) - band.centre_hz) < _NEAR * band.width_hz
        # In a window that has just restarted, a tone can still pass for a limit cycle.
        is_sure = (estimate.data_seconds or 0) >= self._least_seconds
        # Any line that a scout is sent to is loud, so that alone proves nothing.
        is_sure &= estimate.regime_rule != "loud_line"
        # A watched band raises no alarm either while its line may be a tone.
        is_sure &= Doubt.STEADY_TONE not in estimate.warnings
        is_unstable = is_near and is_sure and estimate.regime is Regime.UNSTABLE
        self._unstable_looks = self._unstable_looks + 1 if is_unstable else 0
        if self._unstable_looks >= _UNSTABLE_LOOKS:
            self.is_unstable = True
        elif warm_ups >= _LAST_WARM_UPS:
            self.is_unstable = False
