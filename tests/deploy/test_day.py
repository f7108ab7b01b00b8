"""The whole chain on the shipped files: daemon, Prometheus, Alertmanager, webhook.

Each scene is a fixed signal that is sent at once, so the daemon's alarms are the same in every
run. The clocks of Prometheus and Alertmanager cannot be skipped, only hastened.
"""

import json
import signal
from contextlib import ExitStack
from itertools import groupby, pairwise
from types import SimpleNamespace

import numpy as np
import pytest
import yaml

from monitor.recordings import open_recording
from monitor.simulation.engines import Ring
from monitor.simulation.oscillator import Oscillator, Simulator
from monitor.storage.catalogue import list_events
from tests.daemon.rig import LOW, RATE_HZ, burst, push, sender, source
from tests.deploy.alertmanager import alertmanager
from tests.deploy.files import DEPLOY, HASTE, RULE_FILES, hastened
from tests.promises.released import FOLDERS
from tests.support.daemon import Daemon, patched, wait_for
from tests.support.needs import SHARED, shared
from tests.support.prometheus import Prometheus

ERODING, UNSTABLE = "ThermoacousticMarginEroding", "ThermoacousticUnstable"
OVER_LIMIT, RENEWED = "ThermoacousticAmplitudeOverLimit", "ThermoacousticAlarmRenewed"
ONSETS, RAISED = "alarm:thermoacoustic_onsets:total", "alarm:thermoacoustic_raised:present"

# Between scenes the stream stands still, and within them it races. Neither is a fault here.
PATIENT = patched(
    "from functools import partial\n"
    "from monitor.daemon import source\n"
    "from monitor.daemon.control import service\n"
    "from monitor.daemon.fitting import current, tracker\n"
    "from monitor.daemon.receiving import backlog\n"
    "source.STALE_SECONDS = current.STALE_SECONDS = tracker.STALE_SECONDS = 1000\n"
    "backlog.LATE_SECONDS, service.Daemon = 1000, partial(service.Daemon, timed=False)"
)


@pytest.fixture
def plant(tmp_path):
    """Gives a function that starts the chain for some sources and modes."""
    with ExitStack() as stack:

        def start(sources, modes):
            events = {"directory": str(tmp_path / "events"), "seconds_before": 5}
            settings = {"sources": sources, "modes": modes, "events": events}
            settings |= {"window_seconds": 10, "state_max_age_seconds": 1000}
            daemon = stack.enter_context(Daemon(tmp_path, settings, command=PATIENT))
            address, notifications = stack.enter_context(alertmanager(tmp_path))

            def prometheus(name, rule_files, receivers):
                (folder := tmp_path / name).mkdir()
                for path in rule_files:
                    (folder / path.name).write_text(hastened(path))
                shipped = yaml.safe_load(hastened(DEPLOY / "prometheus/prometheus.yml"))
                shipped["scrape_configs"][0]["static_configs"] = [{"targets": [daemon.address]}]
                shipped["alerting"]["alertmanagers"][0]["static_configs"] = [{"targets": receivers}]
                return stack.enter_context(Prometheus(folder, [], settings=shipped))

            return SimpleNamespace(
                daemon=daemon,
                notifications=notifications,
                start_prometheus=lambda: prometheus("shipped", RULE_FILES, [address]),
                start_released=lambda: [
                    prometheus(each.name, each.glob("*.rules.yml"), []) for each in FOLDERS
                ],
            )

        yield start


def shown(notifications, receiver="control-room", source=None):
    """What fires in each notification: sets of an alert's name and its channel.

    Prometheus repeats a resolved alert each minute, which can send the same set once more.
    """
    firing = [
        {
            (alert["labels"]["alertname"], alert["labels"].get("channel"))
            for alert in notification["alerts"]
            if alert["status"] == "firing"
        }
        for notification in notifications
        if notification["receiver"] == receiver
        and source in (None, notification["groupLabels"].get("source"))
    ]
    return [alerts for alerts, _ in groupby(firing)]


def recorded(folder):
    """The alarms on channels in each event."""
    events = []
    for path in sorted((folder / "events").glob("event-*")):
        with np.load(path) as archive:
            crossings = json.loads(archive["metadata"].item())["crossings"]
        events.append({(c["channel"], c["alarm"]) for c in crossings if c["channel"] != "engine"})
    return events


class Engine:
    """Two cans. The second stays well damped, and both sensors have a little noise."""

    def __init__(self):
        self._seconds, self._from, self._to = 0, (0, -20.0), (1, -20.0)
        self._cans = Simulator([Oscillator(nu=self._nu)], RATE_HZ, channels=2, seed=4)
        self._noise = np.random.default_rng(0)

    def run(self, seconds, *, to=None, over=1, flame=True):
        """The next samples, while the first can's ν moves `to` a value `over` some seconds."""
        if to is not None:
            self._from, self._to = (self._seconds, self._to[1]), (self._seconds + over, to)
        self._seconds += seconds
        pressure = self._cans.read(seconds * RATE_HZ)
        return flame * pressure + 0.05 * self._noise.standard_normal(pressure.shape)

    def _nu(self, times):
        first = np.interp(times, *zip(self._from, self._to, strict=True))
        return np.hstack([first, np.full_like(times, -20)])


def test_a_day_in_the_life(plant, tmp_path):
    gt1, engine = source(channels=["can1", "can2"]), Engine()
    chain = plant([gt1], [LOW | {"amplitude_limit_pascals": 10}])
    daemon, sent, expected = chain.daemon, RATE_HZ, []
    eroding, unstable, over_limit = ((name, "can1") for name in (ERODING, UNSTABLE, OVER_LIMIT))
    sensor = ("AfpMonitorSensorFault", "can1")

    with sender(gt1) as send:

        def scene(samples, *notified):
            nonlocal sent
            with prometheus.frozen():
                send(samples)
                daemon.once_processed(sent := sent + len(samples))
            expected.extend(notified)
            wait_for(lambda: len(shown(chain.notifications)) >= len(expected))
            assert shown(chain.notifications) == expected

        def rest():
            """Until the next onset would no longer count as one of the same alert."""
            wait_for(lambda: not prometheus.query(f"last_over_time({RAISED}[{10_000 // HASTE}ms])"))

        def fires_by_released_rules(name):
            return all(
                each.query(f'ALERTS{{alertname="{name}", alertstate="firing"}}')
                for each in released
            )

        send(engine.run(1, flame=False))
        prometheus, released = chain.start_prometheus(), chain.start_released()
        wait_for(lambda: prometheus.query(ONSETS) and all(each.value("up") for each in released))
        for flame in (False, True, False, True):  # a start, a normal stop, and another start
            scene(engine.run(20, flame=flame))

        # So sharp a burst is a break-out too. Both alarms come and go between two scrapes.
        loud = engine.run(40)
        loud[:, :1] += burst(len(loud), at_seconds=3.2, rms=50)
        scene(loud, {over_limit, unstable}, set())
        rest()

        scene(engine.run(45, to=-3, over=30), {eroding})
        wait_for(lambda: fires_by_released_rules(ERODING))
        scene(engine.run(25, to=6, over=10), {unstable})
        wait_for(lambda: fires_by_released_rules(UNSTABLE))
        scene(engine.run(25, to=-20, flame=False), set())  # a trip
        rest()
        scene(engine.run(20))  # a relight
        scene(engine.run(25, to=8), {unstable})

        # A pulled cable is no good news, and what is found when it is back is news again.
        scene(engine.run(20) * [0, 1], {unstable, sensor})
        scene(engine.run(20), {unstable, sensor, (RENEWED, "can1")}, {unstable, sensor}, {unstable})

    wait_for(lambda: daemon.metric("afp_monitor_events_total") == 5)
    daemon.stop(signal.SIGKILL)
    expected.append({("AfpMonitorDown", None)})
    wait_for(lambda: len(shown(chain.notifications)) >= len(expected))
    assert shown(chain.notifications) == expected
    assert prometheus.query(f'ALERTS{{alertname="{UNSTABLE}", alertstate="firing"}}')
    assert fires_by_released_rules(UNSTABLE)
    assert recorded(tmp_path) == [
        {("can1", "over_limit"), ("can1", "unstable")},
        {("can1", "eroding")},
        {("can1", "unstable")},
        {("can1", "eroding"), ("can1", "unstable")},
        {("can1", "eroding"), ("can1", "unstable")},
    ]
    # Whether the cable is back before maintenance is told depends on the machine's speed.
    told = set().union(*shown(chain.notifications, "maintenance"))
    assert told <= {("AfpMonitorSensorNeedsCheck", "can1")}
    beats = [n["groupLabels"]["beat"] for n in chain.notifications if n["receiver"] == "dead-man"]
    assert len(beats) >= 3
    assert all(before != after for before, after in pairwise(beats))


def test_coupled_cans_notify_once_for_their_engine_and_a_real_onset_notifies(plant, tmp_path):
    """The two engines share one chain, which takes several seconds to start."""
    ring = Ring(cans=6, frequency_hz=150, nu=lambda times: np.interp(times, (20, 30), (-2, 6)))
    cans, gt1 = Simulator([ring], RATE_HZ, channels=6, seed=1), source(channels="abcdef")
    rijke = source("rijke", ["p"], sample_rate_hz=10_000)
    first = {"name": "first", "band_hz": [134, 194], "channels": ["p"]}
    chain = plant([gt1, rijke], [LOW | {"channels": list("abcdef")}, first])

    def told(name):
        return shown(chain.notifications, source=name)

    with sender(gt1) as send:
        send(cans.read(RATE_HZ))
        prometheus = chain.start_prometheus()
        wait_for(lambda: prometheus.query(ONSETS))
        for scenes, name in enumerate((ERODING, UNSTABLE), 1):
            with prometheus.frozen():
                send(cans.read(20 * RATE_HZ))
                chain.daemon.once_processed((1 + 20 * scenes) * RATE_HZ)
            wait_for(lambda name=name: any((name, None) in each for each in told("gt1")))
    assert told("gt1") == [{(ERODING, None)}, {(UNSTABLE, None)}]
    assert len(prometheus.query(f'ALERTS{{alertname="{ERODING}", channel!=""}}')) >= 3

    if has_recording := SHARED.exists():
        recording = open_recording(shared("recordings/rijke/ramp-15.txt"), rate_hz=10_000)
        push(rijke, np.concatenate(list(recording.blocks())))
        wait_for(lambda: any((UNSTABLE, "p") in each for each in told("rijke")))
    chain.daemon.stop()
    crossings = {each for event in list_events(tmp_path / "events") for each in event.crossings}
    assert {(None, "low", "eroding"), (None, "low", "unstable")} <= crossings
    assert (("p", "first", "unstable") in crossings) == has_recording
