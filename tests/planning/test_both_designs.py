import dataclasses

import numpy as np
import pytest

from mineplan_gui.errors import Cancelled
from mineplan_gui.parallel import threads
from mineplan_gui.planning.both_designs import COMPILING, design_both
from mineplan_gui.planning.comparison import Pair, compare_npvs, compare_values
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.progress import Progress
from mineplan_gui.solver.closures import Solver
from tests.planning.building import deposit, merged, model_of, planned, study_of

BASE = {"schedule": {"mining_capacity": 6e4}, "phases": {"count": 3}}
ALL = {"shells", "pit", "phases"}


def contents(thing):
    """Every number of a result, in a form that == compares exactly."""
    if isinstance(thing, np.ndarray):
        return thing.tolist()
    if isinstance(thing, dict):
        return {key: contents(value) for key, value in thing.items()}
    if dataclasses.is_dataclass(thing):
        return [contents(getattr(thing, field.name)) for field in dataclasses.fields(thing)]
    return thing


@pytest.fixture(scope="module")
def earlier():
    # Caves put air inside the pit, which a result does not list.
    caves = np.random.default_rng(0).random((6, 12, 14)) < 0.1
    return planned(deposit(rock=deposit().rock.reshape(caves.shape) & ~caves), **BASE)


@pytest.mark.parametrize(
    ("change", "solved"),
    [
        ({"name": "Renamed"}, set()),
        ({"economics": {"discount_rate": 0.3}}, set()),
        ({"economics": {"processes": {"mill": {"capacity": 1e4}}}}, set()),
        ({"schedule": {"mining_capacity": None}}, set()),
        ({"schedule": {"discounting": "start"}}, set()),
        ({"phases": {"shells": [30, 46]}}, set()),
        ({"phases": {"count": 4}}, {"phases"}),
        ({"phases": {"count": None, "ore_tonnes": 2e4}}, {"phases"}),
        ({"shells": {"factors": [0.5, 0.8]}}, {"shells"}),
        ({"shells": {"engine": "pseudoflow"}}, {"shells"}),
        ({"slopes": {"angle": 55}}, ALL),
        ({"slopes": {"benches": 1}}, ALL),
        ({"economics": {"mining_cost": 1.3}}, ALL),
        ({"economics": {"elements": {"au": {"price": 12.0}}}}, ALL),
        ({"economics": {"elements": {"au": {"selling_cost": 1.0}}}}, ALL),
        ({"economics": {"elements": {"au": {"grade_unit": "oz/t"}}}}, ALL),
        ({"economics": {"processes": {"mill": {"cost": 7.0}}}}, ALL),
        ({"economics": {"processes": {"mill": {"recovery": {"au": 0.8}}}}}, ALL),
    ],
    ids=lambda value: str(sorted(value) if isinstance(value, set) else value),
)
def test_an_earlier_result_saves_solves_and_changes_nothing(earlier, change, solved, monkeypatch):
    study = study_of(earlier.model, **merged(BASE, change))
    fresh = design_both(Mine.of(earlier.model, study), Progress())
    if not solved:
        monkeypatch.delattr(Solver, "best")
    if "shells" not in solved:
        monkeypatch.delattr(Solver, "nested")
    stages = []
    again = design_both(
        Mine.of(earlier.model, study), Progress(lambda stage, _: stages.append(stage)), earlier
    )
    assert contents(again) == contents(fresh)
    signs = {"shells": "nested shells", "pit": "maximum flow", "phases": "Dividing"}
    assert {work for work, sign in signs.items() if sign in " ".join(stages)} == solved


@pytest.mark.parametrize("searched", [{"min_width": 20}, {"sizing": "npv"}, {"final_pit": "npv"}])
def test_phases_that_follow_the_schedule_are_reused_only_with_it(searched, monkeypatch):
    model, base = deposit(shape=(4, 8, 9)), merged(BASE, {"phases": searched})
    base["schedule"] = {"mining_capacity": 1e4}
    first = planned(model, **base)
    for change in (
        {"economics": {"discount_rate": 0.6}},
        {"schedule": {"mining_capacity": 4e3}},
        {"phases": dict.fromkeys(searched)},
    ):
        study = study_of(model, **merged(base, change))
        fresh = design_both(Mine.of(model, study), Progress())
        assert contents(design_both(Mine.of(model, study), Progress(), first)) == contents(fresh)
    assert contents(design_both(Mine.of(model, first.study), Progress(), fresh)) == contents(first)
    if "final_pit" in searched:  # a search for walls may start from the other design's phases
        monkeypatch.delattr("mineplan_gui.planning.both_designs.stochastic_phases")
    assert contents(design_both(Mine.of(model, first.study), Progress(), first)) == contents(first)


def test_a_result_for_another_model_is_not_reused(earlier):
    model = deposit(1)
    again = design_both(Mine.of(model, earlier.study), Progress(), earlier)
    assert contents(again) == contents(planned(model, **BASE))


def test_the_number_of_processors_changes_nothing(monkeypatch):
    model, results = deposit(2, (8, 16, 18)), []
    for processors in (1, 8, 8):
        monkeypatch.setattr(threads, "BUDGET", threads.Budget(processors))
        results.append(contents(planned(model, **BASE)))
    assert results[0] == results[1] == results[2]


@pytest.mark.parametrize("phases", [{}, {"min_width": 20, "sizing": "npv", "final_pit": "npv"}])
def test_progress_only_advances_and_every_stage_can_be_cancelled(phases):
    model, reports = deposit(shape=(4, 8, 9)), []
    study = study_of(model, **merged(BASE, {"phases": phases}))
    design_both(Mine.of(model, study), Progress(lambda *report: reports.append(report)))
    stages, fractions = zip(*(report for report in reports if report[0] != COMPILING), strict=True)
    assert (np.diff([0, *fractions, 1]) > -1e-12).all()
    for last in set(stages):
        seen = []

        def listen(stage, _fraction, last=last, seen=seen):
            seen.append(stage)
            if stage == last:
                progress.cancel()  # noqa: B023

        progress = Progress(listen)
        with pytest.raises(Cancelled):
            design_both(Mine.of(model, study), progress)
        assert seen.index(last) == len(seen) - 1


def test_both_readings_by_hand():
    # The second block is waste on its mean grade, and pays on average.
    model = model_of({"au": np.reshape([[0.0, 0.0], [6.0, 2.0]], (2, 1, 1, 2))})
    result = planned(model)
    contest = compare_values(result)
    assert contest.read("forecast") == Pair(17_000, 25_000)
    assert contest.read("same") == Pair(21_500, 25_000)
    assert contest.read("same").gain == pytest.approx(3.5 / 21.5)
    assert contest.stochastic_wins == 1
    assert contest.percentile(10).gain < 0
    assert compare_npvs(result) is None
