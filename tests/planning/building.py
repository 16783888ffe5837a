"""Small synthetic models and studies, made in memory. Arrays are [z, y, x], z up.

>>> planned(deposit()).summary()["model"]["realizations"]
4
"""

import numpy as np

from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.grid import Grid
from mineplan_gui.planning.run import run_scenario
from mineplan_gui.progress import Progress
from mineplan_gui.settings.fields import validate
from mineplan_gui.settings.study import Study


def model_of(
    grades=None,
    values=None,
    *,
    tonnes=1000.0,
    rock=None,
    listed=None,
    size=(10.0, 10.0, 10.0),
    origin=(0.0, 0.0, 0.0),
    rotation=0.0,
):
    """`grades[element]` or `values` are [realization, z, y, x]; unlisted rock is barren."""
    shape = np.shape(values if grades is None else next(iter(grades.values())))[1:]
    rock = np.ones(shape, bool) if rock is None else np.array(rock)
    cells = np.flatnonzero(rock if listed is None else rock & listed)

    def per_listed(array):
        return np.array(array, dtype=float).reshape(len(array), -1)[:, cells]

    return BlockModel(
        Grid(origin, size, shape[::-1], rotation),
        rock.ravel(),
        np.where(rock, tonnes, 0.0).ravel(),
        cells,
        {element: per_listed(array) for element, array in (grades or {}).items()},
        None if values is None else per_listed(values),
    )


def deposit(seed=0, shape=(6, 12, 14), realizations=4, elements=("au",), hills=True, **settings):
    """A noisy lens of ore, under rolling ground unless `hills` is false."""
    random = np.random.default_rng(seed)
    z, y, x = np.meshgrid(*((np.arange(n) + 0.5) / n for n in shape), indexing="ij")
    grades = {}
    for element in elements:
        east, north = random.uniform(0.4, 0.6, 2)
        lens = np.exp(-((x - east) ** 2 + (y - north) ** 2) / 0.05 - (z - 0.5) ** 2 / 0.15)
        grades[element] = 3.0 * lens * random.lognormal(0.0, 0.6, (realizations, *shape))
    ground = 0.85 + 0.15 * np.sin(5 * x + seed) * np.cos(4 * y) if hills else 1.0
    return model_of(grades, **{"rock": z < ground, **settings})


def study_of(model, /, **sections):
    """Plain settings for a model, with `sections` laid over them; None removes a setting.

    Each element sells for $10 a gram, so the mill's cut-off is 1 g/t. There is no capacity.
    """
    data = {"name": "Synthetic", "model": {"path": "blocks.csv", "value": "value"}}
    if model.grades:
        sold = {"grade_unit": "g/t", "price": 10.0, "price_unit": "g"}
        data["model"] = {"path": "blocks.csv", "grades": {e: f"{e}_*" for e in model.grades}}
        data["economics"] = {
            "mining_cost": 1.0,
            "elements": dict.fromkeys(model.grades, sold),
            "processes": {"mill": {"cost": 9.0, "recovery": dict.fromkeys(model.grades, 0.9)}},
        }
    return validate(Study, merged(data, sections))


def planned(model, /, **sections):
    return run_scenario(model, study_of(model, **sections), Progress())


def merged(base, changes):
    result = dict(base)
    for key, value in changes.items():
        if isinstance(value, dict):
            value = merged(result[key] if isinstance(result.get(key), dict) else {}, value)
        result[key] = value
    return {key: value for key, value in result.items() if value is not None}
