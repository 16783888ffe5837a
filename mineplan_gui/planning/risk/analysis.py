"""What all analyses have in common."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any, Self

from mineplan_gui.parallel.workers import Workers
from mineplan_gui.progress import Progress
from mineplan_gui.settings.study import Study

if TYPE_CHECKING:
    from mineplan_gui.planning.result import Result


class Analysis(ABC):
    """A frozen dataclass of arrays, numbers and tuples of text, which projects store as it is."""

    @staticmethod
    @abstractmethod
    def inputs(study: Study) -> object:
        """The settings that it depends on, or None if the study does not ask for it.

        An earlier one of the same model is kept while they are equal.
        """

    @staticmethod  # noqa: B027
    def check(study: Study) -> None:
        """Refuse settings that it cannot use, before any time is spent on the designs."""

    @classmethod
    @abstractmethod
    def of(cls, result: "Result", workers: Workers, progress: Progress) -> Self: ...

    @abstractmethod
    def fits(self, result: "Result") -> bool:
        """Whether its arrays have the shapes and ranges that its figures take for granted."""

    @abstractmethod
    def summary(self, result: "Result") -> dict[str, Any]:
        """Its part of summary.json: plain, finite numbers."""
