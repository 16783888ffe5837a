"""Studies as files, run through the command line."""

import csv
import json

import numpy as np
import tomli_w

from mineplan_gui.cli import main
from mineplan_gui.settings.fields import as_data
from tests.planning.building import merged, study_of


def saved(folder, model, /, file_name="model.csv", **sections):
    """Write a model's rock and a study of it; give the study's path."""
    grid, cells = model.grid, np.flatnonzero(model.rock)
    columns = dict(zip("xyz", grid.centres(cells).T, strict=True)) | {"t": model.tonnes[cells]}
    for name, data in (model.grades or {"value": model.values}).items():
        for number, realization in enumerate(data, 1):
            columns[f"{name}_{number}"] = model.on_grid(realization)[cells]
    table = np.column_stack(list(columns.values()))
    np.savetxt(folder / file_name, table, "%.17g", ",", header=",".join(columns), comments="")
    layout = {key: getattr(grid, key) for key in ("origin", "size", "count", "rotation")}
    source = {"path": file_name, "tonnage": "t", "absent": "air", "grid": layout}
    source["value"] = None if model.grades else "value_*"
    study = study_of(model, **merged({"model": source}, sections))
    (folder / "study.toml").write_text(tomli_w.dumps(as_data(study)), encoding="utf-8")
    return folder / "study.toml"


def run(study, out):
    """The summary of a run that has to succeed."""

    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    assert main(["run", str(study), "--out", str(out)]) == 0
    return json.loads((out / "summary.json").read_text(encoding="utf-8"), parse_constant=refuse)


def read_table(path, design=None):
    """Columns of numbers, NaN where blank."""
    with path.open(encoding="utf-8-sig", newline="") as stream:
        reader = csv.DictReader(stream)
        rows = [row for row in reader if row.get("design") == design]
    return {
        name: np.array([float(row[name] or "nan") for row in rows])
        for name in reader.fieldnames
        if name != "design"
    }
