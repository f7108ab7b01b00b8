"""The routes under `/api/v1/`."""

from collections.abc import Callable, Iterable
from dataclasses import asdict
from http import HTTPStatus
from urllib.parse import parse_qsl, quote

from monitor.pipeline.advice import ADVICE
from monitor.pipeline.estimate import Estimate, Update
from monitor.pipeline.rules.verdict import REASONS
from monitor.snapshot import Subject
from monitor.web.messages import Response, error_response, json_response
from monitor.web.sources import described


class _MissingParameterError(Exception):
    """Its argument is the parameter's name."""


class _Query(dict[str, str]):
    """A request's parameters. Without `channel`, a mode is that of the whole engine."""

    def __missing__(self, name: str) -> str:
        raise _MissingParameterError(name)

    @property
    def mode(self) -> tuple[str, str | None, str]:
        return self["source"], self.get("channel"), self["mode"]

    @property
    def sensor(self) -> tuple[str, str]:
        return self["source"], self["channel"]


def answer(subject: Subject, path: str, query: str) -> Response:
    """The answer of one of the routes in `API`."""
    try:
        content = API[path](subject, _Query(parse_qsl(query, keep_blank_values=True)))
    except _MissingParameterError as error:
        return error_response(HTTPStatus.BAD_REQUEST, f"give the parameter {error}")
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


def _history(subject: Subject, query: _Query) -> object:
    spans = {"short": subject.history, "long": subject.long_history}
    if read := spans.get(query.get("span", "short")):
        return read(*query.mode)
    return error_response(HTTPStatus.BAD_REQUEST, "the span is short or long")


def _events(subject: Subject, _query: _Query) -> object:
    keys = "channel", "mode", "alarm"
    return [
        asdict(event)
        | {"crossings": [dict(zip(keys, each, strict=True)) for each in event.crossings]}
        for event in subject.events()
    ]


def _event_file(subject: Subject, query: _Query) -> Response:
    path = subject.event_file(query["name"])
    saving = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(path.name)}"}
    return Response(path.open("rb"), "application/octet-stream", headers=saving)


def _event_estimates(subject: Subject, query: _Query) -> object:
    return subject.event_estimates(query["name"], query.get("channel"), query["mode"])


API: dict[str, Callable[[Subject, _Query], object]] = {
    "/api/v1/estimates": lambda subject, _: _records(subject, lambda update: update.estimates),
    "/api/v1/engine": lambda subject, _: _records(subject, lambda update: update.engine),
    "/api/v1/sources": lambda subject, _: list(map(described, subject.snapshots())),
    "/api/v1/advice": lambda *_: ADVICE,
    "/api/v1/rules": lambda *_: REASONS,
    "/api/v1/history": _history,
    "/api/v1/detail": lambda subject, query: subject.detail(*query.mode),
    "/api/v1/spectrum": lambda subject, query: subject.spectrum(*query.sensor),
    "/api/v1/waterfall": lambda subject, query: subject.waterfall(*query.sensor),
    "/api/v1/alarms": lambda subject, _: subject.alarm_log(),
    "/api/v1/events": _events,
    "/api/v1/events/file": _event_file,
    "/api/v1/events/estimates": _event_estimates,
}
"""Each route gives a whole `Response`, or what is to be sent as JSON."""
