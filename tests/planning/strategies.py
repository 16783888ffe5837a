"""Random small studies: hills, caves, barren rock, uneven tonnes and rotated grids."""

import numpy as np
from hypothesis import strategies as st

from tests.planning.building import model_of

ANGLES = [45, 35, 62, 90, [[20, 38], [150, 60], [260, 47]]]


@st.composite
def models(draw):
    random = np.random.default_rng(draw(st.integers(0, 10_000)))
    shape = tuple(random.integers((2, 1, 3), (6, 6, 8)).tolist())
    cases = (int(random.integers(1, 6)), *shape)
    rock = np.arange(shape[0])[:, None, None] < shape[0] - random.integers(0, 2, shape[1:])
    if draw(st.booleans()):
        rock &= random.random(shape) < 0.8
    rock[0, 0, 0] = True
    layout = {
        "rock": rock,
        "tonnes": random.uniform(500, 1500, shape) * (random.random(shape) > 0.05),
        "size": draw(st.sampled_from([(10.0, 10.0, 10.0), (8.0, 15.0, 11.0)])),
        "rotation": draw(st.sampled_from([0.0, 35.0, -110.0])),
    }
    rich = random.lognormal(-0.8, 0.9, shape)
    if random.random() < 0.25:
        return model_of(values=4000 * (rich * random.lognormal(0, 0.5, cases) - 0.6), **layout)
    listed = random.random(shape) < 0.8
    listed[0, 0, 0] = True
    grades = {element: rich * random.lognormal(0, 0.6, cases) for element in ("au", "ag")}
    return model_of(grades, listed=listed, **layout)


@st.composite
def sections(draw, model):
    """Settings with at least one capacity."""
    mine, mill = draw(st.sampled_from([(9e3, None), (None, 2.5e3), (7e3, 2e3), (3e4, 4e3)]))
    economics = {"discount_rate": draw(st.sampled_from([0.1, 0.0, 0.35]))}
    economics["processes"] = {"mill": {"capacity": mill}}
    if not model.grades:
        economics["mining_cost"] = draw(st.sampled_from([None, 1.5]))
    else:
        economics["elements"] = {"ag": {"price": 200, "price_unit": "oz", "selling_cost": 11}}
        if draw(st.booleans()):
            room = draw(st.sampled_from([1.5e3, None]))
            leach = {"cost": 3.0, "recovery": {"au": 0.6, "ag": 0.3}, "capacity": room}
            economics["processes"]["leach"] = leach
    return {
        "economics": economics,
        "slopes": {"angle": draw(st.sampled_from(ANGLES))},
        "shells": {
            "factors": {"start": 0.1, "stop": 1.3, "step": 0.08},
            "engine": draw(st.sampled_from(["lg", "pseudoflow"])),
        },
        "phases": {"count": draw(st.sampled_from([3, 1, 2, 4]))},
        "schedule": {
            "mining_capacity": mine,
            "discounting": draw(st.sampled_from(["end", "middle", "start"])),
        },
    }


def studies():
    """(model, sections)"""
    return models().flatmap(lambda model: st.tuples(st.just(model), sections(model)))
