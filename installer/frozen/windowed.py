"""The bundle's `mineplan-window`: starts `mineplan` with its console hidden.

A windowed executable has no standard streams, and each console program that it starts opens a
console. So the real program always is the console one, and its children share the hidden console.
"""

import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

_LAST_CHARACTERS = 1500
_ERROR_ICON = 0x10


def run_hidden(command: Sequence[str | Path]) -> tuple[int, str]:
    """The exit status, and what to tell if it is a failure."""
    try:
        with tempfile.TemporaryFile() as log:
            status = subprocess.call(
                command,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
            log.seek(0)
            said = log.read().decode(errors="replace").strip()[-_LAST_CHARACTERS:]
    except OSError as error:
        return 1, f"Mineplan could not be started ({error.strerror or error}). Install it again."
    return status, f"Mineplan stopped with status {status}.\n\n{said}".strip() if status else ""


def main() -> int:
    launcher = Path(sys.executable)
    status, message = run_hidden([launcher.with_stem("mineplan"), *sys.argv[1:]])
    if message and sys.platform == "win32":
        import ctypes

        ctypes.windll.user32.MessageBoxW(None, message, "Mineplan", _ERROR_ICON)
    elif message:
        print(message, file=sys.stderr)
    return 1 if status else 0


if __name__ == "__main__":
    sys.exit(main())
