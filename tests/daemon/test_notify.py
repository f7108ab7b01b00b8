"""Notifications, through apprise, to a webhook of our own on loopback."""

import json
import logging
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

from monitor.config.values import SettingError
from monitor.daemon import source as monitored
from monitor.daemon.control.preflight import read_files
from monitor.daemon.fitting import conditions
from monitor.daemon.telling import notifier
from monitor.daemon.telling.notice import Notice, Urgency
from tests.daemon.bench import LIMITED
from tests.daemon.rig import RATE_HZ, burst, config, push, quiet, running, settings, source
from tests.support.daemon import wait_for


@contextmanager
def webhook(refusals=0):
    """It answers so many messages with an error that quotes their path, and keeps the rest."""
    hook = SimpleNamespace(messages=[], refusals=refusals)

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            hook.refusals -= 1
            hook.messages += [message] * (hook.refusals < 0)
            self.send_response(200 if hook.refusals < 0 else 500)
            self.end_headers()
            self.wfile.write(self.path.encode())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        hook.address = f"json://user:secret-word@127.0.0.1:{server.server_port}/secret-path"
        hook.text = lambda: "\n".join(each["message"] for each in hook.messages)
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield hook
        finally:
            server.shutdown()


def test_an_alarm_and_blindness_reach_each_address_in_spite_of_failures(monkeypatch, caplog):
    caplog.set_level(logging.DEBUG)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(notifier, "RETRY_SECONDS", (0.05, 0.1))
    gt1 = source()
    with webhook(refusals=10**6) as broken, webhook(refusals=2) as hook:
        modes = [LIMITED | {"margin_per_second": 0}]
        with running(settings(gt1, modes=modes, notify=[broken.address, hook.address])) as daemon:
            push(gt1, quiet(20) + burst(20 * RATE_HZ, at_seconds=3.2, rms=25))
            wait_for(lambda: "The alarm over_limit of mode low has ended." in hook.text())
            for module in (monitored, conditions):
                monkeypatch.setattr(module, "STALE_SECONDS", 0.1)
            wait_for(lambda: "The monitor is blind: no samples arrive." in hook.text())
            assert daemon.metric("afp_monitor_notification_failures_total") > 2
            broken.refusals = 0
            wait_for(lambda: broken.text() == hook.text())
            shown = (
                daemon.get("/api/v1/sources") + daemon.get("/metrics") + repr(daemon.daemon._config)
            )
    assert hook.messages[0]["type"] == "failure"
    assert hook.text().count("gt1: Mode low is over its limit on a (alarm over_limit).") == 1
    assert "notify[0] (json) did not take a message" in caplog.text
    assert "secret-" not in caplog.text + shown


def test_a_flood_is_held_to_the_rate_and_keeps_the_urgent_and_the_newest(monkeypatch):
    monkeypatch.setattr(notifier, "BURST", 1)
    monkeypatch.setattr(notifier, "RESERVE", 1)
    sent, teller = [], notifier.Notifier()
    teller.apply({"test://": lambda message: sent.append(message) or True})
    (outbox,) = teller._outboxes.values()
    teller.tell(Notice("gt1", "First.", Urgency.WARNING))
    wait_for(lambda: teller.totals.sent == 1)
    teller.tell(Notice("gt1", "Second.", Urgency.WARNING))
    assert not outbox.is_due
    teller.tell(Notice("gt1", "Critical.", Urgency.FAILURE))
    wait_for(lambda: teller.totals.sent == 2)
    teller.tell(Notice("gt1", "Urgent. Look.", Urgency.FAILURE))
    for number in range(100):
        teller.tell(Notice("gt1", f"Number {number}.", Urgency.SUCCESS))
    assert not outbox.is_due
    teller.close(60)
    *lines, last = sent[2].body.splitlines()
    assert sent[2].title == "gt1: Urgent (and 39 more)"
    assert (lines[0][-13:], lines[-1][-10:]) == ("Urgent. Look.", "Number 99.")
    assert last.startswith("61 more are left out")


def test_an_address_that_is_not_understood_is_refused_without_quoting_it(caplog):
    with pytest.raises(SettingError, match="does not understand") as caught:
        read_files(config(settings(source(), notify="nonesuch://secret-word@127.0.0.1")))
    assert caught.value.location == ("notify", 0)
    assert "secret-word" not in str(caught.value) + caplog.text
