"""What happened in a whole replay, in a few sentences."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from statistics import median

from monitor.analysis.wording import listed, number, shown_in
from monitor.dsp.band import Band
from monitor.pipeline.estimate import Alarm, Doubt, Estimate, Onset, Regime, Status, Update
from monitor.sensors.faults import CHECKS, SensorFault
from monitor.text import printable
from monitor.units import Unit

_LASTING_DOUBTS = (
    Doubt.UNKNOWN_LINE,
    Doubt.BASELINE_MISMATCH,
    Doubt.TOO_NOISY,
    Doubt.MODE_LOST,
    Doubt.FIT_FAILED,
)
"""The warnings that need a person's attention although they raise no alarm."""


@dataclass
class _Course:
    """One mode through the replay: its engine's estimate, or that of its only channel."""

    updates: int = 0
    unmeasured: int = 0
    growth_rates: list[float] = field(default_factory=list)
    doubts: Counter[Doubt] = field(default_factory=Counter)

    def note(self, estimate: Estimate) -> None:
        if estimate.status is Status.WARMING_UP:
            return
        self.updates += 1
        self.unmeasured += estimate.regime is Regime.UNKNOWN
        self.doubts.update(each for each in estimate.warnings if each in _LASTING_DOUBTS)
        if estimate.nu is not None:
            self.growth_rates.append(estimate.nu)


class Summary:
    """Notes each update as it passes."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self.onsets: list[tuple[float, Onset]] = []
        self._courses: dict[str, _Course] = defaultdict(_Course)
        self._loudest: dict[str, tuple[float, str]] = {}
        self._faults: dict[tuple[str, SensorFault], float] = {}
        self._suggested_bands: dict[str, Band] = {}

    def note(self, update: Update) -> None:
        self.seconds = update.time_s
        self.onsets += [(update.time_s, onset) for onset in update.onsets]
        for mode, each in {each.mode: each for each in (*update.estimates, *update.engine)}.items():
            self._courses[mode].note(each)
        for each in update.estimates:
            if each.peak_rms and each.peak_rms > self._loudest.get(each.mode, (0,))[0]:
                self._loudest[each.mode] = each.peak_rms, each.channel
        for channel, faults in update.sensor_faults.items():
            for fault in faults:
                self._faults.setdefault((channel, fault), update.time_s)
        for whole in update.broadband:
            if whole.suggested_band:
                self._suggested_bands.setdefault(whole.channel, whole.suggested_band)

    @property
    def faulty_channels(self) -> list[str]:
        return list(dict.fromkeys(channel for channel, _ in self._faults))

    def usual_growth_rate(self, mode: str) -> float | None:
        """The median of ν; None unless it was measured for most of the time."""
        course = self._courses[mode]
        is_known = 2 * len(course.growth_rates) > course.updates
        return median(course.growth_rates) if is_known else None

    def sentences(self, units: Mapping[str, str], display_unit: Unit) -> list[str]:
        """A line for each mode, then for each alarm and sensor fault. `units` are by channel."""
        modes = [self._of_mode(mode, units, display_unit) for mode in self._courses]
        alarms = list(self._alarms()) or [f"No alarm was raised in {self.seconds:g} s."]
        faults = [
            f"The sensor {channel} had the fault {fault}, first at {time_s:g} s. {CHECKS[fault]}"
            for (channel, fault), time_s in self._faults.items()
        ]
        return [printable(line) for line in (*modes, *alarms, *faults)]

    def _of_mode(self, mode: str, units: Mapping[str, str], display_unit: Unit) -> str:
        course = self._courses[mode]
        if rates := course.growth_rates:
            usual, last = median(rates), rates[-1]
            words = [f"ν had a median of {number(usual)} 1/s, and was last at {number(last)}."]
        else:
            words = ["ν was never measured."]
        if course.unmeasured:
            words.append(f"The regime was unknown {_share(course.unmeasured, course.updates)}.")
        if mode in self._loudest:
            rms, channel = self._loudest[mode]
            highest = shown_in(units[channel], display_unit).show(rms)
            words.append(f"The highest amplitude was {highest}, on {channel}.")
        for doubt, count in course.doubts.items():
            words.append(f"It had the warning {doubt} {_share(count, course.updates)}.")
        return f"{mode}: {' '.join(words)}"

    def _alarms(self) -> Iterator[str]:
        groups: dict[tuple[str | None, Alarm], list[tuple[float, str | None]]] = defaultdict(list)
        for time_s, onset in self.onsets:
            groups[onset.mode, onset.alarm].append((time_s, onset.channel))
        for (mode, alarm), onsets in groups.items():
            first_s, channel = onsets[0]
            places = listed(dict.fromkeys(name or "the engine" for _, name in onsets))
            where = f"in {mode}" if mode else "in the whole spectrum"
            band = None if mode else self._suggested_bands.get(channel or "")
            advice = f" It is outside every band: add --band {band}." if band else ""
            when = f"first at {first_s:g} s"
            yield f"The alarm {alarm} was raised {where}, {when}, on {places}.{advice}"


def _share(count: int, total: int) -> str:
    return f"for {max(round(100 * count / total), 1)} % of the time"
