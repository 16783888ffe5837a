"""Every command of the window: its text, its keys, what it does and when it can."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from mineplan_gui.app import dialogs
from mineplan_gui.app.actions import Command
from mineplan_gui.app.camera_controls import CameraControls
from mineplan_gui.app.dock_layout import DockLayout
from mineplan_gui.app.exporting.files import Exports
from mineplan_gui.app.exporting.pictures import Pictures
from mineplan_gui.app.manual import Manual
from mineplan_gui.app.open_and_save import Documents
from mineplan_gui.app.pages.view_3d import ScenePage
from mineplan_gui.app.panels.dig_slider import DigBar
from mineplan_gui.app.scenario_runner import ScenarioRunner
from mineplan_gui.app.state.context import Context
from mineplan_gui.app.state.viewing import Mode, Preset
from mineplan_gui.app.state.workspace import Workspace
from mineplan_gui.app.sweep_and_check_commands import SweepAndCheckCommands
from mineplan_gui.app.widgets.controls import plain_entry
from mineplan_gui.app.widgets.table_view import TableView
from mineplan_gui.app.widgets.theme_and_icons import THEMES
from mineplan_gui.bundled import EXAMPLE_STUDY
from mineplan_gui.figures.shown_designs import one_plan
from mineplan_gui.planning import DESIGNS, DesignName
from mineplan_gui.planning.pit_design.pit_designs import PitDesigns
from mineplan_gui.project.camera import STANDARD_VIEWS

# Wraps a command so that it runs only once what is being typed has been applied and found valid.
AfterCommit = Callable[[Callable[[], object]], Callable[[], None]]
MODE_TEXTS: dict[Mode, str] = {
    "single": "&One view",
    "pair": "&Two views",
    "difference": "&Difference",
}
PRESET_TEXTS: dict[Preset, tuple[str, str]] = {
    "grades": ("&Grades", "Show the block model by grade"),
    "phases": ("P&hases", "Show the phases, cut open"),
    "pit": ("&Ultimate pit", "Show the ground with the pit dug in it"),
}


def file_commands(
    context: Context,
    documents: Documents,
    runner: ScenarioRunner,
    after_commit: AfterCommit,
    close: Callable[[], object],
) -> dict[str, Command]:
    def of_project(text: str, run: Callable[[], object], keys: str = "", icon: str = "") -> Command:
        return Command(text, after_commit(run), keys, icon, enabled=lambda: context.project)

    return {
        "open": Command(
            "&Open…",
            documents.choose_and_open,
            "Ctrl+O",
            "open",
            "Open a project, a study, a block model or drillholes",
        ),
        "new_from_holes": Command(
            "&New from drillholes…", documents.new_from_holes, "Ctrl+Shift+N"
        ),
        "edit_holes": Command(
            "Edit the s&imulation…",
            after_commit(documents.edit_holes),
            enabled=lambda: context.project and context.project.current.study.model.drillholes,
        ),
        "example": Command("Open the e&xample", partial(documents.open, EXAMPLE_STUDY)),
        "reload": of_project("Read the &model again", runner.read_model),
        "save": of_project("&Save project", documents.save, "Ctrl+S", "save"),
        "save_as": of_project("Save project &as…", documents.save_as, "Ctrl+Shift+S"),
        "quit": Command("&Quit", close, "Ctrl+Q"),
        "export_study": of_project("Scenario as a s&tudy…", documents.export_study),
    }


def edit_commands(
    workspace: Workspace, table: TableView, find_setting: Callable[[], None]
) -> dict[str, Command]:
    def of_history(
        verb: str, run: Callable[[], None], keys: str, step: Callable[[], str]
    ) -> Command:
        def text() -> str:
            return f"&{verb} {plain_entry(step())}".strip()

        return Command(text, run, keys, verb.lower(), verb, enabled=step)

    return {
        "undo": of_history("Undo", workspace.undo, "Ctrl+Z", lambda: workspace.undo_text),
        "redo": of_history(
            "Redo", workspace.redo, "Ctrl+Y; Ctrl+Shift+Z", lambda: workspace.redo_text
        ),
        "find_setting": Command(
            "&Find a setting", find_setting, "Ctrl+F", enabled=lambda: workspace.project
        ),
        "copy_table": Command(
            "&Copy table", table.copy_all, "Ctrl+Shift+C", enabled=lambda: table.table.row_count
        ),
    }


def export_commands(context: Context, exports: Exports, pictures: Pictures) -> dict[str, Command]:
    def of_result(text: str, run: Callable[[], None]) -> Command:
        return Command(text, run, enabled=lambda: context.result)

    def plan() -> DesignName | None:
        return one_plan(context.result) if context.result else None

    def of_design(design: DesignName, what: str, export: Callable[[DesignName], None]) -> Command:
        return Command(
            lambda: f"{what.capitalize()}…" if plan() else f"{design.capitalize()} {what}…",
            partial(export, design),
            enabled=lambda: context.result,
            offered=lambda: plan() in (None, design),
        )

    return {
        "report": Command(
            "Export re&port…",
            exports.report,
            "Ctrl+P",
            "report",
            "Export a PDF report",
            exports.solved,
        ),
        "export_workbook": Command("Excel &workbook…", exports.workbook, enabled=exports.solved),
        "export_blocks": of_result("&Block model with phases…", exports.blocks),
        **{
            f"export_{design}": of_design(design, "surfaces", exports.surfaces)
            for design in DESIGNS
        },
        **{
            f"export_{design}_design": replace(
                of_design(design, "pit design", exports.pit_design),
                enabled=lambda: context.result and context.result.analysis(PitDesigns),
            )
            for design in DESIGNS
        },
        "export_results": of_result("&Result files…", exports.results),
        "screenshot": Command(
            "Save pi&cture…",
            pictures.save,
            "F12",
            "camera",
            "Save or copy the picture",
            pictures.has_picture,
        ),
        "copy_picture": Command(
            "Copy &picture", pictures.copy, "Shift+F12", enabled=pictures.has_picture
        ),
        "save_viewpoints": Command(
            "Save all &viewpoints…",
            pictures.save_viewpoints,
            enabled=lambda: pictures.has_scene() and context.project and context.project.viewpoints,
        ),
        "save_dig": Command(
            "Save the &dig as an animation…",
            pictures.save_dig,
            enabled=lambda: pictures.has_scene() and context.viewing.steps("phase"),
        ),
    }


def scenario_commands(
    context: Context,
    runner: ScenarioRunner,
    sweep_and_check: SweepAndCheckCommands,
    after_commit: AfterCommit,
    rename: Callable[[], None],
) -> dict[str, Command]:
    workspace = context.workspace

    def count() -> int:
        return len(context.project.scenarios) if context.project else 0

    return {
        "new": Command(
            "&New scenario",
            after_commit(workspace.new_scenario),
            "Ctrl+N",
            "add",
            "New scenario, from the first one's settings",
            count,
        ),
        "duplicate": Command(
            "&Duplicate scenario",
            after_commit(workspace.duplicate_scenario),
            "Ctrl+D",
            "duplicate",
            enabled=count,
        ),
        "rename": Command("Rena&me scenario", rename, "F2", "rename", enabled=count),
        "delete": Command(
            "De&lete scenario", workspace.delete_scenario, "", "delete", enabled=lambda: count() > 1
        ),
        "run": Command(
            "&Run",
            after_commit(runner.run_current),
            "F5",
            "run",
            "Run this scenario",
            count,
            icon_colour="#009E73",
        ),
        "run_all": Command(
            "Run &all",
            after_commit(runner.run_all),
            "Ctrl+F5",
            "run_all",
            "Run all scenarios that are not up to date",
            count,
        ),
        "cancel": Command(
            "&Cancel",
            runner.cancel,
            "Shift+F5",
            "cancel",
            "Stop the work in hand",
            lambda: context.solver.keys or context.exports.keys or context.graphs.keys,
        ),
        "rerun": Command(
            "Rerun &on every change",
            runner.toggle_rerun,
            "",
            "rerun",
            checked=lambda: runner.reruns_on_change,
        ),
        "sweep": Command("&Sweep…", after_commit(sweep_and_check.sweep), enabled=count),
        "cluster": Command("Cl&uster…", sweep_and_check.choose_cluster),
        "check": Command(
            "C&heck this result",
            sweep_and_check.check_result,
            "",
            "check",
            "Check this result by other methods",
            lambda: context.result,
        ),
    }


def view_commands(
    context: Context, scene: ScenePage, dig: DigBar, show_preset: Callable[[Preset], None]
) -> dict[str, Command]:
    viewing = context.viewing

    def has_results() -> bool:
        return any(subject.result for subject in viewing.drawn())

    def mode_command(mode: Mode, key: int) -> Command:
        run = partial(viewing.change, mode=mode)
        return Command(
            MODE_TEXTS[mode],
            run,
            f"Ctrl+{key}",
            mode,
            enabled=lambda: has_results() or (context.project and context.project.results),
            offered=lambda: viewing.can_compare,
            checked=lambda: viewing.view.mode == mode,
        )

    def preset_command(preset: Preset, key: int) -> Command:
        text, tip = PRESET_TEXTS[preset]
        enabled = viewing.subjects if preset == "grades" else has_results
        run = partial(show_preset, preset)
        return Command(
            text,
            run,
            f"F{key}",
            preset,
            tip,
            lambda: scene.view and enabled(),
            partial(viewing.shows, preset),
        )

    def can_dig() -> bool:
        return dig.isVisible() and has_results()

    return {
        **{f"mode.{mode}": mode_command(mode, key) for key, mode in enumerate(MODE_TEXTS, 1)},
        **{
            f"preset.{preset}": preset_command(preset, key)
            for key, preset in enumerate(PRESET_TEXTS, 6)
        },
        "dig.next": Command("&Next step", partial(dig.step, 1), "Alt+Right", enabled=can_dig),
        "dig.back": Command("Step &back", partial(dig.step, -1), "Alt+Left", enabled=can_dig),
        "dig.play": Command(
            "&Play", dig.toggle_play, "Ctrl+Space", enabled=can_dig, checked=lambda: dig.is_playing
        ),
    }


def layout_commands(
    context: Context, docks: DockLayout, use_theme: Callable[[str], None]
) -> dict[str, Command]:
    def theme_command(name: str) -> Command:
        run = partial(use_theme, name)
        return Command(THEMES[name], run, checked=lambda: context.theme == name)

    def dock_command(name: str) -> Command:
        is_view = name == "view"
        return Command(
            docks[name].windowTitle(),
            partial(docks.toggle, name),
            "F4" * is_view,
            "layers" * is_view,
            "Colours, layers and the cutting plane" * is_view,
            partial(docks.may_toggle, name),
            lambda: not docks[name].isHidden(),
        )

    return {
        **{f"theme.{name}": theme_command(name) for name in THEMES},
        **{f"dock.{name}": dock_command(name) for name in docks},
        "reset_layout": Command("&Reset the layout", docks.reset),
    }


def camera_commands(context: Context, camera: CameraControls) -> dict[str, Command]:
    scene = camera.scene

    def has_3d() -> object:
        return scene.view and context.project

    def standard(name: str, key: int) -> Command:
        return Command(name, partial(camera.look_from, name), f"Alt+{key}", enabled=has_3d)

    return {
        **{f"look.{name}": standard(name, key) for key, name in enumerate(STANDARD_VIEWS, 1)},
        "fit": Command(
            "&Fit the pit", partial(camera.look_from, None), "Ctrl+0", "fit", enabled=has_3d
        ),
        "orthographic": Command(
            "&Orthographic",
            camera.toggle_orthographic,
            "Alt+0",
            enabled=has_3d,
            checked=lambda: scene.view and scene.view.viewpoint.orthographic,
        ),
        "axes": Command(
            "&Axes",
            camera.toggle_axes,
            enabled=has_3d,
            checked=lambda: scene.view and scene.view.shows_axes,
        ),
        "save_viewpoint": Command("&Save viewpoint…", camera.save_viewpoint, enabled=has_3d),
    }


def help_commands(parent: QWidget, data_folder: Path) -> dict[str, Command]:
    return {
        "guide": Command("&Guide", Manual(parent).show, "F1"),
        "about": Command("&About Mineplan", partial(dialogs.show_about, parent, data_folder)),
    }
