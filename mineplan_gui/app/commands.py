"""Every command of the window: its text, its keys, what it does and when it can."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from mineplan_gui.app import help_dialogs
from mineplan_gui.app.actions import Command
from mineplan_gui.app.state.viewing import Mode, Preset
from mineplan_gui.app.theme import THEMES
from mineplan_gui.app.widgets.controls import plain_entry
from mineplan_gui.planning import DESIGNS
from mineplan_gui.project.camera import STANDARD_VIEWS

if TYPE_CHECKING:
    from mineplan_gui.app.window import Window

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


def commands(window: "Window") -> dict[str, Command]:
    groups = (_file, _exports, _scenarios, _view, _camera, _help)
    return {name: command for group in groups for name, command in group(window).items()}


def _file(window: "Window") -> dict[str, Command]:
    context, documents, workspace = window.context, window.documents, window.context.workspace
    settled = window.settled

    def has_project() -> object:
        return context.project

    return {
        "open": Command(
            "&Open…",
            documents.choose_and_open,
            "Ctrl+O",
            "open",
            "Open a project, a study or a block model",
        ),
        "example": Command("Open the e&xample", documents.open_example),
        "reload": Command(
            "Read the &model again", settled(window.runner.read_model), enabled=has_project
        ),
        "save": Command(
            "&Save project", settled(documents.save), "Ctrl+S", "save", enabled=has_project
        ),
        "save_as": Command(
            "Save project &as…", settled(documents.save_as), "Ctrl+Shift+S", enabled=has_project
        ),
        "quit": Command("&Quit", window.close, "Ctrl+Q"),
        "undo": Command(
            lambda: plain_entry(f"Undo {workspace.undo_text}").replace("Undo", "&Undo", 1).strip(),
            workspace.undo,
            "Ctrl+Z",
            "undo",
            "Undo",
            lambda: workspace.undo_text,
        ),
        "redo": Command(
            lambda: plain_entry(f"Redo {workspace.redo_text}").replace("Redo", "&Redo", 1).strip(),
            workspace.redo,
            "Ctrl+Y; Ctrl+Shift+Z",
            "redo",
            "Redo",
            lambda: workspace.redo_text,
        ),
        "copy_table": Command(
            "&Copy table",
            window.tables.view.copy_all,
            "Ctrl+Shift+C",
            enabled=lambda: window.tables.view.table.row_count,
        ),
    }


def _exports(window: "Window") -> dict[str, Command]:
    context, exports, pictures = window.context, window.exports, window.pictures

    def of_result(text: str, run: Callable[[], None]) -> Command:
        return Command(text, run, enabled=lambda: context.result)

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
            f"export_{design}": of_result(
                f"&{design.capitalize()} surfaces…", partial(exports.surfaces, design)
            )
            for design in DESIGNS
        },
        "export_results": of_result("&Result files…", exports.results),
        "export_study": Command(
            "Scenario as a s&tudy…",
            window.settled(window.documents.export_study),
            enabled=lambda: context.project,
        ),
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
            enabled=lambda: (
                pictures.has_scene()
                and any(each.steps("phase") for each in context.viewing.subjects())
            ),
        ),
    }


def _scenarios(window: "Window") -> dict[str, Command]:
    context, runner, workspace, settled = (
        window.context,
        window.runner,
        window.context.workspace,
        window.settled,
    )

    def count() -> int:
        return len(context.project.scenarios) if context.project else 0

    return {
        "new": Command(
            "&New scenario",
            settled(workspace.new_scenario),
            "Ctrl+N",
            "add",
            "New scenario, from the first one's settings",
            count,
        ),
        "duplicate": Command(
            "&Duplicate scenario",
            settled(workspace.duplicate_scenario),
            "Ctrl+D",
            "duplicate",
            enabled=count,
        ),
        "rename": Command(
            "Rena&me scenario", window.rename_scenario, "F2", "rename", enabled=count
        ),
        "delete": Command(
            "De&lete scenario", workspace.delete_scenario, "", "delete", enabled=lambda: count() > 1
        ),
        "run": Command(
            "&Run",
            settled(runner.run_current),
            "F5",
            "run",
            "Run this scenario",
            count,
            icon_colour="#009E73",
        ),
        "run_all": Command(
            "Run &all",
            settled(runner.run_all),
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
            lambda: context.solver.keys or context.exports.keys,
        ),
        "rerun": Command(
            "Rerun &on every change",
            runner.toggle_rerun,
            "",
            "rerun",
            checked=lambda: runner.reruns_on_change,
        ),
        "sweep": Command("&Sweep…", settled(window.tools.sweep), enabled=count),
        "cluster": Command("Cl&uster…", window.tools.choose_cluster),
        "check": Command(
            "C&heck this result",
            window.tools.check_result,
            "",
            "check",
            "Check this result by other methods",
            lambda: context.result,
        ),
    }


def _view(window: "Window") -> dict[str, Command]:
    context, viewing, dig = window.context, window.context.viewing, window.dig_bar

    def has_results() -> bool:
        return any(subject.result for subject in viewing.subjects())

    def mode_command(mode: Mode, key: int) -> Command:
        run = partial(viewing.change, mode=mode)
        return Command(
            MODE_TEXTS[mode],
            run,
            f"Ctrl+{key}",
            mode,
            enabled=lambda: context.project and context.project.results,
            checked=lambda: viewing.view.mode == mode,
        )

    def preset_command(preset: Preset, key: int) -> Command:
        text, tip = PRESET_TEXTS[preset]
        enabled = viewing.subjects if preset == "grades" else has_results
        run = partial(window.show_preset, preset)
        return Command(
            text,
            run,
            f"F{key}",
            preset,
            tip,
            lambda: window.scene.view and enabled(),
            partial(viewing.shows, preset),
        )

    def theme_command(name: str) -> Command:
        return Command(
            THEMES[name], partial(window.use_theme, name), checked=lambda: window.theme == name
        )

    def dock_command(name: str) -> Command:
        dock = window.docks[name]
        return Command(
            dock.windowTitle(), dock.toggleViewAction().trigger, checked=lambda: not dock.isHidden()
        )

    def can_dig() -> bool:
        return dig.isVisible() and has_results()

    return {
        **{f"mode.{mode}": mode_command(mode, key) for key, mode in enumerate(MODE_TEXTS, 1)},
        **{
            f"preset.{preset}": preset_command(preset, key)
            for key, preset in enumerate(PRESET_TEXTS, 6)
        },
        **{f"theme.{name}": theme_command(name) for name in THEMES},
        **{f"dock.{name}": dock_command(name) for name in window.docks},
        "reset_layout": Command("&Reset the layout", window.reset_layout),
        "dig.next": Command("&Next step", partial(dig.step, 1), "Alt+Right", enabled=can_dig),
        "dig.back": Command("Step &back", partial(dig.step, -1), "Alt+Left", enabled=can_dig),
        "dig.play": Command(
            "&Play", dig.toggle_play, "Ctrl+Space", enabled=can_dig, checked=lambda: dig.is_playing
        ),
    }


def _camera(window: "Window") -> dict[str, Command]:
    scene, tools = window.scene, window.tools

    def has_3d() -> object:
        return scene.view and window.context.project

    def standard(name: str, key: int) -> Command:
        return Command(name, partial(tools.look_from, name), f"Alt+{key}", enabled=has_3d)

    return {
        **{f"look.{name}": standard(name, key) for key, name in enumerate(STANDARD_VIEWS, 1)},
        "fit": Command(
            "&Fit the model", partial(tools.look_from, None), "Ctrl+0", "fit", enabled=has_3d
        ),
        "orthographic": Command(
            "&Orthographic",
            tools.toggle_orthographic,
            "Alt+0",
            enabled=has_3d,
            checked=lambda: scene.view and scene.view.viewpoint.orthographic,
        ),
        "axes": Command(
            "&Axes",
            tools.toggle_axes,
            enabled=has_3d,
            checked=lambda: scene.view and scene.view.shows_axes,
        ),
        "save_viewpoint": Command("&Save viewpoint…", tools.save_viewpoint, enabled=has_3d),
    }


def _help(window: "Window") -> dict[str, Command]:
    return {
        "guide": Command("&Quick guide", partial(help_dialogs.show_guide, window), "F1"),
        "about": Command(
            "&About Mineplan",
            partial(help_dialogs.show_about, window, window.context.preferences.folder),
        ),
    }
