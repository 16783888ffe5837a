import subprocess
import sys

import pytest

from mineplan_gui import precompile
from mineplan_gui.app import background_compilation
from mineplan_gui.app.background_compilation import BackgroundCompilation
from tests.app.driving import wait_until


@pytest.mark.parametrize("ends_by_itself", [True, False])
def test_a_run_does_not_wait_and_no_process_is_left(opened, monkeypatch, ends_by_itself):
    with subprocess.Popen([sys.executable, "-Sc", "input()"], stdin=subprocess.PIPE) as child:
        monkeypatch.setattr(precompile, "is_due", lambda: True)
        monkeypatch.setattr(background_compilation, "start_child", lambda *_, **__: child)
        compilation = BackgroundCompilation(opened.window.statusBar())
        compilation.start()
        opened.press("run")
        assert opened.result
        assert compilation.label.isVisible()
        child.communicate(b"\n") if ends_by_itself else compilation.close()
        wait_until(compilation.label.isHidden)
        assert (child.returncode == 0) == ends_by_itself
        assert child.returncode is not None
