"""The ceiling on a search's time."""

import time
from dataclasses import dataclass, field

from mineplan_gui.progress import Progress


class TimeUp(Exception):
    """The end of the search's time."""


@dataclass(frozen=True)
class Clock:
    """A search's time limit."""

    seconds: float
    progress: Progress
    started: float = field(default_factory=time.monotonic)

    @property
    def left(self) -> float:
        return max(self.started + self.seconds - time.monotonic(), 0.0)

    def check(self) -> None:
        self.progress.check()
        if not self.left:
            raise TimeUp
