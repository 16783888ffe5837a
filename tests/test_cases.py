"""Published and independently computed optima, through `mineplan run`."""

import io
import tomllib
from contextlib import redirect_stdout

import numpy as np
import pytest
import tomli_w

from mineplan_gui.solver.slope_audit import slope_breaches
from tests.planning.building import merged
from tests.planning.on_disk import read_table, run
from tests.shared_data import OPTIMA, case_study


def optimum(value):
    return pytest.approx(value, rel=1e-6)


@pytest.mark.parametrize(("case", "benches", "value", "blocks"), OPTIMA)
def test_ultimate_pits(tmp_path, case, benches, value, blocks):
    source, study = case_study(case), tmp_path / "study.toml"
    data = tomllib.loads(source.read_text())
    quick = {
        "model": {"path": str(source.parent / data["model"]["path"])},
        "slopes": {"benches": benches},
        "shells": {"factors": [1.0]},
        "phases": {"count": 1},
    }
    study.write_text(tomli_w.dumps(merged(data, quick)))
    designs = run(study, tmp_path)["designs"]
    (tmp_path / "blocks.csv").unlink()  # up to 100 MB, and pytest keeps its last folders
    for design in designs.values():
        # The smallest figure is given to the cent.
        assert design["expected_value"] == pytest.approx(value, rel=1e-6, abs=0.005)
        assert design["blocks"] == (blocks or designs["stochastic"]["blocks"])


def test_marvin_schedules_stay_below_the_published_bound(tmp_path):
    for design in run(case_study("marvin"), tmp_path)["designs"].values():
        assert 0.95 * 820_726_048 < design["npv"]["mean"] < 863_916_131


@pytest.fixture(scope="module")
def gold(tmp_path_factory):
    out = tmp_path_factory.mktemp("gold")
    study = case_study("gold")
    with redirect_stdout(io.StringIO()) as printed:
        summary = run(study, out)
    return summary["designs"], out, printed.getvalue()


@pytest.mark.parametrize(
    ("name", "blocks", "etype", "expected"),
    [
        ("conventional", 18_137, 146_473_945, 184_327_433),
        ("stochastic", 19_384, 144_313_751, 186_895_542),
    ],
)
def test_gold_pits(gold, name, blocks, etype, expected):
    design = gold[0][name]
    assert design["blocks"] == blocks
    assert [design["etype_value"], design["expected_value"]] == optimum([etype, expected])


def test_gold_shells(gold):
    shells = read_table(gold[1] / "shells.csv")
    blocks = dict(zip(shells["factor"], shells["blocks"], strict=True))
    assert [blocks[factor] for factor in (0.5, 0.7, 1.5, 2.0)] == [3327, 4897, 24_123, 25_493]


def test_gold_comparison_shows_both_readings(gold):
    (line,) = (each for each in gold[2].splitlines() if each.startswith("Undiscounted value ("))
    assert line.split()[-5:] == ["186.9", "184.3", "+1.4", "146.5", "+27.6"]
    assert "valued on the same realizations" in gold[2]


def test_gold_phases_are_equal_and_between_a_simple_split_and_the_bound(gold):
    design = gold[0]["stochastic"]
    tonnes = [phase["tonnes"] for phase in design["phases"]]
    assert tonnes == pytest.approx([design["tonnes"] / 5] * 5, rel=0.001)
    values = np.cumsum([phase["expected_value"] for phase in design["phases"]])[:4]
    assert (values >= [110_615_382, 151_750_684, 164_436_798, 166_414_246]).all()
    assert (values <= [110_872_216, 152_582_711, 165_757_351, 177_366_838]).all()


def test_gold_phases_keep_the_slope(gold):
    blocks, shape = read_table(gold[1] / "blocks.csv"), (26, 62, 78)
    for name, design in gold[0].items():
        phase = blocks[f"{name}_phase"].reshape(shape)
        for last in range(1, len(design["phases"]) + 1):
            mined = (phase > 0) & (phase <= last)
            assert not slope_breaches(mined, np.ones(shape, bool), (15, 15, 10), [(0, 45)])
