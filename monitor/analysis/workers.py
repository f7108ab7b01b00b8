"""One task for each of many items: here, on several cores, or on a Dask cluster."""

import logging
import multiprocessing
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Executor, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from logging.handlers import BufferingHandler
from typing import TypeVar

from monitor.errors import InputError
from monitor.extras import require

Item = TypeVar("Item")
Result = TypeVar("Result")

_CONNECT_SECONDS = 10
_log = logging.getLogger(__name__)


def run_here(task: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result | Exception]:
    """Each item's result, or what it raised, in order."""
    for item in items:
        try:
            yield task(item)
        except Exception as error:
            yield error


def run_on_cores(
    task: Callable[[Item], Result], items: Sequence[Item], jobs: int
) -> Iterator[Result | Exception]:
    """Like `run_here`. If a process dies, as for want of memory, only its own item fails."""
    done = 0
    while done < len(items):
        with _pool(min(jobs, len(items) - done)) as pool:
            for outcome in _run(pool, task, items[done:]):
                if isinstance(outcome, BrokenProcessPool):
                    break
                done += 1
                yield outcome
        if done < len(items):
            # A death fails every unfinished item. Alone, this one shows whether it was the cause.
            with _pool(1) as pool:
                yield from _run(pool, task, [items[done]])
            done += 1


def run_on_cluster(
    task: Callable[[Item], Result], items: Sequence[Item], scheduler: str
) -> Iterator[Result | Exception]:
    """Like `run_here`. Dask itself gives the work of a dead worker to another."""
    distributed = require("distributed", "--scheduler", "dask[distributed]")
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {scheduler} ({error}): "
            "give the address that `dask scheduler` prints, such as tcp://10.0.0.5:8786"
        ) from None
    with client:
        if not client.nthreads():
            _log.warning("%s has no workers yet: waiting for `dask worker`", scheduler)
        yield from _run(client.get_executor(pure=False), task, items)


@contextmanager
def _pool(jobs: int) -> Iterator[Executor]:
    # Ctrl-C reaches the workers too. They are to die of it without a traceback each.
    quiet = (signal.SIGINT, signal.SIG_DFL)
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), signal.signal, quiet)
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


def _run(
    executor: Executor, task: Callable[[Item], Result], items: Sequence[Item]
) -> Iterator[Result | Exception]:
    for future in [executor.submit(_with_warnings, task, item) for item in items]:
        try:
            result, warnings = future.result()
        except CancelledError:
            yield ConnectionError("the cluster gave up the work")
        except Exception as error:
            yield error
        else:
            for warning in warnings:
                _log.warning("%s", warning)
            yield result


def _with_warnings(task: Callable[[Item], Result], item: Item) -> tuple[Result, list[str]]:
    """Bring back what the task logs, since nobody watches a worker's standard error."""
    handler, thread = BufferingHandler(capacity=1000), threading.get_ident()
    handler.addFilter(lambda record: record.thread == thread)
    logger = logging.getLogger("monitor")
    logger.addHandler(handler)
    try:
        return task(item), [record.getMessage() for record in handler.buffer]
    finally:
        logger.removeHandler(handler)
