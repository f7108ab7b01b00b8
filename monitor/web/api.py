"""The routes under `/api/v1/` that only read."""

from collections.abc import Callable, Iterable
from dataclasses import asdict
from http import HTTPStatus
from urllib.parse import quote

from monitor.errors import InputError
from monitor.pipeline.advice import ADVICE
from monitor.pipeline.estimate import Estimate, Update
from monitor.pipeline.rules.verdict import REASONS
from monitor.sensors.faults import CHECKS
from monitor.snapshot import Subject
from monitor.web import past
from monitor.web.messages import Response, error_response, json_response
from monitor.web.query import Query
from monitor.web.sources import described

_REPORT_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
"""A report is one file, which loads nothing and runs nothing."""


def answer(subject: Subject, path: str, query: str) -> Response:
    """The answer of one of the routes in `API`."""
    try:
        content = API[path](subject, Query(query))
    except InputError as error:
        return error_response(HTTPStatus.BAD_REQUEST, str(error))
    except (KeyError, FileNotFoundError):
        lists = "/api/v1/events" if path.startswith("/api/v1/events") else "/api/v1/sources"
        return error_response(HTTPStatus.NOT_FOUND, f"no such name: see {lists}")
    return content if isinstance(content, Response) else json_response(content)


def _records(subject: Subject, part: Callable[[Update], Iterable[Estimate]]) -> object:
    return [
        {"source": source.name} | estimate.as_record()
        for source in subject.snapshots()
        for estimate in part(source.update)
    ]


def _sources(subject: Subject, _query: Query) -> object:
    services = subject.services()
    return [described(source, services) for source in subject.snapshots()]


def _events(subject: Subject, _query: Query) -> object:
    keys = "channel", "mode", "alarm"
    return [
        asdict(event)
        | {"crossings": [dict(zip(keys, each, strict=True)) for each in event.crossings]}
        for event in subject.events()
    ]


def _event_file(subject: Subject, query: Query) -> Response:
    path = subject.event_file(query["name"])
    saving = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(path.name)}"}
    return Response(path.open("rb"), "application/octet-stream", headers=saving)


def _event_estimates(subject: Subject, query: Query) -> object:
    return subject.event_estimates(query["name"], query.get("channel"), query["mode"])


def _event_report(subject: Subject, query: Query) -> Response:
    page = subject.event_report(query["name"]).encode()
    policy = {"Content-Security-Policy": _REPORT_POLICY}
    return Response(page, "text/html; charset=utf-8", headers=policy)


API: dict[str, Callable[[Subject, Query], object]] = {
    "/api/v1/estimates": lambda subject, _: _records(subject, lambda update: update.estimates),
    "/api/v1/engine": lambda subject, _: _records(subject, lambda update: update.engine),
    "/api/v1/sources": _sources,
    "/api/v1/advice": lambda *_: ADVICE,
    "/api/v1/rules": lambda *_: REASONS,
    "/api/v1/sensor-checks": lambda *_: CHECKS,
    "/api/v1/history": past.history,
    "/api/v1/trends": past.trends,
    "/api/v1/detail": lambda subject, query: subject.detail(*query.mode),
    "/api/v1/spectrum": lambda subject, query: subject.spectrum(*query.sensor),
    "/api/v1/waterfall": lambda subject, query: subject.waterfall(*query.sensor),
    "/api/v1/alarms": past.alarms,
    "/api/v1/journal": past.journal,
    "/api/v1/events": _events,
    "/api/v1/events/file": _event_file,
    "/api/v1/events/estimates": _event_estimates,
    "/api/v1/events/report": _event_report,
}
"""Each route gives a whole `Response`, or what is to be sent as JSON."""
