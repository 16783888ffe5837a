"""Public drillholes are read as they are known to be."""

import numpy as np
import pandas as pd
import pytest

from mineplan_gui.geostats.composites import composite
from tests.formats.drillholes.holes import places, read, said
from tests.shared_data import shared_file


def test_copper_creek(tmp_path):
    folder = shared_file("drillholes/copper-creek")
    files = {f"{name}s": folder / f"{name}.csv" for name in ("collar", "survey", "assay")}
    holes = read(tmp_path, **files, grades={"cu": "Cu_pct"})
    assert "545 collars, and 67,321 intervals" in said(holes)
    assert "are negative downward" in said(holes)
    assert "28 holes go upward" in said(holes)
    counts = {"overlap": 159, "at depth 0": 101, "no assays": 57, "below detection": 331}
    assert {words: len(places(holes, words)) for words in counts} == counts
    composites = composite(holes, 15, "ignore")
    mean = np.average(composites.grades["cu"], weights=composites.lengths)
    assert mean == pytest.approx(0.25, abs=0.01)


def test_vale(tmp_path):
    folder = shared_file("drillholes/vale-iron")
    files = {"collars": folder / "collar.csv", "assays": folder / "assays.csv", "surveys": None}
    holes = read(tmp_path, **files, grades={"fe": "FE"})
    assert "365 collars, and 5,487 intervals" in said(holes)
    assert (holes.surveys["dip"] > 0).all()
    assert np.nanmin(holes.grades["fe"]) >= 0
    # Of the 49 whose X exceeds their Y, 11 are not swapped but have lost X's decimal point.
    suspect = set(pd.read_csv(files["collars"]).query("X > Y")["FURO"])
    swapped, unpointed = ({hole for hole, _ in places(holes, w)} for w in ("swapped", "decimal"))
    assert (len(suspect), len(swapped), len(unpointed)) == (49, 38, 19)
    assert suspect <= swapped | unpointed
    # The assays repeat each collar's position, without those faults.
    right = pd.read_csv(files["assays"]).groupby("FURO")[["XCOLLAR", "YCOLLAR"]].first()
    np.testing.assert_allclose(holes.collars[["x", "y"]], right.loc[holes.names], rtol=0, atol=0.01)


@pytest.mark.parametrize(
    ("file", "column", "count", "mean"),
    [
        ("walker-lake/walker.dat", "V", 470, 435.30),
        ("walker-lake/walker.dat", "U", 275, 604.08),
        ("gslib/cluster.dat", "Primary", 140, 4.35),
    ],
)
def test_samples_as_they_stand(tmp_path, file, column, count, mean):
    holes = read(tmp_path, samples=shared_file(f"drillholes/{file}"), grades={"v": column})
    grades = composite(holes, 10, "ignore").grades["v"]
    assert (len(grades), round(grades.mean(), 2)) == (count, mean)
