"""The JSON routes under `/api/v1/`."""

from collections.abc import Callable
from http import HTTPStatus
from urllib.parse import parse_qsl

from monitor.pipeline.advice import ADVICE
from monitor.snapshot import SourceSnapshot, Subject
from monitor.web.messages import Response, error_response, json_response


def _estimates(subject: Subject, _query: str) -> Response:
    return json_response(
        [
            {"source": source.name} | estimate.as_record()
            for source in subject.snapshots()
            for estimate in source.update.estimates
        ]
    )


def _sources(subject: Subject, _query: str) -> Response:
    return json_response([_described(source) for source in subject.snapshots()])


def _described(source: SourceSnapshot) -> dict[str, object]:
    thresholds = {name: mode.model_dump(include=_MODE_KEYS) for name, mode in source.modes.items()}
    return {
        "name": source.name,
        "up": source.up,
        "sample_rate_hz": source.plan.sample_rate_hz,
        "window_seconds": source.plan.window_seconds,
        "update_seconds": source.plan.update_seconds,
        "samples": source.counters.samples,
        "samples_lost": source.counters.samples_lost,
        "messages_rejected": sum(source.counters.rejected.values()),
        "lag_seconds": source.lag_seconds,
        "sample_rate_mismatch": source.sample_rate_mismatch,
        "modes": [
            {"channel": estimate.channel, "mode": estimate.mode} | thresholds[estimate.mode]
            for estimate in source.update.estimates
        ],
    }


def _of_one_mode(read: Callable[[str, str, str], object], query: str) -> Response:
    parameters = dict(parse_qsl(query))
    try:
        source, channel, mode = (parameters[name] for name in ("source", "channel", "mode"))
    except KeyError:
        return error_response(HTTPStatus.BAD_REQUEST, "give the parameters source, channel, mode")
    try:
        return json_response(read(source, channel, mode))
    except KeyError:
        return error_response(HTTPStatus.NOT_FOUND, "no such mode: see /api/v1/sources")


_MODE_KEYS = {"band_hz", "margin_per_second", "amplitude_limit_pascals", "amplitude_floor_pascals"}

API: dict[str, Callable[[Subject, str], Response]] = {
    "/api/v1/estimates": _estimates,
    "/api/v1/sources": _sources,
    "/api/v1/advice": lambda _subject, _query: json_response(ADVICE),
    "/api/v1/history": lambda subject, query: _of_one_mode(subject.history, query),
    "/api/v1/detail": lambda subject, query: _of_one_mode(subject.detail, query),
}
"""Each route, as a function of the daemon and the query string."""
