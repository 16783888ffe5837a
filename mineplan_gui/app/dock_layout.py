"""The panels around the pages: where they stand, how large they are and when they are seen."""

from PySide6.QtCore import QByteArray, QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QDockWidget, QMainWindow, QTabBar, QTabWidget, QWidget

from mineplan_gui.app.preferences import Preferences
from mineplan_gui.app.widgets.controls import scrolling

_Area = Qt.DockWidgetArea
_VERSION = 2
_ROOM_FOR_VIEW = 1600  # px: in a narrower window the View panel waits to be asked for
_TABLE_LINES = (14, 17)  # the least and the most


class _RoomReturner(QObject):
    """Lets a dock sink back once the warnings that pushed it up are gone, as Qt would not."""

    def __init__(self, window: QMainWindow, dock: QDockWidget, warnings: QWidget) -> None:
        super().__init__(dock)
        self._window, self._dock = window, dock
        self._free_height = 0  # the last that was not forced on it
        for widget in (dock, warnings):
            widget.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QResizeEvent):
            if watched is not self._dock:
                if event.size().height() < event.oldSize().height():
                    QTimer.singleShot(0, self, self._sink)
            elif self._dock.height() > self._dock.minimumSizeHint().height():
                self._free_height = self._dock.height()
        return False

    def _sink(self) -> None:
        self._window.resizeDocks([self._dock], [max(self._free_height, 1)], Qt.Orientation.Vertical)


class DockLayout(dict[str, QDockWidget]):
    """The window's docks by name. The View panel is seen only beside a picture that it governs."""

    def __init__(
        self,
        window: QMainWindow,
        preferences: Preferences,
        *,
        scenarios: QWidget,
        settings: QWidget,
        tables: QWidget,
        warnings: QWidget,
        view: QWidget,
        block: QWidget,
    ) -> None:
        super().__init__()
        self._window, self._preferences = window, preferences
        self._beside = QTabWidget(documentMode=True)
        self._beside.addTab(scrolling(view), "View")
        self._beside.addTab(scrolling(block), "Block")
        self._shows_block = False
        self._has_picture, self._wants_view = True, preferences.text("view_panel")
        window.setCorner(Qt.Corner.BottomLeftCorner, _Area.LeftDockWidgetArea)
        for name, widget, area in (
            ("scenarios", scenarios, _Area.LeftDockWidgetArea),
            ("settings", settings, _Area.LeftDockWidgetArea),
            ("tables", tables, _Area.BottomDockWidgetArea),
            ("view", self._beside, _Area.RightDockWidgetArea),
        ):
            self[name] = dock = QDockWidget(name.capitalize(), window)
            dock.setObjectName(name)
            dock.setWidget(widget)
            window.addDockWidget(area, dock)
        _RoomReturner(window, self["tables"], warnings)
        for name in ("tables", "view"):
            self[name].setTitleBarWidget(QWidget())  # tabs are their titles

    def restore(self) -> None:
        """As they were left, once the window has its toolbar and its size."""
        self._first = self._window.saveState(_VERSION)
        if not self._arrange(self._preferences.blob("layout")):
            self._size()
        self.place_view()

    def save(self) -> None:
        self._preferences.set("layout", self._window.saveState(_VERSION))
        self._preferences.set("view_panel", self._wants_view)

    def reset(self) -> None:
        self._arrange(self._first)
        self._size()
        self._wants_view = ""
        self.place_view()

    def reveal(self, name: str) -> None:
        self[name].show()
        self[name].raise_()

    def toggle(self, name: str) -> None:
        if name == "view":
            self._wants_view = "open" if self[name].isHidden() else "closed"
            self._shows_block = False
            self.place_view()
        else:
            self[name].toggleViewAction().trigger()

    def may_toggle(self, name: str) -> bool:
        return self._has_picture or name != "view"

    def follow_page(self, has_picture: bool) -> None:
        self._has_picture = has_picture
        self.place_view()

    def follow_block(self, is_selected: bool) -> None:
        """A block's details come forward when it is clicked, and go back when it is let go."""
        self._beside.setCurrentIndex(int(is_selected))
        self._shows_block = is_selected
        self.place_view()

    def place_view(self) -> None:
        has_room = self._window.width() >= _ROOM_FOR_VIEW
        is_wanted = self._wants_view == "open" if self._wants_view else has_room
        self["view"].setVisible(self._has_picture and (is_wanted or self._shows_block))

    def _arrange(self, layout: QByteArray) -> bool:
        is_restored = self._window.restoreState(layout, _VERSION)
        if is_restored:
            # Qt makes new tabs for stacked docks, and leaves the old ones where they were.
            direct = Qt.FindChildOption.FindDirectChildrenOnly
            for tabs in self._window.findChildren(QTabBar, options=direct):
                tabs.hide()
        return is_restored

    def _size(self) -> None:
        window, font = self._window, self._window.fontMetrics()
        widths = [max(300, 42 * font.averageCharWidth()), max(236, 33 * font.averageCharWidth())]
        window.resizeDocks([self["settings"], self["view"]], widths, Qt.Orientation.Horizontal)
        least, most = (lines * font.height() for lines in _TABLE_LINES)
        height = min(max(int(0.25 * window.height()), least), most)
        window.resizeDocks([self["tables"]], [height], Qt.Orientation.Vertical)
