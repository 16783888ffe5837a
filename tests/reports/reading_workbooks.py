"""Writing a workbook of some results, and reading its tables back."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl

from mineplan_gui.progress import Progress
from mineplan_gui.project.scenarios import Project, Scenario, with_name
from mineplan_gui.reports.workbook import write_workbook
from tests.project.making import source_of

SCALES = {"k": 1e3, "M": 1e6}


def project_with(results):
    """A scenario for each result, by name. They may be of different models, and are all current."""
    solved, sources = {}, []
    for number, (name, result) in enumerate(results.items()):
        model = result.study.model.model_copy(update={"path": f"{number}.csv"})
        study = with_name(result.study, name).model_copy(update={"model": model})
        solved[number] = replace(result, study=study)
        sources.append(source_of(result.model, study))
    scenarios = tuple(Scenario(number, result.study) for number, result in solved.items())
    return Project(Path(), scenarios, 0, tuple(sources), solved)


def written(project, folder, **options):
    write_workbook(project, project.scenarios, folder / "book.xlsx", Progress())
    return openpyxl.load_workbook(folder / "book.xlsx", **options)


def rows_of(book, name, **wanted):
    """Of a sheet's one table, or of a named table among the details."""
    if name in book:
        cells = book[name][book[name].auto_filter.ref]
    else:
        cells = book["Details"][book["Details"].tables[name.replace(" ", "_")].ref]
    headings, *rows = ([cell.value for cell in row] for row in cells)
    records = [dict(zip(headings, row, strict=True)) for row in rows]
    return [row for row in records if all(row[key] == value for key, value in wanted.items())]


def amounts(rows, title):
    """In tonnes or money, by the unit that the heading states."""
    (heading,) = (h for h in rows[0] if h.startswith(f"{title} (") and rows[0][h] is not None)
    return np.array([row[heading] for row in rows]) * SCALES.get(heading[len(title) + 2], 1)


def texts_of(sheet):
    return [cell.value for row in sheet for cell in row if isinstance(cell.value, str)]
