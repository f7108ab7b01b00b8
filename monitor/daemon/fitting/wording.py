"""Alarms in plain sentences, for the log, the journal and the notifications."""

from collections.abc import Sequence

from monitor.daemon.fitting.current import by_mode
from monitor.pipeline.estimate import ENGINE, Alarm, Estimate, Onset, Regime, Update
from monitor.pipeline.plan import Plan
from monitor.units import Unit

_NAMED_CHANNELS = 6
_TROUBLES = {
    Alarm.ERODING: "has a low margin",
    Alarm.UNSTABLE: "is unstable",
    Alarm.HIGH: "is over its warning level",
    Alarm.OVER_LIMIT: "is over its limit",
}


def sentence(clause: str) -> str:
    return f"{clause[0].upper()}{clause[1:]}."


def listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _NAMED_CHANNELS} more" if len(names) > _NAMED_CHANNELS else ""
    return ", ".join(names[:_NAMED_CHANNELS]) + more


def beginning(onsets: Sequence[Onset]) -> str:
    """For the log: what has begun, of onsets that share their mode and alarm."""
    ordered = sorted(onsets, key=lambda onset: onset.channel is not None)
    where, first = listed([onset.channel or ENGINE for onset in ordered]), onsets[0]
    if first.mode:
        return f"mode {first.mode} has the alarm {first.alarm} on {where}"
    if first.alarm is Alarm.OVER_LIMIT:
        return f"the overall amplitude is over its limit on {where}"
    return f"there is a break-out outside every band on {where}"


def news(onsets: Sequence[Onset]) -> str:
    """The same as a sentence for someone who does not know the alarms by their names."""
    first = onsets[0]
    if not first.mode:
        return sentence(beginning(onsets))
    channels = [onset.channel for onset in onsets if onset.channel is not None]
    where = f"on {listed(channels)}" if channels else "in the engine as a whole"
    return f"Mode {first.mode} {_TROUBLES[first.alarm]} {where} (alarm {first.alarm})."


def ending(onsets: Sequence[Onset], update: Update) -> str:
    """What has ended, of the last onsets of one mode and alarm that were still raised."""
    mode, alarm = onsets[0].mode, onsets[0].alarm
    if not mode:
        what = "alarm on the overall amplitude" if alarm is Alarm.OVER_LIMIT else "break-out"
        return f"The {what} has ended."
    text = f"The alarm {alarm} of mode {mode} has ended."
    estimates = by_mode(update)
    if not any(
        alarm in each.alarms_clear for o in onsets if (each := estimates.get((o.channel, mode)))
    ):
        text += " It was not measured to be clear: the engine was stopped, or a setting changed."
    if still := dict.fromkeys(
        a for each in estimates.values() if each.mode == mode for a in each.alarms
    ):
        text += f" Still raised: {', '.join(still)}."
    return text


def figures(onsets: Sequence[Onset], update: Update, unit: Unit) -> str:
    """The worst readings among these onsets, as sentences that each start with a space."""
    readings = [reading(onset, update) for onset in onsets]
    text = ""
    if peaks := [peak for peak, _ in readings if peak is not None]:
        text += f" The amplitude is {unit.show(max(peaks))}."
    if rates := [nu for _, nu in readings if nu is not None]:
        text += f" The growth rate is {max(rates):+.1f} 1/s."
    return text


def reading(onset: Onset, update: Update) -> tuple[float | None, float | None]:
    """The amplitude and the growth rate that an alarm is about, where they are known."""
    if onset.mode:
        records = update.estimates if onset.channel is not None else update.engine
        for each in records:
            if each.mode == onset.mode and onset.channel in (None, each.channel):
                return each.peak_rms, each.nu
    else:
        for heard in update.broadband:
            if heard.channel == onset.channel:
                return (
                    heard.peak_rms if onset.alarm is Alarm.OVER_LIMIT else heard.unwatched_rms,
                    None,
                )
    return None, None


def advice(onsets: Sequence[Onset], update: Update, plan: Plan, unit: Unit) -> str:
    """What the log adds to the line of an onset, if anything."""
    mode, alarm, channels = onsets[0].mode, onsets[0].alarm, [onset.channel for onset in onsets]
    if not mode:
        return _entry_to_paste(update, channels) if alarm is Alarm.UNSTABLE else ""
    (levels,) = (each.thresholds for each in plan.modes if each.name == mode)
    level = {Alarm.OVER_LIMIT: levels.limit_pascals, Alarm.HIGH: levels.warning_pascals}.get(alarm)
    own = [each for each in update.estimates if each.mode == mode and each.channel in channels]
    usual = max(map(_stable_rms, own), default=0.0)
    if level and usual > level:
        return (
            f"; the mode is stable at {unit.show(usual)}, so the level of {unit.show(level)} "
            "may be under the healthy amplitude: check its number and its unit"
        )
    return ""


def _stable_rms(estimate: Estimate) -> float:
    return (estimate.rms or 0.0) if estimate.regime is Regime.STABLE else 0.0


def _entry_to_paste(update: Update, channels: list[str | None]) -> str:
    heard = [each for each in update.broadband if each.channel in channels]
    loudest = max(heard, key=lambda each: each.unwatched_rms or 0, default=None)
    if not (loudest and (band := loudest.suggested_band)):
        return ""
    centre_hz = loudest.unwatched_frequency_hz or (band.low_hz + band.high_hz) / 2
    entry = f"{{name: {centre_hz:.4g}Hz, band_hz: [{band.low_hz:.6g}, {band.high_hz:.6g}]}}"
    return f"; to watch it, add to modes: - {entry}"
