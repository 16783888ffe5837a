import numpy as np

from mineplan_gui.formats.exports.model_csv import write_model_csv
from mineplan_gui.formats.model_file import read_model
from mineplan_gui.progress import Progress
from tests.planning.building import model_of


def test_barren_rock_keeps_its_tonnes_among_many_part_blocks(tmp_path):
    tonnes, listed = np.full((3, 3, 3), 800.0), np.ones((3, 3, 3), bool)
    tonnes[2], listed[0, 1, 1] = 2700, False
    model = model_of({"au": np.ones((1, 3, 3, 3))}, tonnes=tonnes, listed=listed)
    settings = write_model_csv(model, 0.0, tmp_path / "model.csv", Progress())
    assert read_model(settings, tmp_path, Progress()).tonnes.tolist() == model.tonnes.tolist()
