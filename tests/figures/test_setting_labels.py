"""No setting's key may reach the window."""

import ast
import re
from pathlib import Path

import pytest

import mineplan_gui
from mineplan_gui.figures.setting_labels import with_labels
from mineplan_gui.settings.fields import validate
from mineplan_gui.settings.processes import Process
from mineplan_gui.settings.schema import every_setting
from mineplan_gui.settings.study import Study

PACKAGE = Path(mineplan_gui.__file__).parent
PARTS = "|".join({part for key in every_setting() for part in key} - {"*"})
SECTIONS = "|".join(Study.model_fields)
OF_A_PROCESS = re.compile(rf"(?<![\w.])NAME(?=\.({'|'.join(Process.model_fields)})\b)")
KEY = re.compile(
    rf"(?<![\w./\[])(({SECTIONS})\.({PARTS})\b|(?=\w*_)({PARTS})\b|({PARTS}) = \")(?!\.NAME)"
)


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        (
            'Set schedule.method to "npv" or "balanced" to keep it.',
            'Set "Method" to "Best NPV" or "Balanced" to keep it.',
        ),
        ('With model.absent = "air" none is.', 'With "Absent cells" set to "Air" none is.'),
        ("Set phases.min_width = 45 to widen.", 'Set "Mining width" to 45 to widen.'),
        ("Widen pit_design.berm_width to flatten it.", 'Widen "Berm width" to flatten it.'),
        ("economics.stockpiles has no effect.", '"Stockpiles" has no effect.'),
        ("Give product_grade, such as 62.", 'Give "Product grade", such as 62.'),
        ("slopes.zones.N. wall v1.2.values: None.", '"Column\'s values (N. wall v1.2)": None.'),
        ("a.toml, slopes.zones.Zone 1.5: It is empty.", 'a.toml, "Zones (Zone 1.5)": It is empty.'),
        (
            "economics.rocks.hard rock.processes.mill.recovery.au: Too high.",
            '"Recovery (hard rock, mill, Au)": Too high.',
        ),
        (
            "economics.processes.mill: Raise economics.processes.heap 2.capacity.",
            '"Processes (mill)": Raise "Capacity (heap 2)".',
        ),
    ],
)
def test_keys_become_labels_and_choices_the_lists_words(text, shown):
    assert with_labels(text) == shown


@pytest.mark.parametrize(
    "text",
    [
        "model.csv, line 3: the columns are ore_share, mining_cost.",
        "See data/model.grid and model.grid.csv, or C:\\slopes.angle.",
        "slopes.angel: There is no such setting.",
        "economics.elements.au.prise: There is no such setting.",
    ],
)
def test_files_columns_and_mistyped_keys_stay(text):
    assert with_labels(text) == text


def test_the_study_tells_where_an_elements_name_ends():
    study = validate(Study, {"model": {"path": "values.txt", "value": 1}})
    model = study.model.model_copy(update={"grades": {"acid use": "acid"}})
    text = "misses economics.processes.mill.grade_limits.acid use in period 2"
    shown = with_labels(text, study.model_copy(update={"model": model}))
    assert shown.casefold() == 'misses "feed grade limits (mill, acid use)" in period 2'


def test_every_key_has_a_label():
    for key in every_setting():
        if key[1:]:
            text = ".".join(key).replace("*", "v1.2") + ": Cause."
            assert re.fullmatch(r'"[^"_]+": Cause\.', with_labels(text)), key


def sentences(path):
    """The file's texts of several words, with NAME for what is filled in. No docstrings."""
    nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
    skipped = {node.value for node in nodes if isinstance(node, ast.Expr)}
    skipped |= {part for node in nodes if isinstance(node, ast.JoinedStr) for part in node.values}
    for node in nodes:
        if node not in skipped and isinstance(node, ast.Constant | ast.JoinedStr):
            parts = node.values if isinstance(node, ast.JoinedStr) else [node]
            text = "".join(str(p.value) if isinstance(p, ast.Constant) else "NAME" for p in parts)
            if " " in text:
                yield OF_A_PROCESS.sub("economics.processes.mill", text)


def test_no_message_in_the_source_keeps_a_key():
    layers = "model parallel settings solver geometry geostats planning formats project figures"
    files = [path for layer in layers.split() for path in (PACKAGE / layer).rglob("*.py")]
    with_keys = [text for path in files for text in sentences(path) if KEY.search(text)]
    assert len(with_keys) > 100
    assert [shown for shown in map(with_labels, with_keys) if KEY.search(shown)] == []
