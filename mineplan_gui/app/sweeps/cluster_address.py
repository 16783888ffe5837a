"""The cluster's address. It is a preference, so that opening a file connects nowhere."""

from PySide6.QtWidgets import QInputDialog, QWidget

from mineplan_gui.app.preferences import Preferences
from mineplan_gui.errors import InputError
from mineplan_gui.parallel.dask_cluster import checked_address

_KEY = "scheduler"
_ABOUT = (
    "Sweeps and analyses of risk can run on a Dask cluster.\n"
    "It gets your block model, so it must be on a trusted network.\n\n"
    "The scheduler's address, as tcp://HOST:PORT. Leave it empty for this computer."
)


def cluster_address_in(preferences: Preferences) -> str | None:
    return preferences.text(_KEY) or None


def choose_cluster_address(parent: QWidget, preferences: Preferences) -> None:
    text, label = preferences.text(_KEY), _ABOUT
    while True:
        text, accepted = QInputDialog.getText(parent, "Cluster", label, text=text)
        try:
            if accepted:
                preferences.set(_KEY, text.strip() and checked_address(text))
            return
        except InputError as error:
            label = f"{_ABOUT}\n\nThat is not such an address. {error.remedy}"
