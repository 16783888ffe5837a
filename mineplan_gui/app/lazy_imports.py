"""Functions whose modules are imported at the first call, mostly in a worker.

They bring Arrow and all the readers, which would lengthen the wait for the window.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any


def _lazy(module: str, name: str) -> Any:
    def call(*arguments: Any, **keywords: Any) -> Any:
        return getattr(import_module(f"mineplan_gui.{module}"), name)(*arguments, **keywords)

    return call


if TYPE_CHECKING:
    from mineplan_gui.figures.concerns.all_concerns import concerns as concerns
    from mineplan_gui.formats.own_phases import have_changed as have_changed
    from mineplan_gui.formats.own_phases import own_phases as own_phases
    from mineplan_gui.formats.study_file import with_files_read as with_files_read
    from mineplan_gui.planning.both_designs import shares_pits as shares_pits
    from mineplan_gui.planning.run import run_scenario as run_scenario
    from mineplan_gui.planning.verification import check_result as check_result
    from mineplan_gui.project.file.reading import read_project as read_project
    from mineplan_gui.project.file.writing import write_project as write_project
    from mineplan_gui.project.input_files import check_not_an_input as check_not_an_input
    from mineplan_gui.project.input_files import read_source as read_source
    from mineplan_gui.project.opening import project_for as project_for
    from mineplan_gui.project.scenario_export import export_scenario as export_scenario
else:
    concerns = _lazy("figures.concerns.all_concerns", "concerns")
    have_changed = _lazy("formats.own_phases", "have_changed")
    own_phases = _lazy("formats.own_phases", "own_phases")
    with_files_read = _lazy("formats.study_file", "with_files_read")
    shares_pits = _lazy("planning.both_designs", "shares_pits")
    run_scenario = _lazy("planning.run", "run_scenario")
    check_result = _lazy("planning.verification", "check_result")
    read_project = _lazy("project.file.reading", "read_project")
    write_project = _lazy("project.file.writing", "write_project")
    check_not_an_input = _lazy("project.input_files", "check_not_an_input")
    project_for = _lazy("project.opening", "project_for")
    read_source = _lazy("project.input_files", "read_source")
    export_scenario = _lazy("project.scenario_export", "export_scenario")
