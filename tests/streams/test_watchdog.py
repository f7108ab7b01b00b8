from zmq import Event

from monitor.streams.watchdog import Verdict, Watchdog


def connect(watchdog, now):
    watchdog.notice(Event.CONNECTED, 9, now)
    watchdog.notice(Event.HANDSHAKE_SUCCEEDED, 0, now)


def test_an_idle_producer_is_disturbed_less_and_less_often():
    watchdog, replaced = Watchdog(connects=True), []
    connect(watchdog, 0)
    for now in range(120):
        if now == 110:
            watchdog.hear(now)
        if watchdog.verdict(now) is Verdict.SILENT:
            replaced.append(now)
            connect(watchdog, now)
    assert replaced == [7, 20, 45, 76, 107, 117]


def test_an_absent_producer_is_left_to_libzmq():
    watchdog = Watchdog(connects=True)
    assert watchdog.verdict(100) is None
    connect(watchdog, 100)
    watchdog.notice(Event.DISCONNECTED, 9, 101)
    watchdog.notice(Event.CONNECT_RETRIED, 100, 101)
    assert watchdog.verdict(1000) is None
