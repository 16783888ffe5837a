"""Where the bundle's `mineplan` starts."""

import hashlib
import multiprocessing
import os
import pkgutil
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import platformdirs

import mineplan_gui
from mineplan_gui.parallel.child_processes import act_as_child

# The Start menu's shortcut has the same one, so that the taskbar pins it and not the console.
_TASKBAR_ID = "Mineplan.Mineplan"


def kernel_cache(cache: Path, package: Path) -> Path:
    """In a bundle Numba watches only the executable for changes, and the kernels lie outside it."""
    digest = hashlib.sha256()
    for source in sorted(package.rglob("*.py")):
        digest.update(source.read_bytes())
    return cache / "kernels" / digest.hexdigest()[:12]


def _keep_caches_per_user() -> None:
    home = os.environ.get("MINEPLAN_HOME")
    cache = Path(home, "cache") if home else platformdirs.user_cache_path("Mineplan", False)
    kernels = kernel_cache(cache, Path(mineplan_gui.__path__[0]))
    os.environ.setdefault("NUMBA_CACHE_DIR", str(kernels))
    # PyInstaller gives Matplotlib an empty folder, where it would list every font at each start.
    with suppress(OSError, KeyError):
        (cache / "matplotlib").mkdir(parents=True, exist_ok=True)
        Path(os.environ["MPLCONFIGDIR"]).rmdir()
        os.environ["MPLCONFIGDIR"] = str(cache / "matplotlib")


def _import_everything() -> int:
    """Most imports wait for their first use, which would hide one that the bundle lacks."""
    modules = list(pkgutil.walk_packages(mineplan_gui.__path__, "mineplan_gui."))
    for name in (*(module.name for module in modules), "matplotlib.backends.backend_svg"):
        import_module(name)
        print(name)
    return 0


def main() -> int:
    _keep_caches_per_user()
    multiprocessing.freeze_support()
    if act_as_child(sys.argv[1:]):
        return 0
    if sys.argv[1:] == ["--import-everything"]:
        return _import_everything()
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.shell32.SetCurrentProcessExplicitAppUserModelID(_TASKBAR_ID)
    from mineplan_gui import cli

    return cli.main()


if __name__ == "__main__":
    sys.exit(main())
