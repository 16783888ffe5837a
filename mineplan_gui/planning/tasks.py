"""Running many independent tasks on one model."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from typing import Protocol, TypeVar

from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.progress import Progress

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
Task = Callable[[BlockModel, Item, Progress], Outcome]


class Workers(Protocol):
    def each(
        self,
        task: Task[Item, Outcome],
        model: BlockModel,
        items: Sequence[Item],
        stage: str,
        progress: Progress,
    ) -> Iterator[tuple[int, Outcome]]:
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
    ) -> Iterator[tuple[int, Outcome]]:
        progress.report(stage)
        silent = progress.silent()
        with ThreadPoolExecutor(self.count, "mineplan-task") as pool:
            places = {pool.submit(task, model, item, silent): n for n, item in enumerate(items)}
            try:
                for done, future in enumerate(as_completed(places), 1):
                    yield places.pop(future), future.result()
                    progress.report(stage, done / len(items))
            finally:
                silent.cancel()
                pool.shutdown(cancel_futures=True)
