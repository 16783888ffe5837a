import csv
import socket
import time

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from mineplan_gui.app import dialogs
from mineplan_gui.app.sweeps.variation_list import typed_values
from mineplan_gui.errors import InputError
from mineplan_gui.parallel import dask_cluster
from mineplan_gui.project.sweeps import batches
from mineplan_gui.project.sweeps.variations import setting_named
from tests.app.driving import PRICE, SETTINGS, rows_of, wait_until
from tests.planning.building import deposit, study_of
from tests.planning.on_disk import saved


def sweeping(driver, prices=None):
    driver.press("sweep")
    dialog = driver.window.sweep_and_check.sweep_dialog
    if prices:
        dialog.fields.lines[0].values.setText(prices)
    return dialog


@pytest.mark.parametrize(
    ("name", "text", "mark", "values"),
    [
        ("economics.discount_rate", "5 to 10 by 2,5; 12", ",", [0.05, 0.075, 0.1, 0.12]),
        ("schedule.mining_capacity", "16 Mt, 20,000,000; no limit", ".", [16e6, 20e6, None]),
        ("schedule.method", "sequential; best npv", ".", ["sequential", "npv"]),
        ("phases.count", "3 to 5 by 1", ".", [3, 4, 5]),
    ],
)
def test_values_are_typed_as_in_the_settings(name, text, mark, values):
    assert typed_values(setting_named(study_of(deposit()), name), text, mark) == values


def test_a_wrong_choice_suggests_the_near_one():
    with pytest.raises(InputError, match='Did you mean "Balanced"'):
        typed_values(setting_named(study_of(deposit()), "schedule.method"), "balance", ".")


def test_a_row_becomes_a_scenario_with_the_rows_figures(opened, tmp_path, monkeypatch):
    dialog = sweeping(opened, "nine")
    assert not dialog.run_button.isEnabled()
    assert "not a number" in dialog.plan.text()
    dialog.fields.lines[0].values.setText("9; 12")
    dialog.fields.add("economics.discount_rate", "5; 10")
    opened.click(dialog.run_button)
    assert dialog.status.text() == "4 of 4 cases done."

    dialog.view.sortByColumn(3, Qt.SortOrder.DescendingOrder)
    dialog.copy_button.click()
    assert QApplication.clipboard().text().split("\n")[1].startswith("3\t12\t5\t")
    dialog.view.selectRow(0)
    opened.click(dialog.adopt_button)
    assert opened.names[1] == "Price of Au 12 $/g, Discount rate 5 %"
    npvs = [design.npv.mean[0] for design in opened.result.designs.values()]
    assert rows_of(dialog.view.table)["3"][2:4] == pytest.approx(npvs)

    monkeypatch.setattr(dialogs, "file_to_save", lambda *_: tmp_path / "sweep.csv")
    opened.click(dialog.save_button)
    saved = list(csv.DictReader((tmp_path / "sweep.csv").read_text().splitlines()))
    assert (saved[2][PRICE], float(saved[2]["stochastic_npv_mean"])) == (
        "12",
        pytest.approx(npvs[0]),
    )

    model = opened.context.project.folder / "model.csv"
    before = model.read_bytes()
    monkeypatch.setattr(dialogs, "file_to_save", lambda *_: model)
    opened.click(dialog.save_button)
    assert "A scenario reads this file" in opened.window.banner.text
    assert model.read_bytes() == before


def test_a_cancelled_sweep_keeps_its_rows_and_resumes_in_the_next_window(
    opened, launch, study, monkeypatch
):
    plan = batches.design_both

    def stalling(mine, progress, earlier):
        while mine.study.economics.elements["au"].price == 11:
            progress.check()
            time.sleep(0.005)
        return plan(mine, progress, earlier)

    dialog = sweeping(opened, "9 to 11 by 1")
    with monkeypatch.context() as patch:
        patch.setattr(batches, "design_both", stalling)
        dialog.run_button.click()
        wait_until(lambda: dialog.view.table.row_count == 2)
        assert dialog.bar.isVisible()
        opened.click(dialog.cancel_button)
    assert dialog.status.text() == "2 of 3 cases done. Run the sweep again to go on."
    opened.window.shut_down()
    assert not dialog.isVisible()

    later = launch()
    later.open(study)
    dialog = sweeping(later)
    later.click(dialog.run_button)
    assert dialog.status.text() == "3 of 3 cases done (2 from an earlier run)."
    later.open(study)
    assert dialog.view.table.row_count == 0


def test_the_cluster_is_a_preference_that_sweeps_and_analyses_use(opened, monkeypatch):
    asked = []

    def unreachable(address):
        asked.append(address)
        raise InputError("No scheduler answers.")

    monkeypatch.setattr(dask_cluster, "_client_for", unreachable)
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unheard.getsockname()[1]}"
    opened.answer("no address", address)
    opened.press("cluster")
    opened.press("run")
    assert opened.result
    assert not asked
    assert not opened.context.workspace.is_modified

    opened.turn_to(page := opened.window.analysis)
    opened.choose(page.question, "Which input matters most?")
    opened.click(page.ways[0])
    assert opened.window.banner.text == "No scheduler answers."
    dialog = sweeping(opened, "9")
    assert address in dialog.plan.text()
    opened.click(dialog.run_button)
    assert dialog.banner.text == "No scheduler answers."
    assert asked == [address, address]


def test_one_realization_gives_one_plan_and_messages_name_settings_by_label(launch, tmp_path):
    driver = launch()
    driver.open(saved(tmp_path, deposit(realizations=1), **SETTINGS))
    dialog = sweeping(driver, "9")
    dialog.fields.add("economics.processes.mill.min_feed", "1 kt; 1 Mt")
    driver.click(dialog.run_button)
    assert not [each for each in dialog.view.table.columns if "tochastic" in each.title]
    dialog.view.selectRow(1)
    assert dialog.message.text().startswith('"Minimum feed (mill)": ')
