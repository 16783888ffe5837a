"""Open pit and phase design over all simulated realizations of an orebody.

The names in `__all__` are the public interface; the modules behind them are not.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mineplan_gui.errors import InputError

if TYPE_CHECKING:
    from mineplan_gui.api import open_project, run_study
    from mineplan_gui.pits import nested_pits, ultimate_pit

__version__ = "0.1.0"
__all__ = ["InputError", "nested_pits", "open_project", "run_study", "ultimate_pit"]

# Loaded on first use, so that the window and `mineplan --help` do not wait for the readers.
_HOMES = {"run_study": "api", "open_project": "api", "nested_pits": "pits", "ultimate_pit": "pits"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
