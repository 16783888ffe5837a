"""One table of samples, which bring their own positions."""

import numpy as np
import pandas as pd

from mineplan_gui.geostats.composites import composite
from tests.formats.drillholes.holes import places, read, refusal, said


def test_composites_read_back_as_themselves(tmp_path):
    first = composite(read(tmp_path), 6, "ignore")
    table = pd.DataFrame(first.centres, first.names[first.hole], ["x", "y", "z"])
    text = table.assign(length=first.lengths, au=first.grades["au"]).to_csv(index_label="hole")
    holes = read(tmp_path, samples=text)
    again = composite(holes, 6, "ignore")
    assert not holes.findings
    assert again.names[again.hole].tolist() == table.index.tolist()
    np.testing.assert_allclose(again.centres, first.centres, rtol=1e-15)
    np.testing.assert_allclose(again.lengths, first.lengths)
    np.testing.assert_allclose(again.grades["au"], first.grades["au"])


def test_a_gslib_plan_is_flat(tmp_path):
    holes = read(tmp_path, samples="Plan\n3\nXlocation\nYlocation\nau\n1 2 .5\n30 4 1E31\n5 60 2\n")
    assert holes.is_flat
    assert "all weigh the same" in said(holes)
    assert composite(holes, 10, "ignore").centres.tolist() == [[1, 2, 0], [5, 60, 0]]


def test_faulty_samples(tmp_path):
    rows = "A,0,0,9,2,1\nA,0,0,7,0,1\nB,50,,9,2,1\nB,50,0,7,,1\nC,0,0,9,2,1\n"
    holes = read(tmp_path, samples="hole,x,y,z,length,au\n" + rows)
    assert places(holes, "no length") == [("A", 3)]
    assert places(holes, "lacks a coordinate") == [("B", 4)]
    assert places(holes, "does not state") == [("B", 5)]
    assert places(holes, "same point") == [("C", 6)]
    assert holes.intervals["length"].tolist() == [2, 2, 2]


def test_intervals_with_their_collars_positions_are_no_samples(tmp_path):
    rows = "".join(f"A,5,5,9,{n},{n + 1},1\n" for n in range(4))
    error = refusal(tmp_path, samples="hole,x,y,z,from,to,au\n" + rows)
    assert "both the collars and the assays" in error.remedy
