"""The errors that Mineplan raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path


class InputError(ValueError):
    """A file, setting or argument that cannot be used: where it is, why, and what to do."""

    def __init__(
        self,
        cause: str,
        remedy: str = "",
        *,
        file: Path | str | None = None,
        line: int | None = None,
        setting: str | None = None,
    ) -> None:
        super().__init__(cause)
        self.cause = cause
        self.remedy = remedy
        self.file = file
        self.line = line
        self.setting = setting

    @property
    def advice(self) -> str:
        """The cause and the remedy, for showing beside the field at fault."""
        return f"{self.cause} {self.remedy}".strip()

    def __str__(self) -> str:
        places = (self.file, self.line and f"line {self.line}", self.setting)
        where = ", ".join(str(place) for place in places if place)
        return f"{where}: {self.advice}" if where else self.advice


class Cancelled(Exception):
    """The user stopped the work."""


def out_of_memory() -> InputError:
    """What the planner is told of a `MemoryError`."""
    return InputError("Out of memory.", "Close other programs, or use larger blocks.")


def suggest(name: str, choices: Iterable[str]) -> str:
    """A remedy for a name that is not among the choices: the near one, or else the list.

    >>> suggest("angel", ["angle", "benches"])
    'Did you mean "angle"?'
    """
    by_folded = {choice.casefold(): choice for choice in choices}
    if near := get_close_matches(name.casefold(), by_folded, n=1):
        return f'Did you mean "{by_folded[near[0]]}"?'
    names = list(by_folded.values())
    listed = ", ".join(names[:20]) + (", …" if len(names) > 20 else "")
    return f"Use one of: {listed}." if names else ""
