"""What the planner is looking at. All pictures and tables follow this one selection."""

from dataclasses import dataclass, replace
from typing import Any, Literal

from mineplan_gui.app.state.workspace import Event, Workspace
from mineplan_gui.figures import view_settings
from mineplan_gui.figures.block_colouring import colourings, grade_colouring
from mineplan_gui.figures.shown_designs import design_title, one_plan, shown_as
from mineplan_gui.figures.view_settings import (
    Colouring,
    Cut,
    Dig,
    Layer,
    Look,
    Subject,
    SurfaceKind,
)
from mineplan_gui.planning import DesignName
from mineplan_gui.planning.result import Result
from mineplan_gui.project.scenarios import Project

Mode = Literal["single", "pair", "difference"]
Preset = Literal["grades", "phases", "pit"]
# The first sight of a result: each phase's shell, one within the next.
NESTED_SHELLS = Look(phases=(Layer(),), phase_style="shell")


@dataclass(frozen=True)
class Side:
    """One of the two things compared. With no scenario, it follows the current one."""

    design: DesignName
    scenario_id: int | None = None


@dataclass(frozen=True)
class ViewState:
    """The view settings, the two designs compared and the selected block.

    The tables, the list of scenarios and the pit-by-pit graph are of the side that is `in_hand`.
    """

    look: Look = NESTED_SHELLS
    mode: Mode = "pair"
    sides: tuple[Side, Side] = (Side("stochastic"), Side("conventional"))
    in_hand: int = 0
    block: int | None = None


@dataclass(frozen=True)
class Preview:
    """A running scenario's pits with plain phases. It is only drawn: no project holds it."""

    scenario_id: int
    result: Result


class Viewing:
    """The owner of the view state, which it keeps valid as the project changes."""

    def __init__(self, workspace: Workspace) -> None:
        self.changed = Event()
        self.view = ViewState()
        self._workspace = workspace
        self._generation = workspace.generation
        self._look_for_results: Look | None = None
        self._had_designs = False
        self.preview: Preview | None = None
        # The look that a preview gave, and the look and the look for results that it displaced.
        self._displaced: tuple[Look, Look, Look | None] | None = None
        workspace.changed.connect(self._settle)

    @property
    def look(self) -> Look:
        return self.view.look

    @property
    def side(self) -> Side:
        """The one in hand."""
        return self.view.sides[self.view.in_hand]

    @property
    def sides_shown(self) -> tuple[Side, ...]:
        return (self.side,) if self.view.mode == "single" else self.view.sides

    @property
    def can_compare(self) -> bool:
        """Whether there are two things to choose between: designs or scenarios."""
        project = self._workspace.project
        return not project or len(project.scenarios) > 1 or not has_one_plan(project, None)

    def show_side(self, place: int, side: Side) -> None:
        """On the left (0) or the right, and take it in hand. One view shows the side in hand."""
        if self.view.mode == "single":
            self._take(side)
        else:
            self._put(place, side)

    def take_design(self, design: DesignName) -> None:
        self._take(replace(self.side, design=design))

    def _take(self, side: Side) -> None:
        """Where it stands already, if it does, so that the designs keep their order."""
        sides = self.view.sides
        self._put(sides.index(side) if side in sides else self.view.in_hand, side)

    def _put(self, place: int, side: Side) -> None:
        left, right = self.view.sides
        # Another scenario on the right is only there to compare with.
        in_hand = 0 if side.scenario_id and self.view.mode != "single" else place
        self.change(sides=(left, side) if place else (side, right), in_hand=in_hand)

    def change(self, **parts: Any) -> None:
        self.view = replace(self.view, **parts)
        self._settle()

    def change_look(self, **parts: Any) -> None:
        self.change(look=replace(self.look, **parts))

    def select(self, dig: Dig) -> None:
        """Select a phase, shell, period or confidence. Colours that went with the last follow."""
        look, kind = replace(self.look, dig=dig), self.look.colouring.kind
        if kind in (*view_settings.STEPPINGS, self.look.dig.by) and kind != dig.by:
            look = replace(look, colouring=Colouring(dig.by), limits=None)
        self.change(look=look)

    def colour_by(self, colouring: Colouring) -> None:
        """Nested shells would hide the walls that are being coloured, so they go."""
        look = replace(self.look, colouring=colouring, limits=None)
        if _has_nested_shells(look) and colouring.kind != "phase":
            look = replace(look, phases=())
        self.change(look=look)

    def draw_as(self, surface: SurfaceKind) -> None:
        """What would keep a design from being drawn gives way to it."""
        look, subjects = replace(self.look, surface=surface), self.drawn()
        designed = [subject for subject in subjects if subject.designed_pits]
        if surface == "smooth" and not designed:
            look = replace(look, surface="design")  # so that designs are seen once there are some
        if surface == "design" and designed:
            if look.phase_style == "solid" and any(layer.visible for layer in look.phases):
                look = replace(look, phase_style="outline")
            if any(subject.last_phase_dug(look.dig) is None for subject in designed):
                follows = look.colouring.kind == look.dig.by
                colouring = Colouring("phase") if follows else look.colouring
                look = replace(look, dig=Dig(), colouring=colouring)
        self.change(look=look)

    def apply(self, preset: Preset) -> None:
        if subjects := self.drawn():
            self.change(look=_preset_look(preset, subjects[0], self.look))

    def shows(self, preset: Preset) -> bool:
        return any(self.look == _preset_look(preset, each, self.look) for each in self.drawn()[:1])

    def subjects(self) -> list[Subject]:
        """One or two; one until there is a result to compare. None is provisional."""
        return self._subjects(None)

    def drawn(self) -> list[Subject]:
        """The subjects of the 3D view and the sections, which show a preview while there is one."""
        return self._subjects(self.preview)

    @property
    def is_provisional(self) -> bool:
        return any(subject.is_provisional for subject in self.drawn())

    def show_preview(self, preview: Preview) -> None:
        before, self.preview = (self.look, self._look_for_results), preview
        self._settle()
        self._displaced = self.look, *before

    def drop_preview(self) -> None:
        """The look goes back too, unless the planner has changed it since."""
        if self._displaced and self._displaced[0] == self.look:
            _, look, self._look_for_results = self._displaced
            self.view = replace(self.view, look=look)
        self.preview = self._displaced = None
        self._settle()

    def title_of(self, side: Side) -> str:
        project = self._workspace.project
        subject = project and _subject(project, side, None)
        return subject.title if subject else ""

    def steps(self, by: view_settings.Stepping) -> int:
        """The most phases, shells, periods or confidences that any subject has."""
        return max((subject.steps(by) for subject in self.drawn()), default=0)

    def _subjects(self, preview: Preview | None) -> list[Subject]:
        project = self._workspace.project
        if project is None:
            return []
        sides = self.sides_shown
        subjects = [subject for side in sides if (subject := _subject(project, side, preview))]
        scenarios = {side.scenario_id or project.current_id for side in sides}
        is_one_plan = len(scenarios) == 1 and any(one_plan(s.result) for s in subjects if s.result)
        return subjects if any(s.result for s in subjects) and not is_one_plan else subjects[:1]

    def _settle(self) -> None:
        """Keep the view meaningful as projects, scenarios and results come and go."""
        project = self._workspace.project
        if self._generation != self._workspace.generation:
            self._generation, self._look_for_results = self._workspace.generation, None
            self._had_designs = False
            self.view, self.preview, self._displaced = ViewState(mode=self.view.mode), None, None
        if project:
            first, second = (
                s if project.find(s.scenario_id) else Side(s.design) for s in self.view.sides
            )
            self.view = replace(self.view, sides=(first, second))
        if subjects := self.drawn():
            block = self.view.block
            if block is not None and block >= subjects[0].model.grid.cell_count:
                block = None
            self.view = replace(self.view, look=self._fitting_look(subjects), block=block)
        self.changed.emit()

    def _fitting_look(self, subjects: list[Subject]) -> Look:
        look, model = self.look, subjects[0].model
        has_result = any(subject.result for subject in subjects)
        if not has_result and self._look_for_results is None:
            look, self._look_for_results = _preset_look("grades", subjects[0], look), look
        elif has_result and self._look_for_results is not None:
            look, self._look_for_results = self._look_for_results, None
            if model.arcs is not None and look == NESTED_SHELLS:  # it may hold only its pit
                look = Look(phases=(Layer(),))
        if has_result and not any(subject.is_provisional for subject in subjects):
            look = self._clear_of_designs(look, any(subject.designed_pits for subject in subjects))
        steps = max(subject.steps(look.dig.by) for subject in subjects)
        if has_result and not steps:
            look = replace(look, dig=Dig())
        elif has_result and (look.dig.step or 0) > steps:
            look = replace(look, dig=Dig(look.dig.by, steps))
        if not any(look.colouring in colourings(subject) for subject in subjects):
            has_phases = any(subject.steps("phase") for subject in subjects)
            stepped = look.colouring.kind in view_settings.WAYS_TO_DIG and has_phases
            if not has_result or stepped or look.colouring != Colouring("phase"):
                colouring = Colouring("phase") if stepped else grade_colouring(model)
                look = replace(look, colouring=colouring, limits=None)
        if look.cut and look.cut.blocks > model.grid.count[look.cut.axis]:
            look = replace(look, cut=None)
        return look

    def _clear_of_designs(self, look: Look, has_designs: bool) -> Look:
        """Nested shells would hide a design, so they are rims for as long as there is one."""
        had_designs, self._had_designs = self._had_designs, has_designs
        if has_designs and not had_designs and look.phase_style == "shell":
            return replace(look, phase_style="outline")
        if had_designs and not has_designs and look.phase_style == "outline":
            return replace(look, phase_style="shell")
        return look


def has_one_plan(project: Project, scenario_id: int | None) -> bool:
    """Of a scenario, or else the current one. Until it is run, its model tells."""
    scenario = project.find(scenario_id) or project.current
    if result := project.results.get(scenario.id):
        return one_plan(result) is not None
    source = project.source_for(scenario.study)
    return source is not None and source.model.realizations == 1


def _has_nested_shells(look: Look) -> bool:
    return look.phase_style == "shell" and set(look.phases) == {Layer()}


def _subject(project: Project, side: Side, preview: Preview | None) -> Subject | None:
    scenario = project.find(side.scenario_id) or project.current
    early = preview.result if preview and preview.scenario_id == scenario.id else None
    if result := early or project.results.get(scenario.id):
        design = shown_as(result, side.design)
        title = design_title(result, design) + view_settings.PROVISIONAL * bool(early)
        title += f" · {scenario.name}" if len(project.scenarios) > 1 else ""
        return Subject(
            title, result.model, result.study, result, design, is_provisional=bool(early)
        )
    source = project.source_for(scenario.study)
    return Subject(scenario.name, source.model, scenario.study) if source else None


def _preset_look(preset: Preset, subject: Subject, present: Look) -> Look:
    """The choice of surface stays as it is."""
    look = Look(surface=present.surface)
    if preset == "grades":
        colouring, holes = grade_colouring(subject.model), subject.model.simulation is not None
        ground = view_settings.SEE_THROUGH
        blocks = ground if holes else Layer()  # the best of the holes are inside the ore
        look = replace(look, dig=Dig("phase", 0), colouring=colouring)
        return replace(look, ground=ground, blocks=blocks, holes=holes)
    if preset == "phases":
        return replace(look, phases=(Layer(),), cut=Cut(1, subject.middle[1]))
    return look
