"""Small synthetic files that are easy to misread, with their right values.

Those of protected ground, topography and encodings are tested beside their readers.
"""

import shutil
import tomllib
from pathlib import Path

import pytest

from mineplan_gui import run_study
from mineplan_gui.errors import InputError
from mineplan_gui.progress import Progress
from mineplan_gui.project.opening import inspect_file, project_for

FAULTS = Path(__file__).parents[1] / "faults"


def run(fault, **model):
    study = tomllib.loads((FAULTS / fault / "study.toml").read_text())
    study["model"] |= model
    study["model"]["path"] = FAULTS / fault / study["model"]["path"]
    return run_study(study).summary()


def pit(summary):
    design = summary["designs"]["stochastic"]
    return design["blocks"], round(design["expected_value"])


def inspected(file):
    return inspect_file(FAULTS / file, Progress())


def said(facts, *words):
    return any(all(word in warning for word in words) for warning in facts["warnings"])


def test_omf_in_feet():
    facts = inspected("omf-units/feet.omf")
    assert facts["length_unit"] == "ft"
    assert facts["tonnes"] == pytest.approx(2.7 * (100 * 0.3048) ** 3)


def test_omf_stored_x_fastest():
    assert said(run("omf-x-fastest"), "suggest that order", "model.reading.omf_order")
    summary = run("omf-x-fastest", reading={"omf_order": "x_fastest"})
    assert pit(summary) == (378, 22_670_824)
    assert not said(summary, "omf_order")


def test_a_share_below_ground():
    assert said(run("topo-percent-ignored"), '"TOPO%"', "model.rock_share")
    summary = run("topo-percent-ignored", rock_share="TOPO%")
    assert (summary["model"]["tonnes"], pit(summary)[1]) == (183_750, 80_000)
    assert inspected("topo-percent-ignored/blocks.csv")["tonnes"] == 183_750


@pytest.mark.parametrize(
    ("fault", "tonnes", "value"),
    [("height-column-alone", 90_000, 3_330_000), ("absent-waste-too-light", 814_000, 904_400)],
)
def test_tonnes_and_value(fault, tonnes, value):
    summary = run(fault)
    assert (summary["model"]["tonnes"], pit(summary)[1]) == (tonnes, value)


@pytest.mark.parametrize("value", ["economic value process", "economic value *"])
def test_a_value_for_each_destination(value):
    summary = run("process-and-waste-values", value=value)
    assert (summary["model"]["realizations"], pit(summary)) == (1, (6, 75_000))


def test_bench_numbers():
    with pytest.raises(InputError, match=r"LEVEL.*z_down") as caught:
        run("bench-number-as-elevation")
    assert caught.value.setting == "model.grid.size"
    summary = run("bench-number-as-elevation", grid={"size": [10, 10, 5], "z_down": True})
    assert summary["model"]["tonnes"] == 60_000


@pytest.mark.parametrize(
    ("path", "column"), [("blocks.csv", "AU"), ("chinese.csv", "Au品位"), ("russian.csv", "Au")]
)
def test_foreign_headings(path, column):
    summary = run("unknown-headings-no-coordinates", path=path, grades={"au": column})
    assert (summary["model"]["origin"], pit(summary)) == ([2000, 5000, 100], (26, 605_000))
    assert inspected(f"unknown-headings-no-coordinates/{path}")["origin"] == [2000, 5000, 100]


@pytest.mark.parametrize(
    ("fault", "mean"), [("iron-oxides-as-realizations", 61.5), ("sample-count-as-grade", 1.2)]
)
def test_the_grade_is_guessed(fault, mean):
    facts = inspected(f"{fault}/blocks.csv")
    assert (facts["realizations"], facts["totals"][0]["mean"]) == (1, pytest.approx(mean))


def test_sgems_no_data():
    (gold,) = inspected("sgems-no-data/study.toml")["totals"]
    codes = (FAULTS / "sgems-no-data" / "grid.gslib").read_text().count("-9966699")
    assert (gold["missing"], gold["low"] >= 0) == (codes, True)


@pytest.mark.parametrize(
    "file",
    [
        "micromine-size-columns/blocks.csv",
        "micromine-size-columns/sizes-first.csv",
        "micromine-grid-line/blocks.csv",
        "datamine-no-whole-parent/blocks.csv",
    ],
)
def test_vendors_sizes(file):
    facts = inspected(file)
    assert (facts["count"], facts["size"]) == ([4, 3, 2], [10, 10, 5])
    assert (facts["origin"], facts["blocks"], facts["tonnes"]) == ([2000, 5000, 100], 24, 30_000)


def test_single_precision_northings():
    facts = inspected("single-precision-northings/blocks.csv")
    assert (facts["blocks"], facts["size"]) == (72, [6.25, 6.25, 5])


def test_minelib_blocks_alone():
    assert pit(run("minelib-blocks-alone")) == (6, 650)


def test_minelib_with_colons():
    assert pit(run_study({"model": {"path": FAULTS / "minelib-colon/a.upit"}}).summary()) == (2, 4)


@pytest.mark.parametrize(
    ("file", "name"),
    [("omf2-python-layout/model.omf", "an OMF 2 file"), ("whittle-mod/pit.mod", "a Whittle model")],
)
def test_formats_that_are_named(tmp_path, file, name):
    with pytest.raises(InputError, match=f"This is {name}.*Export .* CSV"):
        project_for(Path(shutil.copy(FAULTS / file, tmp_path / "model.txt")), Progress())
