"""What a route is asked, and what it answers."""

import re
from dataclasses import dataclass, field, replace
from http import HTTPStatus
from typing import BinaryIO, Self

from pydantic_core import to_json


@dataclass(frozen=True)
class Request:
    """A request. The names of its headers are in lower case."""

    path: str
    query: str
    headers: dict[str, str] = field(repr=False)
    method: str = "GET"
    body: bytes = field(default=b"", repr=False)

    @property
    def accepts_gzip(self) -> bool:
        offers = self.headers.get("accept-encoding", "").lower().replace(" ", "").split(",")
        return any(re.fullmatch(r"gzip(;q=[0.]*[1-9].*)?", offer) for offer in offers)


@dataclass(frozen=True)
class Response:
    """An answer. A body that is an open file is sent in pieces, and then closed."""

    body: bytes | BinaryIO
    content_type: str = "text/plain; charset=utf-8"
    status: HTTPStatus = HTTPStatus.OK
    headers: dict[str, str] = field(default_factory=dict)

    def with_headers(self, headers: dict[str, str]) -> Self:
        return replace(self, headers=self.headers | headers)


def json_response(content: object, status: HTTPStatus = HTTPStatus.OK) -> Response:
    """Arrays become lists, and a number that is not finite becomes null."""
    body = to_json(content, inf_nan_mode="null", fallback=lambda array: array.tolist())
    return Response(body, "application/json", status)


def error_response(status: HTTPStatus, message: str) -> Response:
    return json_response({"error": message}, status)
