"""The daemon as a service: it reloads its settings, tells systemd, and ends if a thread fails."""

import gc
import logging
import time
from pathlib import Path

from monitor.config import load_config
from monitor.daemon.control.edits import Edits
from monitor.daemon.control.preflight import located_in
from monitor.daemon.control.signals import Signals
from monitor.daemon.control.systemd import Systemd
from monitor.daemon.daemon import Daemon
from monitor.daemon.task import CHECK_SECONDS
from monitor.errors import InputError

_UNHEALTHY_SECONDS = 2.0
"""How long a failed daemon goes on answering 503, so that a probe can see why it left."""

_log = logging.getLogger(__name__)


def serve(path: Path, signals: Signals) -> bool:
    """Run until a signal says to stop. False if an internal fault ended it instead."""
    systemd = Systemd()
    edits = Edits(path)
    try:
        with located_in(path):
            daemon = Daemon(load_config(path))
    except MemoryError:
        raise InputError(
            f"{path}: this machine has too little memory for these settings: watch fewer modes "
            "and channels, or share the sources among several daemons"
        ) from None
    with daemon:
        # What was loaded so far lives for ever. Searching it for garbage would only pause a fit.
        gc.freeze()
        _log.info("ready at %s", daemon.url)
        systemd.ready()
        while not signals.stop:
            if faults := daemon.check():
                _log.critical("%s: exiting", "; ".join(faults))
                time.sleep(_UNHEALTHY_SECONDS)
                break
            systemd.still_healthy()
            if signals.reload or edits.has_settled():
                signals.reload = False
                edits.take()
                systemd.reloading()
                _reload(daemon, path)
                systemd.ready()
            time.sleep(CHECK_SECONDS)
        systemd.stopping()
    _log.info("stopped")
    return daemon.healthy


def _reload(daemon: Daemon, path: Path) -> None:
    try:
        with located_in(path):
            daemon.apply(load_config(path))
    except InputError as error:
        _log.error("reload refused, and the old settings stay: %s", error)
        daemon.note_reload(successful=False)
    else:
        _log.info("reloaded %s", path)
        daemon.note_reload(successful=True)
