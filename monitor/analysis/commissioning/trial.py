"""The steps of commissioning: draft, learn, propose, write, and try the result."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from pydantic import ValidationError

from monitor.analysis import health
from monitor.analysis.commissioning.draft import Draft, allowed_names, make_draft
from monitor.analysis.commissioning.levels import SLOW_RAMP, Levels, Observation, warning_seconds
from monitor.analysis.commissioning.sizing import windows_for
from monitor.analysis.commissioning.starter import Origin, Starter, comment
from monitor.analysis.inputs import Reading, seconds_of, units_of
from monitor.analysis.request import Request
from monitor.analysis.summary import Summary
from monitor.analysis.tracking import Tracker
from monitor.analysis.wording import listed, shown_in
from monitor.config import Config
from monitor.config.document import parse_document
from monitor.config.faults import faults, setting_name
from monitor.errors import InputError
from monitor.pipeline.baseline import SHORTEST_SECONDS, Baseline
from monitor.pipeline.estimate import Alarm, Regime, Update
from monitor.pipeline.plan import Plan
from monitor.recordings import Recording
from monitor.units import Unit

_LOOK_UPDATES = 5
"""Levels are proposed from one update in so many. The peak rms misses nothing in between."""

_LEAST_MODE = 0.1
"""Of its band's rms. A fainter peak beside a standing line is most likely that line's own skirt."""

_OF_GROWTH_RATE = (Alarm.ERODING, Alarm.UNSTABLE)

_NO_SUBSTITUTE = (
    "The proposed amplitude levels say only what is unusual for this engine. They do not say what "
    "the hardware can bear, and are no substitute for the maker's limits."
)


@dataclass(frozen=True)
class Outcome:
    configuration: str
    baseline: Baseline | None
    report: list[str]
    cautions: list[str]


def commission(recording: Recording, reading: Reading, origin: Origin, request: Request) -> Outcome:
    """`recording` is in its own units. A baseline is learnt if `origin` has a name for its file."""
    recording = replace(recording, channels=allowed_names(recording.channels))
    calibrated = reading.calibrated(recording)
    draft = make_draft(calibrated, request, for_baseline=bool(origin.baseline_file))
    unit = shown_in(draft.pressure.units[0], request.display_unit)
    report = [
        f"Left out {name}, which carries {what}." for name, what in draft.other_signals.items()
    ]
    baseline, cautions = _baseline(draft, request) if origin.baseline_file else (None, [])
    draft, observations = _with_window(draft, baseline)
    if baseline:
        if not request.bands:
            draft, baseline, notes = _without_bare_lines(draft, baseline, observations)
            observations = {mode.name: observations[mode.name] for mode in draft.plan.modes}
            report += notes
        report += health.findings(baseline, draft.pressure.units[0], request.display_unit)
        cautions += health.cautions(baseline, [draft.pressure], _asking_for(draft, request))
    levels = {mode: each.propose(request.thresholds, unit) for mode, each in observations.items()}
    scales = dict(zip(recording.channels, reading.calibrations(recording), strict=True))
    starter = Starter(origin, draft, origin.scales or scales, levels, unit)
    summary, plan = Summary(), _plan_of(starter.text(baseline_file=None), baseline)
    for _ in _updates(calibrated, Tracker(plan, summary=summary)):
        pass
    verdict = [
        *summary.sentences(units_of(calibrated), request.display_unit),
        *(
            _ramp(mode, own, plan.window_seconds, summary.usual_growth_rate(mode))
            for mode, own in levels.items()
            if not observations[mode].is_unstable
        ),
    ]
    alarmed = (onset.mode for _, onset in summary.onsets if onset.alarm in _OF_GROWTH_RATE)
    if modes := [mode for mode in dict.fromkeys(alarmed) if mode]:
        cautions.append(
            f"This configuration is not ready: the recording itself raises an alarm in "
            f"{listed(modes)}. If that is a mode of the combustor, record at a safer operating "
            "point. If a machine makes that peak, run init again with --band for each true mode."
        )
    if faulty := summary.faulty_channels:
        cautions.append(
            f"This configuration is not ready: {listed(faulty)} had a sensor fault in the "
            "recording. Mend that, and record again."
        )
    for mode, own in levels.items():
        cautions += _level_cautions(mode, own, observations[mode], unit)
    if any(
        own.limit.value not in (None, request.thresholds.limit_pascals) for own in levels.values()
    ):
        cautions.append(_NO_SUBSTITUTE)
    heading = "The recording was replayed through this configuration:"
    closing = [line for each in (heading, *verdict, *cautions) for line in comment(each, 0)]
    text = starter.text(origin.baseline_file if baseline else None)
    return Outcome(
        "\n".join([text, "", *closing]), baseline, [*report, heading, *verdict], cautions
    )


def _baseline(draft: Draft, request: Request) -> tuple[Baseline | None, list[str]]:
    if seconds_of(draft.pressure) < SHORTEST_SECONDS:
        return None, [f"No baseline was learnt, since that needs {SHORTEST_SECONDS:g} s of signal."]
    if unstable := [name for name, e in draft.estimates.items() if e.regime is Regime.UNSTABLE]:
        return None, [
            f"No baseline was learnt: {unstable[0]} looks unstable in the recording, and a "
            "baseline could make that pass for normal. Record healthy running. If you know that "
            "the line in this band is a machine's tone, use the command baseline."
        ]
    return health.learn([draft.pressure], _asking_for(draft, request)), []


def _asking_for(draft: Draft, request: Request) -> Request:
    bands = tuple(mode.band for mode in draft.plan.modes)
    return replace(request, bands=bands, angles_degrees=None, configured=draft.plan)


def _with_window(draft: Draft, baseline: Baseline | None) -> tuple[Draft, dict[str, Observation]]:
    """The shortest window, unless a longer one lets more modes have a useful margin."""
    trials = []
    for seconds in windows_for(mode.band for mode in draft.plan.modes):
        plan = replace(draft.plan, window_seconds=seconds)
        seen = _observe(draft.pressure, replace(plan, baseline=baseline))
        trials.append((sum(each.is_too_uncertain for each in seen.values()), plan, seen))
        if not trials[-1][0]:
            break
    _, plan, seen = min(trials, key=lambda trial: trial[0])
    return replace(draft, plan=plan), seen


def _without_bare_lines(
    draft: Draft, baseline: Baseline, observations: dict[str, Observation]
) -> tuple[Draft, Baseline, list[str]]:
    """Leave out each band in which nothing can be judged once its standing lines are known."""
    heard = {x.band for x in baseline.bands if x.mode and x.mode.rms > _LEAST_MODE * x.rms}
    heard |= {each.band for each in baseline.bands if not each.lines}
    modes = [m for m in draft.plan.modes if m.band in heard or observations[m.name].is_judged]
    if not modes:
        return draft, baseline, []
    notes = [
        f"Left out {mode.band} Hz, which holds a standing line and no mode. If that line may be a "
        "limit cycle, the engine was not healthy."
        for mode in draft.plan.modes
        if mode not in modes
    ]
    plan, bands = replace(draft.plan, modes=tuple(modes)), {mode.band for mode in modes}
    baseline = replace(baseline, bands=tuple(x for x in baseline.bands if x.band in bands))
    return replace(draft, plan=plan, notes=(*draft.notes, *notes)), baseline, notes


def _observe(recording: Recording, plan: Plan) -> dict[str, Observation]:
    seconds = seconds_of(recording)
    rows = recording.rows // math.ceil(seconds / (_LOOK_UPDATES * plan.update_seconds))
    plan = replace(plan, update_seconds=rows / recording.sample_rate_hz)
    settled_s = min(plan.window_seconds, seconds - plan.update_seconds / 2)
    observations = {mode.name: Observation(plan.window_seconds) for mode in plan.modes}
    for update in _updates(recording, Tracker(plan)):
        for each in (*update.estimates, *update.engine):
            observations[each.mode].note(each, is_settled=update.time_s >= settled_s)
    return observations


def _updates(recording: Recording, tracker: Tracker) -> Iterator[Update]:
    return (update for block in recording.blocks() for update in tracker.take(block))


def _plan_of(text: str, baseline: Baseline | None) -> Plan:
    """What the daemon will make of the text."""
    try:
        config = Config.model_validate(parse_document(text).content)
    except ValidationError as error:
        location, message = faults(error)[0]
        raise InputError(
            f"no configuration can be made for it: {setting_name(location)}: {message}"
        ) from None
    return config.plan(config.sources[0], baseline)


def _ramp(mode: str, levels: Levels, window_seconds: float, usual_nu: float | None) -> str:
    seconds = warning_seconds(levels.margin.value or 0, window_seconds)
    ramp = f"{mode}: if ν rose slowly, by {SLOW_RAMP:g} 1/s every second,"
    if usual_nu is None:
        return f"{mode}: ν was seldom or never measured, so expect no early warning for this band."
    if usual_nu > -(levels.margin.value or 0):
        return f"{mode}: ν is inside the margin already, so there is no warning time left."
    if seconds < 1:
        return f"{ramp} the warning might not come before the onset."
    return f"{ramp} the warning would come about {seconds:.0f} s before the onset, by calculation."


def _level_cautions(mode: str, levels: Levels, seen: Observation, unit: Unit) -> Iterator[str]:
    for what, level in (("limit", levels.limit.value), ("warning level", levels.warning.value)):
        if level and level <= seen.highest_rms and not seen.is_unstable:
            yield (
                f"The amplitude {what} of {mode}, {unit.show(level)}, is below the healthy level: "
                f"the recording reached {unit.show(seen.highest_rms)}, which would raise the alarm "
                'in normal running. A bare number is Pa rms: write the unit, as in "2 psi pp".'
            )
    if (floor := levels.floor.value) and floor > seen.highest_rms:
        yield (
            f"The floor of {mode}, {unit.show(floor)}, is above all that the recording reached, so "
            "the growth rate would raise no alarm until the mode is louder than that."
        )
    if not levels.limit.value:
        yield f"Set the amplitude_limit of {mode}: no other alarm is as quick."
