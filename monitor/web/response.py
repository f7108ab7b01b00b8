"""What a route answers."""

from dataclasses import dataclass, field
from http import HTTPStatus

from pydantic_core import to_json


@dataclass(frozen=True)
class Response:
    """A whole answer, held in memory."""

    body: bytes
    content_type: str = "text/plain; charset=utf-8"
    status: HTTPStatus = HTTPStatus.OK
    headers: dict[str, str] = field(default_factory=dict)


def json_response(content: object, status: HTTPStatus = HTTPStatus.OK) -> Response:
    """Arrays become lists, and a number that is not finite becomes null."""
    body = to_json(content, inf_nan_mode="null", fallback=lambda array: array.tolist())
    return Response(body, "application/json", status)


def error_response(status: HTTPStatus, message: str) -> Response:
    return json_response({"error": message}, status)
