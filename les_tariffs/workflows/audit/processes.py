"""Share the reading of many files among several processes. Threads would not help: the work is all in Python."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import suppress
from typing import TypeVar

Item = TypeVar("Item")
Made = TypeVar("Made")

# Each holds a whole workbook in memory.
MAX_PROCESSES = 8
# Starting a process takes about as long as reading two small workbooks.
_FEWEST_ITEMS_EACH = 3


def _serve_the_parent() -> None:
    """Leave Ctrl+C to the parent, and do not outlive it if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def exit_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=exit_with_parent, daemon=True).start()


def map_in_processes(work: Callable[[Item], Made], items: Sequence[Item], most_processes: int) -> Iterator[Made]:
    """As `map`, for work that changes nothing. Whatever another process fails to do is done in this one."""
    processes = min(most_processes, MAX_PROCESSES, len(items) // _FEWEST_ITEMS_EACH)
    pool, futures = None, list[Future[Made]]()
    try:
        if processes > 1:
            with suppress(OSError, NotImplementedError, RuntimeError):  # Some systems allow no more processes.
                pool = ProcessPoolExecutor(processes, initializer=_serve_the_parent)
                futures = [pool.submit(work, item) for item in items]
        for position, item in enumerate(items):
            is_done = futures and futures[position].exception() is None
            yield futures[position].result() if is_done else work(item)
    finally:
        if pool:
            pool.shutdown(cancel_futures=True)
