"""The PromQL of the dashboards. It shows what the daemon has judged, and judges nothing again.

A `where` is a list of label matchers, such as `SOURCE`; a `by` is a list of labels.
"""

from enum import IntEnum, auto

SOURCE = 'source="$source"'
CANS = f'{SOURCE}, mode="$mode"'
MODE = f'{SOURCE}, channel="$channel", mode="$mode"'
WATCHED = "mode:thermoacoustic_watched:present"
"""The configured modes, which the rules remember while their daemon is down."""
ALARMS = (
    "alarm:thermoacoustic_raised:present",
    "thermoacoustic_alarm",
    "thermoacoustic_engine_alarm",
)
"""The first outlasts a dead daemon. The others need no rule file."""

FRESH = "20s"
"""A cut link ends no series, and Prometheus would repeat its last value for five minutes."""
REMEMBERED = "7d:4m"
"""How long a silent engine stays listed. The step is shorter than those five minutes."""


class State(IntEnum):
    """What stands in place of a number, and is shown as a word. The highest is the worst."""

    WELL = 9000
    PARTLY_QUIET = auto()
    QUIET = auto()
    OUT_OF_SERVICE = auto()
    STOPPED = auto()
    NO_NU = auto()
    IN_DOUBT = auto()
    SENSOR_FAULT = auto()
    STOP_CONTRADICTED = auto()
    NO_SAMPLES = auto()
    NO_DATA = auto()
    HIGH = auto()
    ERODING = auto()
    BREAKOUT = auto()
    OVER_LIMIT = auto()
    UNSTABLE = auto()


_ALARM_STATES = {
    "unstable": State.UNSTABLE,
    "over_limit|overall_limit": State.OVER_LIMIT,
    "breakout": State.BREAKOUT,
    "eroding": State.ERODING,
    "high": State.HIGH,
}
_DOUBTS = "mode_lost|rate_mismatch|unknown_line|baseline_mismatch|too_noisy|fit_failed"
_CAN = "site, source, channel"


def fresh(metric, *where):
    selector = _selector(metric, *where)
    return f"({selector} and last_over_time({selector}[{FRESH}]))"


def with_engine(quantity, *where):
    """The series of the channels, and those of the engine's estimates, which have no channel."""
    of_channels = fresh(f"thermoacoustic_{quantity}", *where)
    return f"({of_channels} or {fresh(f'thermoacoustic_engine_{quantity}', *where)})"


def known(by, metric, *where):
    """What is there now or was there lately, so that nothing drops out of a list by failing."""
    selector = _selector(metric, *where)
    return f"group by ({by}) ({selector} or max_over_time({selector}[{REMEMBERED}]))"


def engines(by, *where):
    return f"({known(by, 'afp_monitor_source_up', *where)} or {known(by, WATCHED, *where)})"


def raised(*where):
    return f"({' or '.join(f'{fresh(metric, *where)} == 1' for metric in ALARMS)})"


def marks(by, *where):
    """The alarms raised at any time within a graph's step, however short they were."""
    lately = (f"max_over_time({_selector(each, *where)}[$__rate_interval]) == 1" for each in ALARMS)
    return f"group by ({by}) ({' or '.join(lately)})"


def state(by, *where):
    """The `State` of each engine. It is well only if every mode is measured on every can."""
    up = fresh("afp_monitor_source_up", *where)
    whole_spectrum = (
        (State.OVER_LIMIT, f"{fresh('thermoacoustic_overall_over_limit', *where)} == 1"),
        (State.BREAKOUT, f"{fresh('thermoacoustic_unwatched_breakout', *where)} == 1"),
    )
    return _first_of(
        by,
        *sorted([*_alarm_states(*where), *whole_spectrum], reverse=True),
        (State.STOP_CONTRADICTED, f"{fresh('afp_monitor_stop_contradicted', *where)} == 1"),
        (State.STOPPED, f"{fresh('afp_monitor_source_running', *where)} == 0"),
        (State.NO_SAMPLES, f"{up} == 0"),
        (State.SENSOR_FAULT, sensor_faults(*where)),
        (State.IN_DOUBT, _in_doubt(*where)),
        (State.NO_NU, _with_status("warming_up", *where)),
        (State.OUT_OF_SERVICE, out_of_service(*where)),
        (State.PARTLY_QUIET, _with_status("no_peak", *where)),
        (State.WELL, with_engine("growth_rate_per_second", *where)),
        (State.NO_NU, up),
        (State.NO_DATA, engines(by, *where)),
    )


def sensor_faults(*where):
    return f"({fresh('afp_monitor_sensor_fault', *where)} == 1)"


def out_of_service(*where):
    return f"({fresh('afp_monitor_sensor_in_service', *where)} == 0)"


def sensor_troubles(*where):
    """A series for each fault of each sensor, and for each sensor that is out of service."""
    out = f'label_replace({out_of_service(*where)} + 1, "fault", "out of service", "", "")'
    return f"group by (channel, fault) ({sensor_faults(*where)} or {out})"


def worst_nu(by, *where):
    """The highest ν; or the alarm of a mode that has none, for which no calm ν may stand in."""
    nu = with_engine("growth_rate_per_second", *where)
    alarms = (
        (State.UNSTABLE, _without_nu("unstable", *where)),
        (State.ERODING, _without_nu("eroding", *where)),
    )
    return f"{_first_of(by, *alarms)} or max by ({by}) {nu}"


def worst_nu_curves():
    """The same for each mode, with a gap in place of the alarm."""
    nu = with_engine("growth_rate_per_second", SOURCE)
    return f"max by (mode) {nu} unless on (mode) {_without_nu('eroding|unstable', SOURCE)}"


def margins():
    return f"-max by (mode) {fresh('thermoacoustic_growth_rate_margin_per_second', SOURCE)}"


def share_of_limit(by, *where):
    loudness = fresh("thermoacoustic_amplitude_peak_rms_pascals", *where)
    limit = _selector("thermoacoustic_amplitude_limit_pascals", *where)
    return f"max by ({by}) ({loudness} / {limit})"


def loudest(*where):
    """The highest peak rms within a graph's step, so that no burst falls between two points."""
    peak = _selector("thermoacoustic_amplitude_peak_rms_pascals", *where)
    return f"max_over_time({peak}[$__rate_interval])"


def level(name):
    """The chosen mode's `warning` level or `limit`."""
    return f"max({fresh(f'thermoacoustic_amplitude_{name}_pascals', CANS)})"


def over_neighbours():
    rms = fresh("thermoacoustic_amplitude_rms_pascals", CANS)
    return f"{rms} / on () group_left quantile(0.5, {rms})"


def cells():
    """For each can and mode: its worst alarm, else its room before the margin, else why not."""
    by = "channel, mode"
    margin = with_engine("growth_rate_margin_per_second", SOURCE)
    room = f"min by ({by}) (-{margin} - {with_engine('growth_rate_upper_per_second', SOURCE)})"
    modes = fresh("thermoacoustic_growth_rate_margin_per_second", SOURCE)
    lost = with_engine("warning", 'warning="mode_lost"', SOURCE)
    unmeasured = (
        (State.OUT_OF_SERVICE, f"{modes} and on (channel) {out_of_service(SOURCE)}"),
        (State.SENSOR_FAULT, f"{modes} and on (channel) {sensor_faults(SOURCE)}"),
        (State.QUIET, f"{_with_status('no_peak', SOURCE)} unless on ({by}) {lost}"),
        (State.NO_NU, f"{margin} or {fresh(WATCHED, SOURCE)}"),
    )
    alarms = _first_of(by, *_alarm_states(SOURCE, 'mode!=""'))
    # The brackets put the engine's row first, and keep it apart from a can named "engine".
    every = f"{alarms} or {room} or {_first_of(by, *unmeasured)}"
    return f'label_replace({every}, "channel", "(engine)", "channel", "")'


def _with_status(statuses, *where):
    """The estimates in service that have one of these statuses."""
    status = with_engine("estimate_status", f'status=~"{statuses}"', *where)
    return f"({status} == 1 unless on ({_CAN}) {out_of_service(*where)})"


def _in_doubt(*where):
    """What has no estimate or a doubtful one, and each sensor that hears no mode at all."""
    hearing = fresh("thermoacoustic_estimate_status", 'status!="no_peak"', *where)
    no_peak = fresh("thermoacoustic_estimate_status", 'status="no_peak"', *where)
    nu = with_engine("growth_rate_per_second", *where)
    judged = with_engine("alarm", 'alarm="eroding"', *where)
    causes = (
        _with_status("no_signal|unresolved|stale", *where),
        with_engine("warning", f'warning=~"{_DOUBTS}"', *where),
        f"({no_peak} == 1 unless on ({_CAN}) {hearing} == 1)",
        f"({nu} unless ignoring (alarm) {judged})",
    )
    return " or ".join(causes)


def _alarm_states(*where):
    return [(code, raised(f'alarm=~"{names}"', *where)) for names, code in _ALARM_STATES.items()]


def _without_nu(alarms, *where):
    alarm = raised(f'alarm=~"{alarms}"', *where)
    nu = with_engine("growth_rate_per_second", *where)
    return f"({alarm} unless on (site, source, channel, mode) {nu})"


def _first_of(by, *cases):
    """For each group, the code of the first case that has a series in it."""
    return " or ".join(f"{code:d} * group by ({by}) ({series})" for code, series in cases)


def _selector(metric, *where):
    return f"{metric}{{{', '.join(where)}}}" if where else metric
