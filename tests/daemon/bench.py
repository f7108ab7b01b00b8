"""One source's tracker, with no socket and no thread."""

import time
from types import SimpleNamespace

import numpy as np

from monitor.daemon.fitting.tracker import Tracker
from monitor.daemon.outlets import Outlets
from monitor.daemon.receiving.backlog import Work
from monitor.snapshot import Counters, Selection
from monitor.storage.history import History
from monitor.streams.events import Block
from tests.daemon.rig import LOW, config, settings, source

LIMITED = LOW | {"amplitude_limit_pascals": 5}


class Bench:
    """A tracker that is fed by hand, with a clock of its own for when samples arrive."""

    def __init__(self, gt1=None, **changes):
        events = {"directory": "unused", "seconds_before": 2, "seconds_after": 1}
        self.gt1, self.counters, self.now = gt1 or source(), Counters(), time.monotonic()
        self.values = {"modes": [LIMITED], "events": events} | changes
        checked = config(settings(self.gt1, **self.values))
        self.told, self.history = [], History()
        outlets = Outlets(
            self.history, SimpleNamespace(tell=lambda each: self.told.append(each.text))
        )
        self.tracker = Tracker(checked, checked.sources[0], self.counters, None, outlets)

    def feed(self, item, hurried=False, **more):
        item = Block(item, self.now, **more) if isinstance(item, np.ndarray) else item
        self.tracker.process(Work(item, hurried))

    def reload(self, gt1=None, **changes):
        checked = config(settings(gt1 or self.gt1, **self.values | changes))
        self.tracker.reconfigure(checked, checked.sources[0])

    @property
    def alarms(self):
        return self.tracker.current.update.estimates[0].alarms

    def events(self):
        self.tracker.recorder.finish()
        return [each.event for each in self.tracker.recorder.finished]

    def entries(self, kind):
        """Oldest first."""
        return self.history.journal.select(Selection("gt1", kind))[::-1]
