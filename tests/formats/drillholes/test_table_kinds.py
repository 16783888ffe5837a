from mineplan_gui.formats.drillholes.table_kinds import names_grade


def test_a_samples_weight_is_no_grade_of_tungsten():
    headings = ["Wgt", "SampWgt", "SAMP_WGT", "Augt", "Wppm"]
    assert list(filter(names_grade, headings)) == ["Augt", "Wppm"]
