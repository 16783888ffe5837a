"""Have LibreOffice calculate the workbook's formulas, and compare each with our own figure.

python -m tests.benchmarks.workbook [STUDY.toml ...]

Every stored result of a formula is removed first, so that none can be kept. Each workbook is
calculated as written, and then for other cases, at other discount rates.
"""

import argparse
import re
import shutil
import subprocess
import tempfile
from dataclasses import replace
from pathlib import Path
from zipfile import ZipFile

import openpyxl
import pytest

from mineplan_gui import run_study
from mineplan_gui.figures.tables.statement import cases, statement_title
from mineplan_gui.progress import Progress
from mineplan_gui.reports.workbook import write_workbook
from tests.figures.statements import STUDIES, studied
from tests.project.making import project_of
from tests.reports.reading_statements import compare

RATES = (0.08, 0.0, 0.25, 0.125, 0.05)


def at_rate(result, rate):
    """The same plans: a statement takes its discount rate from the study."""
    economics = result.study.economics.model_copy(update={"discount_rate": rate})
    return replace(result, study=result.study.model_copy(update={"economics": economics}))


def save_without_results(source, path, title=None, rate=None):
    """openpyxl writes a formula without its result."""
    book = openpyxl.load_workbook(source)
    first = next(sheet for sheet in book if sheet.title.endswith("cash flow"))
    if rate is not None:
        first["B2"] = rate
        if first["B3"].value:
            first["B3"] = title
    book.save(path)
    with ZipFile(path) as archive:
        assert not any(re.search(rb"</f><v>[^<]", archive.read(n)) for n in archive.namelist())


def calculate(paths, folder):
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "out"]
    subprocess.run([*command, *paths], check=True, capture_output=True, timeout=900)
    return [openpyxl.load_workbook(folder / "out" / path.name, data_only=True) for path in paths]


def check(result, folder):
    """Gives the number of formulas, and of the cases for which they were calculated."""
    project, source = project_of(result), folder / "book.xlsx"
    write_workbook(project, project.scenarios, source, Progress())
    titles = cases(result)
    trials = list(zip([*list(titles)[1:5], list(titles)[-1]], RATES, strict=False))
    trials = [("mean", None), ("mean", 0.15), *dict(trials).items()]
    paths = [folder / f"trial-{number}.xlsx" for number in range(len(trials))]
    for path, (case, rate) in zip(paths, trials, strict=True):
        save_without_results(source, path, titles[case], rate)
    books = calculate(paths, folder)
    written, stored = (openpyxl.load_workbook(source, data_only=each) for each in (False, True))
    formulas = set()
    for cell in (cell for sheet in written for row in sheet for cell in row):
        ours, theirs = (
            each[cell.parent.title][cell.coordinate].value for each in (stored, books[0])
        )
        if cell.data_type == "f":
            formulas.add((cell.parent.title, cell.coordinate))
        if isinstance(ours, int | float):
            ours = pytest.approx(ours, rel=1e-7, abs=1e-9)
        assert theirs == ours, (cell, cell.value, theirs, ours)
    for book, (case, rate) in zip(books, trials, strict=True):
        changed = result if rate is None else at_rate(result, rate)
        for name in (name for name, design in result.designs.items() if design.schedule):
            assert compare(book[statement_title(name)], changed, name, case)
        assert all(book[sheet][address].data_type != "e" for sheet, address in formulas)
    return len(formulas), len(trials)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("studies", nargs="*", help="left out, the tests' small synthetic ones")
    files = parser.parse_args().studies
    if not shutil.which("soffice"):
        parser.error("This needs LibreOffice, with soffice on the PATH.")
    print("| Study | Formulas | Cases and rates | Equal |\n|---|--:|--:|---|")
    for study in files or STUDIES:
        with tempfile.TemporaryDirectory() as scratch:
            counts = check(run_study(study) if files else studied(study), Path(scratch))
        print(f"| {study} | {counts[0]:,} | {counts[1]} | yes |", flush=True)
