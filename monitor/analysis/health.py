"""A baseline for people: what it holds in plain words, and what speaks against accepting it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import median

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
from monitor.recordings import Recording
from monitor.units import Unit

_SAME_LINE = 0.02
"""Lines on two channels are one line if they are nearer than this share of the band's width."""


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
        for seen in lines:
            yield f"  {_line_in_words(seen, unit)}"
        if not lines:
            yield "  There is no standing line."


def cautions(baseline: Baseline, request: Request) -> Iterator[str]:
    """Each reason to think twice before the baseline is used."""
    if baseline.seconds < ADVISED_SECONDS:
        yield (
            f"The baseline rests on only {baseline.seconds:.0f} s of signal. That is short: "
            "several minutes, over the usual loads, are better."
        )
    for band, own in _by_band(baseline).items():
        margin = request.thresholds_of(band).margin_per_second
        rates = {e.channel: e.mode.nu for e in own if e.mode and e.mode.nu is not None}
        if weak := {channel: nu for channel, nu in rates.items() if nu > -margin}:
            state = "unstable" if max(weak.values()) > 0 else "near instability"
            yield (
                f"The engine was not healthy in the band {band} Hz: its mode was {state} on "
                f"{listed(weak)}, with ν up to {number(max(weak.values()))} 1/s. Learn the "
                "baseline from a time when the mode was well damped."
            )
        for seen in _lines(own):
            if any(line.is_steady for line in seen.values()):
                yield (
                    f"The line at {_frequency_hz(seen):.1f} Hz would be a limit cycle if it were a "
                    "mode. With this baseline it counts as background for as long as it does not "
                    "grow. Use the baseline only if you know that a machine makes this line."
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
    words.append(f", with {_sizes([mode.rms for mode in modes], unit)}.")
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
