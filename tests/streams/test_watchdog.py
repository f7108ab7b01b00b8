import pytest
from zmq import Event

from monitor.streams.watchdog import Verdict, Watchdog
from tests.streams.producers import ANY_PORT, source


def connect(watchdog, now):
    watchdog.notice(Event.CONNECTED, 9, now)
    watchdog.notice(Event.HANDSHAKE_SUCCEEDED, 0, now)


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, [7, 20, 45, 76, 107, 117]),
        ({"socket": "pull"}, [23, 54, 85]),
        ({"socket": "pull", "connect": "ipc://samples"}, []),
        ({"socket": "pull", "bind": ANY_PORT}, []),
        ({"bind": ANY_PORT}, []),
    ],
)
def test_an_idle_producer_is_disturbed_only_where_that_may_help(settings, expected):
    watchdog, replaced = Watchdog(source(**settings)), []
    connect(watchdog, 0)
    for now in range(120):
        if now == 110:
            watchdog.hear(now)
        if watchdog.verdict(now) is Verdict.SILENT:
            replaced.append(now)
            connect(watchdog, now)
    assert replaced == expected


def test_an_absent_producer_is_left_to_libzmq():
    watchdog = Watchdog(source())
    assert watchdog.verdict(100) is None
    connect(watchdog, 100)
    watchdog.notice(Event.DISCONNECTED, 9, 101)
    watchdog.notice(Event.CONNECT_RETRIED, 100, 101)
    assert watchdog.verdict(1000) is None
