"""The files that `mineplan run --report` adds to a run's results."""

from pathlib import Path

from mineplan_gui.figures.palette import layer_colour
from mineplan_gui.formats.exports import pit_designs
from mineplan_gui.formats.exports.pit_surfaces import write_dxf
from mineplan_gui.planning import DESIGNS
from mineplan_gui.progress import Progress
from mineplan_gui.project.scenarios import Project
from mineplan_gui.reports.pdf import write_report
from mineplan_gui.reports.workbook import write_workbook
from mineplan_gui.settings.study import Study

_REPORT, _WORKBOOK = "report.pdf", "report.xlsx"
_DRAWINGS = {design: f"{design}.dxf" for design in DESIGNS}


def report_files(study: Study) -> tuple[str, ...]:
    designs = pit_designs.DRAWINGS.values() if study.pit_design else ()
    return _REPORT, _WORKBOOK, *_DRAWINGS.values(), *designs


def write_deliverables(project: Project, folder: Path, progress: Progress) -> list[str]:
    """For the current scenario. Gives a sentence on whatever the report had to leave out."""
    scenario, result = project.current, project.results[project.current_id]
    for (design, name), part in progress.part(0.0, 0.2).each(_DRAWINGS.items()):
        write_dxf(layer_colour, result, design, folder / name, part.part(0.0, 0.5))
        if result.study.pit_design:
            path = folder / pit_designs.DRAWINGS[design]
            pit_designs.write_design(layer_colour, result, design, path, part.part(0.5, 1.0))
    write_workbook(project, [scenario], folder / _WORKBOOK, progress.part(0.2, 0.3))
    return write_report(project, [scenario], folder / _REPORT, progress.part(0.3, 1.0))
