"""What a planner who only presses Run is shown, and whose figures they are."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractButton, QComboBox, QLabel

from mineplan_gui.app.panels import concern_bar
from mineplan_gui.figures.concerns.concern import Concern
from mineplan_gui.figures.shown_designs import one_plan
from tests.app.clipping import clipped_in
from tests.app.driving import PRICE, SETTINGS
from tests.planning.building import deposit
from tests.planning.on_disk import saved


def texts_in(widget):
    kinds = {QLabel: QLabel.text, QAbstractButton: QAbstractButton.text}
    kinds[QComboBox] = QComboBox.currentText
    return [
        text(each)
        for kind, text in kinds.items()
        for each in widget.findChildren(kind)
        if each.isVisible()
    ]


def test_a_run_leads_with_the_answer_and_explains_on_a_click(solved):
    summary, designs = solved.window.tables.summary, solved.result.designs
    said = texts_in(summary)
    assert "design is ahead by" in summary.headline.text()
    assert "The paper's reading" in summary.remark.text()
    assert said.index("Stochastic") < said.index("Conventional")
    assert all(f"${design.worth / 1e3:,.1f} k" in said for design in designs.values())
    assert len(summary.spread.picture.figure.axes[0].lines[0].get_xdata()) == 4
    assert not summary.simulate.isVisible()
    solved.click(summary.explain)
    assert "grade control" in solved.message()


def test_one_choice_of_design_governs_the_list_the_tables_and_the_graph(solved):
    window, (stochastic,) = solved.window, solved.marks
    solved.table("Phases")
    solved.choose(window.tables.design, "Conventional")
    assert window.tables.view.table.title.startswith("Conventional")
    assert window.scenarios.tree.headerItem().text(1) == "Conventional NPV"
    assert solved.marks == [f"${solved.result.conventional.worth / 1e3:,.1f} k"] != [stochastic]
    assert [each.title for each in solved.context.viewing.drawn()] == ["Stochastic", "Conventional"]
    solved.turn_to(window.pit_by_pit)
    assert window.pit_by_pit.design.currentText() == "Conventional"

    solved.press("mode.single")
    solved.choose(window.tables.design, "Conventional")
    assert window.comparison_picker.sides[0].currentText() == "Conventional"
    solved.choose(window.comparison_picker.sides[0], "Stochastic")
    assert (window.pit_by_pit.design.currentText(), solved.marks) == ("Stochastic", [stochastic])
    assert solved.table("Shells").note.startswith("The conventional shells")
    assert "Conventional" in texts_in(window.tables)
    solved.press("mode.pair")
    assert [each.title for each in solved.context.viewing.drawn()] == ["Stochastic", "Conventional"]


def test_one_realization_is_one_plan_with_an_offer_of_more(launch, tmp_path):
    driver = launch()
    window = driver.window
    driver.open(saved(tmp_path, deposit(realizations=1), **SETTINGS))
    driver.press("run")
    best = max(design.worth for design in driver.result.designs.values())
    assert driver.marks == [f"${best / 1e3:,.1f} k"]
    assert [each.title for each in driver.context.viewing.drawn()] == ["Plan"]
    said = [action.text() for action in window.commands.values() if action.isVisible()]
    for page in (window.sections, window.pit_by_pit):
        driver.turn_to(page)
        said += [*texts_in(window), window.scenarios.tree.headerItem().text(1)]
    driver.click(window.settings.browser.scope_button)
    driver.press("check")
    said += [driver.message(), *texts_in(window.settings)]
    assert "Final shell" in said
    assert not [text for text in said if "tochastic" in text or "onventional" in text]

    driver.answer(None)
    driver.press(f"export_{one_plan(driver.result)}")
    assert driver.dialogs.asked[-1] == "Export the surfaces of the plan"

    driver.click(window.tables.summary.simulate)
    assert driver.holes.windowTitle() == "New from drillholes"
    driver.holes.reject()

    driver.press("duplicate")
    driver.type(PRICE, "12")
    driver.press("run")
    driver.choose(window.comparison_picker.sides[1], "Synthetic")
    titles = [each.title for each in driver.context.viewing.drawn()]
    assert titles == ["Plan · Synthetic copy", "Plan · Synthetic"]
    driver.press("mode.single")
    assert [each.title for each in driver.context.viewing.drawn()] == titles[:1]


def test_a_remedy_is_one_click_and_undo_takes_it_back_without_solving(launch, tmp_path, hold):
    driver = launch()
    bar = driver.window.tables.concerns
    driver.window.pages.setCurrentWidget(driver.window.scene)
    model = deposit(shape=(6, 20, 20), size=(25.0, 25.0, 10.0))
    driver.open(saved(tmp_path, model, **SETTINGS))
    driver.press("run")

    def slivers():
        return [n for n, banner in enumerate(bar.banners) if "slivers" in banner.text]

    first, button = driver.result, bar.buttons[slivers()[0]]
    assert button.text() == "Widen to 50 m"
    driver.window.resizeDocks([driver.window.docks["tables"]], [50], Qt.Orientation.Vertical)
    driver.settle()
    assert not clipped_in(driver.window.tables)
    driver.click(button)
    assert (driver.result.study.phases.min_width, slivers()) == (50, [])
    assert "NPV went from $" in driver.window.status.label.text()
    gate, widened = hold(), driver.result.study
    driver.press("undo")
    assert (driver.result, gate.entered) == (first, 0)
    assert slivers()
    assert not driver.window.comparison_picker.warning.isVisible()
    driver.type(PRICE, "12")
    assert not bar.buttons[slivers()[0]].isEnabled()  # it was worked out for other settings

    driver.context.workspace.undo()
    driver.context.workspace.edit(widened, "Widen again")
    bar.refresh()  # the result is current, but its concerns have yet to arrive
    assert driver.project.status(driver.project.current) == "current"
    assert not bar.buttons[slivers()[0]].isEnabled()


def test_a_concern_with_no_remedy_leads_to_more(opened, monkeypatch):
    found = [Concern("Failed.", details=["Check model.simulation.cap."]), Concern("Too deep.")]
    monkeypatch.setattr(concern_bar, "concerns", lambda _: found)
    opened.press("run")
    tables = opened.window.tables
    opened.click(tables.concerns.buttons[0])
    assert opened.message().startswith('Failed.\n\nCheck "')
    opened.click(tables.concerns.buttons[1])
    assert tables.view.table.title == "Notes"


def test_further_concerns_are_counted_and_take_room_only_on_request(opened, monkeypatch):
    monkeypatch.setattr(concern_bar, "concerns", lambda _: [Concern(each) for each in "ABCDEF"])
    opened.press("run")
    bar, height = opened.window.tables.concerns, opened.window.pages.height()

    def shown():
        opened.settle()
        return "".join(banner.text for banner in bar.banners)

    assert (shown(), bar.more.text()) == ("AB", "Show 4 more warnings")
    opened.click(bar.more)
    assert shown() == "ABCDEF"
    assert opened.window.pages.height() < height
    opened.click(bar.more)
    assert (shown(), opened.window.pages.height()) == ("AB", height)
    for tab in ("Phases", "Summary"):
        opened.table(tab)
    assert opened.window.pages.height() == height
    bar.banners[0].dismissed.emit()
    assert (shown(), bar.more.text()) == ("BC", "Show 3 more warnings")
