"""Where Mineplan may write."""

import os
import secrets
from contextlib import suppress
from pathlib import Path


def cache_folder() -> Path:
    """The user's own, since the program's folder may be read-only. MINEPLAN_HOME moves it."""
    import platformdirs

    home = os.environ.get("MINEPLAN_HOME")
    return Path(home, "cache") if home else platformdirs.user_cache_path("Mineplan", False)


def try_writing_in(folder: Path) -> None:
    """Raises OSError. On Windows, `tempfile` would try name after name in a forbidden folder."""
    trial = folder / f".{secrets.token_hex(4)}.part"
    trial.touch(exist_ok=False)
    with suppress(OSError):
        trial.unlink()
