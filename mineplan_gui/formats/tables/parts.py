"""Choosing among the sheets of a workbook, the files of an archive or the volumes of an OMF."""

from collections.abc import Sequence
from pathlib import Path

from mineplan_gui.errors import InputError

_LISTED = 20


class PartNeeded(InputError):
    """`model.reading.part` must name one of `parts`."""

    def __init__(self, cause: str, parts: Sequence[str], file: Path) -> None:
        listed = ", ".join(f'"{part}"' for part in parts[:_LISTED])
        remedy = f"Set model.reading.part to one of: {listed}{', …' * (len(parts) > _LISTED)}."
        self.parts = tuple(parts)
        super().__init__(cause, remedy, file=file, setting="model.reading.part")


def find_part(parts: Sequence[str], wanted: str) -> str | None:
    """The part of that name; letter case and an archive's folders count only to break a tie."""
    if wanted in parts:
        return wanted
    folded = wanted.strip().replace("\\", "/").casefold()
    found = [part for part in parts if f"/{part.strip().casefold()}".endswith(f"/{folded}")]
    return found[0] if len(found) == 1 else None


def choose_part(
    parts: Sequence[str], likely: Sequence[str], wanted: str | None, kind: str, file: Path
) -> str:
    """The wanted part, or else the only likely one."""
    if wanted:
        if (found := find_part(parts, wanted)) is None:
            raise PartNeeded(f'There is no {kind} "{wanted}".', parts, file)
        return found
    if len(likely) != 1:
        raise PartNeeded(f"{len(likely)} {kind}s could be the block model.", likely, file)
    return likely[0]
