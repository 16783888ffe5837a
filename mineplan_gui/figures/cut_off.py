"""The break-even cut-off that figures mark."""

from dataclasses import dataclass

from mineplan_gui.model.economics import Economics


@dataclass(frozen=True)
class CutOff:
    """The lowest grade at which an element pays for some process with no help from another.

    It parts ore from waste only when `is_decisive`: that is, when no other element earns.
    """

    element: str
    grade: float
    is_decisive: bool

    @classmethod
    def of(cls, economics: Economics, element: str) -> "CutOff | None":
        earning: dict[str, list[float]] = {}
        for name in economics.elements:
            for process in economics.processes:
                if (grade := economics.cut_off(process, name)) is not None:
                    earning.setdefault(name, []).append(grade)
        if element not in earning:
            return None
        return cls(element, min(earning[element]), len(earning) == 1)

    @property
    def caveat(self) -> str:
        return "" if self.is_decisive else f", on {self.element} alone"
