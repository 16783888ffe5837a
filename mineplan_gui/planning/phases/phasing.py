"""From a design's first phases to its finished ones, in the same steps for both designs."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mineplan_gui.arrays import Ints
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.study import Study
from mineplan_gui.planning.accounting import design_from_phases
from mineplan_gui.planning.phases.relaxation import Frontier
from mineplan_gui.planning.phases.reshaping import sized_for_npv, widened
from mineplan_gui.planning.phases.widths import NO_WIDTH, narrow_tonnes, piece_counts, square_of
from mineplan_gui.planning.result import Design, DesignName, Shapes
from mineplan_gui.progress import Progress


class Phasing(NamedTuple):
    """Each cell's phase, and the mean NPV that the phases had before they were widened."""

    phase: Ints
    npv_without_width: float | None = None


def reshaped(
    model: BlockModel, study: Study, name: DesignName, phase: Ints, progress: Progress
) -> Phasing:
    square = square_of(model.grid, study.phases.min_width)
    is_sized = study.phases.sizing == "npv" and not (name == "conventional" and study.phases.shells)
    middle = (1.0 if square == NO_WIDTH else 0.4) * is_sized
    if is_sized:
        phase = sized_for_npv(model, study, name, phase, progress.part(0.0, middle))
    if square == NO_WIDTH:
        return Phasing(phase)
    progress = progress.part(middle, 1.0)
    progress.report(f"Valuing the {name} phases without the width")
    npv = design_from_phases(model, study, phase, name, progress.part(0.0, 0.1)).npv
    phase = widened(model, study, name, phase, square, progress.part(0.1, 1.0))
    return Phasing(phase, float(npv.mean[0]) if npv else None)


def finished(
    model: BlockModel,
    study: Study,
    name: DesignName,
    phasing: Phasing,
    frontier: Frontier,
    progress: Progress,
) -> Design:
    """Scheduled, valued and measured."""
    phase = phasing.phase
    design = design_from_phases(model, study, phase, name, progress)
    shapes = Shapes(
        np.interp(design.phases.tonnes.cumsum(), *frontier),
        narrow_tonnes(model, phase, square_of(model.grid, study.phases.min_width)),
        piece_counts(model.grid, phase),
        phasing.npv_without_width,
        *frontier,
    )
    return replace(design, shapes=shapes)
