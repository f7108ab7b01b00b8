"""Acknowledge and record now: what they do, and who may."""

import re

import pytest
from pydantic import ValidationError

from monitor.storage.catalogue import read_event
from tests.daemon.bench import LIMITED
from tests.daemon.rig import RATE_HZ, config, quiet, running, sender, settings, source
from tests.support.daemon import wait_for

ACKNOWLEDGE, RECORD = "/api/v1/alarms/acknowledge", "/api/v1/events"
ON = {"allow_writes": True}
NOTE = '<b>Pilot "up" 2 %</b>\n燃'


@pytest.fixture(scope="module")
def idle():
    with running(settings(source(), http=ON)) as client:
        yield client


def test_writes_are_off_unless_configured_and_a_reload_turns_them_on():
    values = settings(source())
    with running(values) as daemon:
        for route in (ACKNOWLEDGE, RECORD):
            status, answer = daemon.post(route)
            assert (status, "allow_writes" in answer["error"]) == (403, True)
        assert not daemon.json("/api/v1/sources")[0]["can_acknowledge"]
        daemon.daemon.apply(config(values | {"http": ON}))
        assert daemon.post(ACKNOWLEDGE, b"") == (200, {"acknowledged": []})


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Origin": "OWN"}, 200),
        ({"Origin": "OWN", "Sec-Fetch-Site": "same-origin"}, 200),
        ({"Host": "localhost:9814", "Origin": "http://localhost:9814"}, 200),
        ({"Host": "[::1]:9814"}, 200),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "same-site"}, 403),
        ({"Host": "other.example", "Origin": "http://other.example"}, 403),
        ({"X-Forwarded-For": "192.0.2.1"}, 403),
    ],
)
def test_with_no_token_only_this_machine_and_our_own_page_may_write(idle, headers, status):
    headers = {name: text.replace("OWN", idle.url) for name, text in headers.items()}
    assert idle.post(ACKNOWLEDGE, headers=headers)[0] == status


def test_beyond_loopback_writes_need_the_token(tmp_path):
    with pytest.raises(ValidationError, match="writes need a token"):
        config(settings(source(), listen="0.0.0.0:9814", http=ON))
    (token := tmp_path / "token").write_text("word")
    bearer = {"Authorization": "Bearer word", "Host": "monitor.example"}
    with running(settings(source(), http=ON | {"bearer_token_file": token})) as daemon:
        assert daemon.post(ACKNOWLEDGE)[0] == 401
        assert daemon.post(ACKNOWLEDGE, headers=bearer)[0] == 200
        assert daemon.post(ACKNOWLEDGE, headers=bearer | {"Origin": "http://b.example"})[0] == 403


@pytest.mark.parametrize(
    ("route", "content", "status", "hint"),
    [
        (ACKNOWLEDGE, b"note=text", 400, "JSON"),
        (ACKNOWLEDGE, {"id": 1}, 400, "id: "),
        (ACKNOWLEDGE, {"ids": ["1"]}, 400, "ids.0"),
        (ACKNOWLEDGE, {"note": "x" * 501}, 400, "500 characters"),
        (ACKNOWLEDGE, b'{"note": "\\ud800"}', 400, "JSON"),
        (f"{ACKNOWLEDGE}?source=gt1", {}, 400, "JSON body"),
        (ACKNOWLEDGE, {"source": "gt2"}, 404, "sources"),
        (RECORD, {}, 409, "set events"),
        ("/api/v1/alarms", {}, 405, "GET or HEAD"),
    ],
)
def test_a_wrong_write_is_told_what_to_mend(idle, route, content, status, hint):
    answer = idle.post(route, content)
    assert (answer[0], hint in answer[1]["error"]) == (status, True)


def measured(daemon):
    """The scrape, but for what moves with the clock."""
    return re.sub(r"(?m)^(process_|\w+_(age|lag)_seconds).*\n", "", daemon.get("/metrics"))


def test_an_acknowledgement_is_kept_with_its_note_and_changes_no_metric(tmp_path, monkeypatch):
    monkeypatch.setattr("monitor.daemon.source.STALE_SECONDS", 600)
    gt1 = source(channels=["a", "b"])
    values = settings(gt1, modes=[LIMITED], http=ON, state_dir=tmp_path)
    with running(values) as daemon, sender(gt1) as send:
        send(30 * quiet(2, 2))
        daemon.once_processed(2 * RATE_HZ)
        (first, *others), before = daemon.json("/api/v1/alarms"), measured(daemon)
        order = {"ids": [first["id"], 7], "note": NOTE}
        assert daemon.post(ACKNOWLEDGE, order) == (200, {"acknowledged": [first["id"]]})
        assert daemon.post(ACKNOWLEDGE, order | {"note": "again"})[1] == {"acknowledged": []}
        assert measured(daemon) == before
    with running(values) as daemon:
        assert [each["note"] for each in daemon.json("/api/v1/alarms?acknowledged=true")] == [NOTE]
        assert daemon.post(ACKNOWLEDGE)[1] == {"acknowledged": [each["id"] for each in others]}
        assert daemon.json("/api/v1/alarms?acknowledged=false") == []
        entries = daemon.json("/api/v1/journal")
    assert [each["note"] for each in entries if each["kind"] == "acknowledgement"] == [None, NOTE]


def test_record_now_makes_an_event_with_its_note_and_the_settings(tmp_path):
    gt1, events = source(), {"directory": tmp_path, "seconds_before": 2, "seconds_after": 1}
    modes = [LIMITED | {"margin_per_second": 0}]
    with running(
        settings(gt1, modes=modes, http=ON, events=events, display_unit="psi pp")
    ) as daemon:
        assert daemon.post(RECORD)[0] == 409
        with sender(gt1) as send:
            send(quiet(6)[: 4 * RATE_HZ])
            daemon.once_processed(4 * RATE_HZ)
            answer = daemon.post(RECORD, {"source": "gt1", "note": NOTE})
            assert answer == (202, {"recording": ["gt1"], "seconds_after": 1})
            send(quiet(6)[4 * RATE_HZ :])
        name = wait_for(lambda: daemon.json("/api/v1/journal")[0]["event"])
        (listed,) = daemon.json("/api/v1/events")
        assert (listed["name"], listed["crossings"], listed["requested"]) == (name, [], True)
        assert daemon.metric("afp_monitor_events_total") == 0
        status, headers, page = daemon.fetch(f"/api/v1/events/report?name={name}")
    stored = read_event(tmp_path / name)
    assert stored.requests == [{"time_s": 2, "note": NOTE}]
    assert (str(stored.unit), stored.settings["modes"][0]["amplitude_limit_pascals"]) == (
        "psi pp",
        5,
    )
    assert (status, headers["Content-Type"]) == (200, "text/html; charset=utf-8")
    assert b"psi pp" in page
    assert b"<b>Pilot" not in page
