"""Seeded studies of a plant with cut-offs, limits and stockpiles, as a planner would write them."""

import dataclasses

import numpy as np
import pandas as pd
import tomli_w

from tests.planning.building import deposit, merged, model_of
from tests.planning.on_disk import saved

METHODS = ("sequential", "npv", "balanced")
GOLD = {"grade_unit": "g/t", "price": 311.0, "price_unit": "oz", "selling_cost": 5.0}
COPPER = {"grade_unit": "%", "price": 400.0, "price_unit": "t"}


def written(folder, model, sections):
    """The study's path. It holds these sections and no default, beside its model's."""
    study = saved(folder, model)
    if model.columns:
        table = pd.read_csv(folder / "model.csv", dtype=str).assign(**model.columns)
        table.to_csv(folder / "model.csv", index=False)
    source = {"path": "model.csv", "tonnage": "t", "absent": "air"}
    source["grid"] = {key: getattr(model.grid, key) for key in ("origin", "size", "count")}
    grades = {element: f"{element}_*" for element in model.grades}
    source |= {"grades": grades} if grades else {"value": "value_*"}
    study.write_text(tomli_w.dumps({"model": source, **sections}), encoding="utf-8")
    return study


def random_plant(seed):
    """A model and its study's sections. Any six seeds in a row cover method and cut-off."""
    random = np.random.default_rng(seed)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    def some(**choices):
        return {key: pick(*values) for key, values in choices.items() if random.random() < 0.5}

    of_values, sold = seed % 7 == 6, pick({"au": GOLD}, {"au": GOLD, "cu": COPPER})
    shape = (5, 9, 10)
    tonnes = random.uniform(800, 1200, shape).round()
    model = deposit(seed, shape, pick(1, 3, 5), (*sold, "arsenic"), tonnes=tonnes)
    economics = some(discount_rate=(0.05, 0.2), fixed_cost=(3e3, 2e4), initial_capital=(5e4,)) | {
        "mining_cost": 1.0
    }
    size = pick(8e3, 12e3, 2e4)
    mill = {"capacity": pick(size, size, [0, size], [size / 2, size, 0, size])}
    if random.random() < 0.5:
        mill["min_feed"] = (np.array(mill["capacity"]) * pick(0.4, 0.8)).tolist()
    economics["processes"] = {"mill": mill}
    piles = {
        name: some(rehandling_cost=(0.2, 1.5), capacity=(3e3, 15e3))
        for name in ("high", "middle", "low")[: random.integers(4)]
    }
    if of_values:
        grades = np.array([model.on_grid(each) for each in model.grades["au"]]).reshape(-1, *shape)
        values = tonnes * (np.maximum(9 * grades - 9, 0) - 1)
        model = model_of(values=values, tonnes=tonnes, rock=model.rock.reshape(shape))
    else:
        economics |= some(dilution=(0.05, 0.15), ore_loss=(0.04, 0.1), royalty=(0.03,))
        economics["elements"] = sold
        mill |= {"cost": 9.0, "recovery": dict.fromkeys(sold, 0.9)}
        mill |= some(
            cut_off=({"au": 1.4}, {"au": [2.0, 0.0, 1.2]}, dict.fromkeys(sold, 0.9)),
            grade_limits=(
                {"arsenic": [0.0, 1.5]},
                {"au": [1.9, 9.0]},
                {"au": [1.5, 2.5], "arsenic": [0.0, 1.8]},
            ),
        )
        if random.random() < 0.4:
            leach = some(capacity=(5e3, [0, 0, 1e4]), grade_limits=({"arsenic": [0.0, 1.0]},))
            leach |= some(min_feed=([0, 0, 2e3],), cut_off=({"au": 0.9},))
            economics["processes"]["leach"] = leach | {"cost": 3.5, "recovery": {"au": 0.5}}
        for pile, grade in zip(piles.values(), (1.8, 1.3, 0.5), strict=False):
            pile |= some(min_grade=({"au": grade}, dict.fromkeys(sold, grade)))
    schedule = {
        "method": METHODS[seed % 3],
        "cut_off": ("break-even", "optimised")[seed % 2],
        "mining_capacity": pick(3e4, 5e4, [2e4, 4e4], [4e4, 4e4, 0, 4e4]),
        "time_limit": 0.5,
    } | some(max_change=(0.1, 0.3), discounting=("middle", "start"))
    economics["stockpiles"] = piles
    sections = {"economics": economics, "schedule": schedule, "phases": {"count": pick(2, 3)}}
    return model, sections | {"shells": {"factors": [0.4, 0.5, 0.6, 0.8, 1.0]}}


def random_sales(seed):
    """A `random_plant` with terms of sale, rock types, classes, capital and tax."""
    model, sections = random_plant(seed)
    random, count = np.random.default_rng([seed, 1]), len(model.listed)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    def some(**choices):
        return {key: pick(*values) for key, values in choices.items() if random.random() < 0.6}

    classes = pick(["Measured", "Indicated", "Inferred"], [1, 2, 3])
    columns = {"cat": random.choice(classes, count, p=[0.5, 0.35, 0.15])}
    columns["rock"] = random.choice(["oxide", "fresh"], count)
    economics = some(
        sustaining_capital=(2e3, [0.0, 3e4], [1e3] * 40),
        closure_cost=(1e4, 3e5),
        initial_capital=(2e5,),
        tax=({"rate": 0.3}, {"rate": 0.45, "depreciation_periods": 2}),
        as_waste=({"column": "cat", "values": classes[2]},),
    ) | pick({}, {"class_column": "cat"})
    if model.grades:
        curve = [[0.5, 0.6], [2.0, 0.88], [4.0, 0.95]]
        mill = {"recovery": some(au=(curve, [[1.0, 0.95], [6.0, 0.7]]))}
        elements = {"au": some(payable=(0.97,))}
        penalties = [{"above": 1.0, "cost": 1.5}, {"cost": 0.5}]
        if "cu" in sections["economics"]["elements"]:
            by_product = {"price": 100.0, "price_unit": "t product", "selling_cost": 8.0}
            elements["cu"] = pick({}, by_product, {"price": 4.0, "price_unit": "dmtu"})
            elements["cu"] |= {"product_grade": 25.0} | some(payable=(0.9,))
            penalties += [{"product": "cu", "above": 5.0, "cost": 2.0, "recovery": 0.4}] * 2
            if random.random() < 0.5:
                mill["recovery"]["cu"] = None
                mill["mass_yield"] = {"cu": pick(0.05, [[0.0, 0.01], [6.0, 0.2]])}
        oxide = {"cost": 7.0, "recovery": {"au": pick(0.7, [[0.0, 0.5], [3.0, 0.8]])}}
        economics |= {"elements": elements, "processes": {"mill": mill}, "rock_column": "rock"}
        economics |= some(
            penalties=[{"arsenic": each} for each in penalties],
            rocks=({"oxide": {"mining_cost": 0.7, "processes": {"mill": oxide}}},),
        )
    return dataclasses.replace(model, columns=columns), merged(sections, {"economics": economics})
