"""Reports are read back with pypdf. Most leave out 3D and draw blank charts, to be quick."""

import hashlib
import io
import json
import re
import tomllib
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pypdf import PdfReader

from mineplan_gui import __version__, api
from mineplan_gui.cli import main
from mineplan_gui.errors import Cancelled, InputError
from mineplan_gui.figures.shown_designs import leading_design
from mineplan_gui.figures.tables.findings import money_unit
from mineplan_gui.figures.tables.table import PLAIN, Column, Table
from mineplan_gui.planning import DESIGNS
from mineplan_gui.planning.risk.sensitivity import Sensitivity
from mineplan_gui.progress import Progress
from mineplan_gui.project.camera import Camera
from mineplan_gui.project.scenarios import Project, Scenario, Source, Viewpoint, with_name
from mineplan_gui.reports.pdf import content_builder, write_report
from mineplan_gui.reports.pdf.page_layout import WIDTH, Document
from mineplan_gui.reports.pdf.tables import table_parts
from mineplan_gui.settings.fields import validate
from mineplan_gui.settings.study import Study
from tests.figures.subjects import EDGE_CASES, SCHEDULED, result_of
from tests.planning.building import deposit, merged, planned
from tests.planning.on_disk import saved

# Instructions for the window, and the keys of a study file.
ON_SCREEN = re.compile(
    r"(?i)\b(?:click|window|button|menu|toolbar|slider|drag|hover|tick|press|tab|panel|dialog"
    r"|drillholes page|(?:economics|schedule|phases|slopes|model|risk|pit_design)\.[a-z_]+)\b"
)
NAMES = ["Tajo Ñandú, año 2", "Expansão São João", "Карьер «Северный»", "<b>R&D</b> &amp; =1+1"]


@pytest.fixture
def quick(monkeypatch):
    monkeypatch.setenv("MINEPLAN_NO_3D", "1")
    blank = SimpleNamespace(pixels=np.zeros((2, 2, 4), np.uint8))
    monkeypatch.setattr(content_builder, "render", lambda *_: blank)


def project_of(result, names=("Synthetic",)):
    study = result.study
    source = Source(study.model, study.economics.mining_cost, "5a" * 32, result.model)
    scenarios = tuple(Scenario(n, with_name(study, name)) for n, name in enumerate(names))
    return Project(Path(), scenarios, 0, (source,), dict.fromkeys(range(len(names)), result))


def reported(project, folder):
    write_report(project, project.scenarios, folder / "report.pdf", Progress())
    return PdfReader(folder / "report.pdf")


def text_of(project, folder):
    return words(*reported(project, folder).pages)


def words(*pages):
    return " ".join(" ".join(page.extract_text() for page in pages).split())


def settings_in(reader):
    lines = []

    def keep(text, _matrix, _text_matrix, font, _size):
        if font and "Mono" in font["/BaseFont"] and text.strip():
            lines.append(text.rstrip("\n"))

    for page in reader.pages:
        page.extract_text(visitor_text=keep)
    return validate(Study, tomllib.loads("\n".join(lines[1:])))  # less the command


@pytest.mark.parametrize("case", ["usual", "stockpiles"])
def test_only_a_study_with_stockpiles_and_limits_reads_of_them(tmp_path, quick, case):
    text = text_of(project_of(result_of(case)), tmp_path)
    assert "Feed to mill in each period" in text
    for phrase in ("perfectly mixed", "Takes ore from", "misses the limit", "below the cut-off"):
        assert (phrase in text) == (case == "stockpiles")


def test_a_run_with_a_report_needs_no_display(tmp_path, monkeypatch, capsys):
    monkeypatch.delenv("DISPLAY", raising=False)
    monkeypatch.delenv("MINEPLAN_NO_3D", raising=False)
    study, out = saved(tmp_path, deposit(), **SCHEDULED), tmp_path / "out"
    assert main(["run", str(study), "--out", str(out), "--report"]) == 0
    added = {"report.pdf", "report.xlsx", "stochastic.dxf", "conventional.dxf"}
    assert added < {path.name for path in out.iterdir() if path.stat().st_size}

    reader = PdfReader(out / "report.pdf")
    first, whole = words(*reader.pages[:2]), words(*reader.pages)
    for design in json.loads((out / "summary.json").read_text())["designs"].values():
        assert f"${design['npv']['mean'] / 1000:.1f} k" in first
        assert f"Total {design['blocks']} {design['tonnes'] / 1000:.1f}" in whole
    assert hashlib.sha256((tmp_path / "model.csv").read_bytes()).hexdigest() in whole
    assert f"Mineplan {__version__}" in whole
    assert "left out" not in whole + capsys.readouterr().err
    captions = re.findall(r"Figure \d+\.", whole)
    assert sum(len(page.images) for page in reader.pages) == len(captions) + 3 >= 10  # the board's
    assert np.asarray(reader.pages[0].images[0].image).std() > 20


@pytest.mark.parametrize("name", ["report.pdf", "conventional.dxf", "blocks.csv"])
def test_a_report_never_replaces_an_input(tmp_path, capsys, monkeypatch, name):
    monkeypatch.delattr(api, "run_scenario")
    study = saved(tmp_path, deposit(), name)
    before = (tmp_path / name).read_bytes()
    assert main(["run", str(study), "--out", str(tmp_path), "--report"]) == 2
    assert "which the study reads" in capsys.readouterr().err
    assert (tmp_path / name).read_bytes() == before


def test_names_print_as_typed_and_the_contents_lead_to_them(tmp_path, quick):
    reader = reported(project_of(result_of("one block"), NAMES), tmp_path)
    contents = words(reader.pages[2])
    chapters = [entry for entry in reader.outline if not isinstance(entry, list)]
    titles = ["Scenarios side by side", *NAMES]
    assert [each.title for each in chapters[:-3]] == [f"{n} {t}" for n, t in enumerate(titles, 1)]
    for chapter in chapters:
        number = reader.get_destination_page_number(chapter) + 1
        page = words(reader.pages[number - 1])
        assert chapter.title in page
        assert f"Page {number} of {len(reader.pages)}" in page
        assert f"{chapter.title} {number} " in contents


def test_without_opengl_it_says_so_once_and_carries_on(tmp_path, quick):
    project = project_of(result_of("usual"))
    left_out = write_report(project, project.scenarios, tmp_path / "report.pdf", Progress())
    whole = words(*PdfReader(tmp_path / "report.pdf").pages)
    assert "MINEPLAN_NO_3D" in left_out[0]
    assert whole.count("The 3D views are left out of this report.") == 1
    assert "MINEPLAN_NO_3D" not in whole
    assert "final pit, in whole blocks. East–west section" in whole
    numbers = list(map(int, re.findall(r"Figure (\d+)\.", whole)))
    assert numbers == list(range(1, max(len(numbers), 6) + 1))


def test_saved_viewpoints_are_drawn(tmp_path, quick, monkeypatch):
    bearings = []

    def render_shots(shots, _progress):
        for shot in shots:
            bearings.append(shot.camera and shot.camera.bearing)
            yield np.zeros((2, 2, 3), np.uint8)

    monkeypatch.setattr(content_builder, "render_shots", render_shots)
    viewpoints = (Viewpoint("<i>Юг", Camera(bearing=181.0)),)
    reader = reported(replace(project_of(result_of("usual")), viewpoints=viewpoints), tmp_path)
    assert "viewpoint “<i>Юг”" in words(*reader.pages)
    assert bearings[-1] == 181.0


def test_a_stale_result_keeps_the_settings_that_it_was_made_with(tmp_path, quick):
    project = project_of(result_of("one block"), ["Old", "Base", "Later"])
    study = project.scenarios[0].study
    changed = study.model_copy(update={"slopes": study.slopes.model_copy(update={"angle": 37.25})})
    project = replace(
        project,
        scenarios=(Scenario(0, changed), *project.scenarios[1:]),
        results={n: project.results[n] for n in (0, 1)},
    )
    whole = words(*reported(project, tmp_path).pages)
    assert "37.25" not in whole
    assert re.search("Old .* out of date .* Base .* up to date .* Later not run", whole)
    assert whole.count("reported with the settings that it was made with") == 1


def test_the_printed_settings_are_the_study(tmp_path, quick):
    factors = {"factors": [round(0.5 + n / 100, 2) for n in range(60)]}
    result = planned(deposit(elements=("au", 'Cu "т.1"')), shells=factors, name=NAMES[3])
    assert settings_in(reported(project_of(result, NAMES[3:]), tmp_path)) == result.study


@pytest.mark.parametrize("case", [*EDGE_CASES, "awkward name"])
def test_odd_models_give_a_sensible_report(tmp_path, quick, case):
    reader = reported(project_of(result_of(case)), tmp_path)
    first, second, third = map(words, reader.pages[:3])
    whole = words(*reader.pages)
    assert "Recommendation" in first
    assert "Main risks" in second
    assert "Technical report 1 Findings" in third
    assert ("no pit pays" in first) == (case == "no ore")
    assert ("P10" in first) == (case not in ("no ore", "one realization"))
    assert ("There is no schedule" in second) == (case == "no capacity")
    assert not re.search(r"\b(nan|inf|None\b(?! of))\b", whole)
    assert not ON_SCREEN.findall(whole.partition("Appendix: reproducing the results This")[0])
    if case == "one realization":
        assert not re.findall(r"(?i).{0,40}(?:stochastic|conventional|e-type|P[159]0)", whole)


def test_no_analysis_speaks_of_the_screen(tmp_path, quick):
    asked = dict.fromkeys(("probability_pit", "cross_validation", "frontier"), True)
    paths = {"simulate": True, "count": 5}
    risk = asked | {"folds": 2, "sensitivity": "fixed", "price_paths": paths}
    result = planned(deposit(), **merged(SCHEDULED, {"risk": risk}))
    reader = reported(project_of(result), tmp_path)
    whole = words(*reader.pages).partition("Appendix: reproducing the results This")[0]
    assert "right is safer" in whole
    assert not ON_SCREEN.findall(whole)
    for setting in ("Folds 2 groups", "Sensitivity swing 20 %", "Volatility 15 %"):
        assert setting in whole
    found = result.analysis(Sensitivity)
    worths = found.worths[found.names.index("Price of au")]
    lower = money_unit(result).with_name(worths[0, DESIGNS.index(leading_design(result))])
    assert f"price of Au 20 % lower, the mean NPV is {lower}" in words(reader.pages[1])


def test_only_the_settings_in_use_are_listed(tmp_path, quick):
    result = planned(deposit(), **merged(SCHEDULED, {"schedule": {"min_lead": 0}}))
    listed = text_of(project_of(result), tmp_path).rpartition("Appendix: settings in use")[2]
    for used in ("Mining capacity 50,000 t/period", "Minimum lead 0 benches", "Slope angle 45°"):
        assert used in listed
    unused = "folds|swing|frontier|royalty|dilution|time.limit|price.paths|maximum lead|engine"
    assert not re.findall(unused, listed, re.IGNORECASE)


def test_a_failed_or_cancelled_report_leaves_the_old_one(tmp_path, quick):
    project, path = project_of(result_of("usual")), tmp_path / "report.pdf"
    path.write_bytes(b"old")
    progress = Progress(lambda stage, _: stage.startswith("Laying") and progress.cancel())
    with pytest.raises(Cancelled):
        write_report(project, project.scenarios, path, progress)
    with pytest.raises(InputError, match="could not be written"):
        write_report(project, project.scenarios, path / "report.pdf", Progress())
    with pytest.raises(InputError, match="Run a scenario first"):
        write_report(replace(project, results={}), project.scenarios, path, Progress())
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"old"]


@settings(max_examples=8)
@given(
    st.integers(1, 25),
    st.sampled_from([1, 7, 70]),
    st.text("Жã<&> W\n", max_size=8),
    st.sampled_from([1, 40, 600]),
)
def test_any_table_fits_and_loses_no_number(width, length, text, repeats):
    numbers = 1e6 + np.arange(width * length).reshape(width, length)
    labels = Column.of("Name", PLAIN, [text * repeats] + ["row"] * (length - 1))
    table = Table("Any", [labels, *(Column.of(text * repeats, PLAIN, row) for row in numbers)])
    assert all(part.wrap(WIDTH, 1e6)[0] == pytest.approx(WIDTH) for part in table_parts(table))
    told, stream = content_builder.Story(Progress()), io.BytesIO()
    told.table(table)
    Document(stream, "Any", Progress()).write(list(told.flowables()))
    found = re.findall(r"1,0\d\d,\d\d\d", words(*PdfReader(stream).pages))
    assert sorted(found) == [f"{number:,.0f}" for number in numbers.ravel()]
