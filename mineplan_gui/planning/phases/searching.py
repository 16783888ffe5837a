"""A search for better phases by simulated annealing. The same input gives the same phases."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Ints
from mineplan_gui.model.phases import Phases
from mineplan_gui.planning.phases.annealing import EXCESS, MOVED, NARROW, NPV, Layout, anneal, paint
from mineplan_gui.planning.phases.layouts import Board
from mineplan_gui.planning.phases.outlook import Outlook
from mineplan_gui.planning.phases.widths import lesser_pieces
from mineplan_gui.progress import Progress

_ROUNDS = 200
_MARKS = (0.0, 0.75, 1.0)  # where in the search each of the narrow charges holds
_EXCESS_CHARGE = 2.0  # as a multiple of the charge for a narrow tonne
# While sizes stray, their charge rises by a step each round. At the end it is at its firmest.
_STRAY_SHARE, _FIRMING_STEP, _FIRMING_ROUNDS, _FIRM = 0.002, 1.25, 20, 20.0
_CRUMB_SHARE = 0.02  # of an equal share of the pit's blocks


class Effort(NamedTuple):
    """Tuples run from the start to the end. Charges and temperatures are in mean worths: of a
    tonne of the pit, and of a block. Work is counted, not timed, so every machine ends alike.
    """

    work_per_cell: float
    most_work: float
    narrow_charges: tuple[float, float, float]
    temperatures: tuple[float, float]
    crumb_charge: float  # per block of a crumb

    @classmethod
    def for_npv(cls) -> "Effort":
        return cls(2e5, 2.5e9, (1.0, 1.0, 1.0), (0.06, 0.001), 0.01)

    @classmethod
    def for_width(cls, square: tuple[int, int]) -> "Effort":
        return cls(1.2e5, 1.5e10, (0.5, 3.0, 10.0), (0.5 * max(square), 0.15), 30.0)


@dataclass(frozen=True, eq=False)
class Search:
    """`rate` is the mean worth of a tonne. No result passes the limits that `phases` has."""

    outlook: Outlook
    board: Board
    rate: float
    phases: Phases | None

    def run(self, labels: Ints, effort: Effort, stage: str, progress: Progress) -> Ints | None:
        """The best labels that were met; None if all of them passed a limit."""
        board, layout = self.board, self.board.layout(labels)
        work = min(effort.work_per_cell * len(labels), effort.most_work) / _ROUNDS
        along = np.interp(np.linspace(0, 1, _ROUNDS), _MARKS, np.log(effort.narrow_charges))
        charges = np.exp(along) * self.rate
        temperatures = np.geomspace(*effort.temperatures, _ROUNDS) * self._block_worth
        final = charges[-1], charges[-1] * _EXCESS_CHARGE * _FIRM
        best, best_score, firmness = None, -np.inf, 1.0
        for index in range(_ROUNDS + 1):
            if (score := self._score(layout, final)) > best_score:
                best, best_score = board.labels(layout), score
            if index < _ROUNDS:
                progress.report(stage, index / _ROUNDS)
                strays = layout.figures[EXCESS] > _STRAY_SHARE * layout.totals[1:-1, 1].sum()
                firmness *= _FIRMING_STEP if strays else 1 / _FIRMING_STEP
                least = _FIRM if index >= _ROUNDS - _FIRMING_ROUNDS else 1.0
                firmness = min(max(firmness, least), _FIRM)
                now = charges[index], charges[index] * _EXCESS_CHARGE * firmness
                state = board.ground, board.aims, layout, board.notes
                anneal(*state, work, self._largest_move, now, temperatures[index])
        return None if best is None else self._without_crumbs(best, effort, final, progress)

    @cached_property
    def _block_worth(self) -> float:
        tonnes = self.outlook.tonnes
        return self.rate * float(tonnes[tonnes > 0].mean() if tonnes.any() else 1.0)

    @cached_property
    def _largest_move(self) -> int:
        """A few blocks on every bench: a move on the floor may shift a wall up to the ground."""
        ground = self.board.ground
        return max(200, 3 * max(ground.square) * len(ground.in_box))

    def _score(self, layout: Layout, charges: tuple[float, float]) -> float:
        figures = layout.figures
        score = figures[NPV] - figures[MOVED] - np.dot(charges, figures[[NARROW, EXCESS]])
        totals = layout.totals[1:-1]
        usage = np.column_stack([totals[:, 1], totals[:, 2:].sum(axis=1)])
        return float(score) if self.phases is None or self.phases.allows(usage) else -np.inf

    def _without_crumbs(
        self, labels: Ints, effort: Effort, charges: tuple[float, float], progress: Progress
    ) -> Ints:
        """Hand each small piece to whichever phase takes it at least cost, if that is small."""
        board, outlook, layout = self.board, self.outlook, self.board.layout(labels)
        phase = outlook.phase(labels, board.count)
        largest = max(_CRUMB_SHARE * np.count_nonzero(phase) / board.count, 1)
        crumbs = [each for each in lesser_pieces(outlook.model.grid, phase) if len(each) <= largest]
        for crumb in crumbs:
            progress.check()
            cells = np.searchsorted(outlook.cells, crumb)
            allowance = effort.crumb_charge * len(cells) ** 0.5 * self._block_worth
            self._hand_over(layout, cells, labels[cells[0]], charges, allowance)
        return board.labels(layout) if np.isfinite(self._score(layout, charges)) else labels

    def _hand_over(
        self, layout: Layout, cells: Ints, own: int, charges: tuple[float, float], allowance: float
    ) -> None:
        board, ground = self.board, self.board.ground
        cells = cells[layout.labels[ground.positions[cells]] == own]
        steps = np.concatenate([np.eye(3, dtype=int), -np.eye(3, dtype=int)])
        beside = ground.in_box[tuple((ground.places[cells, None] + steps).T)].ravel()
        others = np.where(beside < 0, board.count + 1, layout.labels[ground.positions[beside]])
        for share in (0.0, 0.1, 0.3, 1.0):
            for label in np.unique(others[others != own]).tolist():
                board.notes.cells[: len(cells)] = cells
                move = len(cells), label, len(cells) + self._largest_move
                if paint(ground, board.aims, layout, board.notes, move, charges, share * allowance):
                    return
