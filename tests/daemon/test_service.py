"""Starting, checking, reloading and ending."""

import signal
import socket
import subprocess

import pytest
import yaml

from monitor.cli.check import check
from monitor.config import Address
from monitor.config.values import SettingError
from monitor.errors import InputError
from tests.daemon.rig import (
    LOW,
    NU,
    config,
    push,
    quiet,
    running,
    sender,
    settings,
    source,
)
from tests.support.daemon import (
    COMMAND,
    Client,
    Daemon,
    fetch,
    free_endpoint,
    free_port,
    patched,
    wait_for,
)

RELOADED = "afp_monitor_config_last_reload_successful"


@pytest.fixture
def taken():
    with socket.create_server(("127.0.0.1", 0)) as holder:
        yield f"127.0.0.1:{holder.getsockname()[1]}"


def written(folder, values):
    path = folder / "monitor.yaml"
    path.write_text(yaml.safe_dump({"listen": "127.0.0.1:0"} | values))
    return path


def test_check_lists_what_is_watched_and_changes_nothing(tmp_path, capsys):
    check(written(tmp_path, settings(source(channels=["a", "b"]), state_dir="state")))
    assert "gt1: low (120:180 Hz) on a, b" in capsys.readouterr().out
    assert [path.name for path in tmp_path.iterdir()] == ["monitor.yaml"]


def test_check_and_run_warn_of_a_mode_without_an_amplitude_limit(tmp_path, caplog):
    guarded = LOW | {"name": "guarded", "amplitude_limit_pascals": 100}
    values = settings(source(), modes=[LOW, guarded])
    check(written(tmp_path, values))
    with running(values):
        warnings = [line.split(",")[0] for line in caplog.messages if "limit" in line]
    assert warnings == ["mode low has no amplitude limit"] * 2


def test_an_edit_takes_effect_without_a_signal_and_keeps_the_connection(tmp_path):
    gt1 = source()
    eager = patched("from monitor.daemon.control import edits; edits.LOOK_SECONDS = 0.1")
    with Daemon(tmp_path, settings(gt1), command=eager) as daemon, sender(gt1) as send:
        send(quiet(5))
        daemon.once_processed(10_000)
        # Kubernetes edits a file by pointing a link elsewhere.
        daemon.config = tmp_path / "new.yaml"
        gt1 |= {"amplitude_limit_pascals": 9, "channels": [{"name": "a", "angle_degrees": 10}]}
        daemon.configure(settings(gt1, modes=[LOW | {"amplitude_limit_pascals": 0.1}]))
        (tmp_path / "link").symlink_to(daemon.config)
        (tmp_path / "link").replace(tmp_path / "monitor.yaml")
        wait_for(lambda: daemon.metric("thermoacoustic_overall_limit_pascals") == 9)
        send(quiet(1))
        estimate = daemon.once_processed(12_000)["a"]
    assert "over_limit" in estimate["alarms"]
    assert estimate["data_seconds"] > 5
    assert (daemon.log.count("listening on"), daemon.log.count("reloaded")) == (1, 1)


def test_check_names_the_setting_that_cannot_work(tmp_path, taken):
    (tmp_path / "file").write_text("two words")
    for values, message in (
        (settings(source(), listen=taken), "listen: .* in use"),
        (settings(source(bind=f"tcp://{taken}")), r"sources\[0\].bind: .* in use"),
        (settings(source(), state_dir="file/state"), "state_dir: .* not a folder"),
        (settings(source(), events={"directory": "file"}), "events.directory: .* not a folder"),
        (
            settings(source(), events={"directory": "events", "quota_megabytes": 0.1}),
            "events.quota_megabytes: ",
        ),
        (settings(source(), http={"bearer_token_file": "file"}), "bearer_token_file: .* alone"),
        (
            settings(source(), http={"certificate_file": "file", "key_file": "file"}),
            "certificate_file: .* PEM",
        ),
    ):
        with pytest.raises(InputError, match=rf"monitor.yaml, line \d+: .*{message}") as caught:
            check(written(tmp_path, values))
        assert "two words" not in str(caught.value)
    check(written(tmp_path, settings(source(), listen=taken)), ports=False)


def test_run_refuses_a_port_in_use_with_one_message(tmp_path, taken):
    path = written(tmp_path, settings(source(), listen=taken))
    ended = subprocess.run([*COMMAND, "run", path], capture_output=True, text=True, timeout=60)
    assert ended.returncode == 2
    (message,) = ended.stderr.splitlines()
    assert f"listen: cannot listen on {taken}: the port is in use" in message


def test_systemd_hears_of_every_stage_and_sigterm_needs_no_peer(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # The path of a Unix socket must be short.
    environment = {"NOTIFY_SOCKET": "notify", "WATCHDOG_USEC": "600000"}
    lonely = source(socket="sub", bind=None, connect=free_endpoint())
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind("notify")
        systemd.settimeout(30)
        notices = iter(lambda: systemd.recv(100).decode().split()[0], None)
        with Daemon(tmp_path, settings(lonely), environment=environment) as daemon:
            assert [next(notices) for _ in range(3)] == ["READY=1", "WATCHDOG=1", "WATCHDOG=1"]
            stages = (notice for notice in notices if notice != "WATCHDOG=1")
            daemon.process.send_signal(signal.SIGHUP)
            assert [next(stages), next(stages)] == ["RELOADING=1", "READY=1"]
            assert daemon.stop() == 0
            assert next(stages) == "STOPPING=1"


def test_a_dead_thread_fails_the_health_route_and_ends_the_process(tmp_path):
    gt1 = source()
    fault = patched(
        "from monitor.daemon.control import service\n"
        "from monitor.daemon.receiving import backlog\n"
        "backlog.Backlog.put, service._UNHEALTHY_SECONDS = None, 0.2"
    )
    with Daemon(tmp_path, settings(gt1), command=fault) as daemon:
        assert daemon.fetch("/-/healthy")[0] == 200
        push(gt1, quiet(0.1))
        wait_for(lambda: daemon.fetch("/-/healthy")[0] != 200)
        assert daemon.fetch("/metrics")[0] != 200
        assert daemon.process.wait(30) == 1
    assert "the thread that receives gt1 has died" in daemon.log


def test_sighup_keeps_unchanged_windows_and_survives_a_bad_file(tmp_path):
    gt1, samples = source(), quiet(12)
    moved = {"name": "moved", "band_hz": [110, 190]}

    def seconds():
        return {each["mode"]: each["data_seconds"] or 0 for each in daemon.estimates()}

    with Daemon(tmp_path, settings(gt1, modes=[LOW, moved])) as daemon, sender(gt1) as send:
        send(samples[:20_000])
        daemon.once_processed(20_000)

        daemon.configure(settings(gt1, windows_seconds=5))
        daemon.process.send_signal(signal.SIGHUP)
        wait_for(lambda: daemon.metric(RELOADED) == 0)
        assert "did you mean 'window_seconds'" in daemon.log
        send(samples[20_000:22_000])
        daemon.once_processed(22_000)
        assert min(seconds().values()) > 9

        modes = [LOW | {"margin_per_second": 7}, moved | {"band_hz": [115, 185]}]
        daemon.configure(settings(gt1, modes=modes))
        daemon.process.send_signal(signal.SIGHUP)
        wait_for(lambda: daemon.metric(RELOADED) == 1)
        assert daemon.metric("thermoacoustic_growth_rate_margin_per_second", mode="low") == 7
        assert daemon.metric(NU, mode="low") < 0
        assert daemon.metric(NU, mode="moved") is None
        send(samples[22_000:])
        daemon.once_processed(24_000)
        assert seconds()["low"] > 9
        assert seconds()["moved"] < 1.1


def test_a_reload_adds_changes_and_removes_sources():
    gt1, removed, added = source(channels=["a", "b"]), source("removed"), source("added")
    with running(settings(gt1, removed)) as client:
        push(gt1, quiet(10, 2))
        client.once_processed(20_000)
        gt1["channels"] = ["a", {"name": "b", "pascals_per_unit": 2}]
        client.daemon.apply(config(settings(gt1, added | {"bind": removed["bind"]})))
        assert [each["name"] for each in client.json("/api/v1/sources")] == ["gt1", "added"]
        push(gt1, quiet(1, 2))
        push(removed, quiet(1))
        client.once_processed(2000, "added")
        found = client.once_processed(22_000)
        assert found["a"]["data_seconds"] > 9
        assert found["b"]["status"] == "warming_up"


def test_a_reload_that_cannot_bind_is_undone(taken):
    gt1, listen = source(), f"127.0.0.1:{free_port()}"
    with running(settings(gt1)) as client:
        with pytest.raises(SettingError, match="in use"):
            client.daemon.apply(config(settings(gt1 | {"bind": f"tcp://{taken}"}, listen=listen)))
        assert fetch(f"http://{listen}/-/ready")[0] is None
        push(gt1, quiet(1))
        client.once_processed(2000)

        client.daemon.apply(config(settings(gt1, listen=Address.parse(listen))))
        assert client.fetch("/-/ready")[0] is None
        assert Client(f"http://{listen}").metric("afp_monitor_samples_total") == 2000


def test_what_a_source_misses_while_a_reload_reconnects_it_is_counted():
    gt1 = source()
    with running(settings(gt1)) as client:
        push(gt1, quiet(1))
        client.once_processed(2000)
        client.daemon.apply(config(settings(gt1 | {"max_message_megabytes": 1})))
        with sender(gt1) as send:
            send.skip(2300)
            send(quiet(1))
        client.once_processed(4000)
        assert client.metric("afp_monitor_samples_lost_total") == 300
