"""The live page's files. Only listed files are served, so no request can name another."""

from http import HTTPStatus
from importlib.util import find_spec
from pathlib import Path

from monitor.web.response import Response

# Not `mimetypes`: it asks the system, and some Windows machines call scripts plain text.
_CONTENT_TYPES = {
    ".html": "text/html; charset=utf-8",
    ".js": "text/javascript; charset=utf-8",
    ".css": "text/css; charset=utf-8",
    ".svg": "image/svg+xml",
}


def page_files() -> dict[str, Path]:
    """The file behind each path."""
    folder = Path(__file__).with_name("page")
    files = [file for file in folder.glob("*") if file.suffix in _CONTENT_TYPES]
    if (plotly := find_spec("plotly")) and plotly.origin:
        files.append(Path(plotly.origin).parent / "package_data" / "plotly.min.js")
    return {"/" if file.name == "index.html" else f"/page/{file.name}": file for file in files}


def file_response(file: Path, cached_tag: str | None) -> Response:
    """The file, unless the browser holds this very version."""
    stat = file.stat()
    headers = {"ETag": f'"{stat.st_mtime_ns:x}-{stat.st_size:x}"', "Cache-Control": "no-cache"}
    content_type = _CONTENT_TYPES[file.suffix]
    if cached_tag == headers["ETag"]:
        return Response(b"", content_type, HTTPStatus.NOT_MODIFIED, headers)
    return Response(file.read_bytes(), content_type, headers=headers)
