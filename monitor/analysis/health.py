"""A baseline for people: what it holds in plain words, and what speaks against accepting it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from statistics import median

from monitor.analysis.identifying import identify_recording
from monitor.analysis.inputs import seconds_of
from monitor.analysis.learning import learn_from
from monitor.analysis.planning import check_length
from monitor.analysis.request import Request
from monitor.analysis.wording import listed, number, shown_in
from monitor.dsp.band import Band
from monitor.errors import InputError
from monitor.pipeline.baseline import (
    ADVISED_SECONDS,
    SHORTEST_SECONDS,
    BandBaseline,
    Baseline,
    StandingLine,
)
from monitor.pipeline.estimate import EngineEstimate, Regime
from monitor.recordings import Recording
from monitor.units import Unit

_SAME_LINE = 0.02
"""Lines on two channels are one line if they are nearer than this share of the band's width."""
_WELL_DAMPED = 2.0
"""Times the margin. A mode with less damping leaves little time between a warning and the onset."""


def learn(recordings: Sequence[Recording], request: Request) -> Baseline:
    """The baseline of the request's bands. The recordings have the same rate and channels."""
    if not request.bands:
        raise InputError(
            "a baseline needs a band, such as --band 120:180: identify finds those of a file"
        )
    if (seconds := sum(map(seconds_of, recordings))) < SHORTEST_SECONDS:
        raise InputError(
            f"a baseline needs {SHORTEST_SECONDS:g} s of signal or more, and this has "
            f"{seconds:.3g} s: record for longer"
        )
    for recording in recordings:
        check_length(recording, request.bands)
    return learn_from(recordings, request, request.watched(recordings[0].channels))


def findings(baseline: Baseline, samples_unit: str, display_unit: Unit) -> Iterator[str]:
    """A paragraph for each band."""
    unit = shown_in(samples_unit, display_unit)
    yield f"Learnt from {baseline.seconds:.0f} s on {listed(baseline.channels)}."
    for band, own in _by_band(baseline).items():
        yield f"Band {band} Hz"
        yield f"  The whole band has {_sizes([each.rms for each in own], unit)}."
        yield f"  {_mode_in_words(own, unit)}"
        lines = _lines(own)
        inside = [seen for seen in lines if band.low_hz <= _frequency_hz(seen) <= band.high_hz]
        for seen in inside:
            yield f"  {_line_in_words(seen, unit)}"
        if not inside:
            yield "  There is no standing line in the band."
        if outside := [f"{_frequency_hz(seen):.1f}" for seen in lines if seen not in inside]:
            yield f"  Standing lines just outside the band: {listed(outside)} Hz."
    if any(each.mode for each in baseline.bands):
        yield "Check that each mode's frequency is one of the combustor's, and not a machine's."


def cautions(
    baseline: Baseline, recordings: Sequence[Recording], request: Request
) -> Iterator[str]:
    """Each reason to think twice before the baseline of these recordings is used."""
    if baseline.seconds < ADVISED_SECONDS:
        yield (
            f"The baseline rests on only {baseline.seconds:.0f} s of signal. That is short: "
            "several minutes, over the usual loads, are better."
        )
    estimates = _engine_in(recordings, replace(request, baseline=baseline))
    has_lines = any(each.lines for each in baseline.bands)
    unaided = _engine_in(recordings if has_lines else (), replace(request, baseline=None))
    for band, own in _by_band(baseline).items():
        margin = request.thresholds_of(band).margin_per_second
        if any(each.mode for each in own) or any(map(_is_unstable, estimates[band])):
            doubts = list(_doubts_of_mode(band, estimates[band], margin))
            yield from doubts or _doubts_of_sensors(own, margin)
        if not any(_is_unhealthy(each, margin) for each in estimates[band]):
            yield from _hidden_modes(band, unaided[band], margin)
        yield from _lines_on_mode(own)
    lines = (seen for own in _by_band(baseline).values() for seen in _lines(own))
    steady = (_frequency_hz(seen) for seen in lines if any(x.is_steady for x in seen.values()))
    # Two bands can hear the same line.
    for hz in {f"{hz:.3g}": hz for hz in sorted(steady)}.values():
        yield (
            f"The line at {hz:.1f} Hz would be a limit cycle if it were a mode. With this baseline "
            "it counts as background, until it has ten times this power. Use the baseline only if "
            "you know that a machine makes this line."
        )


def _engine_in(
    recordings: Sequence[Recording], request: Request
) -> dict[Band, list[EngineEstimate]]:
    """In each recording, since one sensor or one mean can hide a mode that is poorly damped."""
    estimates = defaultdict(list)
    for recording in recordings:
        with suppress(InputError):  # One that is mostly gaps has added nothing.
            found = identify_recording(recording, request)
            for each in found.engine:
                estimates[found.bands[each.mode]].append(each)
    return estimates


def _is_unstable(estimate: EngineEstimate) -> bool:
    return estimate.regime is Regime.UNSTABLE


def _is_unhealthy(estimate: EngineEstimate, margin_per_second: float) -> bool:
    return _is_unstable(estimate) or (estimate.nu is not None and estimate.nu > -margin_per_second)


def _hidden_modes(
    band: Band, unaided: Sequence[EngineEstimate], margin_per_second: float
) -> Iterator[str]:
    """Learning takes it on trust that the engine is healthy, so a weak mode can pass for a line."""
    for each in [each for each in unaided if _is_unhealthy(each, margin_per_second)][:1]:
        where = "" if each.frequency_hz is None else f" at {each.frequency_hz:.1f} Hz"
        state = "unstable" if _is_unstable(each) else "near instability"
        yield (
            f"This baseline hides a peak{where} that reads as {state} without it. If no machine "
            f"makes that peak, the engine was not healthy in the band {band} Hz, and you must not "
            "use this baseline."
        )


def _doubts_of_mode(
    band: Band, estimates: Sequence[EngineEstimate], margin_per_second: float
) -> Iterator[str]:
    known = [each for each in estimates if each.nu is not None or _is_unstable(each)]
    worst = max(known, key=lambda each: (_is_unstable(each), each.nu or 0), default=None)
    if worst is None:
        if any(each.regime is not Regime.STABLE for each in estimates):
            yield (
                f"In the band {band} Hz, ν could not be measured, so nothing shows that the mode "
                "was well damped. Check that the band holds a mode of the combustor."
            )
        return
    where = "" if worst.frequency_hz is None else f" at {worst.frequency_hz:.1f} Hz"
    size = "" if worst.nu is None else f", with ν = {number(worst.nu)} 1/s"
    if _is_unhealthy(worst, margin_per_second):
        state = "unstable" if _is_unstable(worst) else "near instability"
        opening = f"The engine was not healthy in the band {band} Hz: the mode{where} was {state}"
    elif (worst.nu or 0) > -_WELL_DAMPED * margin_per_second:
        opening = f"In the band {band} Hz, the mode{where} was not well damped"
    else:
        return
    yield (
        f"{opening}{size}. If that frequency is the combustor's, learn the baseline at a safer "
        "operating point if you can. If it is a machine's, the machine was taken for the mode: "
        "choose a band without it."
    )


def _doubts_of_sensors(own: Sequence[BandBaseline], margin_per_second: float) -> Iterator[str]:
    rates = {e.channel: e.mode.nu for e in own if e.mode and e.mode.nu is not None}
    if weak := {channel: nu for channel, nu in rates.items() if nu > -margin_per_second}:
        yield (
            f"In the band {own[0].band} Hz, the mode that was learnt on {listed(weak)} is not well "
            f"damped, with ν up to {number(max(weak.values()))} 1/s. A machine may have been taken "
            "for the mode there. Check its frequency in the picture of `baseline --plot`."
        )


def _lines_on_mode(own: Sequence[BandBaseline]) -> Iterator[str]:
    near_hz = _SAME_LINE * own[0].band.width_hz
    covered = {
        each.channel: line.frequency_hz
        for each in own
        for line in each.lines
        if each.mode and abs(line.frequency_hz - each.mode.frequency_hz) < near_hz
    }
    if covered:
        yield (
            f"The line at {median(covered.values()):.1f} Hz lies on the mode, on "
            f"{listed(covered)}. If the mode loses its damping under that line, the warning may "
            "come late. Do not run without an amplitude limit."
        )


def _by_band(baseline: Baseline) -> dict[Band, list[BandBaseline]]:
    bands = defaultdict(list)
    for each in baseline.bands:
        bands[each.band].append(each)
    return bands


def _mode_in_words(own: Sequence[BandBaseline], unit: Unit) -> str:
    modes = [each.mode for each in own if each.mode]
    if not modes:
        return "No resonance stands out."
    low_hz, high_hz = min(mode.low_hz for mode in modes), max(mode.high_hz for mode in modes)
    words = [f"The mode is at {median(mode.frequency_hz for mode in modes):.1f} Hz"]
    if f"{low_hz:.1f}" != f"{high_hz:.1f}":
        words.append(f" (seen from {low_hz:.1f} to {high_hz:.1f} Hz)")
    # The fitted mode has skirts outside the band, and a part must not read larger than the whole.
    sizes = [min(each.mode.rms, each.rms) for each in own if each.mode]
    words.append(f", with {_sizes(sizes, unit)}.")
    rates = [mode.nu for mode in modes if mode.nu is not None]
    words.append(f" Its growth rate ν is {_span(rates)} 1/s." if rates else " ν was not measured.")
    if deaf := [each.channel for each in own if not each.mode]:
        words.append(f" It was not heard on {listed(deaf)}.")
    return "".join(words)


def _lines(own: Sequence[BandBaseline]) -> list[dict[str, StandingLine]]:
    """Each line of a band as the channels see it, from low to high."""
    everywhere = [(each.channel, line) for each in own for line in each.lines]
    groups: list[dict[str, StandingLine]] = []
    last_hz, near_hz = 0.0, _SAME_LINE * own[0].band.width_hz
    for channel, line in sorted(everywhere, key=lambda pair: pair[1].frequency_hz):
        if not groups or line.frequency_hz - last_hz > near_hz or channel in groups[-1]:
            groups.append({})
        groups[-1][channel], last_hz = line, line.frequency_hz
    return groups


def _line_in_words(seen: dict[str, StandingLine], unit: Unit) -> str:
    meaning = "Its amplitude varies: if it were a mode, it would be close to instability."
    if any(line.is_steady for line in seen.values()):
        meaning = "Its amplitude is steady: if it were a mode, it would be a limit cycle."
    size = _sizes([line.rms for line in seen.values()], unit)
    return (
        f"A standing line at {_frequency_hz(seen):.1f} Hz has {size} on "
        f"{listed(sorted(seen))}. {meaning}"
    )


def _frequency_hz(seen: dict[str, StandingLine]) -> float:
    return max(seen.values(), key=lambda line: line.rms).frequency_hz


def _sizes(rms: Sequence[float], unit: Unit) -> str:
    return f"{_span([each * unit.per_pascal_rms for each in rms])} {unit}"


def _span(values: Sequence[float]) -> str:
    return " to ".join(dict.fromkeys(map(number, (min(values), max(values)))))
