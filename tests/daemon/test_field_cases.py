"""Faults and oddities of real streams, each on a source of its own in one daemon."""

import signal

import numpy as np
import pytest
import zmq

from monitor.pipeline.pipeline import Pipeline
from monitor.simulation.oscillator import Oscillator, Simulator
from tests.daemon.rig import NU, RATE_HZ, config, push, quiet, sender, settings, source
from tests.streams.producers import array_message
from tests.support.daemon import Daemon, free_endpoint, wait_for

UNITS = {"pa": 1.0, "bar": 1e-5, "volts": 2.175e-4}
SOURCES = {
    each["name"]: each
    for each in (
        source("fast"),
        source("late"),
        source("gap"),
        source("repeat"),
        source("short"),
        source("dropping", socket="sub", bind=None, connect=free_endpoint()),
        source("sensors", ["good", "flat", "nan", "infinite", "clipped", "spiky"]),
        source("units", [*UNITS, "static", {"name": "calibrated", "pascals_per_unit": 1e5}]),
        source("counts"),
        source("rate2k"),
        source("rate51k", sample_rate_hz=51_200),
    )
}
SETTINGS = settings(*SOURCES.values())


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    with Daemon(tmp_path_factory.mktemp("field"), SETTINGS) as daemon:
        yield daemon


def counter(daemon, name, source):
    return daemon.metric(f"afp_monitor_{name}_total", source=source)


def fed(daemon, name, samples):
    push(SOURCES[name], samples)
    return daemon.once_processed(len(samples), name)


def test_a_stream_faster_than_real_time_gives_the_pipelines_own_estimates(daemon):
    checked = config(SETTINGS)
    expected = Pipeline(checked.plan(checked.sources[0])).push(quiet(40))[-1].estimates[0]
    estimate = fed(daemon, "fast", quiet(40))["a"]
    assert estimate["status"] == "ok"
    for name in ("nu", "nu_low", "nu_high", "kappa", "gamma", "frequency_hz", "data_seconds"):
        assert estimate[name] == pytest.approx(getattr(expected, name), rel=1e-5)
    assert (counter(daemon, "fits", "fast"), counter(daemon, "fits_skipped", "fast")) == (40, 0)


def test_joining_late_is_no_loss(daemon):
    with sender(SOURCES["late"]) as send:
        send.skip(365 * 86_400 * 51_200)
        send(quiet(5))
    assert daemon.once_processed(5 * RATE_HZ, "late")["a"]["status"] == "ok"
    assert counter(daemon, "samples_lost", "late") == 0


def test_a_gap_is_counted_and_the_rest_of_the_window_is_kept(daemon):
    # Were the two sides spliced, this step in static pressure would ring through the band.
    before, after = quiet(10)[:10_000], quiet(10)[10_777:] + 1e4
    with sender(SOURCES["gap"]) as send:
        send(before)
        send.skip(777)
        send(after)
    estimate = daemon.once_processed(len(before) + len(after), "gap")["a"]
    whole = quiet(10).std()
    assert counter(daemon, "samples_lost", "gap") == 777
    assert (estimate["status"], estimate["regime"]) == ("ok", "stable")
    assert estimate["rms"] == pytest.approx(whole, rel=0.15)
    assert estimate["data_seconds"] > 7


def test_loss_at_the_publishers_high_water_mark_is_counted_exactly(daemon):
    block, sent = np.tile(quiet(10), (5, 1)), 0
    with zmq.Context() as context, context.socket(zmq.XPUB) as publisher:
        publisher.sndhwm, publisher.linger, publisher.rcvtimeo = 1, 0, 30_000
        publisher.bind(SOURCES["dropping"]["connect"])
        publisher.recv()

        def send(samples):
            nonlocal sent
            publisher.send_multipart(array_message(samples, first_sample=sent))
            sent += len(samples)

        def is_settled():
            known = sum(counter(daemon, name, "dropping") for name in ("samples", "samples_lost"))
            return known == sent or send(block[:1])

        send(block[:100])
        daemon.once_processed(100, "dropping")
        daemon.process.send_signal(signal.SIGSTOP)
        try:
            for _ in range(40):
                send(block)
        finally:
            daemon.process.send_signal(signal.SIGCONT)
        # A loss at the very end shows only with the next message, so more are sent till it does.
        wait_for(is_settled)
    assert counter(daemon, "samples_lost", "dropping") >= len(block)


def test_a_repeat_counts_once_and_a_restart_keeps_the_window(daemon):
    first, second, third = np.split(quiet(9), 3)
    with zmq.Context() as context, context.socket(zmq.PUSH) as producer:
        producer.connect(SOURCES["repeat"]["bind"])
        for samples, index in ((first, 0), (second, 6000), (second, 6000), (third, 0)):
            producer.send_multipart(array_message(samples, first_sample=index))
    assert daemon.once_processed(9 * RATE_HZ, "repeat")["a"]["data_seconds"] > 7
    assert counter(daemon, "stream_restarts", "repeat") == 1
    assert counter(daemon, "samples_lost", "repeat") == 0


def test_a_faulty_channel_says_so_and_the_others_go_on(daemon):
    samples = np.tile(quiet(16), (1, 6))
    start = 8 * RATE_HZ
    faulty = samples[start:]
    faulty[:, 1], faulty[:, 2], faulty[:, 3] = 0.25, np.nan, np.inf
    faulty[:, 4] = faulty[:, 4].clip(-0.7, 0.7)
    faulty[500::1000, 5] = 100
    with sender(SOURCES["sensors"]) as send:
        send(samples[:start])
        assert {e["regime"] for e in daemon.once_processed(start, "sensors").values()} == {"stable"}
        send(faulty)
    found = daemon.once_processed(len(samples), "sensors")
    for dead in ("flat", "nan", "infinite"):
        assert (found[dead]["status"], found[dead]["regime"]) == ("no_signal", "unknown")
        assert daemon.metric(NU, channel=dead) is None
    assert daemon.metric("thermoacoustic_warning", channel="clipped", warning="clipping") == 1
    assert daemon.metric("thermoacoustic_warning", channel="spiky", warning="spikes") == 1
    assert daemon.metric(NU, channel="good") == pytest.approx(found["good"]["nu"])
    values = [line.split()[-1] for line in daemon.get("/metrics").splitlines() if line[0] != "#"]
    assert np.isfinite(np.array(values, float)).all()


def test_units_and_static_pressure_change_only_the_scale(daemon):
    pressure = 100 * quiet(10, nu=3.0)
    columns = [*(pressure * scale for scale in UNITS.values()), pressure + 20e5, pressure * 1e-5]
    found = fed(daemon, "units", np.hstack(columns))
    found["counts"] = fed(daemon, "counts", np.round(pressure * 20).astype(np.int16))["a"]
    reference = found["pa"]
    for channel, scale in (UNITS | {"static": 1, "calibrated": 1, "counts": 20}).items():
        assert found[channel]["nu"] == pytest.approx(reference["nu"], abs=0.1)
        assert found[channel]["kappa"] * scale**2 == pytest.approx(reference["kappa"], rel=0.03)
        assert found[channel]["gamma"] / scale**2 == pytest.approx(reference["gamma"], rel=0.03)


def test_the_sample_rate_does_not_change_the_estimate(daemon):
    slow = Simulator([Oscillator(nu=-10.0)], RATE_HZ, seed=2).read(11 * RATE_HZ)
    fast = np.fft.irfft(np.fft.rfft(slow, axis=0), 11 * 51_200, axis=0) * 51_200 / RATE_HZ
    at_2k, at_51k = fed(daemon, "rate2k", slow)["a"], fed(daemon, "rate51k", fast)["a"]
    # It is one realisation, so the two must differ by less than one's own standard deviation.
    assert at_51k["nu"] == pytest.approx(at_2k["nu"], abs=(at_2k["nu_high"] - at_2k["nu_low"]) / 4)
    assert at_51k["gamma"] == pytest.approx(at_2k["gamma"], rel=0.05)


def test_too_short_a_stream_is_warming_up(daemon):
    estimate = fed(daemon, "short", quiet(1))["a"]
    assert (estimate["status"], estimate["regime"], estimate["nu"]) == (
        "warming_up",
        "unknown",
        None,
    )
