"""Slope zones, rock types and no-mining polygons, set in the window."""

import ezdxf
import pytest

from mineplan_gui import run_study
from mineplan_gui.app.settings.command_dialog import CommandDialog
from tests.app.driving import PRICE

POLYGONS = "slopes.no_mining.polygons"


def draw(path, close=True):
    """The model's western 50 m."""
    drawing, (x, y) = ezdxf.new(), (615850, 5846925)
    corners = [(x, y), (x + 50, y), (x + 50, y + 500), (x, y + 500)]
    drawing.modelspace().add_lwpolyline(corners, close=close)
    drawing.modelspace().add_text("Road")
    drawing.saveas(path)


def mined(result):
    return result.stochastic.phase.reshape(result.model.grid.shape) > 0


def test_a_polygon_keeps_the_pit_out_and_its_file_is_needed_only_once(solved, study, tmp_path):
    assert mined(solved.result)[..., :5].any()
    draw(tmp_path / "road.dxf")
    solved.type(POLYGONS, "road.dxf")
    assert solved.window.settings.editor(POLYGONS).text() == "1 outline, 4 vertices"
    solved.type(PRICE, "11")
    assert "road.dxf: 1 TEXT" in solved.project.current.study.warnings[0]
    solved.press("undo")
    section = "[slopes.no_mining]"
    study.write_text(study.read_text().replace(section, f'{section}\npolygons = "road.dxf"'))
    from_file = run_study(study)
    (tmp_path / "road.dxf").unlink()

    solved.press("run")
    assert solved.project.status(solved.project.current) == "current"
    assert mined(solved.result).any()
    assert "road.dxf: 1 TEXT" in solved.result.warnings[0]
    assert not mined(solved.result)[..., :5].any()
    assert (mined(from_file) == mined(solved.result)).all()
    solved.save_as(tmp_path / "a.mineplan")
    solved.press("undo")
    assert solved.project.current.study.slopes.no_mining.polygons is None


@pytest.mark.parametrize(("name", "cause"), [("open.dxf", "not closed"), ("none.dxf", "no such")])
def test_a_wrong_polygon_file_is_explained_at_its_field(opened, tmp_path, name, cause):
    draw(tmp_path / "open.dxf", close=False)
    opened.type(POLYGONS, name)
    opened.press("run")
    assert opened.result is None
    assert cause in opened.window.settings.row(POLYGONS).problem.text()


def test_a_zone_is_added_and_removed(solved):
    def flatter_on_top(dialog):
        dialog.rows["angle"].editor.control.setText("30")
        dialog.rows["above"].editor.control.setText("780")
        dialog.accept()

    before, panel = solved.result.stochastic.phases.cash.mean.sum(), solved.window.settings
    panel.row("slopes.zones.(add)").choose(0)
    flatter_on_top(panel.findChildren(CommandDialog)[-1])
    solved.press("run")
    assert 0 < solved.result.stochastic.phases.cash.mean.sum() < before
    panel.row("slopes.zones.Zone 1").choose(1)
    assert not solved.project.current.study.slopes.zones
