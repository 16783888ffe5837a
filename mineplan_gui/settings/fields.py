"""What settings are made of, and checking plain data against them with errors a planner can use."""

import math
import os
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, get_args, get_origin

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    Strict,
    ValidationError,
)
from pydantic_core import ErrorDetails

from mineplan_gui.errors import InputError, suggest

Number = Annotated[float, Strict()]
Positive = Annotated[float, Strict(), Field(gt=0)]
Whole = Annotated[int, Strict()]
Switch = Annotated[bool, Strict()]
Counting = Annotated[int, Strict(), Field(ge=1)]
MOST_MONEY = 1e12
_REMEDIES = {
    "greater_than": "Give a number above {gt:g}.",
    "greater_than_equal": "Give a number of at least {ge:g}.",
    "less_than": "Give a number below {lt:g}.",
    "less_than_equal": "Give a number of at most {le:g}.",
    "float_type": "Give a number, without quotes or a unit.",
    "finite_number": "Give a finite number.",
    "int_type": "Give a whole number.",
    "string_type": "Give text in quotes.",
    "literal_error": "Use {expected}.",
    "tuple_type": "Give a list of numbers.",
    "too_long": "Give at most {max_length} numbers.",
    "too_short": "Give at least {min_length}.",
    "dict_type": "Give a table of names and values.",
    "model_type": "Give a table of settings.",
}


class Section(BaseModel):
    """A table of the study file."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def setting(title: str, unit: str, help_text: str, **rules: Any) -> Any:
    """A field with all that the file, the panel and the manual say about it."""
    return Field(title=title, description=help_text, json_schema_extra={"unit": unit}, **rules)


def optional(title: str, unit: str, help_text: str, **rules: Any) -> Any:
    """A setting that is None when left out."""
    return setting(title, unit, help_text, default=None, **rules)


def fraction(title: str, help_text: str, **rules: Any) -> Any:
    """A setting from 0 up, which the file gives as a fraction and the panel as a percentage."""
    return setting(title, "fraction", help_text, ge=0, **rules)


def money(title: str, unit: str, help_text: str, **rules: Any) -> Any:
    """A price or a cost. In its unit, $ stands for the study's currency."""
    return setting(title, unit, help_text, ge=0, le=MOST_MONEY, **rules)


# A field of several forms is checked by one function, so that it gives one message.
AS_GIVEN = PlainSerializer(lambda value: value, return_type=Any)


def is_number(value: object) -> bool:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return False
    return abs(value) < 1e300 and math.isfinite(value)


def is_list(value: object) -> bool:
    return isinstance(value, list | tuple) and len(value) > 0


def _is_name(value: object) -> bool:
    return isinstance(value, str) and bool(value.strip())


def _paths(value: Any) -> str | tuple[str, ...]:
    if _is_name(value):
        return str(value)
    if is_list(value) and all(map(_is_name, value)):
        return tuple(value)
    raise ValueError('Give a file name, a pattern such as "sim_*.csv", or a list of file names.')


def _columns(value: Any) -> Any:
    items = value if is_list(value) else [value]
    if all(_is_name(item) or (type(item) is int and item >= 1) for item in items):
        return tuple(value) if is_list(value) else value
    raise ValueError(
        'Give a column\'s name, a pattern such as "au_*", a list of them, '
        "or a column's number from 1."
    )


def _amount_or_column(value: Any) -> float | str:
    if _is_name(value):
        return str(value)
    if is_number(value) and value > 0:
        return float(value)
    raise ValueError("Give a number above 0 or a column's name.")


def _limits(value: Any) -> float | tuple[float, ...]:
    if all(is_number(item) and item > 0 for item in (value if is_list(value) else [value])):
        return tuple(map(float, value)) if is_list(value) else float(value)
    raise ValueError("Give tonnes above 0: one number, or a list with one for each phase.")


def _capacities(value: Any) -> float | tuple[float, ...]:
    items = value if is_list(value) else [value]
    if all(is_number(item) and item >= 0 for item in items) and items[-1] > 0:
        return tuple(map(float, value)) if is_list(value) else float(value)
    raise ValueError(
        "Give tonnes above 0, without quotes or a unit: one number, or a list with one for each "
        "period, in which only the last must be above 0."
    )


def _by_period(value: Any) -> float | tuple[float, ...]:
    if all(is_number(item) and item >= 0 for item in (value if is_list(value) else [value])):
        return tuple(map(float, value)) if is_list(value) else float(value)
    raise ValueError(
        "Give a number of at least 0, without quotes or a unit, or a list with one for each period."
    )


def _interval(value: Any) -> tuple[float, float]:
    if is_list(value) and len(value) == 2 and all(map(is_number, value)):
        low, high = map(float, value)
        if 0 <= low <= high:
            return low, high
    raise ValueError("Give two numbers of at least 0, the lowest and then the highest.")


Paths = Annotated[str | tuple[str, ...], PlainValidator(_paths), AS_GIVEN]
Columns = Annotated[str | int | tuple[str | int, ...], PlainValidator(_columns), AS_GIVEN]
AmountOrColumn = Annotated[float | str, PlainValidator(_amount_or_column), AS_GIVEN]
Limits = Annotated[float | tuple[float, ...], PlainValidator(_limits), AS_GIVEN]
Capacities = Annotated[float | tuple[float, ...], PlainValidator(_capacities), AS_GIVEN]
ByPeriod = Annotated[float | tuple[float, ...], PlainValidator(_by_period), AS_GIVEN]
Interval = Annotated[tuple[float, float], PlainValidator(_interval), AS_GIVEN]


def validate[S: "Section"](kind: type[S], data: Mapping[str, Any]) -> S:
    """Check `data`, raising `InputError` for the first setting at fault."""
    try:
        return kind.model_validate(data)
    except ValidationError as failure:
        # A mistyped key also shows as a missing one; the typo is the better thing to report.
        first = min(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
        raise _explain(kind, first) from None


def as_data(settings: Section) -> dict[str, Any]:
    """The settings as tables, lists and scalars; what is left out stays out."""
    return settings.model_dump(mode="json", exclude_none=True)


def as_written(settings: Section) -> dict[str, Any]:
    """As `as_data`, without empty tables. An empty process stays: its name is all that it has."""
    data = as_data(settings)
    for name, value in settings:
        if isinstance(value, Section):
            data[name] = as_written(value)
        elif isinstance(value, dict) and all(isinstance(v, Section) for v in value.values()):
            data[name] = {owner: as_written(entry) for owner, entry in value.items()}
    return {name: value for name, value in data.items() if value != {}}


def as_plain(given: Any) -> Any:
    """NumPy's arrays and scalars, tuples and paths as a study file would give them."""
    if hasattr(given, "tolist"):
        return given.tolist()
    if isinstance(given, Mapping):
        return {str(key): as_plain(value) for key, value in given.items()}
    if isinstance(given, Sequence) and not isinstance(given, str | bytes):
        return [as_plain(item) for item in given]
    return os.fspath(given) if isinstance(given, os.PathLike) else given


def subsection(annotation: Any) -> type[Section] | None:
    """The section that a field holds, directly or as the entries of a named table."""
    for candidate in (annotation, *get_args(annotation)):
        if isinstance(candidate, type) and issubclass(candidate, Section):
            return candidate
    return None


def _section_at(kind: type[Section], keys: list[str]) -> type[Section]:
    while keys:
        annotation = kind.model_fields[keys[0]].annotation
        inner = subsection(annotation)
        if inner is None:
            break
        kind, keys = inner, keys[2 if get_origin(annotation) is dict else 1 :]
    return kind


def _explain(kind: type[Section], error: ErrorDetails) -> InputError:
    keys = [key for key in error["loc"] if isinstance(key, str)]
    setting, context = ".".join(keys), error.get("ctx", {})
    if isinstance(context.get("error"), InputError):
        raised: InputError = context["error"]
        return raised
    if error["type"] == "value_error":
        return InputError(str(context["error"]), setting=setting)
    if error["type"] == "extra_forbidden":
        known = _section_at(kind, keys[:-1]).model_fields
        return InputError("There is no such setting.", suggest(keys[-1], known), setting=setting)
    if error["type"] == "missing":
        if len(keys) < len(error["loc"]):
            is_point = keys[-1] in ("start", "exit")
            remedy = "Give two: x, y." if is_point else "Give three: x, y, z."
            return InputError("Too few numbers.", remedy, setting=setting)
        field = _section_at(kind, keys[:-1]).model_fields[keys[-1]]
        return InputError("This is needed.", f"Give it: {field.description}", setting=setting)
    remedy = _REMEDIES.get(error["type"], "").format(**context) or f"{error['msg']}."
    if isinstance(most := context.get("lt", context.get("le")), float) and 0 < most <= 1:
        remedy += " It is a fraction: write 10 % as 0.10."
    return InputError(f"{error['input']!r:.60} cannot be used.", remedy, setting=setting)
