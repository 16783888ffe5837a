"""What is remembered from one start to the next, and where."""

import os
from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings, QStandardPaths

CLUSTER_KEY = "scheduler"
_MOST_RECENT = 10


def data_folder() -> Path:
    """For preferences, the log and autosaves. MINEPLAN_HOME moves it."""
    if home := os.environ.get("MINEPLAN_HOME"):
        return Path(home)
    place = QStandardPaths.StandardLocation.GenericDataLocation
    return Path(QStandardPaths.writableLocation(place)) / "Mineplan"


class Preferences:
    """The user's preferences, kept in an INI file in `folder`."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._settings = QSettings(str(folder / "preferences.ini"), QSettings.Format.IniFormat)

    def text(self, key: str, default: str = "") -> str:
        value = self._settings.value(key)
        return value if isinstance(value, str) else default

    def flag(self, key: str, default: bool = False) -> bool:
        return self.text(key, "yes" if default else "no") == "yes"

    def blob(self, key: str) -> QByteArray:
        value = self._settings.value(key)
        return value if isinstance(value, QByteArray) else QByteArray()

    def set(self, key: str, value: str | bool | QByteArray) -> None:
        self._settings.setValue(key, ("no", "yes")[value] if isinstance(value, bool) else value)
        self._settings.sync()

    @property
    def cluster_address(self) -> str | None:
        """A preference and no setting, so that opening a file connects nowhere."""
        return self.text(CLUSTER_KEY) or None

    @property
    def recent_files(self) -> list[Path]:
        return [Path(line) for line in self.text("recent").split("\n") if line]

    def note_recent(self, path: Path) -> None:
        paths = [path, *(other for other in self.recent_files if other != path)]
        self.set("recent", "\n".join(map(str, paths[:_MOST_RECENT])))
