"""All that a route may ask of the daemon."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, Protocol

from monitor.pipeline.broadband import Spectrum
from monitor.pipeline.estimate import Detail
from monitor.snapshot.past import Entry, EventEntry, Period, Selection, Trend
from monitor.snapshot.present import Services, SourceSnapshot, Waterfall


class Subject(Protocol):
    """The daemon, as the routes see it. `detail`, `spectrum` and `record` may wait for a fit.

    An unknown name raises `KeyError`. In place of a channel, None stands for the engine.
    """

    healthy: bool
    ready: bool
    reload_successful: bool

    def snapshots(self) -> list[SourceSnapshot]: ...

    def services(self) -> Services: ...

    def trend(
        self, source: str, mode: str, channels: Sequence[str | None] | None, period: Period
    ) -> Trend:
        """The past of a mode on these channels; or with None, on all that it has now."""

    def detail(self, source: str, channel: str | None, mode: str) -> Detail | None: ...

    def spectrum(self, source: str, channel: str) -> Spectrum | None: ...

    def waterfall(self, source: str, channel: str) -> Waterfall: ...

    def journal(self, wanted: Selection) -> list[Entry]:
        """Newest first."""

    def acknowledge(self, source: str | None, ids: Sequence[int] | None, note: str) -> list[int]:
        """Mark these alarms, or with None all, as seen. Gives the ids that were not so before."""

    def record(self, source: str | None, note: str) -> tuple[list[str], float]:
        """Begin an event on a source or on all. Gives their names, and the seconds still to come.

        Raises `InputError` if nothing can be recorded.
        """

    def event_report(self, name: str) -> str:
        """An event's incident report, as HTML. Raises `InputError` if the event is damaged."""

    def events(self) -> list[EventEntry]:
        """The newest events on the disk, newest first."""

    def event_estimates(self, name: str, channel: str | None, mode: str) -> list[dict[str, Any]]:
        """The records of one mode that an event holds, each with its Unix `time`."""

    def event_file(self, name: str) -> Path:
        """Where an event is, unless the quota has deleted it since."""
