"""Running many independent tasks on one model: the interface, and this computer's threads."""

from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_EXCEPTION, as_completed, wait
from dataclasses import replace
from functools import partial
from typing import Protocol

from mineplan_gui.model.grid import Grid
from mineplan_gui.parallel.memory import free_bytes
from mineplan_gui.parallel.threads import ThreadPool
from mineplan_gui.progress import Progress

_GLANCE_SECONDS = 0.05
_TASK_BYTES_PER_CELL = 100  # about three times what planning a study was measured to take


class OnGrid(Protocol):
    """A block model, or something that holds one."""

    @property
    def grid(self) -> Grid: ...


type Task[Shared: OnGrid, Item, Outcome] = Callable[[Shared, Item, Progress], Outcome]


class Workers(Protocol):
    """Whatever runs tasks side by side: threads, or a cluster."""

    def each[Shared: OnGrid, Item, Outcome](
        self,
        task: Task[Shared, Item, Outcome],
        shared: Shared,
        items: Sequence[Item],
        stage: str,
        progress: Progress,
    ) -> Generator[tuple[int, Outcome]]:
        """Each item's place and outcome, as they finish. The first error stops the rest.

        `task` is a function at the top of its module. `shared` crosses a network once, but items
        and outcomes each time, so they must be small and must not hold the model.
        """


class Threads:
    """Workers on this computer's cores. The solver's kernels release the interpreter's lock."""

    def __init__(self, most: int | None = None) -> None:
        self._most = most

    def each[Shared: OnGrid, Item, Outcome](
        self,
        task: Task[Shared, Item, Outcome],
        shared: Shared,
        items: Sequence[Item],
        stage: str,
        progress: Progress,
    ) -> Generator[tuple[int, Outcome]]:
        progress.report(stage)
        silent = progress.silent()
        room = max(free_bytes() // (_TASK_BYTES_PER_CELL * shared.grid.cell_count), 1)
        with ThreadPool(min(self._most or room, room)) as pool:
            places = {pool.submit(task, shared, item, silent): n for n, item in enumerate(items)}
            try:
                for done, future in enumerate(as_completed(places), 1):
                    yield places.pop(future), future.result()
                    progress.report(stage, done / len(items))
            finally:
                silent.cancel()


def side_by_side[Outcome](
    tasks: Sequence[Callable[[Progress], Outcome]], progress: Progress
) -> list[Outcome]:
    """A few long tasks on threads. Their mean progress is reported on the caller's thread alone."""
    silent, stages, fractions = progress.silent(), [""], [0.0] * len(tasks)

    def note(place: int, stage: str, fraction: float) -> None:
        stages[0], fractions[place] = stage, max(fractions[place], fraction)

    with ThreadPool() as pool:
        try:
            own = (replace(silent, listener=partial(note, place)) for place in range(len(tasks)))
            futures = [pool.submit(*each) for each in zip(tasks, own, strict=True)]
            waiting = set(futures)
            while waiting:
                done, waiting = wait(waiting, _GLANCE_SECONDS, FIRST_EXCEPTION)
                for future in done:
                    future.result()
                if stages[0]:
                    progress.report(stages[0], sum(fractions) / len(tasks))
                progress.check()
            return [future.result() for future in futures]
        except BaseException:
            silent.cancel()
            raise
