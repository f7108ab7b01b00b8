"""TLS and the bearer token."""

import re
import ssl
import subprocess

from monitor.daemon.control import cautions
from monitor.daemon.control.cautions import exposures
from monitor.web.api import API
from tests.daemon.rig import config, running, settings, source
from tests.support.daemon import Client, fetch
from tests.support.needs import program


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def test_data_needs_the_token_and_a_reload_changes_it(tmp_path, caplog):
    caplog.set_level("DEBUG")
    file = tmp_path / "token"
    file.write_bytes(b"\xef\xbb\xbffirst-secret\r\n")
    values = settings(source(), http={"bearer_token_file": file})
    with running(values) as client:
        for path in ("/metrics", *API):
            for headers in ({}, bearer("first"), bearer("é"), {"Authorization": "first-secret"}):
                assert client.fetch(path, headers)[0] == 401
            status, _, body = client.fetch(path, bearer("first-secret"))
            assert status in (200, 400)
            assert b"secret" not in body
        assert [client.fetch(path)[0] for path in ("/", "/-/healthy", "/-/ready")] == [200] * 3
        file.write_text("second-secret")
        client.daemon.apply(config(values))
        assert client.fetch("/metrics", bearer("first-secret"))[0] == 401
        assert client.fetch("/metrics", bearer("second-secret"))[0] == 200
    assert "secret" not in caplog.text


def test_tls(tmp_path, caplog):
    certificate, key = tmp_path / "certificate.pem", tmp_path / "key.pem"
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=test"
    names = ["-addext", "subjectAltName=IP:127.0.0.1", "-out", certificate, "-keyout", key]
    subprocess.run([program("openssl"), *request.split(), *names], check=True, capture_output=True)
    with running(
        settings(source(), http={"certificate_file": certificate, "key_file": key})
    ) as plain:
        assert fetch(plain.url.replace("https:", "http:"))[0] is None
        client = Client(plain.url, ssl.create_default_context(cafile=certificate))
        assert client.metric("afp_monitor_source_up") == 0
    assert not [record for record in caplog.records if record.name.startswith("monitor.web")]


def test_listening_beyond_loopback_unprotected_is_warned_of(tmp_path, monkeypatch, caplog):
    (token := tmp_path / "token").touch()
    assert list(exposures(config(settings(source(), listen="[::1]:9814")))) == []
    wide = settings(source(bind="tcp://*:5555"), listen="0.0.0.0:9814")
    http, stream = exposures(config(wide))
    assert "beyond loopback, without TLS or a bearer token:" in http
    assert "beyond loopback, without CURVE" in stream
    assert "without TLS:" in next(exposures(config(wide | {"http": {"bearer_token_file": token}})))
    # The running daemon logs them. Here loopback stands in for the network.
    monkeypatch.setattr(cautions, "_LOOPBACK", re.compile("nothing"))
    with running(settings(source())):
        assert caplog.text.count("beyond loopback") == 2
