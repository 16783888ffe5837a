"""The planner's own phase surfaces, chosen in the window."""

import numpy as np
from PySide6.QtWidgets import QFileDialog

from tests.formats.pits_by_hand import draw

SURFACES = "phases.surfaces"
MIDDLE = (615921.0, 5846987.0)


def test_surfaces_are_chosen_ordered_and_followed(opened, tmp_path, monkeypatch):
    for name, floor in (("final", 767.5), ("starter", 782.5)):
        draw(tmp_path / f"{name}.obj", MIDDLE, floor, 810.0)
    chosen = [str(tmp_path / "starter.obj"), str(tmp_path / "final.obj")]
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: (chosen, ""))
    editor = opened.window.settings.row(SURFACES).editor
    assert editor.below.isHidden()
    editor.control.click()
    editor.list.setCurrentRow(1)
    editor.up.click()
    assert opened.project.current.study.phases.surfaces == ("starter.obj", "final.obj")
    opened.press("run")
    before = opened.result.conventional
    assert len(before.phases) == 2

    draw(tmp_path / "final.obj", MIDDLE, 757.5, 810.0)
    opened.press("reload")
    assert opened.result.conventional.phases.tonnes[1] > before.phases.tonnes[1]
    assert np.array_equal(opened.result.conventional.phase == 1, before.phase == 1)

    editor.list.item(1).setText("lost.obj")
    opened.settle()
    opened.press("run")
    assert "no such file" in opened.window.settings.row(SURFACES).problem.text()
    editor.remove.click()
    editor.remove.click()
    assert opened.project.current.study.phases.surfaces is None
