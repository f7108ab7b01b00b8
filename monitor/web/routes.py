"""From a request to its response, with no socket."""

from http import HTTPStatus

from monitor.snapshot import Subject
from monitor.web import api, writes
from monitor.web.messages import Request, Response, error_response
from monitor.web.metrics import CONTENT_TYPE, Metrics
from monitor.web.security import Security
from monitor.web.static import page_files


class Routes:
    """Every route. The health routes and the page's files hold no data, and need no token."""

    def __init__(self, subject: Subject, security: Security) -> None:
        self.security = security
        self._subject = subject
        self._metrics = Metrics()
        self._files = page_files()

    def answer(self, request: Request) -> Response:
        path = request.path
        allowed = _methods(path)
        if request.method not in allowed:
            text = f"this route takes {' or '.join(allowed)}"
            refusal = error_response(HTTPStatus.METHOD_NOT_ALLOWED, text)
            return refusal.with_headers({"Allow": ", ".join(allowed)})
        if path == "/-/healthy":
            return _probe(self._subject.healthy, "healthy")
        if path == "/-/ready":
            return _probe(self._subject.ready, "ready")
        if path in self._files:
            return self._files[path].answer(request)
        if not self.security.admits(request.headers.get("authorization", "")):
            refusal = error_response(HTTPStatus.UNAUTHORIZED, "send 'Authorization: Bearer TOKEN'")
            return refusal.with_headers({"WWW-Authenticate": "Bearer"})
        if not self._subject.healthy:
            return error_response(HTTPStatus.SERVICE_UNAVAILABLE, "the daemon has failed")
        if request.method == "POST":
            if reason := self.security.why_not_write(request.headers):
                return error_response(HTTPStatus.FORBIDDEN, reason)
            return writes.answer(self._subject, request)
        if path == "/metrics":
            return Response(self._metrics.render(self._subject), CONTENT_TYPE)
        if path in api.API:
            return api.answer(self._subject, path, request.query)
        return error_response(HTTPStatus.NOT_FOUND, f"try /, /metrics, {', '.join(api.API)}")


def _methods(path: str) -> list[str]:
    if path not in writes.WRITES:
        return ["GET", "HEAD"]
    return ["GET", "HEAD", "POST"] if path in api.API else ["POST"]


def _probe(passes: bool, word: str) -> Response:
    if passes:
        return Response(f"{word}\n".encode())
    return Response(f"not {word}\n".encode(), status=HTTPStatus.SERVICE_UNAVAILABLE)
