"""The manual's pages, and the window that shows them."""

import re
import tomllib

import pytest
from PySide6.QtCore import Qt, QUrl
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog

from mineplan_gui.app.manual import PAGES, ManualWindow, anchor_of
from mineplan_gui.bundled import MANUAL
from mineplan_gui.settings.fields import validate
from mineplan_gui.settings.study import Study

ROOT = MANUAL.parent
TEXTS = {path: path.read_text("utf-8") for path in (*MANUAL.glob("*.md"), ROOT / "README.md")}


def anchors(path):
    prose = re.sub(r"(?s)```.*?```", "", TEXTS[path])
    return [anchor_of(heading) for heading in re.findall(r"(?m)^#+ (.*)", prose)]


def test_every_link_leads_somewhere_and_every_picture_is_shown():
    linked = set()
    for path, text in TEXTS.items():
        assert len(set(anchors(path))) == len(anchors(path)), f"{path.name} repeats a heading"
        for link in re.findall(r"\]\((?!https://)(.*?)\)", text):
            name, _, anchor = link.partition("#")
            linked.add(target := (path.parent / name).resolve() if name else path)
            assert target.is_file(), f"{path.name}: {link}"
            assert target.is_relative_to(path.parent), f"{link} is not shipped with the manual"
            assert not anchor or anchor in anchors(target), f"{path.name}: {link}"
    assert {*MANUAL.glob("*.md"), *MANUAL.glob("pictures/*")} <= linked
    assert {path.name for path in MANUAL.glob("*.md")} == set(PAGES)


def test_the_manual_stays_short():
    assert sum(len(TEXTS[MANUAL / page].split()) for page in PAGES) <= 24_000


def test_the_manuals_studies_are_valid():
    studies = re.findall(r"(?s)```toml\n(.*?)```", "".join(TEXTS.values()))
    assert [validate(Study, tomllib.loads(study)) for study in studies]


def test_the_files_that_developers_are_sent_to_exist():
    named = re.findall(r"`(\w+/[\w/.]+|\w+\.py)`", TEXTS[MANUAL / "developers.md"])
    sources = [name for name in named if not name.startswith(("dist/", "build/"))]
    assert len(sources) > 20
    homes = (ROOT, ROOT / "mineplan_gui")
    assert not [name for name in sources if not any((home / name).exists() for home in homes)]


def test_the_settings_ranges_read_plainly():
    ranges = re.findall(r"(?m)^\| `\S+` \| (.*?) \|", TEXTS[MANUAL / "settings.md"])
    assert len(ranges) > 150
    odd = r"^$|^(columns|paths)$|\de\d|\d{4}|,\d{3},\d{3}|at least \S+ and above"
    assert not [text for text in ranges if re.search(odd, text)]


@pytest.fixture
def manual(qtbot):
    qtbot.addWidget(window := ManualWindow())
    window.show()
    return window


def line_at_the_top(manual):
    return manual.view.document().findBlock(manual.view.top).text()


def test_every_page_shows_all_its_text_within_a_narrow_window(manual):
    view = manual.view
    for page, title in PAGES.items():
        manual.resize(900, 500)
        QApplication.processEvents()
        manual.follow(QUrl(page))
        manual.resize(700, 500)
        QApplication.processEvents()
        document = view.document()
        assert (manual.pages.currentText(), line_at_the_top(manual)) == (title, title)
        assert list(view.headings) == anchors(MANUAL / page)
        assert document.size().width() <= view.viewport().width(), page
        blocks = map(document.findBlockByNumber, range(document.blockCount()))
        assert not [each.text() for each in blocks if each.text() and not each.layout().lineCount()]


def test_a_link_goes_to_its_heading_and_back_returns(manual, qtbot):
    view = manual.view
    assert not manual.back.isEnabled()
    manual.follow(QUrl("#2-enter-the-economics"))
    link = view.document().find("placeholders", view.top)
    link.setPosition(link.selectionStart() + 3)
    place = view.cursorRect(link).center()
    qtbot.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=place)
    assert (view.page, line_at_the_top(manual)) == ("input-files.md", "Placeholders")
    manual.resize(700, 600)
    QApplication.processEvents()
    manual.back.click()
    assert (view.page, line_at_the_top(manual)) == ("guide.md", "2. Enter the economics")


def test_find_shows_each_match_and_goes_round(manual, qtbot):
    view, places = manual.view, []
    qtbot.keyClicks(manual.search, "stockpile")
    count = view.toPlainText().lower().count("stockpile")
    for _ in range(count + 1):
        assert view.textCursor().selectedText().lower() == "stockpile"
        assert view.viewport().rect().contains(view.cursorRect().center())
        places.append(view.textCursor().position())
        qtbot.keyClick(manual.search, Qt.Key.Key_Return)
    assert len(set(places)) == count > 1
    assert places[-1] == places[0]
    qtbot.keyClicks(manual.search, "zzz")
    assert manual.verdict.text() == "Not on this page"


def test_f1_opens_one_guide_that_a_dialog_does_not_block(launch, qtbot):
    driver = launch()
    for _ in range(2):
        driver.activate()
        qtbot.keyClick(driver.window, Qt.Key.Key_F1)
    shown = [each for each in QApplication.topLevelWidgets() if each.isVisible()]
    [manual] = [each for each in shown if isinstance(each, ManualWindow)]
    assert manual.view.page == "guide.md"
    place = manual.search.geometry().center()

    def click_beside(dialog):  # sent to its window, a click obeys modality
        QTest.mouseClick(manual.windowHandle(), Qt.MouseButton.LeftButton, pos=place)
        dialog.reject()

    driver.answer(click_beside)
    QDialog(driver.window).open()
    qtbot.waitUntil(lambda: manual.focusWidget() is manual.search)
