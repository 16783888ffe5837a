"""Running many independent tasks on one model."""

import os
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from typing import Protocol, TypeVar

from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.progress import Progress

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
Task = Callable[[BlockModel, Item, Progress], Outcome]
_TASK_BYTES_PER_CELL = 100  # about three times what planning a study was measured to take


class Workers(Protocol):
    def each(
        self,
        task: Task[Item, Outcome],
        model: BlockModel,
        items: Sequence[Item],
        stage: str,
        progress: Progress,
    ) -> Generator[tuple[int, Outcome], None, None]:
        """Each item's place and outcome, as they finish. The first error stops the rest.

        `task` is a function at the top of its module. Items and outcomes may cross a network, so
        they must be small and must not hold the model.
        """


@dataclass(frozen=True)
class Threads:
    """This computer's cores. The solver's kernels release the interpreter's lock."""

    count: int = min(os.cpu_count() or 1, 8)

    def each(
        self,
        task: Task[Item, Outcome],
        model: BlockModel,
        items: Sequence[Item],
        stage: str,
        progress: Progress,
    ) -> Generator[tuple[int, Outcome], None, None]:
        progress.report(stage)
        silent = progress.silent()
        with ThreadPoolExecutor(min(self.count, _room_for(model)), "mineplan-task") as pool:
            places = {pool.submit(task, model, item, silent): n for n, item in enumerate(items)}
            try:
                for done, future in enumerate(as_completed(places), 1):
                    yield places.pop(future), future.result()
                    progress.report(stage, done / len(items))
            finally:
                silent.cancel()
                pool.shutdown(cancel_futures=True)


def _room_for(model: BlockModel) -> int:
    """How many tasks the free memory holds at once, each with a solver of its own."""
    import psutil

    each = _TASK_BYTES_PER_CELL * model.grid.cell_count
    return max(psutil.virtual_memory().available // each, 1)
