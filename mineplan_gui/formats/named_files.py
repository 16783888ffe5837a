"""Small files that a study names. Their numbers go into it, so that it needs them no more."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from mineplan_gui.errors import InputError
from mineplan_gui.formats.blocks.selection import select_files
from mineplan_gui.formats.outlines import read_outlines
from mineplan_gui.model.describing import Key
from mineplan_gui.model.fields import Section
from mineplan_gui.model.price_paths import FOR_READING, PricePaths
from mineplan_gui.model.study import Study
from mineplan_gui.progress import Progress

S = TypeVar("S", bound=Section)


def _outlines(path: Path, _: Study, progress: Progress) -> dict[str, Any]:
    return {"polygons": read_outlines(path, progress)}


def _price_paths(path: Path, study: Study, progress: Progress) -> dict[str, Any]:
    from mineplan_gui.formats.price_paths import read_price_paths  # Arrow is slow to import

    # How this file was read must not govern the next one unseen.
    spent = {name: getattr(PricePaths(), name) for name in FOR_READING}
    return {"table": read_price_paths(path, study.risk.price_paths, progress), **spent}


_READERS: dict[Key, Callable[[Path, Study, Progress], dict[str, Any]]] = {
    ("slopes", "no_mining", "polygons"): _outlines,
    ("risk", "price_paths", "table"): _price_paths,
}


def with_files_read(study: Study, folder: Path, progress: Progress) -> Study:
    for key, name in study.unread_files.items():
        try:
            changes = _READERS[key](select_files(name, folder)[0], study, progress)
        except InputError as error:
            if not (error.setting or "").startswith(key[0]):
                error.setting = ".".join(key)
            raise
        study = _changed(study, key[:-1], changes)
    return study


def _changed(section: S, at: Key, changes: dict[str, Any]) -> S:
    if at:
        changes = {at[0]: _changed(getattr(section, at[0]), at[1:], changes)}
    return section.model_copy(update=changes)
