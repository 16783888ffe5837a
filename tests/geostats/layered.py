"""A small synthetic deposit of two layers, drilled on a square pattern."""

import numpy as np
import pandas as pd

VARIOGRAM = {"nugget": 1.0, "sill": 4.0, "ranges": [80.0, 80.0, 40.0]}
GRID = {"origin": [0, 0, 40], "size": [20, 20, 10], "count": [10, 10, 7]}


def drilled(folder, rich=5.0):
    """Holes 40 m apart on ground that rises eastward: lean oxide down to 30 m, and rich below."""
    rng = np.random.default_rng(0)
    x, y = 20.0 + 40 * np.indices((5, 5)).reshape(2, -1)
    names = [f"H{n}" for n in range(25)]
    collars = pd.DataFrame({"hole": names, "x": x, "y": y, "z": 90 + x / 10})
    tops = np.tile(np.arange(0, 50, 10), 25)
    grades = np.where(tops < 30, 0.5, rich) * rng.uniform(0.8, 1.2, 125)
    rock = np.where(tops < 30, "oxide", "Fresh")
    assays = {
        "hole": np.repeat(names, 5),
        "from": tops,
        "to": tops + 10,
        "cu": grades,
        "rock": rock,
    }
    collars.to_csv(folder / "collars.csv", index=False)
    pd.DataFrame(assays).to_csv(folder / "assays.csv", index=False)
    holes = {"collars": "collars.csv", "assays": "assays.csv", "grades": {"cu": "cu"}}
    simulation = {"realizations": 3, "variogram": VARIOGRAM}
    return {"drillholes": holes, "simulation": simulation, "density": 2.5}
