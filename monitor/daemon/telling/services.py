"""The addresses under `notify`, as apprise reaches them. No message here holds an address."""

import logging
from collections.abc import Callable

from monitor.config import Config
from monitor.config.values import SettingError, blaming
from monitor.daemon.telling.notice import Message
from monitor.extras import require

Sender = Callable[[Message], bool]
"""Says whether the service took the message."""

_THEIR_LOGGERS = "apprise", "urllib3"
"""They quote addresses and what servers answer, and an address usually holds a password."""


def open_services(config: Config) -> dict[str, Sender]:
    """A sender for each address, or a `SettingError`. Nothing is sent, and no host is looked up."""
    senders = {}
    for position, secret in enumerate(config.notify):
        address = secret.get_secret_value().strip()
        with blaming("notify", position):
            senders[address] = _sender(address)
    return senders


def _sender(address: str) -> Sender:
    for name in _THEIR_LOGGERS:
        logger = logging.getLogger(name)
        logger.propagate, logger.handlers = False, [logging.NullHandler()]
    apprise = require("apprise", "sending notifications", "apprise")
    service = apprise.Apprise()
    if not service.add(address):
        raise SettingError(
            "apprise does not understand this address: write one such as json://HOST:PORT/PATH "
            "for a webhook, or mailtos://USER:PASSWORD@HOST for mail"
        )

    def send(message: Message) -> bool:
        kind = apprise.NotifyType(message.urgency.name.lower())
        # Declared as text, so that a service which takes HTML has the users' names escaped.
        return bool(service.notify(message.body, message.title, kind, apprise.NotifyFormat.TEXT))

    return send
