from tests.formats.reading import as_csv, box, read


def test_a_rock_code_is_not_averaged_in_reblocking(tmp_path):
    rows = [[*row[:3], 1, 7 if row[0] > 10 else 2, row[0] / 4] for row in box(3, 1, 1)]
    content = as_csv("x,y,z,au,rock,hardness", rows)
    model = read(tmp_path, content, reblock=[3, 1, 1], grid={"size": [10, 10, 10]})
    assert (model.columns["rock"].tolist(), model.columns["hardness"].tolist()) == ([7], [3.75])


def test_gslib_with_a_grid_may_have_columns_named_depth_and_na(tmp_path):
    content = "title\n3 2 1 1 5 5 5 10 10 10 1\nau\ndepth\nNa\n1 20 0.1\n2 30 0.2\n"
    assert read(tmp_path, content).columns["Na"].tolist() == [0.1, 0.2]
