"""A study's settings as a flat list: each one's form, unit, bounds and help."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic.fields import FieldInfo

from mineplan_gui.model.drillholes import AXES
from mineplan_gui.model.units import element_label, metal_named
from mineplan_gui.settings.block_model import DEFAULT_DENSITY
from mineplan_gui.settings.by_column import ByColumn, Codes
from mineplan_gui.settings.economics import ONLY_FOR_GRADES
from mineplan_gui.settings.fields import (
    AmountOrColumn,
    ByPeriod,
    Columns,
    Interval,
    Limits,
    Paths,
    Section,
    subsection,
)
from mineplan_gui.settings.phases import DEFAULT_PHASES
from mineplan_gui.settings.pit_design import PitDesign, ZoneBenches
from mineplan_gui.settings.processes import FEED_SETTINGS, Process, Rock, Treatment
from mineplan_gui.settings.recovery import Share
from mineplan_gui.settings.risk import FOR_READING, FOR_SIMULATING, Series
from mineplan_gui.settings.sales import PRODUCT
from mineplan_gui.settings.slopes import FLATTEST_DEGREES, Angle, Outlines
from mineplan_gui.settings.study import Factors, Study

# A key is kept in parts, because a user's name for an element or a process may hold a dot.
Key = tuple[str, ...]
ANY_NAME = "*"


class Kind(Enum):
    """The form of a setting's value, which decides how it is shown and edited."""

    NUMBER = auto()
    NUMBERS = auto()
    POINT = auto()  # x and y
    TRIPLE = auto()
    LIMITS = auto()
    INTERVAL = auto()
    SHARE = auto()  # a fraction, or a curve of it against grade
    CHOICE = auto()
    SWITCH = auto()
    TEXT = auto()
    COLUMN = auto()
    COLUMNS = auto()
    CODE = auto()  # one of a column's values
    CODES = auto()
    AMOUNT_OR_COLUMN = auto()
    PATHS = auto()
    ANGLE = auto()
    FACTORS = auto()
    OUTLINES = auto()
    SERIES = auto()


@dataclass(frozen=True)
class Spec:
    """One setting: its value and all that is said about it. Bounds hold for each number in it."""

    key: Key
    title: str
    kind: Kind
    value: Any = None
    unit: str = ""
    help: str = ""
    owners: tuple[str, ...] = ()
    optional: bool = False
    when_empty: str = ""
    whole: bool = False
    bounds: tuple[tuple[str, float], ...] = ()
    choices: tuple[Any, ...] = ()
    currency: str = ""  # that its unit begins with, if it is money
    grade_unit: str = ""  # of a curve's grades
    column: str = ""  # that holds its codes
    is_of_holes: bool = False  # the columns that it names are not the block model's
    default: Any = None

    @property
    def label(self) -> str:
        return f"{self.title} ({', '.join(self.owners)})" if self.owners else self.title

    @property
    def axes(self) -> Sequence[str]:
        """Their names, if it has a number for each."""
        if self.key[-1].endswith("ranges") and self.kind is Kind.TRIPLE:
            return AXES
        return {Kind.POINT: "xy", Kind.TRIPLE: "xyz"}.get(self.kind, "")

    @property
    def percent(self) -> bool:
        return self.unit.startswith("fraction") and not self.currency

    @property
    def shown_unit(self) -> str:
        return self.unit.replace("fraction", "%") if self.percent else self.unit


# These have the type of another form, so only their validators tell them apart.
_VALIDATED_FORMS: list[tuple[Any, Kind, dict[str, float]]] = [
    (get_args(Share)[1], Kind.SHARE, {"ge": 0, "le": 1}),
    (get_args(ByPeriod)[1], Kind.LIMITS, {"ge": 0}),
    (get_args(Codes)[1], Kind.CODES, {}),
]
_FORMS: list[tuple[Any, Kind, dict[str, float]]] = [
    (get_args(Paths)[0], Kind.PATHS, {}),
    (get_args(Columns)[0], Kind.COLUMNS, {}),
    (get_args(AmountOrColumn)[0], Kind.AMOUNT_OR_COLUMN, {"gt": 0}),
    (get_args(Limits)[0], Kind.LIMITS, {"gt": 0}),
    (get_args(Interval)[0], Kind.INTERVAL, {"ge": 0}),
    (str | Outlines, Kind.OUTLINES, {}),
    (str | Series, Kind.SERIES, {}),
    (Angle, Kind.ANGLE, {"ge": FLATTEST_DEGREES, "le": 90}),
    (Factors, Kind.FACTORS, {"gt": 0}),
    (float, Kind.NUMBER, {}),
    (int, Kind.NUMBER, {}),
    (bool, Kind.SWITCH, {}),
    (str, Kind.TEXT, {}),
]
_BY_LENGTH = {2: Kind.POINT, 3: Kind.TRIPLE}
_SIGNS = ("ge", "gt", "le", "lt")
FURTHER_ECONOMICS, ZONES = "Further economics", "Zones and no-mining areas"
PLANT, SALES = "Cut-offs, feed and stockpiles", "Payables, products and penalties"

# In the file, the section's presence is the switch.
DESIGN_SWITCH = Spec(
    ("pit_design",),
    "Design the pits",
    Kind.SWITCH,
    default=False,
    help="Turn each phase into a conceptual design, with faces, berms and a ramp, "
    "and reconcile it with its shell. A run then takes longer.",
)

_MAIN_ECONOMICS = (
    "mining_cost",
    "discount_rate",
    "initial_capital",
    "elements",
    "processes",
    "(values)",
    "(add)",
)
_SHARES = ("recovery", "mass_yield")
OF_A_BLOCK_FILE = (
    *("volume", "rock_share", "ore_share", "absent", "centres", "indices", "sizes", "realization"),
    *("first_index", "z_down", "part", "stray_rows"),
)
_WHEN_EMPTY = {
    **dict.fromkeys(("capacity", "mining_capacity", "tonnes", "ore_tonnes"), "no limit"),
    **dict.fromkeys(("max_change", "grade_limits"), "no limit"),
    **dict.fromkeys(("origin", "size", "count", "first_index"), "inferred"),
    **dict.fromkeys(("centres", "indices", "sizes"), "by their names"),
    **dict.fromkeys(("topography", "polygons", "price_factors", "table", "surfaces"), "none"),
    **dict.fromkeys(("sheet", "part"), "the only one"),
    **dict.fromkeys(("volume", "rock_share", "ore_share"), "whole block"),
    "benches": "full height",
    "shells": "chosen for the best NPV",
    **dict.fromkeys(("conventional_pit", "stochastic_pit"), "automatic"),
    "start": "anywhere",
    "exit": "automatic",
    "bench_height": "by the blocks",
    "berm_width": "by the slope",
    "direction": "any",
    "recovery": "not recovered",
    "mass_yield": "not recovered",
    "product": "Feed",
    **dict.fromkeys(("min_feed", "sustaining_capital"), "none"),
    "cut_off": "automatic",
    "min_grade": "best for NPV",
    "realization": "by its name",
    "price_weights": "equal",
    "element": "all",
    "reblock": "1",
    "encoding": "detected",
    "missing": "-99; -999; -9999",
    **dict.fromkeys(("path", "cap", "domain", "surveys", "geology"), "none"),
    "composite": "a block's height",
    "max_distance": "by the spacing",
    "block_domain": "by its codes",
}


def section_title(key: Key) -> str:
    if key[:2] == ("economics", "stockpiles") or _is_of_feed(key):
        return PLANT
    if key[:2] == ("economics", "penalties"):
        return SALES
    if key[0] == "slopes" and key[1:2] in (("zones",), ("no_mining",)):
        return ZONES
    if key[0] == "economics" and key[1:2] and key[1] not in _MAIN_ECONOMICS:
        return FURTHER_ECONOMICS
    field = _fields(Study)[key[0]]
    return str(field.title) if subsection(field.annotation) else "General"


def _is_of_feed(key: Key) -> bool:
    return key[:2] == ("economics", "processes") and len(key) > 3 and key[3] in FEED_SETTINGS


def specs(study: Study) -> list[Spec]:
    """The settings that apply to this study, less the refinements that it does not use."""
    return [spec for spec in editable_specs(study) if _is_in_use(spec, study)]


def _is_in_use(spec: Spec, study: Study) -> bool:
    match spec.key:
        case ("economics", "elements", _, "payable"):
            return bool(spec.value != 1)
        case ("economics", "currency"):
            return bool(spec.value != "$")
        case ("economics", "tax", _):
            return study.economics.tax.rate > 0
        case ("economics", "as_waste", _):
            return bool(study.economics.as_waste.codes)
        case ("economics", "closure_cost" | "sustaining_capital" | "class_column"):
            return bool(spec.value)
        case ("schedule", "bound") | ("pit_design",):
            return bool(spec.value)
        case ("economics", "processes", process, "recovery", element):
            return element not in study.economics.processes[process].mass_yield
        case (
            ("economics", "elements", _, "product_grade")
            | ("economics", *_, "processes", _, "mass_yield", _)
            | ("phases", "conventional_pit" | "stochastic_pit" | "start" | "direction" | "surfaces")
            | ("schedule", "max_change")
            | ("pit_design", "zones", _, _)
        ):
            return spec.value is not None
    return spec.value is not None or not _is_of_feed(spec.key)


def editable_specs(study: Study) -> list[Spec]:
    """All the settings that this study could be given, the model's last."""
    last = {SALES: 1, PLANT: 2, "Risk": 3, FURTHER_ECONOMICS: 4, ZONES: 5, "Model": 6}
    found = (_in_context(spec, study) for spec in _walk(study, (), (), study))
    named = (in_currency(spec, study.economics.currency) for spec in found if spec)
    return sorted(named, key=lambda spec: last.get(section_title(spec.key), 0))


def in_currency(spec: Spec, currency: str) -> Spec:
    """With the currency for the $ that stands for it in a field's unit and help."""
    if " $/" in spec.help:
        spec = replace(spec, help=spec.help.replace(" $/", f" {currency}/"))
    if spec.unit.startswith("$") and not spec.currency:
        return replace(spec, unit=currency + spec.unit[1:], currency=currency)
    return spec


@cache
def _fields(kind: type[Section]) -> dict[str, FieldInfo]:
    return dict(kind.model_fields)


@cache
def field_spec(kind: type[Section], name: str) -> Spec:
    """A field without a value. For a table of named values, this describes one entry."""
    field = _fields(kind)[name]
    form, optional, rules = _unwrapped(field.annotation)
    if get_origin(form) is dict:
        form, optional, rules = _unwrapped(get_args(form)[1])
    rules += field.metadata
    bounds: dict[str, float] = {}
    choices: tuple[Any, ...] = ()
    known = [entry for entry in _VALIDATED_FORMS if entry[0] in rules]
    known += [entry for entry in _FORMS if entry[0] == form]
    if get_origin(form) is Literal:
        shape, choices = Kind.CHOICE, get_args(form)
    elif known:
        shape, bounds = known[0][1], dict(known[0][2])
    elif get_origin(form) is tuple and len(get_args(form)) in _BY_LENGTH:
        shape = Kind.NUMBERS if get_args(form)[-1] is ... else _BY_LENGTH[len(get_args(form))]
        form, _, rules = _unwrapped(get_args(form)[0])
    else:
        raise TypeError(f"{kind.__name__}.{name} has a type that cannot be described.")
    for sign in _SIGNS:
        for rule in rules:
            if hasattr(rule, sign):
                bounds[sign] = getattr(rule, sign)
    extra = field.json_schema_extra
    has_default = not field.is_required() and get_origin(field.annotation) is not dict
    return Spec(
        (name,),
        field.title or name,
        shape,
        unit=str(extra.get("unit", "")) if isinstance(extra, dict) else "",
        help=field.description or "",
        optional=optional,
        when_empty=_WHEN_EMPTY.get(name, "not set") if optional else "",
        whole=form is int,
        bounds=tuple((sign, bounds[sign]) for sign in _SIGNS if sign in bounds),
        choices=choices,
        default=field.get_default(call_default_factory=True) if has_default else None,
    )


@cache
def every_setting(kind: type[Section] = Study) -> dict[Key, Spec | str]:
    """All that any study could hold, with `ANY_NAME` for a user's name. A section is its title."""
    found: dict[Key, Spec | str] = {}
    for name, field in _fields(kind).items():
        inner = subsection(field.annotation)
        at: Key = (name,)
        found[at] = str(field.title) if inner else field_spec(kind, name)
        if get_origin(field.annotation) is dict:
            at = (name, ANY_NAME)
            found[at] = found[name,]
        if inner:
            found |= {(*at, *key): each for key, each in every_setting(inner).items()}
    return found


def _unwrapped(form: Any) -> tuple[Any, bool, list[Any]]:
    """The bare type, whether it may be None, and its constraints."""
    optional = get_origin(form) in (Union, UnionType) and NoneType in get_args(form)
    if optional:
        form = next(arg for arg in get_args(form) if arg is not NoneType)
    rules = []
    if get_origin(form) is Annotated:
        form, *notes = get_args(form)
        for note in notes:
            rules += note.metadata if isinstance(note, FieldInfo) else [note]
    return form, optional, rules


def _walk(section: Section, at: Key, owners: tuple[str, ...], study: Study) -> Iterator[Spec]:
    for name, field in _fields(type(section)).items():
        key, value = (*at, name), getattr(section, name)
        if key == DESIGN_SWITCH.key:
            yield replace(DESIGN_SWITCH, value=value is not None)
        if isinstance(value, Section):
            yield from _walk(value, key, owners, study)
        elif subsection(field.annotation):
            value = value or {}  # a section may be left out
            if isinstance(section, Rock):
                value = {each: value.get(each, Treatment()) for each in study.economics.processes}
            elif isinstance(section, PitDesign):
                value = {each: value.get(each, ZoneBenches()) for each in study.slopes.zones}
            for owner, entry in value.items():
                shown = element_label(owner) if name in ("elements", "penalties") else owner
                yield from _walk(entry, (*key, owner), (*owners, shown), study)
        elif get_origin(field.annotation) is dict:
            spec = field_spec(type(section), name)
            if key == ("model", "grades") and study.model.drillholes:
                value = {element: value.get(element) for element in study.model.elements}
            if name in _SHARES or spec.unit == "grade":
                spec = replace(spec, optional=True, when_empty=_WHEN_EMPTY[name])
                elements = study.economics.elements if name in _SHARES else study.model.elements
                value = {element: value.get(element) for element in elements}
            for element, entry in value.items():
                shown = element_label(element)
                yield replace(spec, key=(*key, element), value=entry, owners=(*owners, shown))
        else:
            spec = field_spec(type(section), name)
            unit = spec.unit.format_map(vars(section))
            column = section.column or "" if isinstance(section, ByColumn) else ""
            yield replace(spec, key=key, value=value, owners=owners, unit=unit, column=column)


def _in_context(spec: Spec, study: Study) -> Spec | None:
    """What the rest of the study makes of a setting; None where it does not apply."""
    graded = bool(study.model.elements)
    needed = replace(spec, optional=False, when_empty="") if spec.optional else spec
    if spec.key[0] == "model" and study.model.drillholes:
        if not _applies_to_holes(spec, study):
            return None
        if spec.key[1] in ("path", "grades", "drillholes", "simulation"):
            return of_holes(spec, study.model.units.length, study.economics.grade_units)
        if spec.key[1] in ("density", "tonnage") and not study.model.path:
            spec = replace(spec, kind=Kind.NUMBER)
    match spec.key:
        case ("model", "path"):
            return needed
        case ("format" | "name",):
            return None
        case ("model", "value"):
            return None if graded else needed
        case ("economics", "processes", _, "cost"):
            return needed if graded else None
        case ("economics", name, *_) if name in ONLY_FOR_GRADES and not graded:
            return None
        case ("economics", "elements", _, "price_factors"):
            is_offered = spec.value or (
                study.economics.price_factors and len(study.economics.elements) > 1
            )
            return replace(spec, when_empty="as for all") if is_offered else None
        case ("economics", "elements", _, "price" | "selling_cost"):
            return _of_price(spec, study)
        case ("economics", "elements", name, "product_grade"):
            return needed if study.economics.elements[name].price_unit == PRODUCT else spec
        case ("economics", "penalties", _, _):
            return _of_penalty(spec, study)
        case ("economics", *_, "processes", _, "recovery" | "mass_yield", _):
            return _of_share(spec, study)
        case ("economics", "as_waste", "values"):
            return replace(spec, when_empty="none")
        case ("risk", "price_paths", name):
            return spec if graded and _applies_to_paths(name, study) else None
        case ("economics", "rocks", *_):
            return replace(spec, when_empty="as usual")
        case ("economics", "depth_from"):
            return replace(
                spec, unit=study.model.units.length, when_empty="highest ground", bounds=()
            )
        case ("slopes", "zones", _, "above" | "below"):
            return replace(spec, unit=study.model.units.length, when_empty="no limit")
        case ("slopes", *_, "values"):
            return replace(spec, when_empty="not 0")
        case ("economics", "class_column"):
            unnamed = study.economics.model_copy(update={"class_column": None})
            return replace(spec, kind=Kind.COLUMN, when_empty=unnamed.classes_from or "none")
        case ("economics", "mining_cost_column" | "rock_column") | (*_, "column"):
            return replace(spec, kind=Kind.COLUMN, when_empty="none")
        case ("economics", "processes", _, "capacity") | ("schedule", "mining_capacity"):
            return replace(spec, bounds=(("ge", 0),))
        case ("economics", _, _, "cut_off" | "grade_limits" | "min_grade", _):
            return _of_grade(spec, study)
        case ("economics", "mining_cost"):
            return needed if graded else replace(spec, when_empty="from the values")
        case ("phases", "count"):
            by_limits = study.phases.has_limits
            return replace(spec, when_empty="by limits" if by_limits else str(DEFAULT_PHASES))
        case ("phases", "shells" | "conventional_pit") if study.phases.surfaces:
            return None
        case ("phases", "conventional_pit"):
            when_empty = "last by hand" if study.phases.shells else spec.when_empty
            return replace(spec, unit="shell", when_empty=when_empty)
        case ("phases", "stochastic_pit"):
            return replace(spec, unit="pit")
        case ("phases", "start") | ("pit_design", "exit"):
            return replace(spec, unit=study.model.units.length)
        case ("pit_design", "zones", _, _):
            return replace(spec, when_empty="as elsewhere")
        case ("model", "density"):
            weighed = study.model.tonnage is not None
            when_empty = "by tonnage" if weighed else f"{DEFAULT_DENSITY} assumed"
            unit = study.model.units.density.replace("3", "³")
            return replace(spec, when_empty=when_empty, unit=unit)
        case ("model", "tonnage"):
            return replace(spec, when_empty="by density", unit=study.model.units.tonnage)
        case ("model", "grid", "origin" | "size"):
            return replace(spec, unit=study.model.units.length)
        case ("model", "volume"):
            return replace(spec, unit=f"{study.model.units.length}³")
        case ("model", "grades_as" | "ore_share"):
            return spec if graded else None
        case ("model", "values_as"):
            return None if graded else spec
        case ("model", "reading", "omf_order"):
            return spec if study.model.may_be_omf else None
    return spec


def _applies_to_holes(spec: Spec, study: Study) -> bool:
    model = study.model
    assert model.drillholes
    assert model.simulation
    match spec.key[1:]:
        case ("simulation", "variogram", *_) | ("grades_as",):
            return False  # variograms are edited on their chart
        case ("drillholes", "columns", _):
            return spec.value is not None
        case ("drillholes", "collars" | "surveys" | "assays" | "geology" | "dips"):
            return not model.drillholes.samples
        case ("drillholes", "samples"):
            return bool(model.drillholes.samples)
        case ("grades", _):
            return bool(model.path)
        case ("simulation", "block_domain"):
            return bool(model.path and model.simulation.domain)
    return bool(model.path) or len(spec.key) > 3 or spec.key[-1] not in OF_A_BLOCK_FILE


def of_holes(spec: Spec, length_unit: str, grade_units: Mapping[str, str]) -> Spec:
    """A setting under [model], as it reads where the grades are simulated from drillholes."""
    match spec.key[1:]:
        case ("path",):
            about = "Your own block model, to simulate into. Left out, a new grid is laid out."
            return replace(spec, title="Block model file", help=about, when_empty="a new grid")
        case ("grades", _):
            about = "The block model's column of your own estimate, to check the realizations by."
            return replace(spec, title="Own estimate", help=about, optional=True, when_empty="none")
        case ("drillholes", "grades", _):
            return replace(spec, is_of_holes=True)
        case ("simulation", "block_domain"):
            return replace(spec, kind=Kind.COLUMN)
        case ("drillholes", "collars" | "assays" | "samples"):
            return replace(spec, optional=False, when_empty="")
        case ("simulation", "cap", element):
            unit = grade_units.get(element, "")
            return replace(spec, unit=unit, optional=True, when_empty="none")
    return replace(spec, unit=length_unit) if spec.unit == "m" else spec


def _of_price(spec: Spec, study: Study) -> Spec:
    """A tonne may be of the metal or of the product, so the words say which."""
    *_, element, name = spec.key
    per, label = study.economics.elements[element].price_unit, element_label(element)
    is_metal = metal_named(element) is not None
    if name == "selling_cost":
        return replace(spec, unit="$/t metal") if per == "t" and is_metal else spec
    if per == PRODUCT:
        return replace(spec, title="Price of product")
    if per == "t":
        label = f"{label} metal" if is_metal else f"pure {label}"
    return replace(spec, title=f"Price of {label}", owners=())


def _of_share(spec: Spec, study: Study) -> Spec | None:
    *_, process, name, element = spec.key
    economics, sold = study.economics, study.economics.elements[element]
    if name == "mass_yield" and sold.product_grade is None:
        return None
    spec = replace(spec, grade_unit=sold.grade_unit)
    given: Process | Treatment = economics.processes[process]
    if spec.key[1] == "rocks":
        given = economics.rocks[spec.key[2]].processes.get(process, Treatment())
        spec = replace(spec, when_empty="as usual")
    if name == "recovery" and element in given.mass_yield:
        return replace(spec, when_empty="by the yield")
    if name == "mass_yield" and element in given.recovery:
        return replace(spec, when_empty="by recovery")
    return spec


def _of_penalty(spec: Spec, study: Study) -> Spec | None:
    *_, element, name = spec.key
    sold = study.economics.elements
    if name == "product":
        return replace(spec, kind=Kind.CHOICE, choices=tuple(sold))
    if name == "recovery":
        return spec if study.economics.penalties[element].product else None
    if element in sold:
        unit = sold[element].grade_unit
        return replace(spec, unit=unit if name == "above" else f"$/t per {unit}")
    return _in_models_unit(spec, element, "" if name == "above" else "$/t per unit")


def _in_models_unit(spec: Spec, element: str, unit: str = "") -> Spec:
    remark = f"Use the unit of the model's {element_label(element)} grades."
    return replace(spec, unit=unit, help=f"{spec.help} {remark}")


def _of_grade(spec: Spec, study: Study) -> Spec | None:
    *_, owner, name, element = spec.key
    if name == "min_grade" and study.economics.stockpiles[owner].min_grade:
        spec = replace(spec, when_empty="any")
    if priced := study.economics.elements.get(element):
        return replace(spec, unit=priced.grade_unit)
    # A contaminant has no unit, and nobody asks for more of it.
    if spec.value is None and name != "grade_limits":
        return None
    return _in_models_unit(spec, element)


def _applies_to_paths(name: str, study: Study) -> bool:
    paths = study.risk.price_paths
    if name in FOR_READING:
        return isinstance(paths.table, str)
    if name in FOR_SIMULATING:
        return paths.table is None and (paths.simulate or name == "simulate")
    if name == "element":
        return len(study.economics.elements) > 1 or paths.element is not None
    return name == "table" or paths.table is not None
