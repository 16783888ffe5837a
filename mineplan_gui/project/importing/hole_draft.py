"""The draft of a project from drillholes: its settings so far, and the study that they give."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, get_origin

from mineplan_gui.errors import InputError
from mineplan_gui.geostats.preparation import given_variogram
from mineplan_gui.model.drillholes import Factor, Variogram
from mineplan_gui.model.units import GradeUnit, element_label, usual_grade_unit
from mineplan_gui.project.importing.starting_points import sold_among, starting_economics
from mineplan_gui.project.importing.variogram_edits import as_table
from mineplan_gui.settings.block_model import DEFAULT_DENSITY, ModelSettings, ReadingSettings
from mineplan_gui.settings.drillholes import TABLES, SimulationSettings
from mineplan_gui.settings.editing import drop_dependants, rename_simulated, rivals
from mineplan_gui.settings.fields import Section, as_data, subsection, validate
from mineplan_gui.settings.schema import Key, Spec, field_spec, of_holes
from mineplan_gui.settings.study import Study

Guess = Literal["tables", "elements", "blocks", "estimates"]
_VARIOGRAMS: Key = ("simulation", "variogram")


@dataclass(frozen=True)
class HoleDraft:
    """The table [model] as a study file gives it, which may still lack what it needs.

    Keys are places in that table. Its paths, and the `files` that were chosen for the holes, are
    relative to `folder`. What is still `to_guess` needs the files to be read.
    """

    name: str = ""
    folder: Path = Path()
    model: Mapping[str, Any] = field(default_factory=lambda: {"drillholes": {"grades": {}}})
    grade_units: Mapping[str, GradeUnit] = field(default_factory=dict)
    files: tuple[str, ...] = ()
    to_guess: frozenset[Guess] = frozenset()

    @classmethod
    def of(cls, study: Study, folder: Path) -> HoleDraft:
        assert study.model.drillholes
        files = tuple(dict.fromkeys(study.model.drillholes.tables.values()))
        return cls(study.name, folder, as_data(study.model), study.economics.grade_units, files)

    @property
    def assays(self) -> Mapping[str, str | int]:
        """Each element's column."""
        return dict(self.model["drillholes"]["grades"])

    @property
    def tables(self) -> dict[str, str]:
        return {kind: file for kind in TABLES if (file := self.value(("drillholes", kind)))}

    @property
    def reading(self) -> ReadingSettings:
        return validate(ReadingSettings, self.model.get("reading", {}))

    def grade_unit(self, element: str) -> GradeUnit:
        return self.grade_units.get(element, usual_grade_unit(element))

    def value(self, key: Key) -> Any:
        """None where it is left out."""
        found: Any = self.model
        for part in key:
            found = (found or {}).get(part)
        return found

    def spec(self, key: Key, length_unit: str) -> Spec:
        """The setting, as the settings panel describes it."""
        section: type[Section] = ModelSettings
        name, *rest = key
        while inner := subsection(section.model_fields[name].annotation):
            section, (name, *rest) = inner, rest
        value, about = self.value(key), section.model_fields[name]
        if value is None and get_origin(about.annotation) is not dict:
            value = about.default
        spec = replace(
            field_spec(section, name),
            key=("model", *key),
            value=tuple(value) if isinstance(value, list) else value,
            owners=tuple(map(element_label, rest)),
        )
        if key in (("density",), ("tonnage",)):
            unit = (self.value(("units", name)) or spec.unit).replace("3", "³")
            by_other = "by tonnage" if name == "density" else "by density"
            is_assumed = name == "density" and not self.value(("tonnage",))
            empty = f"{DEFAULT_DENSITY} assumed" if is_assumed else by_other
            return replace(spec, unit=unit, when_empty=empty)
        units = {element: self.grade_unit(element) for element in self.assays}
        return of_holes(spec, length_unit, units)

    def with_files(self, paths: Sequence[Path]) -> HoleDraft:
        """The files of the holes. Which is which is left to be guessed."""
        files = tuple(self.relative(path) for path in paths)
        return replace(self, files=files, to_guess=self.to_guess | {"tables", "elements"})

    def relative(self, path: Path) -> str:
        is_inside = path.is_relative_to(self.folder)
        return (path.relative_to(self.folder) if is_inside else path).as_posix()

    def with_value(self, key: Key, value: Any) -> HoleDraft:
        """Set it, or clear it with None, and drop what cannot stand beside it."""
        model = deepcopy(dict(self.model))
        files, to_guess = self.files, set(self.to_guess)
        if key == ("path",) and value != self.value(key):
            drop_dependants(model, key, None)
            model.pop("grid", None)  # that of the other blocks
            to_guess = to_guess | {"blocks"} if value else to_guess - {"blocks"}
        drop_dependants(model, key, value)
        table = model
        for part in key[:-1]:
            table = table.setdefault(part, {})
        if value is None:
            table.pop(key[-1], None)
        else:
            table[key[-1]] = value
            for rival in rivals(("model", *key)):
                table.pop(rival[-1], None)
        if key[0] == "units":
            table["as_stated"] = False
        if key[0] == "drillholes" and key[1] in TABLES and value:
            for kind in TABLES:
                if (kind == "samples") != (key[1] == "samples"):
                    table.pop(kind, None)
            files = tuple(dict.fromkeys([*files, value]))
            to_guess.discard("tables")
            to_guess |= {"elements"} if key[1] in ("assays", "samples") else set()
        return replace(self, model=model, files=files, to_guess=frozenset(to_guess))

    def with_element(self, element: str, column: str | int, unit: GradeUnit) -> HoleDraft:
        self._check_unused(element)
        draft = self.with_value(("drillholes", "grades", element), column)
        return replace(draft.with_grade_unit(element, unit), to_guess=self.to_guess | {"estimates"})

    def with_element_named(self, old: str, new: str | None) -> HoleDraft:
        """With None, it is simulated no longer."""
        if new == old:
            return self
        model, units = deepcopy(dict(self.model)), dict(self.grade_units)
        if new is not None:
            self._check_unused(new, but=old)
            units[new] = self.grade_unit(old)
        rename_simulated(model, old, new)
        return replace(self, model=model, grade_units=units)

    def with_grade_unit(self, element: str, unit: GradeUnit) -> HoleDraft:
        return replace(self, grade_units={**self.grade_units, element: unit})

    def variogram(self, factor: Factor) -> Variogram | None:
        """The one that is set by hand, if any is."""
        given = {"variogram": self.value(_VARIOGRAMS) or {}}
        return given_variogram(validate(SimulationSettings, given), factor)

    def with_variogram(
        self, factor: Factor, variogram: Variogram | None, factors: Sequence[Factor]
    ) -> HoleDraft:
        """With None it is fitted. One for all of an element's domains becomes one for each."""
        given = {each.name: self.variogram(each) for each in factors} | {factor.name: variogram}
        return self.with_value(_VARIOGRAMS, {n: as_table(v) for n, v in given.items() if v})

    def settings(self) -> ModelSettings:
        for kind in () if "samples" in self.tables else ("collars", "assays"):
            if kind not in self.tables:
                remedy = "Choose its file, or else one table of samples with x, y, z and grades."
                cause = f"There is no table of {kind}."
                raise InputError(cause, remedy, setting=f"model.drillholes.{kind}")
        if not self.assays:
            cause, remedy = "No element is chosen.", "Tick a column of grades."
            raise InputError(cause, remedy, setting="model.drillholes.grades")
        return validate(ModelSettings, self.model)

    def study(self) -> Study:
        """With placeholders for all that the holes cannot say."""
        economics = starting_economics({name: self.grade_unit(name) for name in self.assays})
        return validate(Study, {"name": self.name, "model": self.model, "economics": economics})

    def notes(self) -> tuple[str, ...]:
        """What was taken from where."""
        notes = []
        for element, column in self.assays.items():
            is_sold = element in sold_among(list(self.assays))
            how = f"in {self.grade_unit(element)}" if is_sold else "and given no price"
            label = element_label(element)
            notes.append(f'Grades of {label} were simulated from "{column}", {how}.')
        if not (self.value(("density",)) or self.value(("tonnage",))):
            notes.append(f"No density was given: {DEFAULT_DENSITY} t/m³ was assumed.")
        return tuple(notes)

    def _check_unused(self, element: str, but: str = "") -> None:
        if element.casefold() in (name.casefold() for name in self.assays if name != but):
            cause = f"Another column is already {element_label(element)}."
            raise InputError(cause, "Untick that one, or give this one another name.")
