import threading
import time
from dataclasses import replace

import numpy as np
import pytest

from mineplan_gui.errors import Cancelled
from mineplan_gui.planning.verification import check_result
from mineplan_gui.progress import Progress
from mineplan_gui.solver import closures
from tests.planning.building import deposit, model_of, planned

SHAPE = (3, 6, 7)


def small(**settings):
    return planned(deposit(shape=SHAPE, realizations=2, hills=False), **settings)


def outcomes(result):
    return [check.outcome for check in check_result(result, Progress())]


@pytest.mark.parametrize(
    ("model", "settings"),
    [
        (deposit(shape=SHAPE), {"shells": {"engine": "pseudoflow"}}),
        (deposit(shape=SHAPE, rotation=40.0), {"slopes": {"angle": [[0, 35], [180, 60]]}}),
        (deposit(shape=SHAPE, listed=np.arange(7) > 1), {}),
        (deposit(shape=(1, 6, 7), realizations=1, hills=False), {}),
        (model_of({"au": np.zeros((2, *SHAPE))}), {}),
        (model_of(values=np.random.default_rng(0).normal(0, 9, (2, *SHAPE))), {}),
    ],
    ids=["pseudoflow", "rotated", "barren rock", "one bench", "no ore", "values"],
)
def test_a_right_result_passes_every_check(model, settings):
    assert outcomes(planned(model, **settings)) == ["passed"] * 5


def test_a_block_left_hanging_fails_the_slopes_and_both_other_solves():
    result = small()
    phase = result.stochastic.phase.copy()
    phase[np.flatnonzero(phase[:84])[-1] + 42] = 0
    checks = check_result(
        replace(result, stochastic=replace(result.stochastic, phase=phase)), Progress()
    )
    assert [check.outcome for check in checks] == ["failed", "passed", "passed", "failed", "failed"]
    assert checks[-1].detail == "Blocks that differ: 1."


def test_phases_in_the_wrong_order_fail_though_the_pit_is_right():
    result = small()
    phase = result.stochastic.phase
    backward = replace(result.stochastic, phase=np.where(phase, phase.max() + 1 - phase, 0))
    assert outcomes(replace(result, stochastic=backward)) == ["failed", *["passed"] * 4]


def test_a_wrong_shell_fails():
    result = small()
    shell = result.shells.shell.copy()
    shell[shell.argmax()] -= 1
    wrong = replace(result, shells=replace(result.shells, shell=shell))
    assert outcomes(wrong) == ["passed", "passed", "failed", "passed", "passed"]


def test_a_short_pattern_is_noted_and_a_large_graph_skipped():
    values = np.full((1, 6, 30, 30), -1.0)
    values[0, 0, 15, 15] = 1e4
    found = outcomes(planned(model_of(values=values), slopes={"benches": 1}))
    assert found == ["passed", "note", "passed", "note", "passed", "passed", "skipped"]


@pytest.mark.parametrize("engine", ["pseudoflow", "lg"], ids=["shells", "stochastic pit"])
def test_an_endless_solve_shows_a_clock_and_can_be_cancelled(monkeypatch, engine):
    def endless(lattice, weights, check):
        for _ in range(2000):
            check()
            time.sleep(0.01)

    def listen(stage, fraction):
        heard.append((stage, fraction, threading.current_thread()))
        if "so far" in stage:
            progress.cancel()

    result, heard, progress = small(shells={"engine": engine}), [], Progress(listen)
    monkeypatch.setitem(closures._KERNELS, "lg", endless)
    with pytest.raises(Cancelled):
        check_result(result, progress)
    stages, fractions, threads = zip(*heard, strict=True)
    assert "by Lerchs-Grossmann (0:0" in stages[-1]
    assert fractions[-1] >= 0.25
    assert np.diff(fractions).min() > -1e-9
    assert set(threads) == {threading.current_thread()}
    assert not any(each.name.startswith("mineplan-check") for each in threading.enumerate())
