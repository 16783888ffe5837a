import runpy
from pathlib import Path

from mineplan_gui.bundled import EXAMPLE_STUDY
from mineplan_gui.formats.study_file import read_study
from mineplan_gui.settings.fields import validate
from mineplan_gui.settings.setting_text import Setting, describe_settings
from mineplan_gui.settings.study import Study

DOCS = Path(__file__).parents[2] / "docs"


def test_settings_read_as_the_panel_shows_them() -> None:
    settings = describe_settings(read_study(EXAMPLE_STUDY))
    by_key = {setting.key: setting for setting in settings}
    assert len(by_key) == len(settings)
    price = "economics.elements.au.price"
    assert by_key[price] == Setting(price, "Economics", "Price of Au", "$/g", "10")
    assert by_key["economics.processes.mill.recovery.au"][2:] == ("Recovery (mill, Au)", "%", "95")
    assert by_key["schedule.mining_capacity"].text == "16,000,000"
    assert by_key["slopes.benches"].text == "full height"
    assert by_key["shells.factors"].text == "0.3 to 2 by 0.02"
    assert by_key["model.grid.origin"].text == "482,400; 6,731,200; 180"
    assert (settings[0].section, settings[-1].section) == ("Economics", "Model")


def test_a_model_of_values_lists_only_what_applies() -> None:
    data = {
        "model": {"path": "values.txt", "value": 1},
        "economics": {"processes": {"mill": {"capacity": 1234.5}}},
        "slopes": {"angle": [[180, 40], [0, 45.5]]},
    }
    texts = {setting.key: setting.text for setting in describe_settings(validate(Study, data), ",")}
    assert [key for key in texts if "mill" in key] == ["economics.processes.mill.capacity"]
    assert texts["economics.processes.mill.capacity"] == "1 234,5"
    assert texts["slopes.angle"] == "45,5 at 0; 40 at 180"
    assert texts["model.value"] == "1"


def test_the_settings_page_is_current() -> None:
    page = runpy.run_path(str(DOCS / "make_settings_page.py"))["page"]()
    written = (DOCS / "settings.md").read_text(encoding="utf-8")
    assert written == page, "Run python docs/make_settings_page.py"
