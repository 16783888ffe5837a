"""Functions whose modules are imported at the first call, mostly in a worker.

They bring Numba and Arrow, which would double the wait for the window.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__all__ = [
    "check_result",
    "export_scenario",
    "project_for",
    "read_project",
    "read_source",
    "run_scenario",
    "shares_pits",
    "with_files_read",
    "write_project",
]


def _deferred(module: str, name: str) -> Any:
    def call(*arguments: Any) -> Any:
        return getattr(import_module(f"mineplan_gui.{module}"), name)(*arguments)

    return call


if TYPE_CHECKING:
    from mineplan_gui.formats.named_files import with_files_read
    from mineplan_gui.formats.opening import project_for
    from mineplan_gui.formats.project.reading import read_project
    from mineplan_gui.formats.project.scenario_export import export_scenario
    from mineplan_gui.formats.project.writing import write_project
    from mineplan_gui.formats.source import read_source
    from mineplan_gui.planning.checks import check_result
    from mineplan_gui.planning.risk.running import run_scenario
    from mineplan_gui.planning.run import shares_pits
else:
    project_for = _deferred("formats.opening", "project_for")
    with_files_read = _deferred("formats.named_files", "with_files_read")
    read_project = _deferred("formats.project.reading", "read_project")
    export_scenario = _deferred("formats.project.scenario_export", "export_scenario")
    write_project = _deferred("formats.project.writing", "write_project")
    read_source = _deferred("formats.source", "read_source")
    check_result = _deferred("planning.checks", "check_result")
    run_scenario = _deferred("planning.risk.running", "run_scenario")
    shares_pits = _deferred("planning.run", "shares_pits")
