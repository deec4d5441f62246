import gc
import multiprocessing
import os
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from typing import Any, TypeVar

from django.db import connection, connections
from django.utils.translation import gettext as _

from common.errors import Refusal

Result = TypeVar("Result")

OBJECTS_BETWEEN_COLLECTIONS = 100_000

_work: Callable[[int], Any]


def processes_for(jobs: int) -> int:
    """Another process would not see an open transaction."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return 1 if connection.in_atomic_block else min(cores, jobs)


def shared_out(work: Callable[[int], Result], jobs: int, *, processes: int) -> Iterator[Result]:
    """`work(0)`, `work(1)` and so on, started and returned in that order."""
    if processes < 2:
        yield from map(work, range(jobs))
        return
    connections.close_all()  # a connection must not be shared with the children
    with ProcessPoolExecutor(processes, multiprocessing.get_context("fork"), _start_worker, (work,)) as pool:
        try:
            yield from pool.map(_do, range(jobs))
        except BrokenProcessPool as error:
            raise Refusal(_("A process was killed, perhaps for lack of memory. Run the command again.")) from error
        finally:
            pool.shutdown(cancel_futures=True)


class Turns:
    """Lets jobs that were shared out do their last step one after another."""

    def __init__(self) -> None:
        context = multiprocessing.get_context("fork")
        self._changed, self._next = context.Condition(), context.RawValue("q", 0)

    def wait_for(self, job: int) -> None:
        with self._changed:
            self._changed.wait_for(lambda: self._next.value >= job)

    def end(self, job: int) -> None:
        with self._changed:
            self._next.value = max(self._next.value, job + 1)
            self._changed.notify_all()


def _start_worker(work: Callable[[int], Any]) -> None:
    """`work` comes with the fork, so it need not be picklable."""
    global _work
    _work = work
    gc.freeze()
    _die_with_parent()


def _do(job: int) -> Any:
    return _work(job)


def _die_with_parent() -> None:
    """A pool's worker would otherwise wait for ever after its parent is killed."""
    parent = os.getppid()

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def rare_collections(objects: int = OBJECTS_BETWEEN_COLLECTIONS) -> Iterator[None]:
    """Bulk work keeps most objects that it makes, and by default Python looks them over for garbage every 700."""
    usual = gc.get_threshold()
    gc.set_threshold(objects, 5, 5)
    try:
        yield
    finally:
        gc.set_threshold(*usual)
