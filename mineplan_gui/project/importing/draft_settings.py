"""The draft of an import: its files, what each column is, and the study that it gives."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, Literal, NamedTuple

from mineplan_gui.errors import InputError
from mineplan_gui.formats.blocks.coordinate_columns import find_coordinates
from mineplan_gui.formats.blocks.destination_values import destinations
from mineplan_gui.formats.file_patterns import natural_key
from mineplan_gui.formats.tables.known_headings import plain
from mineplan_gui.formats.tables.raw_table import RawTable
from mineplan_gui.model.units import GradeUnit, element_label, metal_named, usual_grade_unit
from mineplan_gui.project.importing.starting_points import sold_among, starting_economics
from mineplan_gui.settings.block_model import DEFAULT_DENSITY, ModelSettings
from mineplan_gui.settings.fields import as_data, validate
from mineplan_gui.settings.schema import Key
from mineplan_gui.settings.study import Study

RoleKind = Literal[
    "other", "grade", "value", "density", "tonnage", "volume", "rock_share", "ore_share",
    "realization", "x", "y", "z", "ix", "iy", "iz", "dx", "dy", "dz",
]  # fmt: skip
_AXIS_ROLES: dict[str, tuple[RoleKind, RoleKind, RoleKind]] = {
    "centres": ("x", "y", "z"),
    "indices": ("ix", "iy", "iz"),
    "sizes": ("dx", "dy", "dz"),
}
ROLE_TITLES: dict[RoleKind, str] = {
    "other": "Other",
    "grade": "Grade",
    "value": "Block value",
    "density": "Density",
    "tonnage": "Tonnage",
    "volume": "Volume",
    "rock_share": "Share of rock",
    "ore_share": "Share of ore",
    "realization": "Realization number",
    **{
        kind: f"{title} {axis}"
        for title, kinds in zip(
            ("Centre", "Index", "Block size"), _AXIS_ROLES.values(), strict=True
        )
        for kind, axis in zip(kinds, "xyz", strict=True)
    },
}
# What a column can no longer be once another has taken a role.
_RIVALS: dict[RoleKind, tuple[RoleKind, ...]] = {
    "grade": ("value",),
    "value": ("grade", "ore_share"),
    "density": ("density", "tonnage"),
    "tonnage": ("density", "tonnage", "volume"),
    "volume": ("tonnage",),
    **dict.fromkeys(_AXIS_ROLES["centres"], _AXIS_ROLES["indices"]),
    **dict.fromkeys(_AXIS_ROLES["indices"], _AXIS_ROLES["centres"]),
}
_AMOUNTS: tuple[RoleKind, ...] = ("density", "tonnage", "volume", "rock_share", "ore_share")
_CLASS_HEADING = re.compile(
    r"(res|resource|rsc|jorc)(cat|categ|category|class|classification)"
    r"|class|classification|categ|category|categoria|clase|clasificacion|classificacao|jorc"
)
_MOST_CLASSES, _CLASS_SAMPLE = 12, 5000


class Role(NamedTuple):
    """What a column is used for and, if it holds grades, their element."""

    kind: RoleKind = "other"
    element: str = ""

    @property
    def title(self) -> str:
        return f"{ROLE_TITLES[self.kind]} {self.element}".strip()


@dataclass(frozen=True)
class Draft:
    """The settings of an import so far: a role for each column, and `options` that name none."""

    name: str
    options: ModelSettings
    roles: tuple[Role, ...] = ()
    grade_units: Mapping[str, GradeUnit] = field(default_factory=dict)
    remarks: tuple[str, ...] = ()

    @classmethod
    def of(cls, name: str, paths: Iterable[str]) -> Draft:
        first, *others = paths
        # Settings are valid only with a grade column; the roles replace this one.
        data = {"path": [first, *others] if others else first, "grades": {"": 1}}
        return cls(name, validate(ModelSettings, data))

    @property
    def elements(self) -> list[str]:
        return list(dict.fromkeys(role.element for role in self.roles if role.kind == "grade"))

    def columns(self, kind: RoleKind, element: str = "") -> list[int]:
        return [column for column, role in enumerate(self.roles) if role == (kind, element)]

    def grade_unit(self, element: str) -> GradeUnit:
        return self.grade_units.get(element, usual_grade_unit(element))

    def with_role(self, columns: Iterable[int], role: Role) -> Draft:
        """Other columns lose the roles that cannot stand beside this one."""
        chosen = set(columns)
        lost = set(_RIVALS.get(role.kind, ()))
        if role.kind not in ("other", "grade", "value"):
            lost.add(role.kind)
        roles = tuple(
            role if column in chosen else Role() if old.kind in lost else old
            for column, old in enumerate(self.roles)
        )
        return replace(self, roles=roles, remarks=())

    def with_element(self, columns: list[int], element: str) -> Draft:
        """An element that is not a known metal keeps the unit that the columns had."""
        before = self.roles[columns[0]]
        if before == ("grade", element):
            return self
        draft = self.with_role(columns, Role("grade", element))
        if element in self.grade_units or metal_named(element):
            return draft
        return draft.with_grade_unit(element, self.grade_unit(before.element))

    def with_grade_unit(self, element: str, unit: GradeUnit) -> Draft:
        return replace(self, grade_units={**self.grade_units, element: unit})

    def with_option(self, key: Key, value: Any) -> Draft:
        """`key` is the setting's place under [model]. Units, once set, stand against the file's."""
        table = data = as_data(self.options)
        for part in key[:-1]:
            table = table[part]
        table[key[-1]] = value
        if key[0] == "units":
            data["units"]["as_stated"] = False
        return replace(self, options=validate(ModelSettings, data))

    def model_table(self, table: RawTable) -> dict[str, Any]:
        """The table [model] of a study file, as yet without grades or values."""
        model: dict[str, Any] = as_data(self.options) | self._coordinates(table) | {"grades": {}}
        if self.columns("tonnage"):
            model.pop("density", None)
        for kind in _AMOUNTS:
            if columns := self.columns(kind):
                model[kind] = _setting_for(table, columns, by_name=True)
        if "tonnage" not in model:
            model.setdefault("density", DEFAULT_DENSITY)
            if not self.columns("density") and self.options.density is None:
                model["units"]["density"] = "t/m3"
        return model

    def study(self, table: RawTable) -> Study:
        """With placeholders for all that a model's file cannot say."""
        model = self.model_table(table)
        for element in self.elements:
            model["grades"][element] = _setting_for(table, self.columns("grade", element))
        if values := self.columns("value"):
            model |= {"value": _setting_for(table, values), "grades_as": "grades"}
            model["values_as"] = self._values_as(table)
        if not (values or self.elements):
            raise InputError(
                "No column is a grade or a block value.", "Choose one.", file=table.file
            )
        economics = starting_economics({name: self.grade_unit(name) for name in self.elements})
        economics["class_column"] = self._class_column(table)
        return validate(Study, {"name": self.name, "model": model, "economics": economics})

    def notes(self, table: RawTable) -> tuple[str, ...]:
        """What was taken from where."""
        notes = list(self.remarks)
        for kind in _AMOUNTS:
            what = ROLE_TITLES[kind].lower()
            notes += [f"The {what} was taken from {table.label(c)}." for c in self.columns(kind)]
        if not (self.columns("density") or self.columns("tonnage") or self.options.density):
            notes.append(f"No column gives density or tonnage: {DEFAULT_DENSITY} t/m³ was assumed.")
        for element in self.elements:
            source = _described(table, self.columns("grade", element))
            is_sold = element in sold_among(self.elements)
            how = f"in {self.grade_unit(element)}" if is_sold else "and given no price"
            label = element_label(element)
            notes.append(f"{label[:1].upper()}{label[1:]} grades were taken from {source}, {how}.")
        if values := self.columns("value"):
            is_a_choice = destinations(table, values, self._values_as(table))
            source = table.labels(values) if is_a_choice else _described(table, values)
            notes.append(f"Block values were taken from {source}.")
        if name := self._class_column(table):
            notes.append(
                f"Resource classes were taken from {table.label(table.names.index(name))}."
            )
        return tuple(notes)

    def _values_as(self, table: RawTable) -> str:
        """The reader must not bring back a destination that the planner has taken out."""
        values, values_as = self.columns("value"), self.options.values_as
        found = destinations(table, values, values_as)
        if all(set(group) <= set(values) for group in found):
            return values_as
        kept = [group for group in found if set(group) & set(values)]
        return "destinations" if len(kept) > 1 else "realizations"

    def _coordinates(self, table: RawTable) -> dict[str, Any]:
        """Only the columns that the reader would not find by itself."""
        unaided, settings = replace(self, roles=coordinate_roles(table)), {}
        for key, kinds in {**_AXIS_ROLES, "realization": ("realization",)}.items():
            chosen = [self.columns(kind) for kind in kinds]
            if chosen == [unaided.columns(kind) for kind in kinds]:
                continue
            if all(chosen):
                names = [_setting_for(table, columns) for columns in chosen]
                settings[key] = names if len(names) > 1 else names[0]
            elif key == "sizes" and chosen[2] and not any(chosen[:2]):
                settings[key] = _setting_for(table, chosen[2])
            elif any(chosen) or not any(map(self.columns, _RIVALS.get(kinds[0], ()))):
                empty = [kind for kind, columns in zip(kinds, chosen, strict=True) if not columns]
                lacking = ROLE_TITLES[max(empty, key=lambda k: bool(unaided.columns(k)))].lower()
                raise InputError(f"No column is the {lacking}.", "Choose one.", file=table.file)
        return settings

    def _class_column(self, table: RawTable) -> str | None:
        """The column that is named like one of resource classes, and holds as few values."""
        for column in self.columns("other"):
            name, sample = table.names[column], table.columns[column][:_CLASS_SAMPLE].tolist()
            is_named = _CLASS_HEADING.fullmatch(plain(name)) and table.names.count(name) == 1
            if is_named and len(set(map(str, sample))) <= _MOST_CLASSES:
                return name
        return None


def coordinate_roles(table: RawTable) -> tuple[Role, ...]:
    """The roles that the reader gives to columns unasked."""
    found, roles = find_coordinates(table), [Role()] * len(table.columns)
    triples = (found.centres, None if found.centres else found.indices, found.sizes)
    for kinds, columns in zip(_AXIS_ROLES.values(), triples, strict=True):
        for kind, column in zip(kinds, columns or (), strict=False):
            if column is not None:
                roles[column] = Role(kind)
    if found.realization is not None:
        roles[found.realization] = Role("realization")
    return tuple(roles)


def in_natural_order(table: RawTable, columns: Iterable[int]) -> list[int]:
    return sorted(columns, key=lambda column: natural_key(table.names[column]))


def _setting_for(table: RawTable, columns: list[int], *, by_name: bool = False) -> Any:
    """A name or number, or a pattern if one matches just these columns, or else the list."""
    names = [table.names[column] for column in in_natural_order(table, columns)]
    if not all(name and table.names.count(name) == 1 for name in names):
        if by_name:  # a bare number would be the density itself
            return f"column {columns[0] + 1}"
        return columns[0] + 1 if len(columns) == 1 else [column + 1 for column in columns]
    if len(names) == 1:
        return names[0]
    pattern = re.sub(r"\d+", "*", names[0])
    matches = {name for name in table.names if fnmatchcase(name.casefold(), pattern.casefold())}
    return pattern if matches == set(names) else names


def _described(table: RawTable, columns: list[int]) -> str:
    if len(columns) == 1:
        return table.label(columns[0])
    first, *_, last = in_natural_order(table, columns)
    ends = f"{table.label(first)} to {table.label(last)}".replace("column ", "")
    return f"columns {ends}, as {len(columns)} realizations"


def first_draft(paths: Sequence[Path]) -> tuple[Path, Draft]:
    """The folder that the draft's paths start from. A folder stands for its numbered files."""
    files = _numbered_files(paths[0]) if os.path.isdir(paths[0]) else _in_order(paths)  # noqa: PTH112
    folder = files[0].parent
    stem = Path(re.sub(r"\.(gz|zip)$", "", files[0].name, flags=re.IGNORECASE)).stem
    name = stem.rstrip("0123456789_- .") if len(files) > 1 else stem
    if len(files) > 1 and re.fullmatch(r"(?i)scenario|real(i[sz]ation)?|simulation", name):
        name = folder.name
    names = [file.name if file.parent == folder else file.as_posix() for file in files]
    return folder, Draft.of(" ".join(name.split()) or folder.name, names)


def namesakes(path: Path) -> list[Path]:
    """The file and those beside it whose names differ only in a number, as realizations do."""
    return _in_order([f for f in _files_in(path.parent) if _form(f) == _form(path)]) or [path]


def _numbered_files(folder: Path) -> list[Path]:
    files = _files_in(folder)
    for form, count in Counter(map(_form, files)).most_common(1):
        if count > 1:
            return _in_order([file for file in files if _form(file) == form])
    raise InputError(
        "This is a folder, and it holds no numbered files that could be realizations.",
        "Choose a file in it.",
        file=folder,
    )


def _files_in(folder: Path) -> list[Path]:
    try:
        return [f for f in folder.iterdir() if f.is_file() and not f.name.startswith((".", "~$"))]
    except OSError:
        return []


def _form(file: Path) -> str:
    return re.sub(r"\d+", "#", file.name.casefold())


def _in_order(files: Sequence[Path]) -> list[Path]:
    return sorted(files, key=lambda file: natural_key(str(file)))
