import pytest

from mineplan_gui.progress import Progress
from mineplan_gui.project.opening import inspect_file
from mineplan_gui.settings.unit_checks import unit_warnings
from tests.formats.reading import as_csv, box
from tests.planning.building import deposit, study_of


@pytest.mark.parametrize(
    ("header", "fields", "doubt"),
    [
        ("au,density", [1.2, 2.7], None),
        ("cu,density", [0.4, 2.7], None),
        ("au,density", [1200, 2.7], "far above"),
        ("au,density", [0.02, 2.7], "far below"),
        ("cu_pct,density", [4000, 2.7], "more than the whole rock"),
        ("fe,density", [0.6, 2.7], "far below"),
        ("au,density", [1.2, 12.5], "12.5 t/m³"),
        ("au,density", [1.2, 0.08], "0.08 t/m³"),
    ],
)
def test_inspect_tells_of_likely_unit_mistakes(tmp_path, header, fields, doubt):
    (path := tmp_path / "a.csv").write_text(
        as_csv(f"x,y,z,{header}", [r[:3] + fields for r in box()])
    )
    warnings = inspect_file(path, Progress())["warnings"]
    assert [doubt in warning for warning in warnings] == [True] if doubt else not warnings


@pytest.mark.parametrize(
    ("price", "unit", "is_doubted"),
    [(10, "g", False), (2000, "oz", False), (2000, "g", True), (60, "oz", True)],
)
def test_a_price_in_the_wrong_unit(price, unit, is_doubted):
    model = deposit()
    study = study_of(model, economics={"elements": {"au": {"price": price, "price_unit": unit}}})
    assert any("price unit" in doubt for doubt in unit_warnings(model, study)) == is_doubted


@pytest.mark.parametrize(("currency", "is_doubted"), [("A$", True), ("CLP", False), ("IDR", False)])
def test_a_price_is_doubted_only_in_a_currency_of_known_worth(currency, is_doubted):
    model, gold = deposit(), {"price": 2e6, "price_unit": "oz"}
    study = study_of(model, economics={"currency": currency, "elements": {"au": gold}})
    assert any(f"{currency}/oz" in doubt for doubt in unit_warnings(model, study)) == is_doubted
