"""Where the bundle's `mineplan` starts."""

import multiprocessing
import os
import pkgutil
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import mineplan_gui
from mineplan_gui.folders import cache_folder
from mineplan_gui.parallel.child_processes import act_as_child

# The Start menu's shortcut has the same one, so that the taskbar pins it and not the console.
_TASKBAR_ID = "Mineplan.Mineplan"


def _keep_font_list() -> None:
    """PyInstaller gives Matplotlib an empty folder, so it would list every font at each start."""
    folder = cache_folder() / "matplotlib"
    with suppress(OSError, KeyError):
        folder.mkdir(parents=True, exist_ok=True)
        Path(os.environ["MPLCONFIGDIR"]).rmdir()
        os.environ["MPLCONFIGDIR"] = str(folder)


def _import_everything() -> int:
    """Most imports wait for their first use, which would hide one that the bundle lacks."""
    modules = list(pkgutil.walk_packages(mineplan_gui.__path__, "mineplan_gui."))
    for name in (*(module.name for module in modules), "matplotlib.backends.backend_svg"):
        import_module(name)
        print(name)
    return 0


def _photograph_guide(picture: str) -> int:
    """What F1 shows, which needs the pages, their pictures and Qt's reader of Markdown."""
    from PySide6.QtWidgets import QApplication

    from mineplan_gui.app.manual import Manual

    manual = Manual(QApplication(["mineplan", "-platform", "offscreen"]))
    manual.show()
    print(*manual.window.view.headings)
    return 0 if manual.window.grab().save(picture) else 1


def main() -> int:
    _keep_font_list()
    multiprocessing.freeze_support()
    if act_as_child(sys.argv[1:]):
        return 0
    if sys.argv[1:] == ["--import-everything"]:
        return _import_everything()
    if sys.argv[1:-1] == ["--photograph-guide"]:
        return _photograph_guide(sys.argv[-1])
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.shell32.SetCurrentProcessExplicitAppUserModelID(_TASKBAR_ID)
    from mineplan_gui import cli

    return cli.main()


if __name__ == "__main__":
    sys.exit(main())
