from itertools import product

import numpy as np
import pytest

from mineplan_gui.errors import InputError
from mineplan_gui.formats.blocks.waste_values import whole_block_tonnes
from tests.formats.reading import as_csv, box, read, refusal
from tests.shared_data import shared_file

WHOLE = 24 * 2000


def with_column(name, below, above):
    """The lower bench has one number, and the upper another."""
    return as_csv(
        f"x,y,z,au,{name}", [[x, y, z, 2, above if z > 10 else below] for x, y, z, _ in box()]
    )


@pytest.mark.parametrize(
    ("name", "below", "above", "setting"),
    [
        ("TOPO", 100, 25, "model.rock_share"),
        ("pct_below_topo", 1, 0.25, "model.rock_share"),
        ("% Rock", 100, 0, "model.rock_share"),
        ("AIR_PCT", 0, 75, "model.rock_share"),
        ("ORE%", 40, 10, "model.ore_share"),
        ("ore_prop", 0.4, 0.1, "model.ore_share"),
        ("PERCENT", 100, 50, "model.ore_share"),
        ("Volume (m3)", 1000, 250, "model.volume"),
        ("TONNES", 2000, 500, "model.tonnage"),
        ("SG", 2.8, 2.1, "model.density"),
        ("XINC", 4, 3, "model.sizes"),
        *((name, 100, 25, "model.rock_share") for name in ("PCT_BELOW_SURF", "TOPO_PCT_2024")),
        *((name, 1, 0.25, "model.rock_share") for name in ("topo_factor", "below_surface", "ZZ")),
        *((name, 100, 25, "model.rock_share") for name in ("Anteil", "VOL%", "pct_remaining")),
        *((name, 40, 10, "model.ore_share") for name in ("ORE1%", "ORE_PCT1", "HG_PCT")),
        *((name, 1000, 250, "model.volume") for name in ("FILLVOL", "Vol_insitu")),
        *((name, 2.8, 2.1, "model.density") for name in ("DENS_OK", "SPGR", "densidad_seca")),
        ("ORE_VOL", 400, 100, "model.ore_share"),
        ("TOPO", "100%", "42.5%", "plain numbers"),
        ("SG", "2.8 t/m3", "2.1 t/m3", "plain numbers"),
        ("TF", 12.5, 13, "ft3/short ton"),
        ("TOPO", 0, 1, "not rock"),
    ],
)
def test_a_column_that_may_change_tonnes_is_named(tmp_path, name, below, above, setting):
    model = read(tmp_path, with_column(name, below, above))
    (warning,) = model.warnings
    assert f'"{name}"' in warning
    assert setting in warning
    assert model.tonnes.sum() == WHOLE


@pytest.mark.parametrize(
    ("name", "below", "above"),
    [
        ("TOPO", 100, 100),
        ("TOPO", 1250, 1250),
        ("ORE", 1, 0),
        ("VOLUME", 1000, 1000),
        ("SG", 2, 2),
        ("In", 0.4, 0.1),
        ("Dy (ppm)", 4, 3),
        ("Tin %", 0.4, 0.1),
        ("Mg_pct", 12, 3),
        ("OK_WEIGHT", 0.4, 0.1),
        ("ZZ", 0.25, 1),
    ],
)
def test_a_column_that_changes_nothing_is_not(tmp_path, name, below, above):
    assert read(tmp_path, with_column(name, below, above)).warnings == ()


def test_a_share_that_the_tonnes_allow_for_is_not(tmp_path):
    text = with_column("topo,tonnes", "100,2000", "25,500")
    assert read(tmp_path, text, tonnage="tonnes").warnings == ()


@pytest.mark.parametrize(
    ("setting", "below", "above"),
    [("rock_share", 100, 25), ("rock_share", 1, 0.25), ("volume", 1000, 250)],
)
def test_part_blocks_weigh_their_share(tmp_path, setting, below, above):
    model = read(tmp_path, with_column("part", below, above), **{setting: "part"})
    assert model.tonnes.tolist() == [2000] * 12 + [500] * 12
    assert (model.grades["au"].min(), model.warnings) == (2, ())


def test_no_share_is_air_and_a_missing_one_is_whole(tmp_path):
    assert read(tmp_path, with_column("part", 100, 0), rock_share="part").rock.sum() == 12
    model = read(tmp_path, with_column("part", "", 50), rock_share="part")
    assert model.tonnes.sum() == 0.75 * WHOLE
    assert "missing for 12 blocks" in model.warnings[0]
    assert (
        refusal(tmp_path, with_column("part", 150, 0), rock_share="part").setting
        == "model.rock_share"
    )


def test_the_share_of_ore_keeps_its_metal(tmp_path):
    text = with_column("topo,ore", "100,40", "50,10")
    model = read(tmp_path, text, rock_share="topo", ore_share="ore")
    assert model.tonnes.sum() == 0.75 * WHOLE
    assert model.grades["au"][0] @ model.tonnes == pytest.approx(12 * 2000 * (0.4 + 0.1) * 2)
    with pytest.raises(InputError, match="already allow"):
        read(tmp_path, value="au", ore_share="ore")


def test_zinc_is_a_size_only_if_the_blocks_then_touch(tmp_path):
    random = np.random.default_rng(0)
    model = read(tmp_path, as_csv("x,y,z,au,ZINC", [[*r, random.uniform(1, 12)] for r in box()]))
    assert (model.grid.size, model.tonnes.sum()) == ((10, 10, 10), WHOLE)


@pytest.mark.parametrize(("name", "given"), [("Bench height", {}), ("h", {"sizes": "h"})])
def test_a_column_of_heights(tmp_path, name, given):
    benches = [(2.5, 5), (7.5, 5), (15, 10)]
    rows = [[x, y, z, 1, height] for x, y, _, _ in box(nz=1) for z, height in benches]
    model = read(tmp_path, as_csv(f"x,y,z,au,{name}", rows), **given)
    assert (model.grid.count, model.tonnes.sum()) == ((4, 3, 2), WHOLE)


@pytest.mark.parametrize("widths", [(5, 5), (3, 7), (2.5, 2.5, 2.5, 2.5)])
def test_a_stated_grid_whose_parents_are_all_split(tmp_path, widths):
    middles = np.cumsum(widths) - np.divide(widths, 2)
    rows = [
        [x - 5 + middle, y, z, width, 10, 10, 1, 0, 0, 0, 4, 3, 2]
        for x, y, z, _ in box()
        for middle, width in zip(middles, widths, strict=True)
    ]
    model = read(tmp_path, as_csv("XC,YC,ZC,XINC,YINC,ZINC,au,XMORIG,YMORIG,ZMORIG,NX,NY,NZ", rows))
    assert (model.grid.size, model.tonnes.sum()) == ((10, 10, 10), pytest.approx(WHOLE))


def test_the_weight_of_a_whole_block():
    random = np.random.default_rng(0)
    whole = random.normal(2700, 30, 3000)
    assert whole_block_tonnes(whole, 1000) == np.median(whole)
    with_parts = np.concatenate([whole, random.uniform(0, 2700, 7000)])
    assert whole_block_tonnes(with_parts, 1000) == pytest.approx(2700, rel=0.02)
    oxide_and_fresh = np.array([2000.0] * 60 + [2900.0] * 40)
    assert whole_block_tonnes(oxide_and_fresh, 1000) == 2000


def test_ground_from_an_orebody_alone_is_doubted(tmp_path):
    rows = [row for row in box(9, 9, 8) if row[2] < 20 or row[0] < 40]
    assert "cliffs of up to 60 m" in read(tmp_path, as_csv("x,y,z,au", rows)).warnings[0]
    assert read(tmp_path, absent="waste").warnings == ()
    hill = [row for row in box(9, 9, 8) if row[2] < 10 + 0.7 * row[0]]
    assert read(tmp_path, as_csv("x,y,z,au", hill)).warnings == ()


def test_the_ground_of_a_real_orebody(tmp_path):
    model = read(tmp_path, path=str(shared_file("files/iron.csv")), grades={"fe": "FE"})
    assert any("cliffs" in warning and "model.topography" in warning for warning in model.warnings)


def split_blocks():
    """Rows of centre, three sizes and a grade. Two blocks are split in eight."""
    rows = []
    for x, y, z, n in box():
        steps = [-2.5, 2.5] if n in (0, 17) else [0]
        size = 10 / len(steps)
        rows += [[x + i, y + j, z + k, size, size, size, 1] for i, j, k in product(steps, repeat=3)]
    return rows


@pytest.mark.parametrize("sizes", ["size(x),size(y),size(z)", "LARGO,ANCHO,ALTO"])
def test_sizes_under_unknown_headings(tmp_path, sizes):
    model = read(tmp_path, as_csv(f"x,y,z,{sizes},au", split_blocks()))
    assert (model.grid.size, model.tonnes.sum()) == ((10, 10, 10), pytest.approx(WHOLE))
    assert any("fit the gaps" in warning for warning in model.warnings)


def test_a_code_that_happens_to_be_the_block_size_is_no_size(tmp_path):
    rows = [[x, y, z, 1, 10 if n % 7 else 5] for x, y, z, n in box(8, 8, 4)]
    model = read(tmp_path, as_csv("x,y,z,au,lith", rows))
    assert (model.tonnes.sum(), model.warnings) == (256 * 2000, ())


def test_corners_are_not_passed_off_as_centres(tmp_path):
    assert (
        "half a block off"
        in read(tmp_path, as_csv("XMIN,YMIN,ZMIN,au", box()), centres=[1, 2, 3]).warnings[0]
    )


def test_levels_far_from_one_are_elevations(tmp_path):
    rows = [[x / 10, y / 10, 1201 + z // 10, n] for x, y, z, n in box()]
    assert read(tmp_path, as_csv("EAST,NORTH,LEVEL,au", rows)).grid.origin[2] == 1200.5


def test_a_density_near_the_block_size_is_no_size(tmp_path):
    rows = [[x / 4, y / 4, z / 4, 1, 2.5 if n % 3 else 2.55] for x, y, z, n in box(8, 8, 4)]
    assert read(tmp_path, as_csv("x,y,z,au,d", rows)).warnings == ()
