import tracemalloc
from types import SimpleNamespace

import psutil

from tests.formats.reading import as_csv, box, read, refusal

DROP = {"stray_rows": "drop"}


def test_strays_of_every_kind_in_one_message(tmp_path):
    rows = box(6, 6, 4)
    rows[10][0], rows[20][1], rows[30][2] = 17, 9_000_005, ""
    rows += [[*rows[0][:3], 77], [33, 65, 5, 1]]
    error = refusal(tmp_path, as_csv("x,y,z,au", rows))
    assert (error.line, error.setting) == (12, "model.reading.stray_rows")
    assert "See also lines 22, 32, 146, 147." in error.cause
    model = read(tmp_path, reading=DROP)
    assert model.grid.count == (6, 6, 4)
    assert model.grades["au"].tolist() == [sorted(set(range(144)) - {10, 20, 30})]
    assert model.warnings == ("Dropped 5 stray rows of model.csv: lines 12, 22, 32, 146, 147.",)


def test_a_wrong_grid_is_not_mended_by_dropping(tmp_path):
    error = refusal(tmp_path, as_csv("x,y,z,au", box()), grid={"size": [20, 10, 10]}, reading=DROP)
    assert error.setting == "model.grid"


def test_a_huge_grid_is_refused_before_it_is_allocated(tmp_path):
    text = "x,y,z,au\n5,5,5,1\n15,15,15,1\n90000005,9000005,5,1\n"
    tracemalloc.start()
    error = refusal(tmp_path, text, grid={"size": [10, 10, 10]})
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "line 4" in error.remedy
    assert peak_bytes < 50e6


def test_a_grid_beyond_the_free_memory(tmp_path, monkeypatch):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=1e9))
    error = refusal(tmp_path, as_csv("x,y,z,au", box()), grid={"count": [1000, 1000, 100]})
    assert "4.0 GB of memory" in error.cause
