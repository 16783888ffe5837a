from dataclasses import replace

import pytest

from mineplan_gui.bundled import PAPER_STUDY
from mineplan_gui.errors import InputError
from mineplan_gui.formats.study_file import read_study
from mineplan_gui.project.sweeps.variations import case_count, read_variation
from mineplan_gui.settings.editing import with_values
from mineplan_gui.settings.setting_text import describe_settings, value_text

AU, MILL = ("economics", "elements", "au"), ("economics", "processes", "mill")
EXAMPLE = read_study(PAPER_STUDY)
CONCENTRATE = with_values(EXAMPLE, {(*AU, "product_grade"): 50.0})


@pytest.mark.parametrize("at", [MILL, ("economics", "rocks", "ox", "processes", "mill")])
def test_a_mass_yield_and_a_recovery_displace_each_other(at):
    study = with_values(
        CONCENTRATE, {("economics", "rock_column"): "rock", ("economics", "rocks", "ox"): {}}
    )
    for name, product_grade in (("recovery", None), ("mass_yield", 50), ("recovery", None)):
        study = with_values(study, {(*at, name, "au"): 0.5})
        assert study.economics.recoveries("mill", "ox") == {"au": (0.5, product_grade)}
    varied = [f"{'.'.join(at)}.{name}.au=0.1,0.2" for name in ("recovery", "mass_yield")]
    with pytest.raises(InputError, match="stands in place of"):
        case_count([read_variation(text, study) for text in varied])


def test_the_curves_of_a_sweep_are_shown_even_where_they_are_wrong():
    text = "economics.processes.mill.recovery.au=0.9,[[0.5,0.7],[3,0.95]],[[1],2]"
    spec, values = read_variation(text, EXAMPLE)
    shown = [value_text(replace(spec, value=value)) for value in values]
    assert shown == ["90", "70 at 0.5; 95 at 3", "[1]; 200"]


def test_a_product_keeps_its_worth_in_other_units():
    as_product = with_values(CONCENTRATE, {(*AU, "price_unit"): "t product"})
    assert as_product.economics.elements["au"].price == 500
    assert with_values(as_product, {(*AU, "price_unit"): "g"}) == CONCENTRATE
    in_ppb = with_values(as_product, {(*AU, "grade_unit"): "ppb"}).economics.elements["au"]
    assert (in_ppb.price, in_ppb.product_grade) == (500, 50_000)
    for wrong in ({(*AU, "price_unit"): "t product"}, {(*AU, "grade_unit"): ["%"]}):
        with pytest.raises(InputError):
            with_values(EXAMPLE, wrong)


def test_refinements_are_listed_only_when_they_are_used():
    used = {
        (*AU, "payable"): 0.9,
        (*MILL, "mass_yield", "au"): [[1, 0.02], [3, 0.05]],
        ("economics", "currency"): "CLP",
        ("economics", "closure_cost"): 5.0,
        ("economics", "tax", "rate"): 0.3,
        ("economics", "penalties", "au"): {"cost": 2.0, "above": 9.0},
    }
    plain = {setting.key for setting in describe_settings(EXAMPLE)}
    listed = describe_settings(with_values(CONCENTRATE, used))
    assert [setting[2:] for setting in listed if setting.key not in plain] == [
        ("Product grade (Au)", "g/t", "50"),
        ("Payable (Au)", "%", "90"),
        ("Mass yield (mill, Au)", "%", "2 at 1; 5 at 3"),
        ("Threshold (Au)", "g/t", "9"),
        ("Penalty (Au)", "CLP/t per g/t", "2"),
        ("Measured in (Au)", "", "Feed"),
        ("Currency", "", "CLP"),
        ("Closure cost", "CLP", "5"),
        ("Tax rate", "%", "30"),
        ("Depreciation", "periods", "10"),
    ]
    assert plain - {setting.key for setting in listed} == {"economics.processes.mill.recovery.au"}
    assert not [setting for setting in listed if "$" in setting.unit]
