"""One block model, written in each format and form that planners bring.

Each function of `FORMS` writes a `Deposit` into a folder and gives the settings that it needs.
"""

import gzip
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import omf
import pandas as pd
import xlsxwriter

from mineplan_gui.model.grid import Grid
from tests.formats.tables.writing import omf_file, zipped

FORMS = {}
XYZ = ["x", "y", "z"]


@dataclass(frozen=True)
class Deposit:
    """`frame` has x, y, z and au_1, au_2, …; the rest of the grid is waste."""

    frame: pd.DataFrame
    grid: Grid
    density: float

    @property
    def au(self):
        return list(self.frame.columns[3:])

    @property
    def indices(self):
        return (self.grid.to_local(self.frame[XYZ].to_numpy()) // self.grid.size).astype(int)

    def whole(self, fill=0.0):
        """[realization, z, y, x]"""
        grades = np.full((len(self.au), *self.grid.shape), fill)
        grades[:, *self.indices.T[::-1]] = self.frame[self.au].to_numpy().T
        return grades

    def grid_settings(self, **more):
        return {"origin": self.grid.origin, "size": self.grid.size, "count": self.grid.count} | more


def form(write):
    FORMS[write.__name__] = write
    return write


def saved(folder, frame, name="model.csv", above="", encoding="utf-8", **options):
    text = above + frame.to_csv(index=False, **options)
    (folder / name).write_bytes(text.encode(encoding))
    return {"path": name}


def one_a_line(numbers):
    distinct, which = np.unique(numbers.ravel(), return_inverse=True)
    return "".join(np.array([f"{number:g}\n" for number in distinct], object)[which])


@form
def gzipped(d, folder):
    (folder / "m.csv.gz").write_bytes(gzip.compress(d.frame.to_csv(index=False).encode(), 1))
    return {"path": "m.csv.gz"}


@form
def in_a_zip(d, folder):
    (folder / "m.zip").write_bytes(
        zipped({"m.csv": d.frame.to_csv(index=False), "readme.txt": "-"})
    )
    return {"path": "m.zip"}


@form
def workbook(d, folder):
    with xlsxwriter.Workbook(folder / "m.xlsx") as book:
        sheet = book.add_worksheet()
        for line, row in enumerate(
            [["Block model"], [], list(d.frame), *d.frame.to_numpy().tolist()]
        ):
            sheet.write_row(line, 0, row)
    return {"path": "m.xlsx"}


@form
def parquet(d, folder):
    d.frame.to_parquet(folder / "m.parquet")
    return {"path": "m.parquet"}


@form
def gslib_with_centres(d, folder):
    above = "\n".join(["Simulations", str(d.frame.shape[1]), *d.frame, ""])
    return saved(folder, d.frame, "m.dat", above, sep=" ", header=False)


@form
def gslib_stacked(d, folder):
    centre = d.grid.centres(np.array([0]))[0]
    grid = " ".join(map(str, [*d.grid.count, *centre, *d.grid.size, len(d.au)]))
    (folder / "m.out").write_text(f"Simulations\n1 {grid}\nau\n" + one_a_line(d.whole()))
    return {"path": "m.out", "grid": {}}


@form
def flat_from_the_top(d, folder):
    (folder / "m.txt").write_text(one_a_line(d.whole()[:, ::-1]))
    return {"path": "m.txt", "grades": {"au": 1}, "grid": d.grid_settings(z_down=True)}


@form
def omf_volume(d, folder):
    u, v, w = ([float(size)] * n for size, n in zip(d.grid.size, d.grid.count, strict=True))
    shape = omf.VolumeGridGeometry(origin=list(d.grid.origin), tensor_u=u, tensor_v=v, tensor_w=w)
    data = [
        omf.ScalarData(name=name, location="cells", array=grades.T.ravel())
        for name, grades in zip(d.au, d.whole(), strict=True)
    ]
    omf_file(folder, omf.VolumeElement(name="blocks", geometry=shape, data=data))
    return {"path": "written.omf", "grid": {}}


@form
def a_file_each(d, folder):
    for name in d.au:
        saved(folder, d.frame[[*XYZ, name]].rename(columns={name: "au"}), f"{name}.csv")
    return {"path": "au_*.csv"}


def long_rows(d):
    rows = d.frame.melt(XYZ, var_name="real", value_name="au")
    return rows.assign(real=rows.real.map({name: n + 1 for n, name in enumerate(d.au)}))


@form
def numbered_rows_in_any_order(d, folder):
    return saved(folder, long_rows(d).sample(frac=1, random_state=1))


@form
def stacked_centres(d, folder):
    return saved(folder, long_rows(d).drop(columns="real"))


@form
def utf16_with_tabs(d, folder):
    frame = d.frame.rename(columns={"x": "EAST", "y": "NORTH", "z": "RL"})
    return saved(folder, frame, encoding="utf-16", sep="\t", lineterminator="\r\n")


@form
def utf8_mark_titles_and_any_order(d, folder):
    frame = d.frame.sample(frac=1, random_state=1).rename(columns=lambda name: f" {name.upper()} ")
    return saved(folder, frame, above="Gold model\n\n# exported\n", encoding="utf-8-sig")


@form
def spanish_spreadsheet(d, folder):
    frame = d.frame.rename(columns={"x": "Este", "y": "Norte", "z": "Cota"})
    marks = str.maketrans(",.", ".,")
    frame = frame.map(lambda number: f"{number:,.3f}".translate(marks)).assign(roca="óxido")
    return saved(folder, frame, encoding="cp1252", sep=";")


@form
def spaces_without_a_header(d, folder):
    columns = list(range(4, 4 + len(d.au)))
    return saved(folder, d.frame, sep=" ", header=False) | {"grades": {"au": columns}}


@form
def vulcan_with_a_unit_row(d, folder):
    above = ",".join([*(f"centroid_{axis}" for axis in XYZ), *d.au]) + "\n"
    above += ",".join(["m"] * 3 + ["g/t"] * len(d.au)) + "\n"
    return saved(folder, d.frame, above=above, header=False)


@form
def leapfrog(d, folder):
    facts = {"parent block size": d.grid.size, "size in parent blocks": d.grid.count}
    facts["minimum corner"] = d.grid.origin
    above = "".join(f"# {key}: {' '.join(map(str, fact))}\n" for key, fact in facts.items())
    return saved(folder, d.frame, above=above) | {"grid": {}}


@form
def waste_listed_as_missing(d, folder):
    cells = np.flatnonzero(d.whole(-1)[0].ravel() < 0)[:6]
    codes = ["", "-", "NA", -99, -999, -1e30]
    rows = [[*c, *[code] * len(d.au)] for c, code in zip(d.grid.centres(cells), codes, strict=True)]
    return saved(folder, pd.concat([d.frame, pd.DataFrame(rows, columns=d.frame.columns)]))


def with_places(d, names, places):
    return pd.concat([pd.DataFrame(places, columns=names), d.frame[d.au]], axis=1)


@form
def indices_from_0(d, folder):
    frame = with_places(d, ["IX", "IY", "IZ"], d.indices)
    return saved(folder, frame) | {"grid": d.grid_settings(first_index=0)}


@form
def indices_from_1_counting_down(d, folder):
    frame = with_places(d, ["i", "j", "k"], d.indices * [1, 1, -1] + [1, 1, d.grid.count[2]])
    return saved(folder, frame) | {"grid": d.grid_settings(z_down=True)}


@form
def noisy_centres(d, folder):
    noise = np.random.default_rng(1).uniform(-0.02, 0.02, (len(d.frame), 3))
    return saved(folder, with_places(d, XYZ, (d.frame[XYZ].to_numpy() + noise).round(2)))


@form
def feet_and_short_tons(d, folder):
    grid = {key: [n / 0.3048 for n in getattr(d.grid, key)] for key in ("origin", "size")}
    frame = with_places(d, XYZ, (d.frame[XYZ].to_numpy() / 0.3048).round(2))
    return saved(folder, frame) | {
        "grid": d.grid_settings(**grid),
        "density": None,
        "tonnage": d.density * d.grid.cell_volume / 0.90718474,
        "units": {"length": "ft", "tonnage": "short ton"},
    }


@form
def rotated(d, folder):
    centres = replace(d.grid, rotation=32.5).to_world((d.indices + 0.5) * d.grid.size)
    return saved(folder, with_places(d, XYZ, centres.round(2)))


@form
def datamine_sub_cells(d, folder):
    frame = d.frame.rename(columns={axis: f"{axis.upper()}C" for axis in XYZ})
    dx, dy, dz = d.grid.size
    frame = frame.assign(XINC=float(dx), YINC=float(dy), ZINC=float(dz))
    is_split = np.arange(len(frame)) % 7 == 0
    split = frame[is_split].assign(XINC=dx / 2, ZINC=dz / 2)
    quarters = [
        split.assign(XC=split.XC + i * dx / 4, ZC=split.ZC + k * dz / 4)
        for i, k in product((-1, 1), repeat=2)
    ]
    names = ("XMORIG", "YMORIG", "ZMORIG", "NX", "NY", "NZ")
    stated = dict(zip(names, (*d.grid.origin, *d.grid.count), strict=True))
    return saved(folder, pd.concat([frame[~is_split], *quarters]).assign(**stated)) | {"grid": {}}


@form
def grams_of_metal(d, folder):
    frame = d.frame.copy()
    frame[d.au] = (frame[d.au] * d.density * d.grid.cell_volume).round(6)
    return saved(folder, frame) | {"grades_as": "metal", "grade_units": {"au": "g/t"}}
