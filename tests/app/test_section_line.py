"""Drawing a section's line by mouse."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from tests.app.driving import LEFT, PLAIN

CORNER = np.array([615850.0, 5846925.0])


def test_a_line_is_drawn_bent_moved_and_cleared(solved):
    page = solved.window.sections
    view = page.view
    solved.turn_to(page)

    def at(x, y):
        across, up = view.picture.figure.axes[1].transData.transform(np.add(CORNER, (x, y)))
        height, width, _ = view.picture.pixels.shape
        return QPoint(
            round(across / width * view.width()), round((1 - up / height) * view.height())
        )

    def drag(start, end):
        start, end = at(*start), at(*end)
        QTest.mousePress(view, LEFT, PLAIN, start)
        QTest.mouseMove(view, end)
        QTest.mouseRelease(view, LEFT, PLAIN, end)
        solved.settle()

    def press(key):
        QTest.keyClick(view, key)
        solved.settle()

    def line_is(*places):
        return page.slice.line.points - CORNER == pytest.approx(np.array(places), abs=1)

    solved.click(page.draw)
    drag((35, 35), (105, 85))
    assert page.direction.currentText() == "Along A–A′"
    assert line_is((35, 35), (105, 85))
    solved.click_chart(page, np.hypot(70, 50) * 4 / 7, 775)
    facts = solved.window.block.facts
    assert (facts["Easting"], facts["Northing"]) == ("615,925.00 m", "5,846,990.00 m")

    solved.click(page.draw)
    drag((70, 60), (70, 35))
    drag((105, 85), (105, 35))
    QTest.mouseClick(view, LEFT, PLAIN, at(105, 80))
    QTest.mouseClick(view, Qt.MouseButton.RightButton, PLAIN, at(70, 35))
    press(Qt.Key.Key_Return)
    assert line_is((35, 35), (105, 35), (105, 80))

    solved.click(page.draw)
    press(Qt.Key.Key_Backspace)
    press(Qt.Key.Key_Escape)
    assert line_is((35, 35), (105, 35), (105, 80))
    before = page.slice.line.points
    press(Qt.Key.Key_Up)
    moved = page.slice.line.points - before
    assert np.hypot(*moved.T) == pytest.approx(10)
    assert moved @ (before[-1] - before[0]) == pytest.approx(0, abs=1e-5)

    solved.click(page.clear)
    assert (page.direction.currentText(), page.direction.count()) == ("East–west", 3)
    assert page.slice.axis == 1
