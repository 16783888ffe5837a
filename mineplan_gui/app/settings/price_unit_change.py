"""Choosing a price unit: a settled price keeps its worth, and one just typed keeps its number."""

from contextlib import suppress
from dataclasses import dataclass, replace

from mineplan_gui.app.settings.add_remove_commands import StudyCommand
from mineplan_gui.app.settings.panel_contents import ELEMENTS, Buttons, Note, PanelItem
from mineplan_gui.errors import InputError
from mineplan_gui.settings.editing import AMOUNTS, with_values
from mineplan_gui.settings.schema import Key
from mineplan_gui.settings.setting_text import DecimalMark, number_text
from mineplan_gui.settings.study import Study
from mineplan_gui.settings.study_edits import with_entries

_WORDS = {"price": "price", "selling_cost": "selling cost"}


@dataclass(frozen=True)
class PriceUnitChange:
    """The study before an element's unit was changed, and the amounts that were just typed in it.

    Each further choice starts from that study again, so stepping through the list loses nothing.
    """

    element: str
    before: Study
    placeholders: frozenset[Key]
    typed: frozenset[str]

    @property
    def key(self) -> Key:
        return (*ELEMENTS, self.element, "price_unit")

    def to(self, unit: str) -> Study:
        at, sold = self.key[:-1], self.before.economics.elements[self.element]
        kept = {(*at, name): getattr(sold, name) for name in self.typed}
        study = with_entries(self.before, {self.key: unit, **kept})
        if (grade := (*at, "product_grade")) in self.placeholders:
            with suppress(InputError):  # something still needs it
                return with_values(study, {grade: None})
        return study

    def items(self, after: Study, mark: DecimalMark) -> list[PanelItem]:
        """A note of what happened, and a button that does the other thing."""
        old, new = (each.economics.elements[self.element] for each in (self.before, after))
        amounts = [name for name in AMOUNTS if getattr(old, name)]
        if old.price_unit == new.price_unit or not amounts:
            return []
        was, now = (f"{after.economics.currency}/{each.price_unit}" for each in (old, new))

        def sentence(name: str) -> str:
            number = number_text(getattr(old, name), mark)
            if name in self.typed:
                return f"The {_WORDS[name]} stays as typed: {number} {now}."
            return f"The {_WORDS[name]} was converted from {number} {was}."

        items: list[PanelItem] = [Note((*self.key, "(note)"), " ".join(map(sentence, amounts)))]
        own = frozenset(n for n in amounts if (*self.key[:-1], n) not in self.placeholders)
        if own:
            is_kept = bool(self.typed & own)
            text = (
                f"Convert from {was} instead"
                if is_kept
                else f"Keep the number{'s' * (len(own) > 1)} instead"
            )
            other = replace(self, typed=frozenset() if is_kept else own)
            command = StudyCommand(
                text.removesuffix(" instead"), lambda *_: other.to(new.price_unit)
            )
            items.append(Buttons((*self.key, "(instead)"), ((text, command),)))
        return items
