"""Where each command is in the menus and the toolbar."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMenu

from mineplan_gui.app.actions import Entry
from mineplan_gui.app.commands import MODE_TEXTS, PRESET_TEXTS
from mineplan_gui.app.theme import THEMES
from mineplan_gui.app.widgets.controls import plain_entry
from mineplan_gui.planning import DESIGNS
from mineplan_gui.project.camera import STANDARD_VIEWS

if TYPE_CHECKING:
    from mineplan_gui.app.window import Window

MODES = [f"mode.{mode}" for mode in MODE_TEXTS]
PRESETS = [f"preset.{preset}" for preset in PRESET_TEXTS]
SCENARIO_EDITS = ["new", "duplicate", "rename", "delete"]
TOOLBAR = [
    "open",
    "save",
    "screenshot",
    "report",
    None,
    "undo",
    "redo",
    None,
    "run",
    "run_all",
    "cancel",
    "rerun",
    "check",
    None,
]
_EXPORTS = [
    *("export_workbook", "export_blocks", *(f"export_{design}" for design in DESIGNS)),
    *(None, "export_results", "export_study"),
]
WITH_TEXT = ("run", "cancel", *PRESETS)


def menus(window: "Window") -> dict[str, Sequence[Entry]]:
    return {
        "&File": [
            *("open", ("Open &recent", partial(_fill_recent, window)), "example", "reload", None),
            *("save", "save_as", None, "report", ("&Export", _EXPORTS), None),
            *("screenshot", "save_viewpoints", "save_dig", None, "quit"),
        ],
        "&Edit": ["undo", "redo", None, "copy_table", "copy_picture"],
        "&Scenario": [
            *(*SCENARIO_EDITS, None, "run", "run_all", "cancel", "rerun", None),
            *("sweep", "cluster", None, "check"),
        ],
        "&View": [
            *(*PRESETS, None, *MODES, None),
            ("&Camera", camera_menu(window)),
            ("D&ig", ["dig.next", "dig.back", "dig.play"]),
            None,
            ("P&anels", [*(f"dock.{name}" for name in window.docks), None, "reset_layout"]),
            ("Th&eme", [f"theme.{name}" for name in THEMES]),
        ],
        "&Help": ["guide", "about"],
    }


def camera_menu(window: "Window") -> list[Entry]:
    return [
        *(f"look.{name}" for name in STANDARD_VIEWS),
        *(None, "fit", "orthographic", "axes", None, "save_viewpoint"),
        ("&Go to viewpoint", partial(_fill_viewpoints, window, window.tools.go_to_viewpoint)),
        ("&Delete viewpoint", partial(_fill_viewpoints, window, window.tools.delete_viewpoint)),
    ]


def _fill_recent(window: "Window", menu: QMenu) -> None:
    paths = window.context.preferences.recent_files
    _fill_with(menu, {str(path): partial(window.documents.open, path) for path in paths})


def _fill_viewpoints(window: "Window", use: Callable[[str], None], menu: QMenu) -> None:
    project = window.context.project
    names = (
        [viewpoint.name for viewpoint in project.viewpoints]
        if project and window.scene.view
        else []
    )
    _fill_with(menu, {name: partial(use, name) for name in names})


def _fill_with(menu: QMenu, entries: dict[str, Callable[[], None]]) -> None:
    for text, run in entries.items():
        menu.addAction(plain_entry(text)).triggered.connect(lambda _checked=False, run=run: run())
    if not entries:
        menu.addAction("None yet").setEnabled(False)
