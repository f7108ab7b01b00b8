"""What the daemon shows to the HTTP routes and the Modbus registers."""

from monitor.snapshot.past import Entry, EventEntry, Kind, Period, Selection, Trend
from monitor.snapshot.present import Counters, Services, SourceSnapshot, Waterfall
from monitor.snapshot.subject import Subject

__all__ = [
    "Counters",
    "Entry",
    "EventEntry",
    "Kind",
    "Period",
    "Selection",
    "Services",
    "SourceSnapshot",
    "Subject",
    "Trend",
    "Waterfall",
]
