"""Tiny synthetic studies with random features turned on together, and what must hold of each."""

import dataclasses
import json
import random
import re

import numpy as np

from mineplan_gui.errors import InputError
from mineplan_gui.figures.risk.all_topics import answers
from mineplan_gui.figures.tables.findings import comparison_text, findings
from mineplan_gui.planning.pit.constraints import slope_zones
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.pit.pit_limits import solve_stochastic_pit
from mineplan_gui.planning.risk.waterfall import waterfall
from mineplan_gui.planning.run import run_scenario
from mineplan_gui.planning.schedule.calendar import Calendar
from mineplan_gui.planning.verification import check_result
from mineplan_gui.progress import Progress
from mineplan_gui.solver.networkx_reference import cone_arcs
from tests.planning import plainly
from tests.planning.building import deposit, merged, study_of
from tests.project.making import assert_same, project_of, reopened

AT_PAR = {"table": [[1.0]], "given_as": "factors"}
SEARCHES = ("sizing", "width", "method")


def random_model(dice):
    shape = dice.randint(2, 5), dice.choice([1, 5, 7]), dice.randint(5, 9)
    numbers = np.random.default_rng(dice.randrange(1000))
    model = deposit(
        dice.randrange(1000),
        shape,
        dice.choice([1, 3, 4, 6]),
        dice.choice([("au",), ("au", "cu")]),
        listed=numbers.random(shape) < dice.choice([0.7, 1.0]),
        tonnes=dice.choice([1000.0, numbers.uniform(300, 1500, shape)]),
        hills=dice.random() < 0.6,
        size=dice.choice([(10.0, 10.0, 10.0), (20.0, 15.0, 10.0)]),
        rotation=dice.choice([0.0, 0.0, 30.0]),
    )
    count, richness = len(model.listed), dice.choice([0.35, 0.45, 0.6, 1.0, 1.5, 3.0])
    changes = {
        "grades": {name: richness * grades for name, grades in model.grades.items()},
        "columns": {
            "rock": np.array(["oxide", "fresh"])[numbers.integers(0, 2, count)],
            "lease": (numbers.random(count) < 0.03).astype(float),
            "haul": np.where(numbers.random(count) < 0.2, np.nan, numbers.uniform(0.5, 2, count)),
        },
    }
    if dice.random() < 0.2:
        values = 1000 * (np.maximum(9 * changes["grades"]["au"] - 9, 0) - 1)
        changes |= {"grades": {}, "values": values}
    if dice.random() < 0.15:
        changes["grid"] = dataclasses.replace(model.grid, unit="ft")
    if dice.random() < 0.15:
        arcs = plainly.needs(model.grid, study_of(model, slopes={"benches": 1}).slopes)
        sideways = np.flatnonzero(numbers.random(model.grid.cell_count - 1) < 0.1)
        arcs = np.concatenate([arcs, np.column_stack([sideways, sideways + 1])])
        changes["arcs"] = arcs[model.rock[arcs].all(axis=1)]
    return dataclasses.replace(model, **changes)


def features(model, dice):
    """Settings that each turn one thing on, by name."""
    pick = dice.choice

    def mill(**settings):
        return {"economics": {"processes": {"mill": settings}}}

    never_ore = pick([{"column": "rock", "values": "oxide"}, {"column": "lease", "values": 1}])
    either = {
        "angle": {"slopes": {"angle": pick([35, 60, [[0, 40], [180, 60]]])}},
        "benches": {"slopes": {"benches": pick([1, 2])}},
        "zone": {"slopes": {"zones": {"top": {"above": pick([10, 20]), "angle": pick([30, 70])}}}},
        "weak": {"slopes": {"zones": {"weak": {"column": "rock", "values": "oxide", "angle": 35}}}},
        "lease": {"slopes": {"no_mining": {"column": "lease"}}},
        "village": {
            "slopes": {"no_mining": {"polygons": [[[0, 0], [pick([15, 45]), 0], [0, 35]]]}}
        },
        "bench discount": {"economics": {"bench_discount": pick([0.02, 0.3])}},
        "capital": {"economics": {"initial_capital": pick([1e3, 1e6])}},
        "fixed cost": {"economics": {"fixed_cost": pick([500.0, 5e4])}},
        "sustaining": {"economics": {"sustaining_capital": pick([300.0, [0.0, 2e4]])}},
        "closure": {"economics": {"closure_cost": pick([2e3, 5e5])}},
        "tax": {"economics": {"tax": {"rate": 0.3, "depreciation_periods": pick([1, 4])}}},
        "never ore": {"economics": {"as_waste": never_ore, "mining_cost": 1.0}},
        "class": {"economics": {"class_column": pick(["rock", "lease"])}},
        "rate": {"economics": {"discount_rate": pick([0.0, 0.3])}},
        "fleet": {"schedule": {"mining_capacity": pick([8e3, 2e4, [5e3, 0, 15e3], 1e7])}},
        "mill": mill(capacity=pick([2e3, 6e3, [0, 2e3, 4e3]])),
        "discounting": {"schedule": {"discounting": pick(["start", "middle"])}},
        "method": {"schedule": {"method": pick(["npv", "balanced"]), "time_limit": 0.2}},
        "cut-off": {"schedule": {"cut_off": "optimised"}},
        "stockpile": {"economics": {"stockpiles": {"low": pick([{}, {"capacity": 3e3}])}}},
        "min feed": mill(min_feed=pick([1e3, [0, 0, 2e3]])),
        "leads": {"schedule": pick([{"min_lead": 1}, {"max_lead": 1}, {"max_benches": 1}])},
        "phases": {
            "phases": pick(
                [{"count": 1}, {"count": 3}, {"tonnes": [8e3, 2e4]}, {"ore_tonnes": 4e3}]
            )
        },
        "by hand": {"phases": {"shells": pick([[1], [2, 4], [3, 4, 5]])}},
        "width": {"phases": {"min_width": pick([5, 12, 20, 30])}},
        "sizing": {"phases": {"sizing": "npv"}},
        "final pit": {"phases": {"final_pit": "npv"}},
        "factors": {"shells": {"factors": pick([[0.2, 0.5, 0.7, 0.9, 1.1], [1.1, 1.2, 1.5, 2]])}},
        "engine": {"shells": {"engine": pick(["lg", "pseudoflow"])}},
        "cvar": {"risk": {"cvar_weight": pick([0.5, 1.0])}},
        "tail": {"risk": {"cvar_tail": pick([0.1, 0.5, 1.0])}},
        "probability": {"risk": {"probability_pit": True}},
        "folds": {"risk": {"cross_validation": True, "folds": 2}},
        "frontier": {"risk": {"frontier": True}},
        "sensitivity": {"risk": {"sensitivity": pick(["fixed", "fixed", "redesign"])}},
        "paths": {"risk": {"price_paths": pick([{"simulate": True, "count": 3}, AT_PAR])}},
    }
    oxide = {"mining_cost": 0.5, "processes": {"mill": {"cost": 6.0, "recovery": {"au": 0.7}}}}
    for_grades = {
        "rocks": {"economics": {"rock_column": "rock", "rocks": {"oxide": oxide}}},
        "payable": {"economics": {"elements": {"au": {"payable": 0.9, "selling_cost": 0.4}}}},
        "curve": mill(recovery={"au": pick([[[0.5, 0.6], [3, 0.95]], [[1, 0.95], [5, 0.5]]])}),
        "penalty": {
            "economics": {"penalties": {max(model.grades, default=""): {"above": 1, "cost": 2}}}
        },
        "haul": {"economics": {"mining_cost_column": "haul"}},
        "depth": {"economics": {"depth_cost": 0.2}},
        "dilution": {"economics": {"dilution": 0.1, "ore_loss": pick([0, 0.05]), "royalty": 0.03}},
        "leach": {"economics": {"processes": {"leach": {"cost": 3, "recovery": {"au": 0.4}}}}},
        "feed grades": mill(cut_off={"au": [1.5, 0]}, grade_limits={"au": [0, pick([2.0, 9.0])]}),
        "prices": {"economics": {"price_factors": pick([[0.6, 1.0, 1.5], [0.4], [2.0]])}},
    }
    return either | (for_grades if model.grades else {})


def random_case(seed, without=()):
    """A model, settings for it, and those settings with one feature changed."""
    dice = random.Random(seed)
    model, share = random_model(dice), dice.choice([0.2, 0.35, 0.5])
    offered = {k: v for k, v in features(model, dice).items() if k not in without}
    chosen = {k: v for k, v in offered.items() if dice.random() < (0.6 if k == "fleet" else share)}
    name = dice.choice(list(offered))
    changed = {k: v for k, v in chosen.items() if k != name}
    if name not in chosen or dice.random() < 0.5:
        changed[name] = features(model, dice)[name]
    return model, _joined(chosen), _joined(changed)


def _joined(chosen):
    schedule = {"time_limit": 3, "bound": True}
    settings = {"shells": {"factors": [0.4, 0.6, 0.8, 1.0, 1.3]}, "schedule": schedule}
    for each in chosen.values():
        settings = merged(settings, each)
    return settings


def run(model, settings, earlier=None):
    """None where the settings are refused in words."""
    try:
        return run_scenario(model, study_of(model, **settings), Progress(), earlier)
    except InputError:
        return None


def assert_sound(result, folder):
    json.dumps(result.summary(), allow_nan=False)
    assert not [check for check in check_result(result, Progress()) if check.outcome == "failed"]
    _assert_mineable(result)
    _assert_adds_up(result)
    _assert_analyses_agree(result)
    _assert_truthful(result)
    assert_same(reopened(project_of(result, folder), folder / "a.mineplan").results[1], result)


def assert_rerun_is_fresh(result, settings):
    """A schedule that stops at a time limit need not come out the same twice."""
    again = run(result.model, settings, result)
    fresh = run(dataclasses.replace(result.model), settings)
    assert (again is None) == (fresh is None)
    if fresh:
        for name, design in fresh.designs.items():
            np.testing.assert_array_equal(again.designs[name].phase, design.phase)
        if fresh.study.schedule.method == "sequential":
            assert _rounded(again.summary()) == _rounded(fresh.summary())


def _rounded(summary):
    return json.loads(json.dumps(summary), parse_float=lambda text: float(f"{float(text):.7g}"))


def _needs(model, slopes):
    """Rows of a cell and one that it needs, found without the solver's patterns."""
    grid = model.grid
    if model.arcs is not None:
        return model.arcs
    if not slopes.zones:
        return plainly.needs(grid, slopes)
    zones, angles = slope_zones(model, slopes)
    arcs = cone_arcs(zones, grid.size, angles, slopes.benches, grid.rotation)
    return np.concatenate([np.empty((0, 2), int), *arcs])


def _assert_mineable(result):
    model, study = result.model, result.study
    lower, upper = _needs(model, study.slopes).T
    for design in result.designs.values():
        for order in (design.phase, design.period):
            if order is not None:
                late = (order[upper] == 0) | (order[upper] > order[lower])
                assert not ((order[lower] > 0) & model.rock[upper] & late).any()
        if study.slopes.no_mining.column:
            assert not design.phase[model.listed][model.columns["lease"] > 0].any()
        if design.periods is not None:
            limits = Calendar.of(study).capacities[: len(design.periods)] * (1 + 1e-6) + 1e-3
            assert (design.periods.tonnes <= limits[:, 0]).all()
            for place, feed in enumerate(design.periods.feeds.values(), 1):
                assert (feed.rows <= limits[:, place]).all()
    if study.phases.has_limits and len(phases := result.stochastic.phases):
        assert study.phases.allows(np.column_stack([phases.tonnes, phases.ore.mean]))


def _assert_adds_up(result):
    for design in result.designs.values():
        tonnes = result.model.tonnes[design.phase > 0].sum()
        assert np.isclose(design.phases.tonnes.sum(), tonnes)
        assert design.periods is None or np.isclose(design.periods.tonnes.sum(), tonnes)
        assert (design.phase_blocks > 0).all()
        assert (design.phases.cash.mean.cumsum() <= design.quality.bound + 0.01).all()
    _assert_statement_adds_up(result)
    parts = waterfall(result)
    assert np.isclose(sum(parts[:-1]), parts.stochastic, atol=1e-3)


def _assert_statement_adds_up(result):
    statements, contents = result.table("cash_flow"), result.table("reserves")
    for name, design in result.designs.items():
        if design.periods is not None and len(design.periods):
            lines = statements[statements["design"] == name].groupby("realization")
            npvs = lines["discounted_cash_flow"].sum()
            np.testing.assert_allclose(npvs, design.npv.rows[:, 0], atol=0.01)
        listed = contents[contents["design"] == name]
        pays = listed["ore_tonnes_mean"].sum() + listed["turned_away_tonnes_mean"].sum()
        assert np.isclose(pays, design.phases.ore.mean.sum())


def _assert_analyses_agree(result):
    """Each of them values the designs by its own road, and meets the result where nothing moves."""
    study, designs = result.study, result.designs.values()
    worths = [(design.npv or design.phases.cash.total()).mean[0] for design in designs]
    is_plain = study.schedule.method == "sequential" and not study.phases.moves_walls
    found = result.analyses
    if (paths := found.get("price_paths")) and study.risk.price_paths.table and paths.npvs.size:
        np.testing.assert_allclose(paths.npvs.mean(axis=(1, 2)), worths, atol=0.01)
    if (prices := found.get("price_scenarios")) and 1.0 in study.economics.price_factors:
        figures = prices.npvs if len(prices.npvs) else prices.values
        np.testing.assert_allclose(figures[:, 1].mean(axis=1), worths, atol=0.01)
    if (test := found.get("cross_validation")) and is_plain and not test.problem:
        assert np.isclose(test.gain_in_sample(-1), worths[0] - worths[1], atol=0.01)
    if pits := found.get("probability_pit"):
        assert pits.information_value >= -0.01
    if (bound := found.get("bound")) and bound.npv is not None:
        assert bound.npv >= max(worths)
    economics = study.economics
    led_away = economics.bench_discount or economics.price_factors or study.risk.appetite
    if not (led_away or study.phases.depends_on_schedule):
        ours, theirs = (design.phases.cash.mean.sum() for design in designs)
        assert ours >= theirs - 0.01


def _assert_truthful(result):
    said = [comparison_text(result), *result.warnings]
    for _, answer in answers(result):
        assert answer.sentences
        said += [*answer.sentences, *(table.as_text() for table in answer.tables)]
    text = " ".join([*said, *findings(result)])
    assert not re.search(r"\b(nan|inf|None)\b", text)
    if Calendar.of(result.study):
        assert not re.search("capacity is given|no capacity|needs? a (mining )?capacity", text)
    if "stochastic ones are of equal tonnage" in text:
        assert np.ptp(result.stochastic.phases.tonnes) <= 2 * result.model.tonnes.max()
    if "That blend is" in text and "may since have moved" not in text:
        chosen = solve_stochastic_pit(Mine.of(result.model, result.study), Progress())
        assert set(np.flatnonzero(result.stochastic.phase)) == set(
            chosen[result.model.rock[chosen]]
        )
    if "can win on NPV" in text:
        assert result.conventional.npv.mean[0] > result.stochastic.npv.mean[0]
