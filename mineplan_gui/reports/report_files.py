"""The files that `mineplan run --report` adds to a run's results."""

from pathlib import Path

from mineplan_gui.figures.palette import layer_colour
from mineplan_gui.formats.exports.pit_surfaces import write_dxf
from mineplan_gui.planning import DESIGNS
from mineplan_gui.progress import Progress
from mineplan_gui.project.scenarios import Project
from mineplan_gui.reports.pdf import write_report
from mineplan_gui.reports.workbook import write_workbook

_REPORT, _WORKBOOK = "report.pdf", "report.xlsx"
_DRAWINGS = {design: f"{design}.dxf" for design in DESIGNS}
REPORT_FILES = (_REPORT, _WORKBOOK, *_DRAWINGS.values())


def write_deliverables(project: Project, folder: Path, progress: Progress) -> list[str]:
    """For the current scenario. Gives a sentence on whatever the report had to leave out."""
    scenario = project.current
    for place, (design, name) in enumerate(_DRAWINGS.items()):
        part = progress.part(0.1 * place, 0.1 * (place + 1))
        write_dxf(layer_colour, project.results[scenario.id], design, folder / name, part)
    write_workbook(project, [scenario], folder / _WORKBOOK, progress.part(0.2, 0.3))
    return write_report(project, [scenario], folder / _REPORT, progress.part(0.3, 1.0))
