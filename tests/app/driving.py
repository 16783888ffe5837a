"""Working the real window as a planner would, by mouse and keyboard."""

import time

from PySide6.QtCore import QMimeData, QPoint, Qt, QTimer, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QApplication,
    QFileDialog,
    QInputDialog,
    QLineEdit,
    QMenu,
    QMessageBox,
    QPushButton,
    QToolButton,
)

from mineplan_gui.app.drillholes.dialog import HolesDialog
from mineplan_gui.app.importing.dialog import ImportDialog
from mineplan_gui.app.panels.tables import TABS

LEFT = Qt.MouseButton.LeftButton
PLAIN = Qt.KeyboardModifier.NoModifier
NO_3D = "This computer does not offer OpenGL 3.2."
PRICE = "economics.elements.au.price"
SETTINGS = {
    "economics": {"discount_rate": 0.1, "processes": {"mill": {"capacity": 30e3}}},
    "shells": {"factors": {"start": 0.4, "stop": 1.5, "step": 0.1}},
    "phases": {"count": 3},
    "schedule": {"mining_capacity": 80e3},
}


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "The window did not get there."
        QApplication.processEvents()
        time.sleep(0.002)  # QTest.qWait would hold the interpreter's lock against the workers


class Dialogs:
    """Answers a window's questions in turn: with a button's text, a path, a name or a function.

    A question that nobody expected is dismissed, and fails the test.
    """

    def __init__(self, window):
        self._window, self._surprises = window, []
        self.answers, self.asked = [], []
        self._answered = None  # it may stay open to finish its work
        self._timer = QTimer(interval=5)
        self._timer.timeout.connect(self._answer)
        self._timer.start()

    def stop(self):
        self._timer.stop()
        return self._surprises + [f"Never asked for {answer}" for answer in self.answers]

    def _is_ours(self, dialog):
        return dialog.parent() is self._window or isinstance(dialog.parent(), HolesDialog)

    def _answer(self):
        dialog = QApplication.activeModalWidget()
        if dialog in (None, self._answered) or not self._is_ours(dialog):
            return
        if isinstance(dialog, ImportDialog | HolesDialog):
            return  # it holds nothing up
        is_box = isinstance(dialog, QMessageBox)
        if is_box and dialog.testAttribute(Qt.WidgetAttribute.WA_DeleteOnClose):
            return  # a message, which holds nothing up
        self._answered = dialog
        self.asked.append(dialog.text() if is_box else dialog.windowTitle())
        if not self.answers:
            self._surprises.append(self.asked[-1])
            dialog.reject()
        elif (answer := self.answers.pop(0)) is None:
            dialog.reject()
        elif callable(answer):
            answer(dialog)
        elif isinstance(dialog, QFileDialog):
            dialog.setOption(QFileDialog.Option.DontConfirmOverwrite)
            dialog.findChild(QLineEdit, "fileNameEdit").setText(str(answer))
            dialog.accept()
        elif isinstance(dialog, QInputDialog):
            dialog.setTextValue(answer)
            dialog.accept()
        else:
            press_in(dialog, answer)


def press_in(dialog, text):
    buttons = dialog.findChildren(QPushButton)
    {button.text().replace("&", ""): button for button in buttons}[text].click()


class Driver:
    def __init__(self, window):
        self.window, self.context = window, window.context
        self.dialogs = Dialogs(window)

    def activate(self):
        self.window.activateWindow()
        wait_until(self.window.isActiveWindow, 10)

    def answer(self, *answers):
        self.dialogs.answers += answers

    @property
    def names(self):
        return [scenario.name for scenario in self.project.scenarios]

    @property
    def price(self):
        return self.project.current.study.economics.elements["au"].price

    @property
    def marks(self):
        """What the list says beside each scenario."""
        tree = self.window.scenarios.tree
        return [tree.topLevelItem(row).text(1) for row in range(tree.topLevelItemCount())]

    @property
    def project(self):
        return self.context.project

    @property
    def result(self):
        return self.context.result

    @property
    def look(self):
        return self.context.viewing.look

    def settle(self):
        for _ in range(2):
            QApplication.processEvents()
            wait_until(lambda: self.window.is_idle)

    def open(self, path):
        self.window.documents.open(path)
        self.settle()

    @property
    def importer(self):
        """The import dialog, if it is open."""
        return next(
            (each for each in self.window.findChildren(ImportDialog) if each.isVisible()), None
        )

    @property
    def holes(self):
        """The dialog of drillholes, if it is open."""
        return next((d for d in self.window.findChildren(HolesDialog) if d.isVisible()), None)

    def finish_import(self):
        self.click(self.importer.import_button)

    def press(self, command, wait=True):
        """Click the command's button if one is in sight, or else choose it as its menu does."""
        action = self.window.commands[command]
        assert action.isEnabled(), f"{command} is disabled"
        buttons = [
            button
            for button in self.window.findChildren(QToolButton)
            if button.defaultAction() is action and button.isVisible()
        ]
        QTest.mouseClick(buttons[0], LEFT) if buttons else action.trigger()
        if wait:
            self.settle()

    def submenu(self, title):
        """The entries of a menu that is filled as it opens."""
        menus = self.window.findChildren(QMenu)
        menu = next(menu for menu in menus if menu.title().replace("&", "") == title)
        menu.aboutToShow.emit()
        return {action.text(): action for action in menu.actions()}

    def rename(self, name):
        self.press("rename")
        self.type(self.window.scenarios.tree.findChildren(QLineEdit)[-1], name)

    def save_as(self, path):
        self.answer(path)
        self.press("save_as")

    def drop(self, url):
        """Whether the window took it."""
        data = QMimeData()
        data.setUrls([url if isinstance(url, QUrl) else QUrl.fromLocalFile(url)])
        for kind in (QDragEnterEvent, QDropEvent):
            event = kind(QPoint(600, 300), Qt.DropAction.CopyAction, data, LEFT, PLAIN)
            QApplication.sendEvent(self.window, event)
            if not event.isAccepted():
                return False
        self.settle()
        return True

    def click(self, widget, at=None):
        QTest.mouseClick(widget, LEFT, PLAIN, at or QPoint(8, widget.height() // 2))
        self.settle()

    def type(self, field, text, wait=True):
        """`field` is a widget or a setting's key."""
        panel = self.window.settings
        editor = panel.editor(field) if isinstance(field, str) else field
        if is_sought := isinstance(field, str) and not editor.isVisibleTo(panel):
            panel.search(field)
            assert editor.isVisibleTo(panel)
        editor.setFocus()
        editor.selectAll()
        QTest.keyClick(editor, Qt.Key.Key_Delete)
        QTest.keyClicks(editor, text)
        QTest.keyClick(editor, Qt.Key.Key_Return)
        if is_sought:
            panel.search("")
        if wait:
            self.settle()

    def choose(self, box, text):
        assert box.findText(text) >= 0, [box.itemText(n) for n in range(box.count())]
        box.setCurrentIndex(box.findText(text))
        self.settle()

    def turn_to(self, page):
        bar = self.window.pages.tabBar()
        self.click(bar, bar.tabRect(self.window.pages.indexOf(page)).center())

    def table(self, name):
        self.window.tables.tabs.setCurrentIndex(TABS.index(name))
        self.settle()
        return self.window.tables.view.table

    def click_row(self, row):
        view = self.window.tables.view
        view.scrollTo(index := view.model().index(row, 0))
        self.click(view.viewport(), view.visualRect(index).center())

    def click_scenario(self, row):
        tree = self.window.scenarios.tree
        self.click(tree.viewport(), tree.visualItemRect(tree.topLevelItem(row)).center())

    def click_chart(self, page, x, y=None, plot=0):
        """With no `y`, half way up the plot."""
        picture = page.view.picture
        height, width, _ = picture.pixels.shape
        axes = picture.figure.axes[plot]
        across, up = axes.transData.transform((x, sum(axes.get_ylim()) / 2 if y is None else y))
        at = QPoint(
            round(across / width * page.view.width()), round((1 - up / height) * page.view.height())
        )
        self.click(page.view, at)

    def scene_texts(self):
        self.window.scene.view.grabFramebuffer()
        return self.window.scene.view.stage.texts()

    def message(self):
        """The text of the open message box, which is then closed."""
        (box,) = [box for box in self.window.findChildren(QMessageBox) if box.isVisible()]
        text = box.text()
        box.accept()
        return text


def rows_of(table):
    """Each row's other cells, by the text of its first."""
    first, *others = table.columns
    return {first.text(row): [c.cells[row] for c in others] for row in range(table.row_count)}
