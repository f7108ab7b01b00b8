"""TLS, the bearer token, and who may write. No message here holds a secret."""

import hmac
import re
import ssl
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from monitor.config import HttpSettings
from monitor.config.values import SettingError, is_loopback

_LONGEST_TOKEN = 4096


@dataclass(frozen=True)
class Security:
    """What protects the routes. By default, nothing."""

    tls: ssl.SSLContext | None = None
    token: bytes | None = field(default=None, repr=False)
    allows_writes: bool = False

    def admits(self, authorization: str) -> bool:
        """Whether a request with this Authorization header may read data."""
        if self.token is None:
            return True
        scheme, _, token = authorization.partition(" ")
        return scheme.lower() == "bearer" and hmac.compare_digest(
            token.strip().encode("utf-8", "replace"), self.token
        )

    def why_not_write(self, headers: Mapping[str, str]) -> str | None:
        """Why a request that `admits` has passed may not write; None if it may."""
        if not self.allows_writes:
            return "writes are off: set http.allow_writes in the daemon's configuration"
        if _is_from_another_origin(headers):
            return "a page from another origin may not write"
        # A proxy, or a site whose name was pointed at 127.0.0.1, also arrives on loopback.
        host = re.sub(r":[0-9]*$", "", headers.get("host", ""))
        is_relayed = not headers.keys().isdisjoint(("forwarded", "x-forwarded-for", "via"))
        if self.token is None and (is_relayed or not is_loopback(host)):
            return "beyond loopback, a write needs a token: set http.bearer_token_file"
        return None


def _is_from_another_origin(headers: Mapping[str, str]) -> bool:
    """Browsers set these headers, and no page can change them. Other clients send neither."""
    if site := headers.get("sec-fetch-site"):
        return site not in ("same-origin", "none")
    origin = headers.get("origin")
    return origin is not None and origin.partition("://")[2] != headers.get("host")


def read_security(settings: HttpSettings) -> Security:
    """Raises `SettingError` for a file that does not hold what it should."""
    return Security(
        _tls(settings.certificate_file, settings.key_file) if settings.certificate_file else None,
        _token(settings.bearer_token_file) if settings.bearer_token_file else None,
        settings.allow_writes,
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
