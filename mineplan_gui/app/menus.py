"""Where each command is in the menus and the toolbar."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QMenu

from mineplan_gui.app.actions import Entry
from mineplan_gui.app.camera_controls import CameraControls
from mineplan_gui.app.commands import MODE_TEXTS, PRESET_TEXTS
from mineplan_gui.app.preferences import Preferences
from mineplan_gui.app.widgets.controls import plain_entry
from mineplan_gui.app.widgets.theme_and_icons import THEMES
from mineplan_gui.planning import DESIGNS
from mineplan_gui.project.camera import STANDARD_VIEWS

MODES = [f"mode.{mode}" for mode in MODE_TEXTS]
PRESETS = [f"preset.{preset}" for preset in PRESET_TEXTS]
SCENARIO_EDITS = ["new", "duplicate", "rename", "delete"]
TOOLBAR = [  # a separator follows each group
    ["open", "save", "screenshot", "report"],
    ["undo", "redo"],
    ["run", "run_all", "cancel", "rerun", "check"],
    PRESETS,
]
_EXPORTS = [
    *("export_workbook", "export_blocks", *(f"export_{design}" for design in DESIGNS)),
    *(f"export_{design}_design" for design in DESIGNS),
    *(None, "export_results", "export_study"),
]
WITH_TEXT = ("run", "cancel", *PRESETS)


def menus(
    preferences: Preferences,
    open_file: Callable[[Path], None],
    camera: CameraControls,
    docks: Iterable[str],
) -> dict[str, Sequence[Entry]]:
    recent = partial(_fill_list, lambda: preferences.recent_files, open_file)
    return {
        "&File": [
            *("open", ("Open &recent", recent), "example", "reload", None),
            *("new_from_holes", "edit_holes", None),
            *("save", "save_as", None, "report", ("&Export", _EXPORTS), None),
            *("screenshot", "save_viewpoints", "save_dig", None, "quit"),
        ],
        "&Edit": ["undo", "redo", None, "copy_table", "copy_picture", None, "find_setting"],
        "&Scenario": [
            *(*SCENARIO_EDITS, None, "run", "run_all", "cancel", "rerun", None),
            *("sweep", "cluster", None, "check"),
        ],
        "&View": [
            *(*PRESETS, None, *MODES, None),
            ("&Camera", camera_menu(camera)),
            ("D&ig", ["dig.next", "dig.back", "dig.play"]),
            None,
            ("P&anels", [*(f"dock.{name}" for name in docks), None, "reset_layout"]),
            ("Th&eme", [f"theme.{name}" for name in THEMES]),
        ],
        "&Help": ["guide", "about"],
    }


def camera_menu(camera: CameraControls) -> list[Entry]:
    viewpoints = partial(_fill_list, lambda: camera.viewpoint_names)
    return [
        *(f"look.{name}" for name in STANDARD_VIEWS),
        *(None, "fit", "orthographic", "axes", None, "save_viewpoint"),
        ("&Go to viewpoint", partial(viewpoints, camera.go_to_viewpoint)),
        ("&Delete viewpoint", partial(viewpoints, camera.delete_viewpoint)),
    ]


def _fill_list[T](items: Callable[[], Iterable[T]], use: Callable[[T], None], menu: QMenu) -> None:
    entries = {plain_entry(str(item)): item for item in items()}
    for text, item in entries.items():
        menu.addAction(text).triggered.connect(lambda _checked=False, item=item: use(item))
    if not entries:
        menu.addAction("None yet").setEnabled(False)
