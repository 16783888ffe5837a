"""The result files of a run, audited by a ledger that shares no code with the valuation."""

import dataclasses
import json
import shutil
import tomllib

import numpy as np
import pandas as pd
import pytest
import tomli_w

from tests.planning.building import deposit, merged, model_of
from tests.planning.ledger import Ledger, faults_of, periods_in
from tests.planning.on_disk import run
from tests.planning.plants import GOLD, random_plant, random_sales, written
from tests.shared_data import case_study

MILL = {"cost": 9.0, "recovery": {"au": 0.9}, "capacity": 12e3}
PLANT = {
    "economics": {
        "mining_cost": 1.0,
        "elements": {"au": GOLD},
        "processes": {"mill": MILL},
        "stockpiles": {"pile": {"rehandling_cost": 0.3}},
    },
    "phases": {"count": 2},
    "schedule": {"mining_capacity": 4e4, "cut_off": "optimised"},
}


def audited(folder, model, sections):
    study = written(folder, model, sections)
    run(study, folder / "out")
    return faults_of(study, folder / "out")


def kinds(faults):
    return {fault.split(":")[0] for fault in faults}


@pytest.mark.parametrize("seed", range(21))
def test_the_books_of_any_plant_balance(tmp_path, seed):
    assert audited(tmp_path, *random_plant(seed)) == []


@pytest.mark.parametrize("seed", range(100, 110))
def test_the_books_balance_with_any_terms_of_sale_and_tax(tmp_path, seed):
    assert audited(tmp_path, *random_sales(seed)) == []


def test_rock_that_is_all_ore_borrows_its_dilution(tmp_path):
    model = model_of({"au": np.full((1, 2, 3, 3), 3.0)})
    assert audited(tmp_path, model, merged(PLANT, {"economics": {"dilution": 0.1}})) == []


def test_an_open_mill_that_waits_for_its_first_ore_is_warned_of(tmp_path):
    grades = np.zeros((1, 6, 2, 2))
    grades[:, :3] = 5.0
    mill = MILL | {"capacity": 4e3, "min_feed": 3e3}
    changes = {"economics": {"processes": {"mill": mill}}, "schedule": {"mining_capacity": 4e3}}
    assert audited(tmp_path, model_of({"au": grades}), merged(PLANT, changes)) == []


def test_gold_keeps_a_small_mill_fed_from_a_stockpile(tmp_path):
    case, study = case_study("gold"), tmp_path / "study.toml"
    given = tomllib.loads(case.read_text(encoding="utf-8"))
    plant = {
        "processes": {"mill": {"capacity": 3e6, "min_feed": 2.4e6}},
        "stockpiles": {"pile": {"rehandling_cost": 0.2}},
    }
    source = {"path": str(case.parent / given["model"]["path"])}
    sections = merged(given, {"model": source, "economics": plant})
    study.write_text(tomli_w.dumps(sections), encoding="utf-8")
    run(study, tmp_path / "out")
    assert faults_of(study, tmp_path / "out") == []
    feed = Ledger(study, tmp_path / "out", "stochastic").feed("mill")[1:].mean(axis=0)
    assert len(feed) > 4
    assert feed[1:-1].min() >= 2.4e6 - 1


@pytest.fixture(scope="module")
def honest(tmp_path_factory):
    folder = tmp_path_factory.mktemp("honest")
    assert audited(folder, deposit(3, (5, 10, 11), 3), PLANT) == []
    return folder


@pytest.fixture
def copy(honest, tmp_path):
    return shutil.copytree(honest, tmp_path / "copy")


def kinds_in(folder):
    return kinds(faults_of(folder / "study.toml", folder / "out"))


def first(flows, source, destination):
    chosen = (flows["source"] == source) & (flows["destination"] == destination)
    return flows.index[chosen & (flows["realization"] == 1)][0]


def lose_waste(flows):
    flows.loc[first(flows, "mine", "dump"), "tonnes"] -= 1


def salt_the_dump(flows):
    flows.loc[first(flows, "mine", "dump"), "grade_au"] *= 1.001


def move_metal_from_the_dump_to_the_mill(flows):
    for destination, grams in (("mill", 1000), ("dump", -1000)):
        row = first(flows, "mine", destination)
        flows.loc[row, "grade_au"] += grams / flows.loc[row, "tonnes"]


def reclaim_on_arrival(flows):
    arrival = flows.loc[first(flows, "mine", "pile"), "period"]
    flows.loc[first(flows, "pile", "mill"), "period"] = arrival


def pick_over_the_stockpile(flows):
    flows.loc[first(flows, "pile", "mill"), "grade_au"] *= 1.01


def stock_the_waste(flows):
    flows.loc[first(flows, "mine", "dump"), "destination"] = "pile"


@pytest.mark.parametrize(
    ("falsify", "caught_as"),
    [
        (lose_waste, {"tonnes"}),
        (salt_the_dump, {"metal"}),
        (move_metal_from_the_dump_to_the_mill, {"too rich", "npv"}),
        (reclaim_on_arrival, {"stock"}),
        (pick_over_the_stockpile, {"mixing", "npv"}),
        (stock_the_waste, {"not ore"}),
    ],
)
def test_the_ledger_catches_false_flows(copy, falsify, caught_as):
    flows = pd.read_csv(copy / "out/flows.csv")
    falsify(flows)
    flows.to_csv(copy / "out/flows.csv", index=False)
    assert kinds_in(copy) >= caught_as


@pytest.mark.parametrize("statistic", ["etype", "mean", "p10", "p50", "p90"])
def test_the_ledger_catches_a_false_npv(copy, statistic):
    summary = json.loads((copy / "out/summary.json").read_text(encoding="utf-8"))
    summary["designs"]["conventional"]["npv"][statistic] *= 1.0001
    (copy / "out/summary.json").write_text(json.dumps(summary), encoding="utf-8")
    assert kinds_in(copy) == {"npv"}


def of_the_mill(**settings):
    return {"economics": {"processes": {"mill": settings}}}


@pytest.mark.parametrize(
    ("limit", "caught_as"),
    [
        (of_the_mill(capacity=11e3), "capacity"),
        (of_the_mill(cut_off={"au": 2.5}), "not ore"),
        (of_the_mill(grade_limits={"au": [0.0, 1.5]}), "grade limit"),
        (of_the_mill(capacity=2e4, min_feed=13e3), "silent"),
        ({"economics": {"stockpiles": {"pile": {"capacity": 100.0}}}}, "capacity"),
        ({"economics": {"stockpiles": {"pile": {"min_grade": {"au": 2.5}}}}}, "not ore"),
        ({"economics": {"stockpiles": {"pile": {"rehandling_cost": 20.0}}}}, "loss"),
        ({"schedule": {"mining_capacity": 2e4}}, "capacity"),
        ({"schedule": {"max_change": 0.0}}, "silent"),
        ({"schedule": {"cut_off": "break-even"}}, "break-even"),
    ],
)
def test_the_ledger_catches_a_limit_that_the_run_did_not_keep(copy, limit, caught_as):
    study = tomllib.loads((copy / "study.toml").read_text(encoding="utf-8"))
    (copy / "study.toml").write_text(tomli_w.dumps(merged(study, limit)), encoding="utf-8")
    assert caught_as in kinds_in(copy)


def test_the_ledger_reads_the_periods_of_a_warning():
    assert periods_in("in periods 2 to 4, 7 and 9 to 10, by 1,000 t") == {2, 3, 4, 7, 9, 10}


SALES = {
    "processes": {"mill": {"recovery": {"au": [[0.5, 0.6], [4.0, 0.95]]}}},
    "penalties": {"arsenic": {"above": 1.0, "cost": 1.0}},
    "rock_column": "rock",
    "rocks": {"oxide": {"processes": {"mill": {"cost": 7.0, "recovery": {"au": 0.7}}}}},
    "as_waste": {"column": "cat", "values": 3},
    "initial_capital": 1e5,
    "sustaining_capital": 2e3,
    "closure_cost": 1e4,
    "tax": {"rate": 0.3, "depreciation_periods": 3},
}


@pytest.fixture(scope="module")
def signed(tmp_path_factory):
    folder, model = tmp_path_factory.mktemp("signed"), deposit(3, (5, 9, 9), 2, ("au", "arsenic"))
    places = np.arange(len(model.listed))
    columns = {"rock": np.where(places % 2, "oxide", "fresh"), "cat": places % 7}
    sections = merged(PLANT, {"economics": SALES, "schedule": {"time_limit": 0.5}})
    assert audited(folder, dataclasses.replace(model, columns=columns), sections) == []
    return folder


def test_the_ledger_traces_every_delivery_to_its_blocks(signed):
    ledger = Ledger(signed / "study.toml", signed / "out", "stochastic")
    assert ledger.tonnes["pile", "mill"].any()
    assert all(np.isfinite(each).all() for each in ledger.lines.values())


@pytest.mark.parametrize(
    ("change", "caught_as"),
    [
        ({"processes": {"mill": {"recovery": {"au": [[0.5, 0.6], [4.0, 0.951]]}}}}, "revenue"),
        ({"penalties": {"arsenic": {"above": 1.001}}}, "penalties"),
        ({"rocks": {"oxide": {"mining_cost": 1.01}}}, "mining_cost"),
        ({"tax": {"depreciation_periods": 4}}, "tax"),
        ({"sustaining_capital": [2e3]}, "sustaining_capital"),
        ({"as_waste": {"values": [3, 4]}}, "not ore"),
        ({"class_column": "rock"}, "by class and rock"),
    ],
)
def test_the_ledger_catches_terms_that_the_run_did_not_keep(signed, tmp_path, change, caught_as):
    study = shutil.copytree(signed, tmp_path / "copy") / "study.toml"
    changed = merged(tomllib.loads(study.read_text(encoding="utf-8")), {"economics": change})
    study.write_text(tomli_w.dumps(changed), encoding="utf-8")
    assert any(caught_as in fault for fault in faults_of(study, study.parent / "out"))
