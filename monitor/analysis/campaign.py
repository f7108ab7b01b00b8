"""`identify` for any number of files. One bad file does not stop the rest."""

import logging
import os
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path

from threadpoolctl import threadpool_limits

from monitor.analysis import progress, workers
from monitor.analysis.identifying import identify_recording
from monitor.analysis.inputs import Reading, units_of
from monitor.analysis.request import Request
from monitor.analysis.rows import FileResult, rows_of
from monitor.errors import InputError
from monitor.recordings import blaming
from monitor.text import printable

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Failure:
    """A file that gave no result. `message` names it."""

    message: str
    is_bad_input: bool


@dataclass(frozen=True)
class Campaign:
    """What is to be done with each file."""

    reading: Reading
    request: Request
    illustrate: bool = False

    def run(
        self, paths: Sequence[Path], jobs: int = 1, scheduler: str | None = None
    ) -> tuple[list[FileResult], list[Failure]]:
        """The results in the order of `paths`. `jobs` of 0 takes every core."""
        # A worker on a cluster starts in a folder of its own.
        items = [(path.absolute() if scheduler else path, str(path)) for path in paths]
        jobs = min(jobs or os.cpu_count() or 1, len(paths))
        outcomes: Iterator[FileResult | Exception]
        if scheduler:
            outcomes = workers.run_on_cluster(self._identify, items, scheduler)
        elif jobs > 1:
            outcomes = workers.run_on_cores(self._identify, items, jobs)
        else:
            outcomes = workers.run_here(lambda item: self._identify(item, len(paths) == 1), items)
        if len(paths) > 1:
            outcomes = progress.counted(outcomes, len(paths), f"{len(paths)} files")
        results, failures = [], []
        for outcome, path in zip(outcomes, paths, strict=True):
            if isinstance(outcome, FileResult):
                results.append(outcome)
                continue
            is_bad_input = isinstance(outcome, InputError)
            failures.append(
                Failure(str(outcome) if is_bad_input else f"{path}: {outcome!r}", is_bad_input)
            )
            _log.error("%s", failures[-1].message)
        return results, failures

    def _identify(self, item: tuple[Path, str], show_progress: bool = False) -> FileResult:
        path, name = item
        # The last digits depend on the number of threads, and a cluster's workers choose their own.
        threadpool_limits(1)
        with progress.opening() if show_progress else nullcontext(), blaming(path):
            recording = self.reading.calibrated(self.reading.open(path))
        if show_progress:
            recording = progress.watched(recording, printable(path.name))
        with blaming(path):
            if self.illustrate:
                from monitor.analysis.report.section import identify_with_section

                found, section = identify_with_section(recording, self.request, name)
            else:
                found, section = identify_recording(recording, self.request), None
        estimates = found.engine if self.request.engine else found.estimates
        rows = tuple(rows_of(estimates, name, units_of(recording), found.bands))
        return FileResult(name, rows, found.notes, section)
