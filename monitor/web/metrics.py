"""`/metrics`: collected at each scrape from the latest snapshots, so it never waits for a fit."""

from collections.abc import Iterator
from dataclasses import dataclass
from importlib.metadata import version
from operator import attrgetter

from prometheus_client import ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from monitor.snapshot import Services, SourceSnapshot, Subject
from monitor.web.exposition import family, labels
from monitor.web.mode_metrics import ModeMetrics
from monitor.web.spectrum_metrics import render_spectra

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"

GAUGES = {
    "up": ("source_up", "1 while samples arrive."),
    "sample_rate_mismatch": ("sample_rate_mismatch", "1 while the pace is not the configured one."),
    "lag_seconds": ("processing_lag_seconds", "How long received samples wait."),
    "plan.window_seconds": ("window_seconds", "Configured length of the window."),
    "running": ("source_running", "0 while the engine is known to be stopped."),
    "operating_point_stale": ("operating_point_stale", "1 while an operating value is missing."),
    "update.stop_contradicted": ("stop_contradicted", "1 while a stopped engine has a live mode."),
    "calibrated": ("source_calibrated", "0 if the amplitudes are raw numbers, and not pascals."),
}
"""The metric and the help of each field of a `SourceSnapshot`."""

COUNTERS = {
    "samples": "Rows processed.",
    "samples_lost": "Rows known to be missing.",
    "stream_restarts": "Breaks of unknown length in the stream.",
    "reconnects": "Times that the link was given up and made again.",
    "handshake_failures": "Failed ZeroMQ handshakes.",
    "fits": "Estimates made.",
    "fits_skipped": "Estimates left out to catch up with the stream.",
    "pipeline_failures": "Internal errors, each of which emptied some windows.",
    "stage_failures": "Those of them that left the other modes and the limits working.",
    "state_write_failures": "Failures to save the windows.",
    "events": "Events recorded.",
    "event_write_failures": "Events that could not be recorded.",
}
"""The help of each field of `Counters`."""

SERVICES = {
    "history_write_failures": "Failures to save the history.",
    "history_files_set_aside": "Files of history that were damaged, or from a newer version.",
    "notifications": "Messages sent to the addresses under notify.",
    "notification_failures": "Attempts to send one that failed.",
}
"""The help of each counter among the `Services`."""


class Metrics:
    """Writes a scrape."""

    def __init__(self) -> None:
        self._modes = ModeMetrics()
        self._process = ProcessCollector(registry=None)
        self._version = version("afp-monitor")

    def render(self, subject: Subject) -> bytes:
        sources = subject.snapshots()
        collector = _HealthCollector(
            sources, subject.services(), subject.reload_successful, self._version
        )
        small = map(generate_latest, (collector, self._process))
        return b"".join(
            [*self._modes.render(sources), *render_spectra(sources), *_sensors(sources), *small]
        )


def _sensors(sources: list[SourceSnapshot]) -> Iterator[bytes]:
    in_service = [
        (labels(source=source.name, channel=channel), channel not in source.plan.out_of_service)
        for source in sources
        for channel in source.plan.channels
    ]
    faults = [
        (labels(source=source.name, channel=channel, fault=fault), 1)
        for source in sources
        for channel, names in source.update.sensor_faults.items()
        for fault in names
    ]
    yield from family("afp_monitor_sensor_in_service", "0 if it is out of service.", in_service)
    yield from family("afp_monitor_sensor_fault", "1 while present; absent otherwise.", faults)


@dataclass(frozen=True)
class _HealthCollector(Collector):
    """The metrics of the sources and of the daemon."""

    sources: list[SourceSnapshot]
    services: Services
    reload_successful: bool
    version: str

    def collect(self) -> Iterator[Metric]:
        for field, (name, description) in GAUGES.items():
            gauge = GaugeMetricFamily(f"afp_monitor_{name}", description, labels=["source"])
            for source in self.sources:
                gauge.add_metric([source.name], attrgetter(field)(source))
            yield gauge
        for field, description in COUNTERS.items():
            counter = CounterMetricFamily(f"afp_monitor_{field}", description, labels=["source"])
            for source in self.sources:
                counter.add_metric([source.name], getattr(source.counters, field))
            yield counter
        rejected = CounterMetricFamily(
            "afp_monitor_messages_rejected", "Messages refused.", labels=["source", "reason"]
        )
        for source in self.sources:
            for reason, count in source.counters.rejected.items():
                rejected.add_metric([source.name, reason], count)
        yield rejected
        point = GaugeMetricFamily(
            "afp_monitor_operating_point", "A slow number of the engine.", labels=["source", "name"]
        )
        for source in self.sources:
            for name, value in source.operating_point.items():
                point.add_metric([source.name, name], value)
        yield point
        for field, description in SERVICES.items():
            total = getattr(self.services, field)
            yield CounterMetricFamily(f"afp_monitor_{field}", description, total)
        yield GaugeMetricFamily(
            "afp_monitor_config_last_reload_successful",
            "0 if the last reload was refused.",
            self.reload_successful,
        )
        build = GaugeMetricFamily("afp_monitor_build_info", "Always 1.", labels=["version"])
        build.add_metric([self.version], 1)
        yield build
