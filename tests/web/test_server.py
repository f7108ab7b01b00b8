"""HTTP itself: limits, framing, compression and caching."""

import gzip
import re
import socket
from contextlib import ExitStack
from http.client import HTTPConnection, HTTPResponse
from urllib.parse import urlsplit

import pytest

from monitor.web import server
from monitor.web.exchange import LONGEST_REQUEST_BYTES
from tests.daemon.rig import running, settings, source

OPENING = b"GET /-/ready HTTP/1.1\r\nHost: here\r\n"
POSTING = b"POST /api/v1/events HTTP/1.1\r\nHost: here\r\n"
CHUNKS = (b"1000\r\n" + bytes(0x1000) + b"\r\n") * 33


@pytest.fixture(scope="module")
def daemon():
    with running(settings(source())) as client:
        client.address = "127.0.0.1", urlsplit(client.url).port
        yield client


def padded(length):
    return (OPENING + b"Cookie: ").ljust(length - 4, b"x") + b"\r\n\r\n"


@pytest.mark.parametrize(
    ("request_", "status"),
    [
        pytest.param(padded(LONGEST_REQUEST_BYTES), 200, id="at the limit"),
        pytest.param(padded(LONGEST_REQUEST_BYTES + 1), 431, id="past the limit"),
        pytest.param(OPENING + b"A: b\r\n" * 10_000, 431, id="headers that do not end"),
        pytest.param(b"GET /" + b"x" * 50_000, 431, id="a line that does not end"),
        pytest.param(OPENING + b"Content-Length: 1000000000000\r\n\r\nx", 200, id="a huge body"),
        pytest.param(OPENING + b"Transfer-Encoding: chunked\r\n\r\nx\r\n", 400, id="a bad body"),
        pytest.param(b"PUT / HTTP/1.1\r\nHost: here\r\nContent-Length: 1\r\n\r\nx", 405, id="PUT"),
        pytest.param(OPENING + b"Authorization Bearer secret\r\n\r\n", 400, id="no colon"),
        pytest.param(b"GET //metrics HTTP/1.0\r\n\r\n", 200, id="HTTP/1.0 and two slashes"),
        pytest.param(POSTING + b"Content-Length: 1000000000000\r\n\r\nx", 413, id="a huge POST"),
        pytest.param(POSTING + b"Transfer-Encoding: chunked\r\n\r\n" + CHUNKS, 413, id="chunks"),
    ],
)
def test_each_request_is_answered_at_once(daemon, caplog, request_, status):
    with socket.create_connection(daemon.address, 30) as connection:
        connection.sendall(request_)
        with HTTPResponse(connection) as response:
            response.begin()
            assert response.status == status
            assert b"secret" not in response.read()
    assert not caplog.records


def test_a_refused_client_that_goes_on_sending_is_cut_off(daemon):
    with socket.create_connection(daemon.address, 30) as connection, pytest.raises(ConnectionError):
        connection.sendall(OPENING + b"A: b\r\n" * 10_000_000)


def test_one_connection_serves_many_requests(daemon):
    client, sockets = HTTPConnection(*daemon.address, timeout=30), set()
    for method, path in [("HEAD", "/"), ("GET", "/"), ("GET", "/none"), ("HEAD", "/metrics")] * 2:
        client.request(method, path)
        assert bool(client.getresponse().read()) == (method == "GET")
        sockets.add(client.sock)
    client.close()
    assert len(sockets) == 1


def test_a_target_may_be_a_whole_address(daemon):
    client = HTTPConnection(*daemon.address, timeout=30)
    for route, text in (
        ("/metrics", b"afp_monitor_source_up"),
        ("", b"<html"),
        ("/api/v1/history?source=gt1&channel=a&mode=low", b"nu_high"),
    ):
        client.request("GET", daemon.url + route)
        assert text in client.getresponse().read()
    client.close()


def test_idle_connections_cannot_keep_a_scrape_out(daemon, monkeypatch):
    monkeypatch.setattr(server, "MOST_CONNECTIONS", 4)
    with ExitStack() as stack:
        idle = [stack.enter_context(socket.create_connection(daemon.address, 30)) for _ in range(6)]
        idle[-1].sendall(b"GET /metr")
        assert daemon.metric("afp_monitor_source_up") == 0
        assert idle[0].recv(1) == b""


def test_the_page_is_served_and_nothing_else_of_the_disk(daemon):
    status, headers, body = daemon.fetch("/")
    assert (status, headers["Content-Type"]) == (200, "text/html; charset=utf-8")
    for path in re.findall(r'(?:src|href)="(page/[^"]+)"', body.decode()):
        assert daemon.fetch(f"/{path}", method="HEAD")[0] == 200
    assert daemon.fetch("/page/../server.py")[0] == 404


def test_the_plots_load_compressed_and_cached(daemon):
    path, browser = "/page/plotly.min.js", {"Accept-Encoding": "gzip, deflate, br"}
    _, _, plain = daemon.fetch(path, {"Accept-Encoding": "gzip;q=0, identity"})
    _, headers, packed = daemon.fetch(path, browser)
    assert headers["Content-Encoding"] == "gzip"
    assert gzip.decompress(packed) == plain
    assert len(packed) < 0.4 * len(plain)
    assert headers["Cache-Control"].startswith("max-age=")
    assert daemon.fetch(path, browser | {"If-None-Match": headers["ETag"]})[0] == 304
