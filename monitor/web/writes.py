"""The routes that take a POST. They write to the journal and the events, and to nothing else."""

from collections.abc import Callable
from http import HTTPStatus

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from monitor.errors import InputError
from monitor.snapshot import Subject
from monitor.web.messages import Request, Response, error_response, json_response

LONGEST_NOTE = 500


class _Order(BaseModel):
    """The body of a request. All of it is optional."""

    model_config = ConfigDict(extra="forbid", strict=True, defer_build=True)

    source: str | None = None
    ids: list[int] | None = None
    note: str | None = Field(default=None, max_length=LONGEST_NOTE)


def answer(subject: Subject, request: Request) -> Response:
    """The answer of one of the routes in `WRITES`, to a request that is allowed to write."""
    if request.query:
        # Else a source that is named there would be ignored, and every alarm acknowledged.
        return error_response(HTTPStatus.BAD_REQUEST, "send the parameters as a JSON body")
    try:
        return WRITES[request.path](subject, _Order.model_validate_json(request.body or b"{}"))
    except ValidationError as error:
        fault = error.errors()[0]
        where = ".".join(map(str, fault["loc"]))[:60] or "the body"
        form = '{"source": "gt1", "note": "text"}'
        return error_response(
            HTTPStatus.BAD_REQUEST, f"{where}: {fault['msg']}; send such as {form}"
        )
    except KeyError:
        return error_response(HTTPStatus.NOT_FOUND, "no such name: see /api/v1/sources")
    except InputError as error:
        return error_response(HTTPStatus.CONFLICT, str(error))


def _acknowledge(subject: Subject, order: _Order) -> Response:
    done = subject.acknowledge(order.source, order.ids, (order.note or "").strip())
    return json_response({"acknowledged": done})


def _record(subject: Subject, order: _Order) -> Response:
    sources, seconds = subject.record(order.source, (order.note or "").strip())
    return json_response({"recording": sources, "seconds_after": seconds}, HTTPStatus.ACCEPTED)


WRITES: dict[str, Callable[[Subject, _Order], Response]] = {
    "/api/v1/alarms/acknowledge": _acknowledge,
    "/api/v1/events": _record,
}
