"""TLS and the bearer token, read from their files. No message here holds a secret."""

import hmac
import re
import ssl
from dataclasses import dataclass, field
from pathlib import Path

from monitor.config import HttpSettings
from monitor.config.values import SettingError

_LONGEST_TOKEN = 4096


@dataclass(frozen=True)
class Security:
    """What protects the routes. By default, nothing."""

    tls: ssl.SSLContext | None = None
    token: bytes | None = field(default=None, repr=False)

    def admits(self, authorization: str) -> bool:
        """Whether a request with this Authorization header may read data."""
        if self.token is None:
            return True
        scheme, _, token = authorization.partition(" ")
        return scheme.lower() == "bearer" and hmac.compare_digest(
            token.strip().encode("utf-8", "replace"), self.token
        )


def read_security(settings: HttpSettings) -> Security:
    """Raises `SettingError` for a file that does not hold what it should."""
    return Security(
        _tls(settings.certificate_file, settings.key_file) if settings.certificate_file else None,
        _token(settings.bearer_token_file) if settings.bearer_token_file else None,
    )


def _tls(certificate: Path, key: Path | None) -> ssl.SSLContext:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    try:
        # Given no password, OpenSSL would ask for one on the terminal.
        context.load_cert_chain(certificate, key, password="")
    except OSError as error:
        raise SettingError(
            f"cannot use {certificate} with {key} ({error.strerror}): "
            "they must be a PEM certificate and its own PEM key, with no pass phrase",
            "http",
            "certificate_file",
        ) from None
    return context


def _token(path: Path) -> bytes:
    with path.open("rb") as file:
        token = file.read(2 * _LONGEST_TOKEN).removeprefix(b"\xef\xbb\xbf").strip()
    if not re.fullmatch(rb"[!-~]+", token) or len(token) > _LONGEST_TOKEN:
        raise SettingError(
            f"{path} must hold the token alone: one line of ASCII with no spaces, "
            "such as the output of 'openssl rand -hex 32'",
            "http",
            "bearer_token_file",
        )
    return token
