"""A small drilled deposit of two elements in two domains, far from the origin."""

import numpy as np
import pandas as pd

from mineplan_gui.formats.model_file import model_of
from mineplan_gui.formats.study_file import read_study
from mineplan_gui.progress import Progress
from tests.geostats import truths

COUNT = (12, 12, 6)
EAST, NORTH = 615_850.0, 5_846_925.0
STUDY = f"""
name = "Drilled"
[model]
density = 2.7
grid = {{ origin = [{EAST}, {NORTH}, 0], size = [15, 15, 10], count = {list(COUNT)} }}
[model.drillholes]
collars = "collars.csv"
assays = "assays.csv"
grades = {{ au = "au", cu = "cu" }}
[model.simulation]
realizations = 10
domain = "zone"
cap = {{ au = 3.0 }}
variogram = {{ nugget = 0.1, sill = 0.9, ranges = [70, 70, 50] }}
[economics]
mining_cost = 1.0
elements.au = {{ grade_unit = "g/t", price = 10.0, price_unit = "g" }}
elements.cu = {{ grade_unit = "%", price = 10.0, price_unit = "t" }}
processes.mill = {{ cost = 9.0, recovery = {{ au = 0.9, cu = 0.5 }} }}
[shells]
factors = [0.5, 1.0]
[phases]
count = 2
"""
OXIDE = "<b>oxide</b>"


def drilled_study(folder):
    """Its tenth interval overlaps the ninth."""
    rng = np.random.default_rng(1)
    gold, other = (truths.gaussian_field(rng, (70, 70, 40), 0.2, count=COUNT) for _ in range(2))
    grades = {"au": np.exp(0.8 * gold), "cu": np.exp(0.4 * gold + 0.3 * other - 1)}
    truths.drill(rng, grades, folder, (40, 10))
    collars, assays = (pd.read_csv(folder / name) for name in ("collars.csv", "assays.csv"))
    collars[["x", "y"]] += np.array([EAST, NORTH])
    assays["zone"] = np.where(assays["from"] < 20, OXIDE, "fresh")
    assays.loc[9, "from"] -= 1
    collars.to_csv(folder / "collars.csv", index=False)
    assays.to_csv(folder / "assays.csv", index=False)
    (folder / "study.toml").write_text(STUDY)
    return folder / "study.toml"


def read(path):
    study = read_study(path)
    return study, model_of(study, path.parent, Progress())
