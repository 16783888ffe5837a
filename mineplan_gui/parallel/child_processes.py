"""Running one of Mineplan's modules as a process of its own, with or without an interpreter."""

import os
import runpy
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import IO

_FLAG = "--child"
_Stream = int | IO[bytes]


def start_child(
    module: str,
    *,
    stdin: _Stream = subprocess.DEVNULL,
    stdout: _Stream = subprocess.DEVNULL,
    stderr: _Stream = subprocess.DEVNULL,
    is_urgent: bool = True,
) -> subprocess.Popen[bytes]:
    """One that is not urgent gives way to other work."""
    # -P keeps a planner's own scripts in the working folder from being taken for libraries.
    how = [_FLAG] if getattr(sys, "frozen", False) else ["-P", "-m"]
    priority = 0 if is_urgent else getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0)
    child = subprocess.Popen(
        [sys.executable, *how, module],
        stdin=stdin,
        stdout=stdout,
        stderr=stderr,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0) | priority,
    )
    if not is_urgent and sys.platform != "win32":
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, child.pid, 10)
    return child


def act_as_child(arguments: Sequence[str]) -> bool:
    """A bundle's stand-in for `python -m`. False if `start_child` did not write the arguments."""
    match arguments:
        case [flag, module] if flag == _FLAG and module.startswith("mineplan_gui."):
            runpy.run_module(module, run_name="__main__", alter_sys=True)
            return True
    return False
