import gzip
import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mineplan_gui.cli import main
from mineplan_gui.errors import InputError
from mineplan_gui.formats.tables import minelib
from mineplan_gui.formats.tables.minelib import read_minelib
from mineplan_gui.planning.verification import check_result
from mineplan_gui.progress import Progress
from tests.planning.building import model_of, planned
from tests.shared_data import shared_file
from tests.solver.small_models import random_arcs

FILES = {
    "upit": "NAME: x\nTYPE: UPIT\nNBLOCKS: 4\nOBJECTIVE_FUNCTION:\n0 9.5\n1 -1\n3 -3\n2 -2\nEOF\n",
    "blocks": "% id x y z\n1 1 1 2 OX 5\n0 2 1 1 FR 6\n\n2 2 1 2 OX 7 % top\n3\t3 1  2 OX 8\n",
    "prec": "0 3 1 2 3\n1 0\n2 0\n3 0\n",
}


def written(folder, **changes):
    for suffix, text in FILES.items():
        old, new = changes.get(suffix, ("", ""))
        assert old in text
        (folder / f"x.{suffix}").write_text(text.replace(old, new))
    return folder / "x.upit"


def columns(table):
    return {name: column.tolist() for name, column in zip(table.names, table.columns, strict=True)}


@pytest.mark.parametrize("suffix", FILES)
@pytest.mark.parametrize("chunk_bytes", [1, 1000])
def test_any_of_the_three_files_opens_the_model(tmp_path, monkeypatch, suffix, chunk_bytes):
    monkeypatch.setattr(minelib, "_CHUNK_BYTES", chunk_bytes)
    table = read_minelib(written(tmp_path).with_suffix(f".{suffix}"), Progress())
    assert columns(table) == {
        "ix": [1, 0, 1, 2],
        "iy": [0, 0, 0, 0],
        "iz": [0, 1, 1, 1],
        "value": [9.5, -1, -2, -3],
        "field 5": ["FR", "OX", "OX", "OX"],
        "field 6": [6, 5, 7, 8],
    }
    assert table.lines.tolist() == [3, 2, 5, 6]
    assert table.arcs.tolist() == [[0, 1], [0, 2], [0, 3]]
    assert "no block size" in table.warnings[0]


def test_a_z_that_counts_down_is_turned(tmp_path):
    table = read_minelib(written(tmp_path, blocks=("0 2 1 1", "0 2 1 3")), Progress())
    assert columns(table)["iz"] == [0, 1, 1, 1]
    assert "counts down" in table.warnings[1]


def test_a_packed_neighbour_is_found_and_a_missing_one_named(tmp_path):
    path = written(tmp_path)
    path.with_suffix(".prec").unlink()
    with pytest.raises(InputError, match=r"x\.prec is not beside"):
        read_minelib(path, Progress())
    path.with_suffix(".prec.gz").write_bytes(gzip.compress(FILES["prec"].encode()))
    assert len(read_minelib(path, Progress()).arcs) == 3


@pytest.mark.parametrize(
    ("suffix", "old", "new", "line", "cause"),
    [
        ("upit", "1 -1\n", "", 7, "Block 1 has no line"),
        ("upit", "1 -1", "1 -l", 6, '"-l" is not a number'),
        ("upit", "1 -1", "1 nan", 6, '"nan" is not a number'),
        ("upit", "3 -3", "1 -3", 7, "also on line 6"),
        ("upit", "NBLOCKS: 4", "NBLOCKS: 999999999", 7, "4 of the 999,999,999"),
        ("upit", "NBLOCKS: 4", "", None, "NBLOCKS"),
        ("blocks", "2 OX 8\n", "2", 6, "4 fields, not 6"),
        ("blocks", "3\t3", "3\t3.3", 6, "off the grid"),
        ("blocks", "3\t3", "4\t3", 6, "no block 4"),
        ("prec", "2 0\n3 0\n", "", 2, "Block 2 has no line"),
        ("prec", "3 0\n", "3", 4, "no count"),
        ("prec", "1 2 3", "1 2", 1, "counts 3 blocks, and lists 2"),
        ("prec", "2 0", "2 1 7", 3, "no block 7"),
        ("prec", "2 0", "2 1 0", 1, "Block 0 needs block 2, which in turn"),
        ("prec", "2 0", "2 1 2", 3, "Block 2 needs itself"),
    ],
)
def test_damage_is_named_by_file_and_line(tmp_path, suffix, old, new, line, cause):
    with pytest.raises(InputError, match=cause) as raised:
        read_minelib(written(tmp_path, **{suffix: (old, new)}), Progress())
    assert (raised.value.file.name, raised.value.line) == (f"x.{suffix}", line)


@settings(max_examples=150)
@given(st.sampled_from(list(FILES)), st.integers(0, 80), st.integers(0, 80), st.data())
def test_any_damage_gives_a_table_or_a_clear_error(tmp_path_factory, suffix, start, length, data):
    text = FILES[suffix]
    patch = data.draw(st.text("0123456789 -.e\n%é", max_size=5))
    change = text, text[:start] + patch + text[start + length // 8 * (length % 2) :]
    path = written(tmp_path_factory.mktemp("minelib"), **{suffix: change})
    try:
        table, error = read_minelib(path, Progress()), None
    except InputError as raised:
        error = raised
    if error:
        assert error.file
        assert error.remedy
    else:
        assert np.isfinite(table.columns[:4]).all()
        assert table.arcs.max(initial=0) < table.row_count


@pytest.mark.parametrize("seed", range(6))
def test_phases_and_periods_keep_arcs_that_go_any_way(seed):
    values = np.random.default_rng(seed).normal(3, 9, (2, 3, 5, 6))
    arcs = random_arcs(90, seed)
    result = planned(
        replace(model_of(values=values), arcs=arcs),
        phases={"count": 4},
        schedule={"mining_capacity": 4500.0},
    )
    assert {check.outcome for check in check_result(result, Progress())} == {"passed"}
    for design in result.designs.values():
        mined = arcs[design.phase[arcs[:, 0]] > 0]
        assert design.period.max() > 5
        assert (design.period[mined[:, 0]] >= design.period[mined[:, 1]]).all()
    phase = result.stochastic.phase.copy()
    phase[mined[0, 1]] = 0
    broken = replace(result, stochastic=replace(result.stochastic, phase=phase))
    assert check_result(broken, Progress())[0].outcome == "failed"


def test_newman_gives_its_published_optimum(tmp_path):
    path = shared_file("files/minelib/newman1.upit")
    (tmp_path / "study.toml").write_text(f"[model]\npath = {json.dumps(str(path))}\n")
    assert main(["run", str(tmp_path / "study.toml"), "--out", str(tmp_path / "out")]) == 0
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    for design in summary["designs"].values():
        assert (design["blocks"], round(design["expected_value"])) == (1059, 26_086_899)
    assert any("slope settings are not used" in warning for warning in summary["warnings"])
