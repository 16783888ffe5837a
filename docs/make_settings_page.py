"""Write settings.md from the study's fields: python docs/make_settings_page.py"""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, get_origin

from mineplan_gui.settings.fields import Section, subsection
from mineplan_gui.settings.schema import Kind, Spec, field_spec
from mineplan_gui.settings.setting_text import range_text
from mineplan_gui.settings.study import MOST_FACTORS, Study

PAGE = Path(__file__).with_name("settings.md")
_INTRODUCTION = """\
# Settings

Every key of a [study file](command-line.md#the-study-file), written from the program's own
definitions by `python docs/make_settings_page.py`.

- Bold is the window's label, where it differs from the key. A key with no default may be left out.
- A fraction is 0.95 in a file, and 95 % in the window.
- `NAME` is your own name for an element, process, stockpile, rock type or zone.
- A grade is in its element's `grade_unit`, or the model's unit where it has no price. `$` stands
  for `economics.currency`.
- Columns of grades, values and coordinates may also be given by number, from 1.
"""
_HEAD = ["", "| Key | Values | Meaning |", "|---|---|---|"]
_FORMS = {
    Kind.TEXT: "text",
    Kind.PATHS: "file name",
    Kind.COLUMNS: "heading, pattern or list",
    Kind.CODES: "names or numbers",
    Kind.SHARE: "number or pairs",
    Kind.ANGLE: "number or pairs",
    Kind.LIMITS: "number or list",
    Kind.OUTLINES: "file name or outlines",
    Kind.SERIES: "file name or lists of numbers",
    Kind.POINT: "two numbers",
    Kind.TRIPLE: "three numbers",
    Kind.INTERVAL: "two numbers",
    Kind.NUMBERS: "list of numbers",
    Kind.FACTORS: f"up to {MOST_FACTORS:,} numbers",
    Kind.AMOUNT_OR_COLUMN: "heading or number",
}
# These share their type with others, but not what they take.
_FORMS_BY_KEY = {
    **dict.fromkeys(("model.path", "phases.surfaces"), "file name, pattern or list"),
    **dict.fromkeys(("model.centres", "model.indices"), "three headings"),
    "model.sizes": "three headings, or one",
    **dict.fromkeys(("model.realization", "model.drillholes.grades.NAME"), "heading"),
}
_ONLY_A_GUARD = 1e6  # a bound this large keeps arithmetic safe, and is no planner's limit
_SAID_ONCE = re.compile(r", as a fraction(: [\d.]+ is [\d.]+ %)?|, from 0 to 1\b|, 5 to 90")


def page() -> str:
    lines = [_INTRODUCTION, "## Top level", *_table(Study, "")]
    for name, field in Study.model_fields.items():
        if kind := subsection(field.annotation):
            lines += ["", f"## {field.title}", "", f"`[{name}]`: {field.description}"]
            lines += [*_table(kind, f"{name}."), *_inner_tables(kind, f"{name}.")]
    return "\n".join(lines) + "\n"


def _fields(kind: type[Section]) -> Iterator[tuple[str, str, type[Section] | None]]:
    """Each field's name, its key, and the section that it holds if it does."""
    for name, field in kind.model_fields.items():
        is_by_name = get_origin(field.annotation) is dict
        yield name, name + ".NAME" * is_by_name, subsection(field.annotation)


def _inner_tables(kind: type[Section], at: str) -> Iterator[str]:
    for _, key, inner in _fields(kind):
        if inner:
            yield from ["", f"### `[{at}{key}]`", *_table(inner, f"{at}{key}.")]
            yield from _inner_tables(inner, f"{at}{key}.")


def _table(kind: type[Section], at: str) -> list[str]:
    return _HEAD + [_row(kind, name, key, at) for name, key, inner in _fields(kind) if not inner]


def _row(kind: type[Section], name: str, key: str, at: str) -> str:
    spec, field = field_spec(kind, name), kind.model_fields[name]
    if choices := spec.choices or (False, True) * (spec.kind is Kind.SWITCH):
        values = ", ".join(_literal(one) + " (default)" * (one == field.default) for one in choices)
    else:
        values = _range(spec, at + key)
        if not field.is_required() and field.default not in (None, {}, ""):
            values += f"; default {_literal(field.default)}"
    values += "; required" * field.is_required()
    is_the_key = re.sub("[ -]", "_", spec.title.lower()) == name
    label = "" if is_the_key else f"**{spec.title}.** "
    meaning = _SAID_ONCE.sub("", spec.help).replace("*", r"\*")
    return f"| `{key}` | {values} | {label}{meaning} |"


def _range(spec: Spec, key: str) -> str:
    bounds = {sign: bound for sign, bound in spec.bounds if abs(bound) < _ONLY_A_GUARD}
    if "ge" in bounds:
        bounds.pop("gt", None)
    limits = range_text(replace(spec, kind=Kind.NUMBER, bounds=tuple(bounds.items())), in_file=True)
    form = _FORMS_BY_KEY.get(key) or _FORMS.get(spec.kind, "" if limits else "number")
    if spec.whole:
        form = (form or "number").replace("number", "whole number")
    is_plain = spec.percent or spec.whole  # the meaning says what is counted
    unit = "" if is_plain else spec.unit.replace("{", "`").replace("}", "`")
    return ", ".join(filter(None, (form, limits))) + (f" ({unit})" if unit else "")


def _literal(value: Any) -> str:
    if isinstance(value, dict):
        return "`{ " + ", ".join(f"{name} = {entry}" for name, entry in value.items()) + " }`"
    return f"`{json.dumps(value).removesuffix('.0')}`"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
