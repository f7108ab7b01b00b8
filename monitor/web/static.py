"""The live page's files. Only listed files are served, so no request can name another."""

import gzip
import threading
from http import HTTPStatus
from importlib.util import find_spec
from pathlib import Path

from monitor.web.messages import Request, Response

# Not `mimetypes`: it asks the system, and some Windows machines call scripts plain text.
_CONTENT_TYPES = {
    ".html": "text/html; charset=utf-8",
    ".js": "text/javascript; charset=utf-8",
    ".css": "text/css; charset=utf-8",
    ".svg": "image/svg+xml",
}

_ASK_EACH_TIME = "no-cache"
"""Our own files must match the daemon, so a browser checks its copy at each visit."""
_KEEP_A_WEEK = "max-age=604800"
"""Plotly's script is large, and the page works with any release of it."""


class StaticFile:
    """A file that is compressed once, when it is first asked for."""

    def __init__(self, path: Path, caching: str) -> None:
        self._path = path
        self._caching = caching
        self._compressed = "", b""
        """The file's tag when it was compressed, and the result."""
        self._lock = threading.Lock()

    def answer(self, request: Request) -> Response:
        """The file, unless the browser holds this very version."""
        stat, content_type = self._path.stat(), _CONTENT_TYPES[self._path.suffix]
        tag = f'"{stat.st_mtime_ns:x}-{stat.st_size:x}{"-gzip" if request.accepts_gzip else ""}"'
        headers = {"ETag": tag, "Cache-Control": self._caching, "Vary": "Accept-Encoding"}
        if tag in request.headers.get("if-none-match", ""):
            return Response(b"", content_type, HTTPStatus.NOT_MODIFIED, headers)
        if not request.accepts_gzip:
            return Response(self._path.open("rb"), content_type, headers=headers)
        with self._lock:
            if self._compressed[0] != tag:
                self._compressed = tag, gzip.compress(self._path.read_bytes(), 6, mtime=0)
            body = self._compressed[1]
        return Response(body, content_type, headers=headers | {"Content-Encoding": "gzip"})


def page_files() -> dict[str, StaticFile]:
    """The file behind each path."""
    files = {
        "/" if path.name == "index.html" else f"/page/{path.name}": StaticFile(path, _ASK_EACH_TIME)
        for path in Path(__file__).with_name("page").iterdir()
        if path.suffix in _CONTENT_TYPES
    }
    if (plotly := find_spec("plotly")) and plotly.origin:
        script = Path(plotly.origin).parent / "package_data" / "plotly.min.js"
        files[f"/page/{script.name}"] = StaticFile(script, _KEEP_A_WEEK)
    return files
