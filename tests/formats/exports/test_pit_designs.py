"""Conceptual designs in files, read back by ezdxf and by our own readers."""

import json
import os

import ezdxf
import numpy as np
import pandas as pd
import pytest

from mineplan_gui.cli import main
from mineplan_gui.errors import InputError
from mineplan_gui.figures.palette import layer_colour
from mineplan_gui.formats.exports.pit_designs import write_design
from mineplan_gui.formats.result_files import RESULT_FILES, replace_results
from mineplan_gui.formats.surfaces.detection import read_drawing
from mineplan_gui.progress import Progress
from tests.figures.designed import BENCHES, SETTINGS, designed_model, designed_pits, designed_result
from tests.figures.subjects import result_of
from tests.formats.exports.test_surpac import objects_of, records_of
from tests.planning.on_disk import saved

ADDED = {"stochastic-design.obj", "conventional-design.obj", "ramps.csv", "reconciliation.csv"}


def written(path):
    write_design(layer_colour, designed_result(), "stochastic", path, Progress())
    return path


def strings_of(pit):
    names = "TOES", "CRESTS", "RAMP_EDGES", "RIM", "RAMP_CENTRES"
    return dict(zip(names, (pit.toes, pit.crests, pit.ramp_edges, pit.rim, pit.ramps), strict=True))


def names_in(folder):
    return {path.name for path in folder.iterdir()}


@pytest.fixture
def out(tmp_path):
    assert replace_results(designed_result(), tmp_path, [], Progress()) == []
    return tmp_path


def test_a_drawing_has_each_phases_surface_and_strings_on_named_layers(tmp_path):
    drawing = ezdxf.readfile(written(tmp_path / "a.dxf"))
    assert not drawing.audit().has_errors
    layers, pit = drawing.modelspace().groupby("layer"), designed_pits()[-1]
    assert set(layers) <= {layer.dxf.name for layer in drawing.layers}
    assert "STOCHASTIC_DESIGN_PHASE_01_CRESTS" in layers
    faces = [[face[n].xyz for n in range(3)] for face in layers["STOCHASTIC_DESIGN_PHASE_02"]]
    assert np.array_equal(faces, pit.points[pit.triangles])
    for kind, strings in strings_of(pit).items():
        for entity, line in zip(layers[f"STOCHASTIC_DESIGN_PHASE_02_{kind}"], strings, strict=True):
            points = [point.xyz for point in entity.points()]
            assert entity.is_3d_polyline
            assert np.array_equal(points + points[: entity.is_closed], line)


@pytest.mark.parametrize("suffix", [".dxf", ".obj"])
def test_our_readers_find_every_triangle_and_string(tmp_path, suffix):
    found, pits = read_drawing(written(tmp_path / f"a{suffix}"), Progress()), designed_pits()
    assert np.array_equal(found.triangles, np.concatenate([p.points[p.triangles] for p in pits]))
    lines = [line for pit in pits for strings in strings_of(pit).values() for line in strings]
    assert all(map(np.array_equal, found.lines, lines, strict=True))


def test_surpac_has_an_object_for_each_phase_and_a_string_for_each_kind(tmp_path):
    objects, records = (
        objects_of(written(tmp_path / "a.dtm")),
        records_of(written(tmp_path / "b.str")),
    )
    for phase, pit in enumerate(designed_pits(), 1):
        assert np.abs(objects[phase] - pit.points[pit.triangles]).max() < 1e-6
        for kind, strings in enumerate(strings_of(pit).values(), 1):
            points = records[records[:, 0] == 10 * phase + kind, 1:]
            assert np.abs(points - strings.points).max(initial=0) < 1e-6
    assert len(read_drawing(tmp_path / "a.dtm", Progress()).triangles) == sum(
        map(len, objects.values())
    )
    with pytest.raises(InputError, match=r"a_strings\.str"):
        written(tmp_path / "a.str")


def test_a_runs_files_hold_the_final_pit_and_its_ramps_unrounded(out):
    assert names_in(out) == {*RESULT_FILES, *ADDED}
    ramps = pd.read_csv(out / "ramps.csv")
    assert list(ramps) == ["design", "phase", "ramp", "x", "y", "z"]
    assert ramps.equals(designed_result().table("ramps"))
    for design in ("stochastic", "conventional"):
        rows = [row.split() for row in (out / f"{design}-design.obj").read_text().splitlines()]
        points, faces = (np.array([r[1:] for r in rows if r[0] == key], float) for key in "vf")
        final = designed_pits(design)[-1]
        assert {row[0] for row in rows} == {"#", "o", "g", "v", "f"}
        assert np.array_equal(points, final.points)
        assert np.array_equal(faces, final.triangles + 1)
        first = ramps.query("design == @design and phase == 2 and ramp == 1")[["x", "y", "z"]]
        assert np.array_equal(first, next(iter(final.ramps)))
        assert first.z.iloc[0] < first.z.iloc[-1]


def test_the_reconciliation_starts_from_the_shells_and_ends_at_the_summary(out):
    rows = pd.read_csv(out / "reconciliation.csv").query("design == 'conventional'")
    phases = pd.read_csv(out / "phases.csv").query("design == 'conventional'")
    etype = rows.query("realization == 0")
    means = rows.query("realization > 0").groupby("phase").mean(numeric_only=True)
    for figure in ("ore_tonnes", "metal_au", "value"):
        for found, statistic in ((etype, "etype"), (means, "mean")):
            shells = phases[f"{figure}_{statistic}"].cumsum()
            assert found[f"{figure}_shell"].tolist() == pytest.approx(shells.tolist())
        shell, gained, lost, designed = rows.filter(regex=f"^{figure}_").to_numpy().T
        assert designed == pytest.approx(shell + gained - lost)
    summary = json.loads((out / "summary.json").read_text())["designs"]["conventional"]
    assert means.value_designed.iloc[-1] == pytest.approx(summary["pit_design"]["expected_value"])


def test_a_later_run_without_designs_removes_only_what_is_ours_and_unused(out):
    later = (out / "summary.json").stat().st_mtime_ns + 10**9
    os.utime(out / "reconciliation.csv", ns=(later, later))  # as if the planner had edited it
    (warning,) = replace_results(
        result_of("usual"), out, [out / "stochastic-design.obj"], Progress()
    )
    assert names_in(out) - set(RESULT_FILES) == {"reconciliation.csv", "stochastic-design.obj"}
    assert warning.endswith(": reconciliation.csv, stochastic-design.obj.")

    (out / "ramps.csv").write_text("design,phase,ramp,x,y,z\nmine,1,1,0,0,0\n")
    os.utime(out / "ramps.csv", ns=(0, 0))
    replace_results(result_of("usual"), out, [], Progress())
    assert {"ramps.csv", "stochastic-design.obj"} <= names_in(out)
    with pytest.raises(InputError, match=r"Add \[pit_design\]"):
        result_of("usual").table("ramps")


def test_a_run_is_refused_whose_designs_would_replace_its_model(tmp_path, capsys):
    study = saved(tmp_path, designed_model(), "ramps.csv", pit_design=BENCHES, **SETTINGS)
    assert main(["run", str(study), "--out", str(tmp_path)]) == 2
    assert "would replace" in capsys.readouterr().err
