"""Opening, saving and recovering. No work may be lost without a question."""

import shutil

import pytest
from PySide6.QtCore import QTimer, QUrl

from mineplan_gui.app import autosave, open_and_save, scenario_runner
from mineplan_gui.app.crash_handler import LOG_NAME, CrashHandler
from mineplan_gui.progress import Progress
from mineplan_gui.project.file.reading import read_project
from mineplan_gui.project.file.schema import FORMAT
from tests.app.driving import PRICE, wait_until
from tests.project.making import SAMPLE, pack, unpacked


@pytest.fixture
def edited(opened):
    opened.type(PRICE, "12")
    return opened


def price_in(path):
    return read_project(path, Progress()).current.study.economics.elements["au"].price


def copies(driver):
    return list((driver.context.preferences.folder / "autosave").glob("*.mineplan"))


def crash(driver):
    """Leave on disk what a killed program would, less its lock."""
    driver.window.autosave.save_now()
    driver.settle()
    folder = driver.context.preferences.folder
    shutil.copytree(folder / "autosave", folder / "kept", ignore=shutil.ignore_patterns("*.lock"))
    driver.window.shut_down()
    driver.window.close()
    shutil.copytree(folder / "kept", folder / "autosave", dirs_exist_ok=True)


def test_closing_asks_about_unsaved_work(edited, tmp_path):
    window = edited.window
    for answers in (["Cancel"], ["Save", None]):
        edited.answer(*answers)
        assert not window.close()
    edited.answer("Save", tmp_path / "kept")
    window.close()
    wait_until(lambda: not window.isVisible(), 10)
    assert price_in(tmp_path / "kept.mineplan") == 12


def test_opening_asks_about_unsaved_work(edited, study):
    for answer, price in (("Cancel", 12), ("Don't save", 10)):
        edited.answer(answer)
        edited.open(study)
        assert edited.price == price


def test_an_entry_that_is_still_being_typed_is_unsaved_work(opened, study):
    opened.window.settings.editor(PRICE).setFocus()
    opened.window.settings.editor(PRICE).selectAll()
    opened.window.settings.editor(PRICE).insert("12")
    opened.answer("Cancel")
    opened.drop(study)
    assert opened.price == 12


def test_an_edit_made_while_a_file_opens_is_asked_about(opened, study, hold):
    gate = hold(open_and_save, "project_for")
    opened.window.documents.open(study)
    gate.wait_for()
    opened.type(PRICE, "12", wait=False)
    opened.answer("Cancel")
    gate.is_open = True
    opened.settle()
    assert opened.price == 12


def test_an_edit_made_during_the_last_save_is_asked_about(edited, tmp_path, hold):
    gate = hold(open_and_save, "write_project")
    edited.answer("Save", tmp_path / "a.mineplan", "Save")
    edited.window.close()
    gate.wait_for()
    edited.type(PRICE, "13", wait=False)
    gate.is_open = True
    wait_until(lambda: not edited.window.isVisible(), 10)
    assert price_in(tmp_path / "a.mineplan") == 13


@pytest.mark.parametrize("can_write", [True, False])
def test_closing_waits_for_a_file_that_is_being_written(opened, tmp_path, hold, can_write):
    gate, path = hold(open_and_save, "write_project"), tmp_path / "a.mineplan"
    opened.answer(path)
    opened.press("save", wait=False)
    gate.wait_for()
    opened.window.close()
    if not can_write:
        path.mkdir()
    gate.is_open = True
    opened.settle()
    assert (path.is_file(), opened.window.isVisible()) == (can_write, not can_write)


def test_a_failed_save_keeps_the_window_and_the_autosave(edited, tmp_path, hold):
    (tmp_path / "folder").mkdir()
    edited.save_as(tmp_path / "folder" / "a.mineplan")
    edited.type(PRICE, "13")
    shutil.rmtree(tmp_path / "folder")
    (tmp_path / "folder").touch()
    gate = hold(autosave, "write_project")
    edited.window.autosave.save_now()
    gate.wait_for()
    edited.answer("Save")
    edited.window.close()
    gate.is_open = True
    edited.settle()
    assert edited.window.isVisible()
    assert edited.window.isWindowModified()
    assert "folder" in edited.window.banner.text
    edited.window.autosave.save_now()
    edited.settle()
    assert [price_in(copy) for copy in copies(edited)] == [13]


def test_recent_files(opened, launch, study, tmp_path):
    project = tmp_path / "Pit, final & best.mineplan"
    opened.save_as(project)
    opened.window.close()
    again = launch()
    entries = again.submenu("Open recent")
    assert list(entries) == [str(project).replace("&", "&&"), str(study)]
    next(iter(entries.values())).trigger()
    again.settle()
    assert again.context.workspace.path == project
    study.unlink()
    again.submenu("Open recent")[str(study)].trigger()
    again.settle()
    assert "study.toml" in again.window.banner.text


def test_dropping_a_study_a_model_and_a_project(launch, study):
    driver = launch()
    assert not driver.drop(QUrl("mailto:nobody"))
    for path, title in ((study, "Synthetic"), (study.with_name("model.csv"), "model")):
        assert driver.drop(path)
        if driver.importer:
            driver.finish_import()
        wait_until(lambda title=title: title in driver.window.windowTitle(), 20)
        assert driver.context.model.realizations == 4
    assert driver.drop(SAMPLE)
    assert driver.context.workspace.path == SAMPLE


def test_a_damaged_or_newer_project_is_explained_and_what_was_open_stays(solved, tmp_path):
    project, (manifest, members) = solved.project, unpacked(SAMPLE)
    (tmp_path / "a.mineplan").write_bytes(SAMPLE.read_bytes()[:-200])
    pack(tmp_path / "b.mineplan", manifest | {"format": FORMAT + 1}, members)
    for name, cause in (("a.mineplan", "damaged"), ("b.mineplan", "newer")):
        solved.open(tmp_path / name)
        assert name in solved.window.banner.text
        assert cause in solved.window.banner.text.replace(str(tmp_path), "")
        assert solved.project is project


def test_edits_are_autosaved_until_they_are_saved(launch, study, tmp_path, monkeypatch):
    monkeypatch.setattr(autosave, "_DELAY_MS", 20)
    driver = launch()
    driver.open(study)
    driver.type(PRICE, "12")
    wait_until(lambda: copies(driver), 10)
    assert price_in(*copies(driver)) == 12
    other = launch()
    assert not other.window.autosave.offer_recovery(other.window)  # its owner is alive
    driver.save_as(tmp_path / "a.mineplan")
    assert not copies(driver)


def test_recovery_after_a_crash(solved, launch, tmp_path):
    solved.save_as(tmp_path / "a.mineplan")
    solved.type(PRICE, "12")
    crash(solved)
    again = launch()
    for answer in ("Ask me next time", "Recover"):
        again.answer(answer)
        assert again.window.autosave.offer_recovery(again.window) == (answer == "Recover")
    again.settle()
    assert (again.price, again.result.summary()) == (12, solved.result.summary())
    assert again.window.isWindowModified()
    again.press("save")
    assert price_in(tmp_path / "a.mineplan") == 12
    assert not copies(again)


def test_a_damaged_autosave_is_explained_and_can_be_discarded(edited, launch):
    crash(edited)
    copies(edited)[0].write_bytes(b"PK")
    again = launch()
    again.answer("Recover", "Discard")
    again.window.autosave.offer_recovery(again.window)
    again.settle()
    assert "not a Mineplan project" in again.window.banner.text
    again.window.autosave.offer_recovery(again.window)
    assert not copies(again)


@pytest.mark.parametrize("place", ["window", "worker"])
def test_an_unexpected_error_is_shown_and_logged_and_the_work_survives(edited, monkeypatch, place):
    def fault(*_):
        raise ZeroDivisionError("<b>planted</b>")

    window, folder = edited.window, edited.context.preferences.folder
    guard = CrashHandler(window, folder, window.autosave.save_now)
    timer = QTimer(singleShot=True)
    timer.timeout.connect(fault)
    try:
        with monkeypatch.context() as patch:
            patch.setattr(scenario_runner, "run_scenario", fault)
            for _ in range(2):  # one dialog at a time
                window.runner.run_current() if place == "worker" else timer.start()
                edited.settle()
        assert "ZeroDivisionError: <b>planted</b>" in edited.message()
    finally:
        guard.close()
    assert (folder / LOG_NAME).read_text(encoding="utf-8").count("in fault") == 2
    assert price_in(*copies(edited)) == 12
    edited.press("run")
    assert edited.result
