"""How long work reports where it is, and learns that it should stop."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field, replace
from threading import Event

from mineplan_gui.errors import Cancelled


@dataclass(frozen=True)
class Progress:
    """A stretch of a progress bar. Work reports from 0 to 1 within its own stretch."""

    listener: Callable[[str, float], None] | None = None
    start: float = 0.0
    end: float = 1.0
    _cancelled: Event = field(default_factory=Event)
    _parent: Progress | None = None

    def cancel(self) -> None:
        """Ask the work to stop; any thread may call this."""
        self._cancelled.set()

    def check(self) -> None:
        """Raise `Cancelled` if the work should stop."""
        if self._cancelled.is_set():
            raise Cancelled
        if self._parent:
            self._parent.check()

    def report(self, stage: str, fraction: float = 0.0) -> None:
        self.check()
        if self.listener:
            self.listener(stage, self._position(fraction))

    def announce(self, stage: str) -> None:
        """Name a stage that interrupts the work. Listeners keep the furthest fraction they had."""
        if self.listener:
            self.listener(stage, self.start)

    def part(self, start: float, end: float) -> Progress:
        return replace(self, start=self._position(start), end=self._position(end))

    def each[T](self, items: Collection[T]) -> Iterator[tuple[T, Progress]]:
        """The items in turn, each with an equal part of this stretch.

        >>> [(name, part.start, part.end) for name, part in Progress().part(0.5, 1).each("ab")]
        [('a', 0.5, 0.75), ('b', 0.75, 1.0)]
        """
        for place, item in enumerate(items):
            yield item, self.part(place / len(items), (place + 1) / len(items))

    def silent(self) -> Progress:
        """For a task among others: it stops when this does, or can be stopped alone."""
        return Progress(_parent=self)

    def _position(self, fraction: float) -> float:
        return self.start + (self.end - self.start) * fraction
