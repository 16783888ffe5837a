"""Starting the window."""

import gc
import os
import signal
import sys
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, cast

from mineplan_gui.app.opengl_probe import TURNED_OFF, OpenGLProbe, ask_for_modern_opengl
from mineplan_gui.errors import InputError
from mineplan_gui.formats.atomic_write import write_bytes

if TYPE_CHECKING:
    from mineplan_gui.app.window import Window

_SCREENSHOT_SIZE = (1600, 960)


def start(file: Path | None, screenshot: Path | None) -> int:
    _require_display(may_do_without=screenshot is not None)
    if file and not file.exists():
        raise InputError("There is no such file.", "Check its name and folder.", file=file)
    probe = OpenGLProbe()
    gc.disable()  # what is imported stays, and need not be searched for garbage
    # Imported only now, while the probe runs.
    from PySide6.QtCore import QTimer
    from PySide6.QtWidgets import QApplication

    from mineplan_gui.app.background_compilation import BackgroundCompilation
    from mineplan_gui.app.crash_handler import CrashHandler
    from mineplan_gui.app.preferences import Preferences, data_folder
    from mineplan_gui.app.window import Window
    from mineplan_gui.bundled import EXAMPLE_STUDY

    problem = probe.problem()
    gc.freeze()
    gc.enable()
    if not problem:
        ask_for_modern_opengl()
    application = QApplication(sys.argv[:1])
    application.setApplicationName("Mineplan")
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    shorten_thread_switch_interval()
    if screenshot:
        with tempfile.TemporaryDirectory() as folder:  # the same picture whatever the preferences
            window = Window(Preferences(Path(folder)), problem)
            _tell_why_3d_is_off(window, problem)
            _photograph(window, file or EXAMPLE_STUDY, screenshot)
        return 0

    window = Window(Preferences(data_folder()), problem)
    _tell_why_3d_is_off(window, problem)
    guard = CrashHandler(window, data_folder(), window.autosave.save_now)
    compilation = BackgroundCompilation(window.statusBar())
    gc.freeze()  # the window stays too
    window.show()

    def open_first() -> None:
        compilation.start()
        if not window.autosave.offer_recovery(window):
            window.documents.open(file or EXAMPLE_STUDY)

    QTimer.singleShot(0, window, open_first)
    status = application.exec()
    compilation.close()
    window.shut_down()
    guard.close()
    return status


def shorten_thread_switch_interval() -> None:
    """A worker that is busy in Python gives the window its turn sooner."""
    sys.setswitchinterval(0.0005)


def _tell_why_3d_is_off(window: Window, problem: str) -> None:
    """The 3D page says so too, but the window then opens on another."""
    from PySide6.QtWidgets import QBoxLayout

    from mineplan_gui.app.widgets.controls import Banner

    if problem and problem != TURNED_OFF and (centre := window.centralWidget()):
        cast(QBoxLayout, centre.layout()).insertWidget(0, banner := Banner())
        banner.tell(f"3D is off. {problem} Everything else works without it.", is_error=False)


def _require_display(may_do_without: bool) -> None:
    names = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    if sys.platform in ("win32", "darwin") or any(map(os.environ.get, names)):
        return
    if not may_do_without:
        raise InputError(
            "There is no display for the window.", "Use: mineplan run STUDY.toml --out DIR"
        )
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    print("There is no display, so the picture shows sections in place of 3D.", file=sys.stderr)


def _photograph(window: Window, file: Path, picture: Path) -> None:
    from PySide6.QtCore import QBuffer, QEventLoop, QTimer

    errors: list[BaseException] = []
    window.context.error_reported.connect(errors.append)
    sys.excepthook = lambda _kind, error, _trace: errors.append(error)

    def wait_until_idle() -> None:
        loop, timer = QEventLoop(), QTimer(interval=100)
        timer.timeout.connect(lambda: loop.quit() if errors or window.is_idle else None)
        timer.start()
        loop.exec()
        if errors:
            raise errors[0]

    try:
        window.resize(*_SCREENSHOT_SIZE)
        window.show()
        window.docks.reset()
        window.documents.open_without_dialog(file)
        wait_until_idle()
        if (project := window.context.project) and project.status(project.current) != "current":
            window.runner.run_current()
            wait_until_idle()
        window.grab().save(png := QBuffer(), "PNG")
        write_bytes(picture, bytes(png.data().data()))
    finally:
        sys.excepthook = sys.__excepthook__
        window.shut_down()
        window.close()
