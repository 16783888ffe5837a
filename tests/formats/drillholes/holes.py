"""Small tables of holes, and reading them."""

import pytest

from mineplan_gui.errors import InputError
from mineplan_gui.formats.drillholes.reading import read_holes
from mineplan_gui.progress import Progress
from mineplan_gui.settings.block_model import ModelSettings

COLLARS = """hole,x,y,z
A,482510.5,6731400.5,1410.5
B,482560.5,6731410.5,1412.5
C,482530.5,6731460.5,1409.5
"""
SURVEYS = "hole,depth,azimuth,dip\nA,0,90,-60.5\nA,20,95,-58\nB,0,270,-70\nC,0,0,-90\n"
ASSAYS = "hole,from,to,au\nA,0,10.5,0.25\nA,10.5,20,1.5\nB,0,20,2.5\nC,0,20,0.75\n"
TABLES = {"collars": COLLARS, "surveys": SURVEYS, "assays": ASSAYS}


def read(folder, domain=None, model=None, **given):
    """A table is its text, a file or None, in place of the usual one. The rest are settings."""
    holes = {"grades": {"au": "au"}} | ({} if "samples" in given else TABLES) | given
    for key, value in holes.items():
        if isinstance(value, str) and "\n" in value:
            (folder / f"{key}.csv").write_text(value, encoding="utf-8")
            holes[key] = f"{key}.csv"
        elif hasattr(value, "suffix"):
            holes[key] = str(value)
    settings = {
        "density": 2.7,
        "drillholes": {key: value for key, value in holes.items() if value is not None},
        "simulation": {"domain": domain} if domain else {},
    }
    return read_holes(ModelSettings.model_validate(settings | (model or {})), folder, Progress())


def refusal(folder, **given):
    with pytest.raises(InputError) as raised:
        read(folder, **given)
    assert raised.value.remedy
    return raised.value


def places(holes, words):
    """The holes and lines of the one finding that has these words."""
    (finding,) = (each for each in holes.findings if words in each.what)
    assert finding.action
    return list(zip(finding.holes.tolist(), finding.lines.tolist(), strict=True))


def said(holes):
    return " ".join(holes.remarks)
