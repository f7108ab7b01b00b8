"""Where the news of every source goes: into the history, and to the people who are told."""

from dataclasses import dataclass, field

from monitor.daemon.telling.notifier import Notifier
from monitor.storage.history import History


@dataclass(frozen=True)
class Outlets:
    """Nothing that is put into either makes its thread wait for a disk or a network."""

    history: History = field(default_factory=History)
    notifier: Notifier = field(default_factory=Notifier)
