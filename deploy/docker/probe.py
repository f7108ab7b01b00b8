"""Ask the daemon in this container for its health: `probe.py healthy|ready [PORT]`.

It tries plain HTTP and then TLS, so it needs no change when TLS is switched on. It does not check
the certificate, because the request stays on loopback and holds no secret.
"""

import ssl
import sys
from contextlib import closing
from http.client import HTTPConnection, HTTPException, HTTPSConnection

TIMEOUT_SECONDS = 3


def status(connection: HTTPConnection, route: str) -> int:
    with closing(connection):
        connection.request("GET", f"/-/{route}")
        return connection.getresponse().status


def probe(route: str, port: str = "9814") -> int:
    address = f"127.0.0.1:{port}"
    try:
        return status(HTTPConnection(address, timeout=TIMEOUT_SECONDS), route)
    except (ConnectionError, HTTPException):
        tls = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        tls.check_hostname, tls.verify_mode = False, ssl.CERT_NONE
        return status(HTTPSConnection(address, timeout=TIMEOUT_SECONDS, context=tls), route)


if __name__ == "__main__":
    try:
        answer = probe(*sys.argv[1:])
    except (OSError, HTTPException) as error:
        sys.exit(f"the daemon does not answer: {error}")
    sys.exit(0 if answer == 200 else f"the daemon answers with status {answer}")
