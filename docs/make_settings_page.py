"""Write settings.md from the study's fields: python docs/make_settings_page.py"""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_origin

from mineplan_gui.settings.fields import Section, subsection
from mineplan_gui.settings.schema import Kind, Spec, field_spec
from mineplan_gui.settings.setting_text import range_text
from mineplan_gui.settings.study import Study

PAGE = Path(__file__).with_name("settings.md")
_INTRODUCTION = """\
# Settings

Every key of a study file. `python docs/make_settings_page.py` writes this page from the fields in
`mineplan_gui/settings/`. `<name>` is a name of your own for an element, process, stockpile, rock
type or zone. A `grade` is in its element's `grade_unit`, or as the model has it where the element
has no price. `$` in a unit stands for `economics.currency`.

## In the window

The settings panel has a control for each key but `format` and `name`. An entry applies on Enter
or on leaving the field, and Esc takes it back. A process's minimum feed, cut-off by hand and feed
grade limits are with the stockpiles, under **Cut-offs, feed and stockpiles**.

| To enter | Type |
|---|---|
| A large number | `16e6`, `16,000,000`, `16 000 000`, `16M` or `16 Mt` |
| A fraction | per cent: `95` for 0.95. Below 1 % the sign is needed: `0.5 %` |
| A grade in % | the grade itself: `0.5` for 0.5 % |
| A recovery or mass yield by grade | press the curve beside its box, or type `70 at 1; 92 at 3` |
| A decimal comma | `2,7`, where the system's locale has one. `1.500` is then refused as ambiguous |
| A list | semicolons between the items: `20 Mt; 35 Mt` |
| A column whose name starts with a digit or holds a comma | double quotes: `"2024 au"` |

| To set | Go to |
|---|---|
| A price of ore or concentrate | Price unit: **t of product**. Product grade then appears |
| A payable; a product grade otherwise | **Payables, products and penalties** |
| A mass yield | The process, once the element has a product grade. It replaces the recovery |
| A penalty | **Add penalty…**, in that section. It takes an element or a column, such as `SI` |
| A grade that is not sold | **Add element…**, with the price left empty |
| Blocks that are never ore | **Further economics**: choose the column, then tick its values |
| Currency, capital, closure and tax | **Further economics** |
| `[pit_design]` | Tick **Design the pits**. Its settings appear, and each slope zone's |
| `phases.surfaces` | **Your own surfaces**: add files, and order them. Double-click to edit one |

A new price unit converts the price and the selling cost, so that they keep their worth. One that
was just typed keeps its number: type `4.2`, choose `lb`, and the price is 4.2 $/lb. "Just" lasts
until a run, a save, or an edit outside that element. A note under the unit says which happened,
and its button does the other. A sweep of the price unit always converts.
"""
_HEAD = ["", "| Key | Label | Unit | Range | Default | Meaning |", "|---|---|---|---|---|---|"]
_FORMS = {
    Kind.SWITCH: "`true`, `false`",
    Kind.TEXT: "text",
    Kind.PATHS: "paths",
    Kind.COLUMNS: "columns",
    Kind.CODES: "names or numbers",
    Kind.SHARE: "number or pairs",
    Kind.ANGLE: "number or pairs",
    Kind.LIMITS: "number or list",
    Kind.OUTLINES: "path or outlines",
    Kind.SERIES: "path or lists of numbers",
    Kind.POINT: "two numbers",
    Kind.TRIPLE: "three numbers",
    Kind.INTERVAL: "two numbers",
    Kind.NUMBERS: "list of numbers",
    Kind.AMOUNT_OR_COLUMN: "column or number",
}


def page() -> str:
    fields = Study.model_fields
    plain = [name for name, field in fields.items() if not subsection(field.annotation)]
    lines = [_INTRODUCTION, "## Top level", *_HEAD, *(_row(Study, name, name) for name in plain)]
    for name, field in fields.items():
        if kind := subsection(field.annotation):
            lines += ["", f"## {field.title}", "", str(field.description), *_HEAD]
            lines += _rows(kind, name)
    return "\n".join(lines) + "\n"


def _rows(kind: type[Section], at: str) -> Iterator[str]:
    for name, field in kind.model_fields.items():
        key = f"{at}.{name}" + ".<name>" * (get_origin(field.annotation) is dict)
        inner = subsection(field.annotation)
        yield from _rows(inner, key) if inner else [_row(kind, name, key)]


def _row(kind: type[Section], name: str, key: str) -> str:
    spec, field = field_spec(kind, name), kind.model_fields[name]
    default = "required" if field.is_required() else _default(field.default)
    unit = spec.unit.replace("{", "`").replace("}", "`")
    meaning = spec.help.replace("*", r"\*")
    return f"| `{key}` | {spec.title} | {unit} | {_range(spec)} | {default} | {meaning} |"


def _range(spec: Spec) -> str:
    if spec.choices:
        return ", ".join(map(_default, spec.choices))
    form = _FORMS.get(spec.kind, "number" if spec.whole or not spec.bounds else "")
    form = form.replace("number", "whole number") if spec.whole else form
    return ", ".join(filter(None, (form, range_text(spec, in_file=True))))


def _default(value: Any) -> str:
    if value is None or value == {}:
        return "left out"
    if isinstance(value, dict):
        return "`{ " + ", ".join(f"{name} = {entry}" for name, entry in value.items()) + " }`"
    return f"`{json.dumps(value)}`"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
