"""The program's one budget of threads.

Every pool may run one task, on the core that its waiting caller leaves idle. For more it borrows
from the spare cores, so pools within pools never run more tasks than there are cores, and none
waits for another.
"""

import os
from collections import deque
from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from functools import partial
from threading import Lock, Semaphore
from typing import Any

_MOST_CORES = 8  # beyond this, the work waits for memory


class Budget:
    """The cores that the program may use, and those of them that no pool has borrowed."""

    def __init__(self, cores: int) -> None:
        self.cores, self.spare = cores, Semaphore(cores - 1)


def usable_cores() -> int:
    """Those that this process is allowed on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    import psutil

    allowed: list[int] = getattr(psutil.Process(), "cpu_affinity", list)()  # macOS has none
    return len(allowed) or os.cpu_count() or 1


BUDGET = Budget(min(usable_cores(), _MOST_CORES))


class ThreadPool(Executor):
    """An executor within the budget. On leaving its `with`, tasks not yet begun are dropped.

    >>> with ThreadPool() as pool:
    ...     list(pool.map(abs, [-1, -2]))
    [1, 2]
    """

    def __init__(self, most: int = _MOST_CORES) -> None:
        self.size, self._spare = min(most, BUDGET.cores), BUDGET.spare
        self._threads = ThreadPoolExecutor(self.size, "mineplan-pool")
        self._waiting: deque[tuple[Future[Any], Callable[[], Any]]] = deque()
        self._lock, self._running = Lock(), 0

    def submit[**P, T](
        self, task: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs
    ) -> Future[T]:
        future: Future[T] = Future()
        with self._lock:
            self._waiting.append((future, partial(task, *args, **kwargs)))
            self._add_threads()
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        with self._lock:
            while cancel_futures and self._waiting:
                self._waiting.pop()[0].cancel()
            self.size = 0
        self._threads.shutdown(wait)

    def _add_threads(self) -> None:
        while self._waiting and self._running < self.size:
            if self._running and not self._spare.acquire(blocking=False):
                return
            self._running += 1
            self._threads.submit(self._work, [self._waiting.popleft()])

    def _work(self, in_hand: list[tuple[Future[Any], Callable[[], Any]]]) -> None:
        while in_hand:
            fulfil(*in_hand.pop())
            with self._lock:
                if self._waiting:
                    in_hand.append(self._waiting.popleft())
                    self._add_threads()
                else:
                    self._running -= 1
                    if self._running:
                        self._spare.release()


def fulfil[T](future: Future[T], task: Callable[[], T]) -> None:
    """Run a task, and give the future its result or its error."""
    if future.set_running_or_notify_cancel():
        try:
            future.set_result(task())
        except BaseException as error:
            future.set_exception(error)
