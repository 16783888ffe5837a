"""Have LibreOffice calculate the workbook's formulas, and compare each with our own figure.

python -m tests.benchmarks.workbook [STUDY.toml ...]

The studies are the scenarios of one workbook. Every stored result of a formula is removed first, so
that none can be kept. It is calculated as written, and then for other cases, at other rates.
"""

import argparse
import re
import shutil
import subprocess
import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path
from zipfile import ZipFile

import openpyxl
import pytest

from mineplan_gui import run_study
from mineplan_gui.figures.shown_designs import design_title, shown_designs
from mineplan_gui.figures.tables.statement import cases
from mineplan_gui.progress import Progress
from mineplan_gui.reports.workbook import write_workbook
from tests.figures.statements import STUDIES, studied
from tests.reports.reading_statements import cells_by_line, compare
from tests.reports.reading_workbooks import project_with

RATES = (0.15, 0.08, 0.0, 0.25, 0.125, 0.05)


def at_rate(result, rate):
    """The same plans: a statement takes its discount rate from the study."""
    economics = result.study.economics.model_copy(update={"discount_rate": rate})
    return replace(result, study=result.study.model_copy(update={"economics": economics}))


def trials_of(result, shift):
    """Cases and rates. Each scenario starts at another rate, so that none can borrow its answer."""
    named = list(cases(result))
    chosen = ["mean", *(named[number % len(named)] for number in (1, 2, 3, 4)), named[-1]]
    return [(case, RATES[(number + shift) % len(RATES)]) for number, case in enumerate(chosen)]


def save_without_results(source, path, inputs):
    """openpyxl writes a formula without its result."""
    book = openpyxl.load_workbook(source)
    for result, (case, rate) in inputs:
        design = design_title(result, next(iter(shown_designs(result))))
        lines = cells_by_line(book, result.study.name, design)
        lines["Discount rate per period"]["Total"].value = rate
        if "Case" in lines:
            lines["Case"]["Total"].value = cases(result)[case]
    book.save(path)
    with ZipFile(path) as archive:
        assert not any(re.search(rb"</f><v>[^<]", archive.read(n)) for n in archive.namelist())


def calculate(paths, folder):
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "out"]
    subprocess.run([*command, *paths], check=True, capture_output=True, timeout=900)
    return [openpyxl.load_workbook(folder / "out" / path.name, data_only=True) for path in paths]


def check(project, folder):
    """Gives each scenario's number of formulas."""
    source = folder / "book.xlsx"
    write_workbook(project, project.scenarios, source, Progress())
    results = [result for result in project.results.values() if result.has_schedule]
    by_trial = zip(*(trials_of(result, n) for n, result in enumerate(results)), strict=True)
    trials = [[], *(list(zip(results, each, strict=True)) for each in by_trial)]
    paths = [folder / f"trial-{number}.xlsx" for number in range(len(trials))]
    for path, inputs in zip(paths, trials, strict=True):
        save_without_results(source, path, inputs)
    books = calculate(paths, folder)
    written, stored = (openpyxl.load_workbook(source, data_only=each) for each in (False, True))
    formulas = []
    for cell in (cell for sheet in written for row in sheet for cell in row):
        ours, theirs = (
            each[cell.parent.title][cell.coordinate].value for each in (stored, books[0])
        )
        if cell.data_type == "f":
            formulas.append(cell)
        if isinstance(ours, int | float):
            ours = pytest.approx(ours, rel=1e-7, abs=1e-9)
        assert theirs == ours, (cell, cell.value, theirs, ours)
    for book, inputs in zip(books, trials, strict=True):
        for result, (case, rate) in inputs:
            for name in (name for name, each in shown_designs(result).items() if each.schedule):
                assert compare(book, at_rate(result, rate), name, case)
        assert all(book[each.parent.title][each.coordinate].data_type != "e" for each in formulas)
    return Counter(cell.parent.cell(cell.row, 1).value for cell in formulas)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("studies", nargs="*", help="left out, the tests' small synthetic ones")
    files = parser.parse_args().studies
    if not shutil.which("soffice"):
        parser.error("This needs LibreOffice, with soffice on the PATH.")
    solved = {study: run_study(study) if files else studied(study) for study in files or STUDIES}
    with tempfile.TemporaryDirectory() as scratch:
        counts = check(project_with(solved), Path(scratch))
    print("| Study | Formulas | Cases and rates | Equal |\n|---|--:|--:|---|")
    for study, count in counts.items():
        print(f"| {study} | {count:,} | {len(RATES) + 1} | yes |")
