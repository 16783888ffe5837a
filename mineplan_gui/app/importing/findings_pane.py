"""What a reading of the model gives: its grid, totals and warnings, or else what is wrong."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QPushButton, QScrollArea, QVBoxLayout, QWidget

from mineplan_gui.app.widgets.banner import Banner
from mineplan_gui.app.widgets.controls import plain_label
from mineplan_gui.app.widgets.table_view import TableView
from mineplan_gui.errors import InputError
from mineplan_gui.figures.model_facts import model_sentences, tally_table
from mineplan_gui.figures.table import Table
from mineplan_gui.formats.importing.preview import Preview


class FindingsPane(QScrollArea):
    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.banner, self.facts = Banner(dismissable=False), plain_label(wrap=True)
        self.facts.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.drop = QPushButton("Drop these rows")
        self.totals = TableView()
        self.totals.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setWidget(content := QWidget())
        layout = QVBoxLayout(content)
        layout.setContentsMargins(0, 0, 0, 0)
        for widget in (self.facts, self.banner):
            layout.addWidget(widget)
        layout.addWidget(self.drop, 0, Qt.AlignmentFlag.AlignLeft)
        layout.addWidget(self.totals)
        layout.addStretch(1)
        self.drop.hide()
        self.totals.hide()

    def show_preview(self, tried: Preview) -> None:
        error, project = tried.error, tried.project
        self.drop.setVisible(bool(error and error.setting == "model.reading.stray_rows"))
        self.facts.setVisible(project is not None)
        totals = Table("Totals", [])
        if error:
            self.banner.tell(_located(error), is_error=True)
        elif project:
            model = project.sources[0].model
            self.facts.setText("\n".join(model_sentences(model)))
            totals = tally_table(model, project.current.study)
            warnings = (*tried.draft.remarks, *tried.doubts, *model.warnings)
            self.banner.tell("\n".join(warnings), is_error=False)
            self.banner.setVisible(bool(warnings))
        self.totals.show_table(totals)
        self.totals.setVisible(totals.row_count > 0)
        heading = self.totals.horizontalHeader().sizeHint().height()
        self.totals.setFixedHeight(heading + self.totals.verticalHeader().length() + 2)


def _located(error: InputError) -> str:
    """Without the folder and the setting's key: the dialog shows both better."""
    name = str(error.file or "").replace("\\", "/").rpartition("/")[2]
    return str(InputError(error.cause, error.remedy, file=name, line=error.line))
