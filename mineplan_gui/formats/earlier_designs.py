"""The files of conceptual designs that an earlier run left in a folder of results."""

import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from mineplan_gui.formats.exports.pit_designs import DRAWINGS, FINAL_PITS, OBJ_REMARK, SURPAC_FILES

# What the start of each of our files holds.
_MARKS = {
    "ramps.csv": "design,phase,ramp,x,y,z\n",
    "reconciliation.csv": "design,phase,realization,tonnes_shell,",
    **dict.fromkeys(FINAL_PITS.values(), OBJ_REMARK),
}
_START = 200


def earlier_designs(folder: Path, inputs: Iterable[Path]) -> list[Path]:
    """Those that are safe to remove: ours, unchanged since their run, and not read by the study.

    Ask before the run's summary is replaced.
    """
    summary, found = folder / "summary.json", []
    try:
        designs = json.loads(summary.read_bytes())["designs"]
        if not any(each.get("pit_design") for each in designs.values()):
            return []
        written = summary.stat().st_mtime_ns
    except OSError, ValueError, LookupError, TypeError, AttributeError:
        return []
    sources = [path for path in inputs if path.exists()]
    for name, mark in _MARKS.items():
        path = folder / name
        with suppress(OSError), path.open("rb") as stream:
            is_ours = mark.encode() in stream.read(_START) and path.stat().st_mtime_ns <= written
            if is_ours and not any(map(path.samefile, sources)):
                found.append(path)
    return found


def remove_earlier_designs(folder: Path, earlier: Iterable[Path]) -> list[str]:
    """Gives a sentence on any designs that stay, beside results that have none."""
    for path in earlier:
        with suppress(OSError):
            path.unlink()
    names = [n for n in (*_MARKS, *DRAWINGS.values(), *SURPAC_FILES) if (folder / n).exists()]
    words = f"This run has no pit design, so these files in {folder} are not of it"
    return [f"{words}: {', '.join(names)}."] if names else []
