import dataclasses
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mineplan_gui
from mineplan_gui.formats import result_files
from mineplan_gui.progress import Progress
from tests.figures.subjects import result_of
from tests.planning.building import deposit, planned
from tests.planning.on_disk import read_table, run, saved

DESIGNS = ["stochastic", "conventional"]
MODEL = deposit(origin=(615_850.0, 5_846_925.0, 750.0), rotation=30.0)


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    return tmp_path_factory.mktemp("results")


@pytest.fixture(scope="module")
def summary(out):
    mill = {"processes": {"mill": {"capacity": 1e4}}}
    return run(saved(out, MODEL, economics=mill, schedule={"mining_capacity": 5e4}), out)


def test_python_gives_the_same_summary(out, summary):
    assert mineplan_gui.run_study(str(out / "study.toml")).summary() == summary


def test_the_summary_has_the_promised_keys(summary):
    assert summary["format"] == 1
    assert {"blocks", "tonnes", "realizations", "origin", "size", "count"} <= set(summary["model"])
    for name in DESIGNS:
        design = summary["designs"][name]
        assert set(design) >= {"blocks", "tonnes", "etype_value", "expected_value"}
        assert set(design["npv"]) >= {"etype", "mean", "p10", "p50", "p90"}
        assert set(design["phases"][0]) >= {"blocks", "tonnes", "ore_tonnes", "expected_value"}


def test_blocks_are_the_rock_at_its_world_centres(out, summary):
    blocks = read_table(out / "blocks.csv")
    z, y, x = (np.array(np.nonzero(MODEL.rock.reshape(MODEL.grid.shape))) + 0.5) * 10
    assert len(x) == summary["model"]["blocks"] < MODEL.grid.cell_count
    assert blocks["x"] == pytest.approx(615_850 + x * 0.75**0.5 + y * 0.5, abs=1e-5)
    assert blocks["y"] == pytest.approx(5_846_925 - x * 0.5 + y * 0.75**0.5, abs=1e-5)
    assert blocks["z"] == pytest.approx(750 + z)
    assert blocks["tonnes"].sum() == summary["model"]["tonnes"]


@pytest.mark.parametrize("name", DESIGNS)
def test_the_files_agree_on_a_design(out, summary, name):
    design, blocks = summary["designs"][name], read_table(out / "blocks.csv")
    phases, periods = read_table(out / "phases.csv", name), read_table(out / "periods.csv", name)
    phase = blocks[f"{name}_phase"].astype(int)
    assert np.bincount(phase)[1:].tolist() == phases["blocks"].tolist()
    assert np.bincount(phase, blocks["tonnes"])[1:] == pytest.approx(phases["tonnes"])
    same = {"blocks": "blocks", "ore_tonnes": "ore_tonnes_mean", "expected_value": "value_mean"}
    for key, column in same.items():
        assert [entry[key] for entry in design["phases"]] == pytest.approx(phases[column])
    assert phases["value_etype"].sum() == pytest.approx(design["etype_value"])
    assert periods["period"].tolist() == list(range(1, len(periods["period"]) + 1))
    for table in (phases, periods):
        assert table["tonnes"].sum() == pytest.approx(design["tonnes"])
        assert table["ore_tonnes_p10"] + table["waste_tonnes_p90"] == pytest.approx(table["tonnes"])
        for case in ("etype", "mean"):
            assert table[f"discounted_cash_flow_{case}"].sum() == pytest.approx(design["npv"][case])
    discounted = periods["cash_flow_mean"] / 1.1 ** periods["period"]
    assert periods["discounted_cash_flow_mean"] == pytest.approx(discounted)
    offered = periods["ore_tonnes_mean"] + periods["overflow_tonnes_mean"]
    assert offered.sum() == pytest.approx(phases["ore_tonnes_mean"].sum())


def test_the_files_agree_on_the_shells(out, summary):
    blocks, shells = read_table(out / "blocks.csv"), read_table(out / "shells.csv")
    shell = blocks["shell"].astype(int)
    counts = np.bincount(shell, minlength=len(shells["shell"]) + 1)
    assert counts[1:].cumsum().tolist() == shells["blocks"].tolist()
    assert np.array_equal(np.append(0, shells["phase"])[shell], blocks["conventional_phase"])
    design, ultimate = summary["designs"]["conventional"], shells["factor"] == 1
    for key in ("blocks", "tonnes", "etype_value", "expected_value"):
        assert shells[key][ultimate] == pytest.approx([design[key]])
    assert shells["npv_specified"][ultimate] == pytest.approx([design["npv"]["etype"]])


def test_the_timetable_shares_out_the_benches_of_the_blocks(out, summary):
    blocks, timetable = pd.read_csv(out / "blocks.csv"), pd.read_csv(out / "timetable.csv")
    assert list(timetable) == ["design", "phase", "z", "period", "share"]
    for name, rows in timetable.groupby("design"):
        benches = blocks[blocks[f"{name}_phase"] > 0].groupby([f"{name}_phase", "z"])["tonnes"]
        shares = rows.groupby(["phase", "z"])["share"].sum()
        assert shares.to_dict() == pytest.approx(dict.fromkeys(benches.groups, 1.0))
        tonnes = rows["share"] * benches.sum()[list(zip(rows.phase, rows.z, strict=True))].values
        wanted = read_table(out / "periods.csv", name)["tonnes"]
        assert np.bincount(rows["period"], tonnes)[1:] == pytest.approx(wanted)


def test_the_flows_add_up_to_the_periods():
    result = result_of("stockpiles")
    flows, periods = result.table("flows"), result.table("periods").set_index(["design", "period"])
    assert " ".join(flows) == "design realization period source destination tonnes grade_au"
    assert set(flows["source"]) == {"mine", "high", "low"}
    assert set(flows["destination"]) == {"mill", "high", "low", "dump"}
    assert (flows["tonnes"] > 0).all()
    flows["metal"] = 0.9 * flows["tonnes"] * flows["grade_au"]
    for case, rows, count in (("etype", "realization == 0", 1), ("mean", "realization > 0", 4)):
        for which, column, wanted in (
            ("source == 'mine'", "tonnes", "tonnes"),
            ("destination == 'mill'", "tonnes", f"ore_tonnes_{case}"),
            ("destination == 'mill'", "metal", f"metal_au_{case}"),
            ("destination == 'dump'", "tonnes", f"waste_tonnes_{case}"),
        ):
            found = flows.query(f"{rows} and {which}").groupby(["design", "period"])[column].sum()
            found = found.reindex(periods.index, fill_value=0) / count
            assert found.tolist() == pytest.approx(periods[wanted].tolist(), abs=1e-5)


@pytest.mark.parametrize(
    ("process", "stockpile", "written"),
    [
        ("dump", "=1+1", {"dump (process)", "'=1+1"}),
        ("mine", "mine (process)", {"mine (process) (process)", "mine (process)"}),
        ("@a,b", "склад", {"'@a,b", "склад"}),
    ],
)
def test_the_names_in_the_flows_stay_text_and_apart(tmp_path, process, stockpile, written):
    mill = {"cost": 9.0, "recovery": {"au": 0.9}, "capacity": 2e4, "cut_off": {"au": 1.5}}
    economics = {"processes": {"mill": None, process: mill}, "stockpiles": {stockpile: {}}}
    result_files.write_results(planned(MODEL, economics=economics), tmp_path, Progress())
    assert set(pd.read_csv(tmp_path / "flows.csv")["destination"]) == {*written, "dump"}


def test_classes_stay_text_and_a_column_of_very_many_is_cut_short(tmp_path):
    count = len(MODEL.listed)
    columns = {"class": np.resize(["=1+1", "Ind", "IND ", ""], count), "id": np.arange(count) / 2}
    economics = {"class_column": "class", "rock_column": "id"}
    result = planned(dataclasses.replace(MODEL, columns=columns), economics=economics)
    result_files.write_results(result, tmp_path, Progress())
    held = pd.read_csv(tmp_path / "reserves.csv", keep_default_na=False).query(
        "design == 'stochastic'"
    )
    assert {name.upper() for name in held["class"]} == {"'=1+1", "IND", ""}
    assert (held["class"].nunique(), held["rock"].nunique()) == (3, 31)
    rock = (held["ore_tonnes_mean"] + held["waste_tonnes_mean"]).sum()
    assert rock == pytest.approx(result.stochastic.phases.tonnes.sum())


def test_a_model_of_values_feeds_a_mill():
    flows = result_of("values only").table("flows")
    assert (flows.columns[-1], set(flows["destination"])) == ("tonnes", {"mill", "dump"})


def test_the_manual_names_every_column(out, summary):
    manual = (Path(__file__).parents[2] / "docs" / "results.md").read_text(encoding="utf-8")
    for path in out.glob("*.csv"):
        for column in pd.read_csv(path) if path.name in result_files.RESULT_FILES else ():
            stem = re.sub("_(etype|mean|p.0)$", "", column).replace("_au", "_ELEMENT")
            assert re.search(f"`{stem}(_\\*)?`", manual), column


def test_without_a_schedule_the_headings_stay(out, summary, tmp_path):
    result_files.write_results(planned(MODEL), tmp_path, Progress())
    assert {path.name for path in tmp_path.iterdir()} == set(result_files.RESULT_FILES)
    for name in ("periods.csv", "timetable.csv", "flows.csv", "cash_flow.csv"):
        heading = (out / name).read_text().splitlines()[0]
        assert (tmp_path / name).read_text().splitlines() == [heading]
    phases = read_table(tmp_path / "phases.csv", "stochastic")
    assert np.isnan(phases["discounted_cash_flow_mean"]).all()


def test_blocks_written_in_pieces_are_the_same(tmp_path, monkeypatch):
    result = planned(MODEL)
    result_files.write_results(result, tmp_path / "whole", Progress())
    monkeypatch.setattr(result_files, "_CELLS_AT_ONCE", 7)
    result_files.write_results(result, tmp_path / "pieces", Progress())
    whole, pieces = ((tmp_path / name / "blocks.csv").read_bytes() for name in ("whole", "pieces"))
    assert whole == pieces


def test_an_element_in_another_alphabet_keeps_its_name(tmp_path):
    result_files.write_results(planned(deposit(elements=["золото"])), tmp_path, Progress())
    assert "metal_золото_mean" in read_table(tmp_path / "phases.csv")
