"""A real Alertmanager on the shipped configuration, hastened, and a webhook on loopback."""

import json
import subprocess
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

from tests.deploy.files import DEPLOY, hastened
from tests.support.daemon import fetch, free_port, wait_for
from tests.support.needs import program


@contextmanager
def alertmanager(folder):
    """Gives its address, and a list that grows by each notification."""
    notifications = []

    class Webhook(BaseHTTPRequestHandler):
        def do_POST(self):
            notifications.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(200)
            self.end_headers()

    webhook = HTTPServer(("127.0.0.1", 0), Webhook)
    threading.Thread(target=webhook.serve_forever, daemon=True).start()
    config = folder / "alertmanager.yml"
    shipped = hastened(DEPLOY / "alertmanager/alertmanager.yml")
    config.write_text(shipped.replace(":9815/", f":{webhook.server_port}/"))
    address = f"127.0.0.1:{free_port()}"
    command = [
        program("prometheus-alertmanager"),
        f"--config.file={config}",
        f"--storage.path={folder / 'alertmanager-data'}",
        f"--web.listen-address={address}",
        "--cluster.listen-address=",
    ]
    with webhook, subprocess.Popen(command) as process:
        try:
            wait_for(lambda: fetch(f"http://{address}/-/ready")[0] == 200)
            yield address, notifications
        finally:
            process.kill()
            webhook.shutdown()
