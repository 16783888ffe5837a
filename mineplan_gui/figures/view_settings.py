"""What to show of a result, and how. The 3D view and the sections both follow this."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from mineplan_gui.arrays import Floats, Ints, Mask
from mineplan_gui.figures.shown_designs import design_title, one_plan, shown_designs
from mineplan_gui.geometry.pit_design.designed_pit import DesignedPit
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.grid import Grid
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.phases.design import Design
from mineplan_gui.planning.pit_design.pit_designs import PitDesigns
from mineplan_gui.planning.pit_design.reconciliation import DESIGN
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.risk.probability_pit import ProbabilityPit
from mineplan_gui.settings.study import Study

Stepping = Literal["phase", "shell", "period", "confidence"]
ColourKind = Literal[
    Stepping,
    "etype",
    "realization",
    "mean",
    "std_dev",
    "ore_chance",
    "value",
    "elevation",
    "column",
]
PhaseStyle = Literal["solid", "shell", "outline"]
SurfaceKind = Literal["design", "smooth", "blocks"]
# Those that are numbered parts of a design. Confidence is a share, and is coloured as one.
STEPPINGS: tuple[Stepping, ...] = ("phase", "shell", "period")
WAYS_TO_DIG: tuple[Stepping, ...] = (*STEPPINGS, "confidence")
PROVISIONAL = " (provisional)"


@dataclass(frozen=True)
class Dig:
    """How far the pit is dug, which is also the phase, shell or period that is selected."""

    by: Stepping = "phase"
    step: int | None = None  # None is the whole design


@dataclass(frozen=True)
class Colouring:
    """The choice of what blocks are coloured by."""

    kind: ColourKind
    name: str = ""  # an element or a column; empty for the block values of a model of values
    of_nsr: bool = False  # the kind is then a statistic of the net smelter return


@dataclass(frozen=True)
class Layer:
    """The visibility and opacity of one part of the 3D view."""

    visible: bool = True
    opacity: float = 1.0


SEE_THROUGH = Layer(opacity=0.25)


@dataclass(frozen=True)
class Cut:
    """A cutting plane across one of the grid's axes."""

    axis: int  # 0 is x
    blocks: int  # from the low side, which is cut away unless `flipped`
    flipped: bool = False

    def leaves(self, local: Floats, grid: Grid) -> Mask:
        """Which points, in the grid's own coordinates, are on the side that stays."""
        is_beyond = local[:, self.axis] >= self.blocks * grid.size[self.axis]
        stays: Mask = is_beyond != self.flipped
        return stays


@dataclass(frozen=True)
class Look:
    """The display settings of the 3D view and the sections."""

    dig: Dig = Dig()
    colouring: Colouring = Colouring("phase")
    realization: int = 0
    # A limit of None leaves blocks unfiltered on that side; no limits at all are the usual ones.
    limits: tuple[float | None, float | None] | None = None
    ground: Layer = Layer()
    pit: Layer = Layer()
    blocks: Layer = Layer(visible=False)
    blocks_within: Literal["model", "pit", "unmined"] = "model"
    phases: tuple[Layer, ...] = ()
    phase_style: PhaseStyle = "solid"
    cut: Cut | None = None
    holes: bool = False  # drillholes, where the model was simulated from some
    surface: SurfaceKind = "design"  # smooth where the result has no designed pits

    def phase_layer(self, number: int) -> Layer:
        """The last layer given stands for all later phases too."""
        return self.phases[min(number, len(self.phases)) - 1] if self.phases else Layer(False)


@dataclass(frozen=True)
class Subject:
    """What a figure shows: one design of one scenario, or just its model until it has a result.

    While the dig is by confidence, the scenario's probability pit may stand in for the design.
    """

    title: str
    model: BlockModel
    study: Study
    result: Result | None = None
    design_name: DesignName = "stochastic"
    is_probability_pit: bool = False
    is_provisional: bool = False  # its phases are still being refined

    @property
    def probability(self) -> ProbabilityPit | None:
        return self.result.analysis(ProbabilityPit) if self.result else None

    @property
    def is_one_plan(self) -> bool:
        return self.result is not None and one_plan(self.result) is not None

    @property
    def pit_name(self) -> str:
        if self.is_probability_pit:
            return "probability"
        return "planned" if self.is_one_plan else self.design_name

    @property
    def shell_title(self) -> str:
        """Beside a stochastic design, it must be said whose the shells are."""
        return "Shell" if self.is_one_plan else "Conventional shell"

    @property
    def design(self) -> Design | None:
        return self.result.designs[self.design_name] if self.result else None

    @property
    def designed_pits(self) -> list[DesignedPit]:
        """At the end of each phase; none unless the study asks for benches and ramps."""
        designs = self.result.analysis(PitDesigns) if self.result else None
        if designs is None or self.is_probability_pit:
            return []
        return [each.pit for each in designs.phases(self.design_name)]

    def designed_tonnes(self, phase: int) -> float:
        """Of all the rock in the designed pit at the end of a phase."""
        designs = self.result.analysis(PitDesigns) if self.result else None
        assert designs is not None
        return float(designs.phases(self.design_name)[phase - 1].reconciliation.tonnes[DESIGN])

    def surface(self, look: Look) -> SurfaceKind:
        """What is drawn in 3D: the look's choice, or else the nearest thing that there is.

        Designs are of whole phases, and are not solids.
        """
        if look.surface == "blocks" or not self.model.has_one_surface:
            return "blocks"
        has_solids = look.phase_style == "solid" and any(layer.visible for layer in look.phases)
        by_phase = self.last_phase_dug(look.dig) is not None
        is_designed = look.surface == "design" and self.designed_pits and by_phase
        return "design" if is_designed and not has_solids else "smooth"

    def last_phase_dug(self, dig: Dig) -> int | None:
        """None if the dig is not of whole phases."""
        if dig.step is None or not self.follows(dig):
            return self.steps("phase")
        return min(dig.step, self.steps("phase")) if dig.by == "phase" else None

    @property
    def scenario_name(self) -> str:
        """As the title gives it, after the design; empty where there is only one scenario."""
        return self.title.partition(" · ")[2] if self.result else self.title

    def numbers(self, by: Stepping) -> Ints | None:
        """Each cell's phase, shell, period or step of the probability pit."""
        if self.result is None:
            return None
        if by == "confidence":
            return self.probability.steps if self.probability else None
        if by == "shell":
            return self.result.shells.shell
        design = self.result.designs[self.design_name]
        return design.phase if by == "phase" else design.period

    def steps(self, by: Stepping) -> int:
        if self.result is None:
            return 0
        design = self.result.designs[self.design_name]
        if by == "confidence":
            return len(self.probability or ())
        if by == "shell":
            return len(self.result.shells)
        return len(design.phases if by == "phase" else design.periods or ())

    @property
    def middle(self) -> tuple[int, int, int]:
        """The (ix, iy, iz) of a telling place to cut: amid the first phase, holes or grid."""
        if self.result and len(self.result.stochastic.phases):
            return self.result.middle
        grid = self.model.grid
        if record := self.model.simulation:
            amid = np.median(grid.to_local(record.composites.centres), axis=0) // grid.size
            x, y, z = amid.clip(0, np.subtract(grid.count, 1)).astype(int).tolist()
            return x, y, z
        columns, rows, levels = grid.count
        return columns // 2, rows // 2, levels // 2

    def follows(self, dig: Dig) -> bool:
        """A design stays whole beside a probability pit, as the stochastic does beside a shell."""
        if dig.by == "confidence":
            return self.is_probability_pit
        return dig.by != "shell" or self.design_name == "conventional" or self.is_one_plan

    def dug_by_all(self, by: Stepping) -> Mask:
        """The cells that any step takes."""
        numbers = self.numbers(by)
        return np.zeros(self.model.grid.cell_count, bool) if numbers is None else numbers > 0

    def dug(self, dig: Dig) -> Mask:
        dig = dig if self.follows(dig) else Dig()
        numbers = self.numbers("phase" if dig.step is None else dig.by)
        if numbers is None:
            return np.zeros(self.model.grid.cell_count, bool)
        return numbers > 0 if dig.step is None else (numbers > 0) & (numbers <= dig.step)


def design_subjects(result: Result) -> list[Subject]:
    """One plan, or the stochastic design and then the conventional one."""
    return [
        Subject(design_title(result, name), result.model, result.study, result, name)
        for name in shown_designs(result)
    ]


def subjects_to_show(dig: Dig, subjects: Sequence[Subject]) -> list[Subject]:
    """The subjects; or where none would show the chosen shell, their conventional designs."""
    if dig.by == "confidence" and dig.step is not None:
        return _with_probability_pits(subjects)
    if dig.step is None or any(each.result and each.follows(dig) for each in subjects):
        return list(subjects)
    return [
        replace(
            each,
            title=each.title.replace("Stochastic", "Conventional", 1),
            design_name="conventional",
        )
        if each.result
        else each
        for each in subjects
    ]


def _with_probability_pits(subjects: Sequence[Subject]) -> list[Subject]:
    """Each scenario's takes the place of its last design, so that a first one stays beside it."""
    shown = list(subjects)
    for place, each in enumerate(subjects):
        if each.probability and all(each.result is not o.result for o in subjects[place + 1 :]):
            title = " · ".join(filter(None, ("Probability pit", each.scenario_name)))
            shown[place] = replace(each, title=title, is_probability_pit=True)
    return shown


def share_of_pits(pit: ProbabilityPit, holders: int) -> str:
    return f"{100 * holders / len(pit):.3g} % ({holders:,} of {len(pit):,} pits)"


def confidence_at(pit: ProbabilityPit, step: int) -> str:
    return f"{100 * pit.holders(step) / len(pit):.3g} % confidence"
