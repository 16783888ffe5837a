"""The one search for a design's sizes, final pit and width: whole cones, then single blocks."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Floats, Ints
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.phases.aim import Aim
from mineplan_gui.planning.phases.annealing import Effort, WallSearch
from mineplan_gui.planning.phases.cone_ground import ConeGround
from mineplan_gui.planning.phases.cones import ConeSearch
from mineplan_gui.planning.phases.design import design_from_phases, sequential_npv
from mineplan_gui.planning.phases.mining_width import NO_WIDTH, narrow_tonnes, square_of
from mineplan_gui.planning.phases.pit_blocks import PitBlocks
from mineplan_gui.planning.phases.tonnage_targets import divide_pit
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.schedule.calendar import MOST_PERIODS, Calendar
from mineplan_gui.progress import Progress
from mineplan_gui.settings.phases import DEFAULT_PHASES

STAGE = "Refining the phases"
_MOST_NARROW = 0.01  # of the rock; past it, the walls are searched again with more work
_FREE_REACH = (3, 3)  # the blocks by which a free wall may move outward where there is no width


class Phasing(NamedTuple):
    """Each cell's phase, and the mean NPV that the design would have without its width."""

    phase: Ints
    npv_without_width: float | None = None


def is_refined(mine: Mine, name: DesignName) -> bool:
    """Whether the study gives the search anything to do for this design."""
    phases = mine.study.phases
    if name == "conventional" and phases.surfaces:
        return False
    if square_of(mine.grid, phases.min_width) != NO_WIDTH:
        return True
    is_sized = phases.sizing == "npv" and Calendar.of(mine.study) is not None
    return (is_sized or phases.is_steered) and not (name == "conventional" and phases.shells)


@dataclass(frozen=True, eq=False)
class PhaseSearch:
    """The search for one design. `plain` has each cell's phase by the design's own method."""

    aim: Aim
    plain: Ints

    @classmethod
    def of(cls, name: DesignName, pit: PitBlocks, plain: Ints, progress: Progress) -> PhaseSearch:
        phases = pit.mine.study.phases
        if name == "conventional" and not phases.shells and not _is_as_asked(pit, plain):
            own = pit.part(pit.labels(plain) <= plain.max())
            plain = divide_pit(own, progress.silent(), name)
        return cls(Aim(name, pit, int(plain.max()), progress), plain)

    def run(self, progress: Progress) -> Phasing:
        aim, square = self.aim, self._square
        progress.report(STAGE)
        found, rest = None, progress
        if aim.pit.mine.model.arcs is None and not aim.is_by_hand:
            laid_out, rest = self._laid_out(progress.part(0.0, 0.6)), progress.part(0.85, 1.0)
            effort = Effort.after_cones(square)
            found = self._walls(laid_out, square, effort, progress.part(0.6, 0.85))
            if found is not None and self._is_too_narrow(found):
                found = self._walls(laid_out, square, effort.redoubled(), rest.part(0.0, 0.9))
        if found is None:
            found = self._walls(self.plain, square, Effort.alone(square), rest.part(0.0, 0.9))
        found = self.plain if found is None else found
        if square != NO_WIDTH:
            return Phasing(found, self._npv_without_width(found, rest.part(0.9, 1.0)))
        return Phasing(found if aim.steering else self._best([self.plain, found], rest))

    def starts_from(self, other: Ints, progress: Progress) -> list[Ints]:
        """What this design can make of another's phases: those themselves, if it may have them."""
        aim, found = self.aim, []
        own, phases = self.plain > 0, aim.pit.mine.study.phases
        if other.max() != aim.count:
            return []
        if not (aim.is_wall_free or np.array_equal(own, other > 0)):
            other = np.where(other > 0, other, aim.count) * own
        elif not phases.shells:
            blocks = self._around(other, NO_WIDTH, progress)
            found = [other] * phases.allows(blocks.usage(other[blocks.cells], aim.count))
        moved = self._walls(other, self._square, Effort.after_cones(self._square), progress)
        return found if moved is None else [*found, moved]

    @cached_property
    def _square(self) -> tuple[int, int]:
        mine = self.aim.pit.mine
        return square_of(mine.grid, mine.study.phases.min_width)

    @cached_property
    def _policy(self) -> Floats:
        """Each step begins with the cut-offs that the last one found."""
        return np.zeros(1 + MOST_PERIODS)

    def _laid_out(self, progress: Progress) -> Ints:
        pit = self.aim.pit
        shells = np.unique(pit.shells(progress.silent()), return_inverse=True)[1] + 1
        search = ConeSearch(ConeGround(self.aim, shells, self._square), pit.labels(self.plain))
        labels, self._policy[:] = search.run(STAGE, progress)
        phase = pit.phase(labels, self.aim.count)
        return phase if phase.max() == self.aim.count else self.plain

    def _walls(
        self, phase: Ints, square: tuple[int, int], effort: Effort, progress: Progress
    ) -> Ints | None:
        """The best phases near these; None if all that were met pass a limit."""
        blocks = self._around(phase, square, progress)
        best = WallSearch(self.aim, blocks, blocks.labels(phase), square, self._policy).run(
            effort, STAGE, progress
        )
        return None if best is None else blocks.phase(best, self.aim.count)

    def _around(self, phase: Ints, square: tuple[int, int], progress: Progress) -> PitBlocks:
        """The pit, and the ground beyond its walls into which they may move."""
        from scipy import ndimage  # slow to import

        mine, near = self.aim.pit.mine, phase > 0
        if square == NO_WIDTH and self.aim.is_wall_free:
            square = _FREE_REACH
        if square != NO_WIDTH:
            reach = (3, 2 * square[0] - 1, 2 * square[1] - 1)
            near = ndimage.maximum_filter(near.reshape(mine.grid.shape), reach).ravel()
        cells = mine.constraints.candidates(near & mine.model.rock)
        return PitBlocks.of(mine, self.aim.name, cells, progress)

    def _is_too_narrow(self, phase: Ints) -> bool:
        model = self.aim.pit.mine.model
        narrow = narrow_tonnes(model, phase, self._square).sum()
        return bool(narrow > _MOST_NARROW * model.tonnes[phase > 0].sum())

    def _best(self, candidates: list[Ints], progress: Progress) -> Ints:
        mine, name, silent = self.aim.pit.mine, self.aim.name, progress.silent()
        return max(candidates, key=lambda phase: sequential_npv(mine, phase, name, silent))

    def _npv_without_width(self, found: Ints, progress: Progress) -> float | None:
        """Of the plain phases; or, where they would be searched, of these with the width let go."""
        aim, phase = self.aim, self.plain
        if aim.is_sized or aim.steering:
            freed = self._walls(found, NO_WIDTH, Effort.to_let_go(), progress)
            phase = found if freed is None else freed
        npv = design_from_phases(aim.pit.mine, phase, aim.name, progress.silent()).npv
        return float(npv.mean[0]) if npv else None


def _is_as_asked(pit: PitBlocks, phase: Ints) -> bool:
    """Whole shells may make too few phases, or ones that pass their limits."""
    phases, count = pit.mine.study.phases, int(phase.max())
    if not phases.has_limits:
        return count == (phases.count or DEFAULT_PHASES)
    return phases.allows(pit.usage(phase[pit.cells], count))
