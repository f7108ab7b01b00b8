"""A progress bar on standard error, when that is a terminal."""

import sys
from collections.abc import Generator, Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from typing import TypeVar

from rich import progress
from rich.console import Console

from monitor.arrays import Floats
from monitor.recordings import Gap, Recording

Item = TypeVar("Item")


def counted(items: Iterable[Item], total: int, description: str) -> Iterator[Item]:
    """The items, with a bar that advances by one for each."""
    return with_bar(((item, 1) for item in items), total, description)


def watched(recording: Recording, description: str) -> Recording:
    """The recording, with a bar for each pass over it."""

    def blocks() -> Iterator[Floats | Gap]:
        steps = (
            (block, block.rows or 0 if isinstance(block, Gap) else len(block))
            for block in recording.blocks()
        )
        return with_bar(steps, recording.rows, description)

    return replace(recording, blocks=blocks)


def opening() -> AbstractContextManager[object]:
    """A spinner, for the time it takes to count the rows of a long text file."""
    return Console(stderr=True).status("Opening") if sys.stderr.isatty() else nullcontext()


def with_bar(
    steps: Iterable[tuple[Item, int]], total: int | None, description: str
) -> Generator[Item, None, None]:
    """The items, with a bar that advances by the number beside each."""
    if not sys.stderr.isatty():  # In older versions of Rich, even a disabled bar prints a line.
        yield from (item for item, _ in steps)
        return
    with progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task(description, total=total)
        for item, step in steps:
            yield item
            bar.advance(task, step)
