"""The settings under which an event was recorded. They hold no address, path or secret."""

from dataclasses import dataclass
from importlib.metadata import version

from monitor.config import Config, Source
from monitor.pipeline.plan import Mode, Plan


@dataclass(frozen=True)
class InForce:
    """The settings of one source at one time. Its plan holds the baseline."""

    config: Config
    source: Source
    plan: Plan

    def as_record(self) -> dict[str, object]:
        """Plain values for JSON. Amplitudes are in Pa rms."""
        source, plan = self.source, self.plan
        return {
            "release": version("afp-monitor"),
            "sample_rate_hz": plan.sample_rate_hz,
            "window_seconds": plan.window_seconds,
            "update_seconds": plan.update_seconds,
            "method": plan.method,
            "display_unit": str(self.config.unit_of(source)),
            "calibrated": self.config.is_calibrated(source),
            "baseline": source.baseline and source.baseline.name,
            "shaft_hz": source.shaft_hz,
            "mains_hz": source.mains_hz,
            "amplitude_limit_pascals": plan.limit_pascals,
            "channels": [channel.model_dump() for channel in source.channels],
            "modes": list(map(self._mode, plan.modes)),
        }

    def _mode(self, mode: Mode) -> dict[str, object]:
        return {
            "name": mode.name,
            "band_hz": [mode.band.low_hz, mode.band.high_hz],
            "range_hz": mode.range_hz,
            "channels": mode.channels,
            "model": mode.model,
            "margin_per_second": mode.thresholds.margin_per_second,
            "amplitude_limit_pascals": mode.thresholds.limit_pascals,
            "amplitude_warning_pascals": mode.thresholds.warning_pascals,
            "amplitude_floor_pascals": mode.thresholds.floor_pascals,
            "healthy_rms": {each.channel: each.rms for each in self.plan.baselines_of(mode)},
        }
