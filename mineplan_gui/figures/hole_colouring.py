"""Colouring drillholes by grade, on the scale of the blocks."""

from dataclasses import dataclass, replace

import numpy as np

from mineplan_gui.arrays import AnyArray
from mineplan_gui.figures.block_colouring import Attribute, FilterLimits, attribute_of
from mineplan_gui.figures.palette import LEAN_HOLE
from mineplan_gui.figures.picture_cache import PictureCache
from mineplan_gui.figures.tables.table import readable
from mineplan_gui.figures.view_settings import Colouring, Look, Subject
from mineplan_gui.model.drillholes import Samples
from mineplan_gui.model.units import element_label
from mineplan_gui.progress import Progress


@dataclass(frozen=True, eq=False)
class HoleColouring:
    """The colours of an element's assays. Those outside the filter are grey.

    `scale` is the blocks' own where they show that grade, and then it `is_shared`.
    """

    element: str
    scale: Attribute
    limits: FilterLimits
    is_shared: bool

    @classmethod
    def of(
        cls,
        subject: Subject,
        look: Look,
        blocks: Attribute,
        cache: PictureCache,
        progress: Progress,
    ) -> HoleColouring | None:
        """None where there are no holes, or they are not wanted."""
        if not look.holes or subject.model.simulation is None:
            return None
        grades, (kind, name) = subject.model.grades, (look.colouring.kind, look.colouring.name)
        if name in grades and kind in ("etype", "realization"):
            return cls(name, blocks, look.limits or blocks.usual_limits, is_shared=True)
        element = name if name in grades else next(iter(grades))
        scale = attribute_of(subject, Look(colouring=Colouring("etype", element)), cache, progress)
        sold = subject.study.economics.elements.get(element)
        title = f"{element_label(element)} in holes" + (f" ({sold.grade_unit})" if sold else "")
        return cls(element, replace(scale, title=title), scale.usual_limits, is_shared=False)

    @property
    def grey_label(self) -> str:
        low, high = self.limits
        sides = (("below", low), ("above", high))
        outside = [f"{side} {readable(limit)}" for side, limit in sides if limit is not None]
        return f"Holes {' or '.join([*outside, 'not assayed'])}"

    def colours(self, samples: Samples) -> AnyArray:
        """Rows of RGB bytes."""
        assays = replace(self.scale, per_cell=samples.grades[self.element])
        return assays.colours(np.arange(len(samples)), self.limits, LEAN_HOLE)
