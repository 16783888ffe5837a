import csv
import subprocess
import sys
import time
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mineplan_gui import run_study
from mineplan_gui.cli import main
from mineplan_gui.formats.study_file import read_study
from mineplan_gui.planning import both_designs as running
from mineplan_gui.planning.pit_design.pit_designs import PitDesigns
from mineplan_gui.project.sweeps import batches
from mineplan_gui.project.sweeps.running import RECORD_FILE, case_key, read_record
from mineplan_gui.project.sweeps.variations import read_variation, value_range
from mineplan_gui.settings.editing import with_values
from tests.figures.subjects import SCHEDULED
from tests.formats.test_study_file import SAMPLE
from tests.planning.building import deposit, merged, planned, study_of
from tests.planning.on_disk import saved

PRICE, RATE = "economics.elements.au.price", "economics.discount_rate"


@pytest.fixture
def study(tmp_path):
    return saved(tmp_path, deposit(), **SCHEDULED)


@pytest.fixture
def plans(monkeypatch):
    """The studies that have been planned."""
    studies, plan = [], batches.design_both
    monkeypatch.setattr(
        batches, "design_both", lambda *given: studies.append(given[0].study) or plan(*given)
    )
    return studies


def command(study, *varied, out="out"):
    return ["sweep", str(study), "--out", str(study.parent / out), *(f"--vary={v}" for v in varied)]


def table(folder):
    with (folder / "sweep.csv").open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


def swept(study, *varied, out="out"):
    assert main(command(study, *varied, out=out)) == 0
    return table(study.parent / out)


def test_each_row_is_what_a_run_of_its_own_gives(study):
    rows = swept(study, f"{PRICE}=9,12", f"{RATE}=0.05:0.15:0.1", "phases.count=2:3:1")
    cases = [(p, r, c) for p in (9, 12) for r in (0.05, 0.15) for c in (2, 3)]
    for row, (price, rate, count) in zip(rows, cases, strict=True):
        assert [float(row[key]) for key in (PRICE, RATE, "phases.count")] == [price, rate, count]
        economics = {"elements": {"au": {"price": price}}, "discount_rate": rate}
        settings = merged(SCHEDULED, {"economics": economics, "phases": {"count": count}})
        for name, design in planned(deposit(), **settings).summary()["designs"].items():
            assert float(row[f"{name}_npv_mean"]) == pytest.approx(design["npv"]["mean"])
            assert float(row[f"{name}_npv_p10"]) == pytest.approx(design["npv"]["p10"])
            assert float(row[f"{name}_tonnes"]) == design["tonnes"]


def test_cases_that_share_pits_solve_them_once(study, monkeypatch):
    solves, solve = [], running.solve_shells
    monkeypatch.setattr(running, "solve_shells", lambda *given: solves.append(1) or solve(*given))
    assert len(swept(study, f"{RATE}=0.05,0.1,0.15", f"{PRICE}=9,12")) == 6
    assert len(solves) == 2


def test_a_bad_case_is_a_row_with_its_message(study, capsys):
    rows = swept(study, f"{RATE}=0.1,10", "schedule.mining_capacity=1,5e4")
    assert [row["status"] for row in rows] == ["failed", "done", "failed", "failed"]
    assert "more than 1,000 periods" in rows[0]["message"]
    assert "write 10 % as 0.10" in rows[3]["message"]
    assert rows[0]["stochastic_npv_mean"] == ""
    assert "1 of 4 cases done, 3 failed." in capsys.readouterr().out


def test_a_fault_in_one_case_stops_no_other_and_is_tried_again(study, monkeypatch):
    plan = batches.design_both
    with monkeypatch.context() as patch:
        patch.setattr(
            batches, "design_both", lambda m, *r: 1 / (m.study.phases.count - 2) and plan(m, *r)
        )
        first, second = swept(study, "phases.count=2,3")
    assert "ZeroDivisionError" in first["message"]
    assert second["status"] == "done"
    assert swept(study, "phases.count=2,3")[0]["status"] == "done"


def test_text_stays_text_and_a_sweep_of_failures_fails(study):
    assert main(command(study, "schedule.method==1+1")) == 2
    assert table(study.parent / "out")[0]["schedule.method"] == "'=1+1"


@pytest.mark.parametrize(
    ("varied", "words"),
    [
        (["slopes.angel=40"], 'Did you mean "slopes.angle"?'),
        (["price=8,9"], PRICE),
        (["model.density=2,3"], "model's own settings cannot be varied"),
        (["risk.swing=0.1,0.2"], "changes no design"),
        (["slopes.angle"], "A value is missing"),
        (["slopes.angle=40:50"], "not a range"),
        (["slopes.angle=40:50:0"], "The step is 0"),
        (["slopes.angle=40:50:1e-300"], "more than 10,000 cases"),
        (["slopes.angle=40:50:0.01", f"{PRICE}=1:99:1"], "more than 10,000 cases"),
        (["schedule.mining_capacity=16,000,000"], "no thousands separator"),
        (["slopes.angle=40", "slopes.angle=50"], "varied twice"),
        (["phases.count=2,3", "phases.tonnes=1e5"], "in place of phases.tonnes"),
        (["phases.shells=2,3"], "brackets"),
        (["phases.shells=[2,3"], "cannot be read"),
    ],
)
def test_a_bad_option_is_refused_before_anything_is_written(study, capsys, varied, words):
    assert main(command(study, *varied)) == 2
    assert words in capsys.readouterr().err
    assert not (study.parent / "out").exists()


def test_the_table_never_replaces_the_model(tmp_path, capsys):
    study = saved(tmp_path, deposit(), "sweep.csv")
    assert main(command(study, f"{PRICE}=9", out=".")) == 2
    assert "which the study reads" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("slopes.angle=40, [[0,45],[180,40]], 50:52:2", (40, [[0, 45], [180, 40]], 50, 52)),
        ("schedule.mining_capacity=none,[1e4,2e4]", (None, [1e4, 2e4])),
        ('schedule.method=npv,"balanced"', ("npv", "balanced")),
        (f"{RATE}=.05:.15:.05", (0.05, 0.1, 0.15)),
    ],
)
def test_forms_of_values(text, values):
    assert read_variation(text, study_of(deposit())).values == values


@given(st.integers(-500, 500), st.integers(0, 50), st.integers(1, 99))
def test_a_range_in_hundredths_is_exact(start, steps, step):
    expected = [(start + n * step) / 100 for n in range(steps + 1)]
    assert value_range(expected[0], expected[-1], step / 100) == expected


def test_a_mining_cost_that_went_into_the_model_is_read_again(tmp_path):
    (tmp_path / "m.csv").write_text("x,y,z,value\n5,5,5,9000\n5,5,25,-1000\n")
    grid = "origin=[0,0,0]\nsize=[10,10,10]\ncount=[1,1,3]"
    text = f'[model]\npath="m.csv"\nvalue="value"\ndensity=1\n[model.grid]\n{grid}'
    (tmp_path / "study.toml").write_text(text)
    rows = swept(tmp_path / "study.toml", "economics.mining_cost=1,3")
    assert [float(row["stochastic_expected_value"]) for row in rows] == [7000, 5000]


def test_only_new_cases_run_and_a_changed_study_or_model_runs_afresh(study, plans):
    first = swept(study, f"{PRICE}=9,12")
    assert swept(study, f"{PRICE}=9,12,13")[:2] == first
    assert len(plans) == 3
    saved(study.parent, deposit(), **SCHEDULED, slopes={"angle": 35})
    flatter = swept(study, f"{PRICE}=9,12")
    saved(study.parent, deposit(seed=1), **SCHEDULED, slopes={"angle": 35})
    other = swept(study, f"{PRICE}=9,12")
    assert len(plans) == 7
    assert len({rows[0]["stochastic_npv_mean"] for rows in (first, flatter, other)}) == 3


def test_a_plain_case_keeps_its_key_and_each_of_a_plants_needs_changes_it(monkeypatch):
    monkeypatch.setattr("mineplan_gui.project.sweeps.running.__version__", "0.1.0")
    plain = read_study(SAMPLE)
    keys = [case_key("sum", plain)]
    assert keys == ["ee8215758f93d311bd49dc8bfd4d773e86c9ef55f2561356e001e4505e69b47a"]
    study = with_values(plain, {("economics", "stockpiles", "low"): {}})
    for base, varied in [
        (plain, "schedule.cut_off=optimised"),
        (plain, "schedule.max_change=0:0.2:0.1"),
        (plain, "economics.processes.mill.min_feed=1e4,[0,1e4]"),
        (plain, "economics.processes.mill.cut_off.cu=0.3,0.4"),
        (plain, "economics.processes.mill.grade_limits.cu=[0,1],[0,2]"),
        (study, "economics.stockpiles.low.min_grade.au=none,0.5"),
        (study, "economics.stockpiles.low.rehandling_cost=0.2"),
    ]:
        spec, values = read_variation(varied, base)
        keys += [case_key("sum", with_values(base, {spec.key: value})) for value in values]
    assert len(set(keys)) == len(keys) == 14


@pytest.mark.parametrize(
    ("key", "value"),
    [
        (("elements", "cu", "payable"), 0.9),
        (("elements", "cu", "product_grade"), 25),
        (("processes", "mill", "recovery", "cu"), [[0, 0.5], [1, 0.9]]),
        (("penalties", "au"), {"cost": 1}),
        (("as_waste",), {"column": "class", "values": 3}),
        (("sustaining_capital",), 1e3),
        (("closure_cost",), 1e3),
        (("tax", "rate"), 0.3),
    ],
)
def test_each_term_of_sale_and_each_charge_changes_a_cases_key(key, value):
    plain = read_study(SAMPLE)
    changed = with_values(plain, {("economics", *key): value})
    assert case_key("sum", changed) != case_key("sum", plain)


def test_pits_are_designed_only_where_their_settings_are_varied(tmp_path, monkeypatch):
    benches = {"ramp_width": 6.0, "bench_height": 10.0}
    study = saved(tmp_path, deposit(hills=False), phases={"count": 1}, pit_design=benches)
    (row,) = swept(study, "pit_design.ramp_gradient=0.1")
    for name, design in run_study(study).summary()["designs"].items():
        for figure, value in design["pit_design"].items():
            assert float(row[f"{name}_designed_{figure}"]) == pytest.approx(value)
    monkeypatch.delattr(PitDesigns, "of")
    assert swept(study, "pit_design.ramp_gradient=0.1") == [row]  # from the record
    (plain,) = swept(study, f"{PRICE}=10")
    assert plain["stochastic_tonnes"] == row["stochastic_tonnes"]
    assert not [key for key in plain if "designed" in key]


def test_a_record_cut_short_loses_only_its_last_case(study, plans):
    whole, record = swept(study, f"{PRICE}=9,12"), study.parent / "out" / RECORD_FILE
    record.write_bytes(b"\xff\x00\n[1]\n" + record.read_bytes()[:-30])
    assert swept(study, f"{PRICE}=9,12") == whole
    assert len(plans) == 3
    assert len(read_record(record)) == 2


def test_a_killed_sweep_resumes_where_it_stopped(study, plans):
    varied, record = f"{PRICE}=8:15.75:0.25", study.parent / "out" / RECORD_FILE
    process = subprocess.Popen([sys.executable, "-m", "mineplan_gui", *command(study, varied)])
    while process.poll() is None and len(read_record(record)) < 3:
        time.sleep(0.005)
    process.kill()
    process.wait()
    finished = len(read_record(record))
    assert 3 <= finished < 32
    rows = swept(study, varied)
    assert len(plans) == 32 - finished
    assert rows[:3] == swept(study, f"{PRICE}=8:8.5:0.25", out="afresh")
    values = [float(row["stochastic_expected_value"]) for row in rows]
    assert all(low < high for low, high in pairwise(values))
