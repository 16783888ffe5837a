import numpy as np
import omf
import pytest

from mineplan_gui.model.grid import Grid
from tests.formats.tables.writing import omf_file, refused, table_of, volume
from tests.shared_data import shared_file

pytestmark = pytest.mark.filterwarnings("ignore:__array_wrap__")  # From omf's writer.
SIN, COS = 0.5, 0.75**0.5


@pytest.mark.parametrize("widths", [[10.0] * 4, [10.0, 5.0, 5.0, 20.0]])
@pytest.mark.parametrize(
    "axes",
    [
        np.eye(3),
        [[COS, -SIN, 0], [SIN, COS, 0], [0, 0, 1]],
        [[1, 0, 0], [0, 1, 0], [0, 0, -1]],
        [[0, 1, 0], [1, 0, 0], [0, 0, 1]],
    ],
    ids=["plain", "rotated", "z down", "left-handed"],
)
def test_each_value_lands_where_the_file_puts_it(tmp_path, axes, widths):
    axes = np.array(axes, float)
    element = volume(axis_u=axes[0], axis_v=axes[1], axis_w=axes[2], tensor_u=widths)
    table = table_of(tmp_path, omf_file(tmp_path, element, origin=[1000.0, 0.0, 0.0]))
    columns = dict(zip(table.names, table.columns, strict=True))
    u, v, w = (columns["au"].astype(int) // 10**n % 10 for n in range(3))
    if len(set(widths)) == 1:
        stated = table.grid
        centres = Grid(stated.origin, stated.size, stated.count, stated.rotation).centres(
            np.arange(24)
        )
    else:
        centres = np.stack([columns[name] for name in ("xc", "yc", "zc")], axis=1)
        assert columns["xinc"].tolist() == np.take(widths, u).tolist()
    along_u = np.cumsum(widths) - np.divide(widths, 2)
    local = np.stack([along_u[u], 15 * v + 7.5, 5 * w + 2.5], axis=1)
    np.testing.assert_allclose(centres, local @ axes + [1100, 200, 300])
    assert columns["rock"].tolist() == np.take(["", "fresh", "oxide"], v).tolist()


@pytest.mark.parametrize("order", "CF")
def test_the_order_of_cells_shows_in_an_orebody(tmp_path, order):
    x, y, z = np.indices((14, 11, 6))
    grades = np.exp(-((x - 5) ** 2 + (y - 6) ** 2 + (z - 2) ** 2) / 9)
    element = volume(tensor_u=[5.0] * 14, tensor_v=[5.0] * 11, tensor_w=[5.0] * 6)
    element.data = [omf.ScalarData(name="au", location="cells", array=grades.ravel(order))]
    table = table_of(tmp_path, omf_file(tmp_path, element))
    assert table.columns[0].tolist() == grades.T.ravel().tolist()
    assert len(table.warnings) == (order == "F")


def test_several_volumes(tmp_path):
    content = omf_file(tmp_path, volume("A"), volume("B", origin=[0.0, 0.0, 7.0]))
    assert refused(tmp_path, content).parts == ("A", "B")
    table = table_of(tmp_path, content, part="b")
    assert (table.grid.origin, table.parts) == ((0, 0, 7), ("A",))


def test_public_files(tmp_path):
    table = table_of(tmp_path, shared_file("files/omf/tensor.omf").read_bytes())
    assert (table.grid.count, table.grid.origin) == ((10, 15, 20), (10, 10, -10))
    error = refused(tmp_path, shared_file("files/omf/rotated.omf").read_bytes())
    assert "tilted off the vertical (by 20°)" in error.cause
