"""Planning one model under many settings, and keeping only the headline figures of each."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mineplan_gui.errors import InputError, out_of_memory
from mineplan_gui.parallel.workers import Threads
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.both_designs import design_both
from mineplan_gui.planning.economics.block_values import value_settings
from mineplan_gui.planning.phases.design import Design
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.pit_design.pit_designs import PitDesigns
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.schedule.methods import is_searched
from mineplan_gui.progress import Progress
from mineplan_gui.project.sweeps.variations import Values
from mineplan_gui.settings.study import Study

_MOST_IN_A_BATCH = 4


class Headline(NamedTuple):
    """One design's main figures. Without a schedule it has no periods and no NPV."""

    npv_mean: float | None
    npv_p10: float | None
    npv_p90: float | None
    npv_etype: float | None
    expected_value: float
    etype_value: float
    tonnes: float
    ore_tonnes: float
    phases: int
    periods: int | None

    @classmethod
    def of(cls, design: Design) -> Headline:
        phases, npv = design.phases, design.npv
        npvs = {name: float(value[0]) for name, value in npv.statistics().items()} if npv else {}
        return cls(
            npvs.get("mean"),
            npvs.get("p10"),
            npvs.get("p90"),
            npvs.get("etype"),
            float(phases.cash.mean.sum()),
            float(phases.cash.etype.sum()),
            float(phases.tonnes.sum()),
            float(phases.ore.mean.sum()),
            len(phases),
            None if design.periods is None else len(design.periods),
        )

    @property
    def worth(self) -> float:
        """Mean NPV, or else expected value."""
        return self.expected_value if self.npv_mean is None else self.npv_mean


class DesignedHeadline(NamedTuple):
    """A final pit with its benches and ramps: rock, and undiscounted means of ore and value."""

    expected_value: float
    tonnes: float
    ore_tonnes: float


class CaseResult(NamedTuple):
    """A case's designs and warnings; or no designs, and a `message` that says why.

    It has `pit_designs` only in a sweep that varies their settings.
    """

    designs: dict[DesignName, Headline]
    message: str = ""
    pit_designs: dict[DesignName, DesignedHeadline] | None = None

    @classmethod
    def of(cls, result: Result) -> CaseResult:
        designs = {name: Headline.of(design) for name, design in result.designs.items()}
        own = (warning for warning in result.warnings if warning not in result.model.warnings)
        pit_designs = None
        if found := result.analysis(PitDesigns):
            pit_designs = {
                name: DesignedHeadline(**final.reconciliation.summary())
                for name in designs
                for final in found.phases(name)[-1:]
            }
        return cls(designs, " ".join(own), pit_designs)

    @classmethod
    def failure(cls, error: Exception) -> CaseResult:
        if isinstance(error, InputError):
            return cls({}, str(error))
        if isinstance(error, MemoryError):
            return cls({}, str(out_of_memory()))
        return cls({}, f"Mineplan failed on this case ({type(error).__name__}: {error}).")


def is_plain(study: Study) -> bool:
    """Whether it searches for nothing, and leaves every block to go where it pays best."""
    by_hand = any(process.cut_off for process in study.economics.processes.values())
    return not (is_searched(study) or study.phases.moves_walls or by_hand)


def batches(studies: Sequence[Study]) -> Iterator[list[int]]:
    """The studies' places, with those that share pits together.

    A batch is reported only as a whole, so it is short, and a study that searches goes alone.
    """
    alike: dict[str, list[int]] = {}
    for place, study in enumerate(studies):
        if study.pit_design or not is_plain(study):
            yield [place]
        else:
            alike.setdefault(repr((value_settings(study.economics), study.slopes)), []).append(
                place
            )
    for places in alike.values():
        for start in range(0, len(places), _MOST_IN_A_BATCH):
            yield places[start : start + _MOST_IN_A_BATCH]


def plan_batch(shared: Mine, studies: Sequence[Study], progress: Progress) -> list[CaseResult]:
    """A task. Each study takes over what the last one solved; one that fails stops no other."""
    outcomes, earlier, mine = [], None, Mine.of(shared.model, studies[0], shared.surfaces)
    for study in studies:
        try:
            mine = mine.under(study)
            earlier = design_both(mine, progress, earlier)
            outcomes.append(CaseResult.of(_with_pit_designs(earlier, mine, progress)))
        except Exception as error:
            progress.check()
            outcomes.append(CaseResult.failure(error))
    return outcomes


def _with_pit_designs(result: Result, mine: Mine, progress: Progress) -> Result:
    if result.study.pit_design is None:
        return result
    return result.with_analyses({"pit_design": PitDesigns.of(result, mine, Threads(1), progress)})


class SweepRow(NamedTuple):
    """One case of a sweep, counted from 1. `is_resumed` says that it came from the record."""

    case: int
    values: Values
    outcome: CaseResult
    is_resumed: bool = False
