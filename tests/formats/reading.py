"""Writing a small model file and reading it back."""

from pathlib import Path

import pytest

from mineplan_gui.errors import InputError
from mineplan_gui.formats.model_file import read_model
from mineplan_gui.progress import Progress
from mineplan_gui.settings.block_model import ModelSettings
from mineplan_gui.settings.fields import validate

SAMPLES = Path(__file__).parent / "samples" / "format-1"


def read(folder, content=None, mining_cost=None, grade_units=None, **settings):
    if content is not None:
        raw = content if isinstance(content, bytes) else content.encode()
        (folder / "model.csv").write_bytes(raw)
    defaults = {"path": "model.csv"}
    if "value" not in settings:
        defaults["grades"] = {"au": "au*"}
    if "tonnage" not in settings:
        defaults["density"] = 2.0
    model_settings = validate(ModelSettings, defaults | settings)
    return read_model(model_settings, folder, Progress(), mining_cost, grade_units=grade_units)


def refusal(folder, content=None, **settings):
    with pytest.raises(InputError) as caught:
        read(folder, content, **settings)
    assert caught.value.file
    assert caught.value.remedy
    return caught.value


def as_csv(header, rows):
    return "".join(f"{line}\n" for line in [header, *(",".join(map(str, row)) for row in rows)])


def box(nx=4, ny=3, nz=2):
    """Rows of x, y, z and the cell's number, on 10 m blocks from the origin."""
    return [
        [5 + 10 * i, 5 + 10 * j, 5 + 10 * k, i + nx * (j + ny * k)]
        for k in range(nz)
        for j in range(ny)
        for i in range(nx)
    ]
