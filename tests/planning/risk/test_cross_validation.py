from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from mineplan_gui.parallel.workers import Threads
from mineplan_gui.planning import DESIGNS
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.risk import cross_validation
from mineplan_gui.planning.risk.cross_validation import CrossValidation, Gain, deal
from mineplan_gui.planning.run import run_scenario
from mineplan_gui.planning.schedule.cash_flow import value_plan
from mineplan_gui.progress import Progress
from mineplan_gui.project.file.reading import read_project
from mineplan_gui.project.file.writing import write_project
from tests.figures.subjects import SCHEDULED
from tests.planning import plainly
from tests.planning.building import deposit, merged, model_of, planned
from tests.planning.on_disk import run, saved
from tests.planning.strategies import studies
from tests.project.making import project_of

ASKED = {"risk": {"cross_validation": True, "folds": 3}}


def only(model, chosen):
    if model.values is not None:
        return replace(model, values=model.values[chosen])
    return replace(model, grades={name: each[chosen] for name, each in model.grades.items()})


@settings(max_examples=10)
@given(studies().filter(lambda case: case[0].realizations > 1))
def test_fixed_plans_are_valued_as_a_plain_computation_does(case):
    model, sections = case
    result = planned(model, **sections, **ASKED)
    test, everyone = result.analysis(CrossValidation), plainly.Blocks(model, result.study)
    assert test.fits(result)
    for number in range(test.folds):
        training = only(model, test.fold != number)
        designed, seen = planned(training, **sections), plainly.Blocks(training, result.study)
        for place, name in enumerate(DESIGNS):
            phase = designed.designs[name].phase
            periods = seen.schedule(phase, seen.realizations if name == "stochastic" else [None])
            for unseen in np.flatnonzero(test.fold == number):
                value = sum(everyone.value(cell, unseen) for cell in np.flatnonzero(phase))
                expected = pytest.approx([value, everyone.npv(periods, unseen)], abs=1e-3)
                assert test.held_out[-1, :, place, unseen] == expected


def test_a_pit_that_one_lucky_realization_pays_for_does_not_hold():
    """Left out, the lucky one is never mined for; designed on, it misleads both methods alike."""
    model = model_of(values=np.array([90.0, -10, -10]).reshape(3, 1, 1, 1))
    test = planned(model, **ASKED).analysis(CrossValidation)
    assert test.held_out[-1].tolist() == [[[0, -10, -10]] * 2]
    assert test.gains(0)[-1].verdict == "same"


@given(st.integers(2, 130), st.integers(2, 100))
def test_no_realization_is_valued_under_a_plan_that_saw_it(count, asked):
    fold, sizes, trials = deal(count, asked)
    assert np.ptp(np.bincount(fold)) <= 1
    assert fold.max() + 1 == min(count, asked)
    assert (np.diff(sizes) > 0).all()
    for place, size in enumerate(sizes):
        own = [trial[1:] for trial in trials if trial[0] == place]
        assert sorted(np.concatenate([left_out for _, left_out in own])) == list(range(count))
        assert min(len(training) for training, _ in own) == size
        assert not any(set(training) & set(left_out) for training, left_out in own)


@pytest.mark.parametrize(
    ("shift", "count", "verdict"),
    [(2.0, 20, "gain"), (-2.0, 20, "loss"), (0.1, 20, "unclear"), (50.0, 9, "too few")],
)
def test_five_folds_widen_the_plain_interval_by_half(shift, count, verdict):
    theirs, gains = np.full(count, 100.0), shift + np.linspace(-2, 2, count)
    gain = Gain.of(np.array([theirs + gains, theirs]), 5)
    low, high = stats.ttest_1samp(gains, 0).confidence_interval()
    assert (gain.mean, gain.high - gain.low) == pytest.approx((shift, 1.5 * (high - low)))
    assert gain.verdict == verdict
    assert gain.wins == ((gains > 0).sum(), (gains < 0).sum())


def test_it_repeats_whatever_the_threads(tmp_path, monkeypatch):
    economics = {"economics": {"initial_capital": 1e5, "fixed_cost": 2e3}}
    result = planned(deposit(realizations=7), **merged(SCHEDULED, economics), **ASKED)
    test = result.analysis(CrossValidation)
    for place, design in enumerate(result.designs.values()):
        assert test.in_sample[1, place] == pytest.approx(design.npv.realizations[:, 0])
    monkeypatch.setattr(cross_validation, "_MOST_COPIED_BYTES", 1)
    again = CrossValidation.of(result, Mine.of(result.model, result.study), Threads(1), Progress())
    assert np.array_equal(again.held_out, test.held_out)
    write_project(project_of(result), tmp_path / "p.mineplan", Progress())
    reopened = read_project(tmp_path / "p.mineplan", Progress()).results[1]
    assert reopened.summary()["risk"] == result.summary()["risk"]


def test_a_fold_that_cannot_be_scheduled_does_not_cost_the_run(tmp_path):
    model = model_of(values=np.array([[1.0, 5], [1, 5], [1, -20]]).reshape(3, 1, 1, 2))
    study = saved(tmp_path, model, schedule={"mining_capacity": 1.5}, **ASKED)
    summary = run(study, tmp_path / "out")
    assert summary["designs"]["stochastic"]["blocks"] == 1
    assert "more than 1,000 periods" in summary["risk"]["cross_validation"]["problem"]


def test_each_fold_is_designed_with_the_studys_own_searches():
    model = deposit(realizations=3)
    sections = merged(SCHEDULED, {"phases": {"min_width": 30, "sizing": "npv"}})
    result = planned(model, **sections, **ASKED)
    test = result.analysis(CrossValidation)
    assert test.in_sample[1, 0] == pytest.approx(result.stochastic.npv.realizations[:, 0])
    without = planned(only(model, test.fold != 0), **sections)
    unseen = Mine.of(only(model, test.fold == 0), result.study)
    for place, design in enumerate(without.designs.values()):
        npv = value_plan(design.plan(unseen), 0, Progress()).npv
        assert test.held_out[-1, 1, place, test.fold == 0] == pytest.approx([npv])

    older = replace(result, analyses={"cross_validation": replace(test, has_searches=False)})
    for earlier, is_kept in ((result, True), (older, False)):
        again = run_scenario(model, result.study, Progress(), earlier).analysis(CrossValidation)
        assert (again is earlier.analysis(CrossValidation)) == is_kept
