"""The appendices on settings: those in use, and the study file that reproduces each result."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import tomli_w

from mineplan_gui import __version__
from mineplan_gui.figures.tables.line_table import LineTable, Style
from mineplan_gui.figures.tables.table import PLAIN, Column
from mineplan_gui.planning.schedule.methods import is_searched
from mineplan_gui.reports.pdf.chapter import Chapter
from mineplan_gui.reports.pdf.content_builder import Story
from mineplan_gui.reports.pdf.panels import fits_as_code
from mineplan_gui.reports.pdf.recommendation import short_name
from mineplan_gui.settings.schema import Spec, specs
from mineplan_gui.settings.setting_text import Setting, describe_settings
from mineplan_gui.settings.study import Study
from mineplan_gui.solver.closures import ENGINE_NAMES

# The model's other settings only say how to read its file.
_ASSUMED_OF_MODEL = (
    *("path", "grades", "value", "density", "tonnage", "absent", "topography", "reblock"),
    *("padding", "drillholes", "simulation"),
)
_TELLING_WHEN_EMPTY = (
    *("capacity", "mining_capacity", "mining_cost", "count", "density", "price", "cost"),
    *("bench_height", "berm_width", "seed"),
)


def settings(story: Story, chapters: Sequence[Chapter]) -> None:
    """One table, with a column for each scenario."""
    story.appendix("settings in use")
    studies = [_in_use(chapter) for chapter in chapters]
    sections: dict[str, dict[str, str]] = {}
    for setting in (each for study in studies for each in study.values()):
        sections.setdefault(setting.section, {})[setting.key] = setting.label
    lines = [line for title, each in sections.items() for line in (("", title), *each.items())]
    columns = [Column.of("Setting", PLAIN, (label for _, label in lines))]
    for chapter, study in zip(chapters, studies, strict=True):
        texts = (_with_unit(study[key]) if key in study else "–" * bool(key) for key, _ in lines)
        columns.append(Column.of(short_name(chapter) if studies[1:] else "Value", PLAIN, texts))
    styles: list[Style] = ["plain" if key else "heading" for key, _ in lines]
    story.table(LineTable("Settings", columns, styles=styles))


def _in_use(chapter: Chapter) -> dict[str, Setting]:
    study = chapter.result.study
    described = zip(specs(study), describe_settings(study), strict=True)
    return {setting.key: setting for spec, setting in described if _has_effect(spec, chapter)}


def _has_effect(spec: Spec, chapter: Chapter) -> bool:
    result, study = chapter.result, chapter.result.study
    simulation = study.model.simulation
    match spec.key:
        case ("model", "drillholes", "geology") if not (simulation and simulation.domain):
            return False
        case ("model", name, *_) if name not in _ASSUMED_OF_MODEL:
            return False
        case ("economics", "elements", _, "price_unit"):  # the price shows it
            return False
        case ("economics", "discount_rate") | ("schedule", "discounting" | "method" | "cut_off"):
            return result.has_schedule
        case ("schedule", "time_limit"):
            return result.has_schedule and is_searched(study)
        case ("risk", "folds"):
            return study.risk.cross_validation
        case ("risk", "swing" | "sensitivity"):
            return study.risk.sensitivity != "off"
        case ("risk", "cvar_tail"):
            return chapter.has_risk or study.risk.frontier or bool(study.risk.appetite)
        case ("risk", "price_paths", _) if not study.risk.price_paths.are_wanted:
            return False
    # Where a setting may be left out, a zero was meant.
    is_set = spec.value is not None if spec.optional else bool(spec.value)
    return spec.key[-1] in _TELLING_WHEN_EMPTY or (is_set and spec.value != "auto")


def _with_unit(setting: Setting) -> str:
    if not setting.text[:1].isdigit() or setting.unit in ("", "phases"):
        return setting.text
    if re.search(r"[a-z;]", setting.text):
        return f"{setting.text} ({setting.unit})"
    return setting.text + " " * (setting.unit != "°") + setting.unit


def reproduction(story: Story, chapters: Sequence[Chapter]) -> None:
    story.appendix("reproducing the results")
    story.code(
        f"This report was written by Mineplan {__version__}. Save the settings below as "
        "study.toml, in the folder that their paths start from, and run:",
        ["mineplan run study.toml --out results --report"],
    )
    for chapter in chapters:
        engine = ENGINE_NAMES[chapter.result.shells.engine]
        story.code(
            f"The shells of “{short_name(chapter)}” were solved by {engine}. Its settings, less "
            "those left at their defaults, are:",
            [*_checksums(chapter), *_study_lines(chapter.as_run.study)],
        )


def _checksums(chapter: Chapter) -> Iterator[str]:
    """As comments of the study file."""
    result = chapter.result
    source = next((each for each in chapter.project.sources if each.model is result.model), None)
    checksum = source.checksum if source else ""
    yield f"# SHA-256 of the model's files, end to end: {checksum or 'no longer in the project'}"
    if result.surfaces:
        yield f"# SHA-256 of the phase surfaces' files: {result.surfaces.checksum}"


def _study_lines(study: Study) -> Iterator[str]:
    """TOML, set more tightly than a study file."""
    data = {
        "format": study.format,
        **study.model_dump(mode="json", exclude_defaults=True, exclude_none=True),
    }
    sections = {key: value for key, value in data.items() if isinstance(value, dict)}
    yield from _assignments({key: data[key] for key in data if key not in sections}, "")
    for name, section in sections.items():
        yield f"[{name}]"
        yield from _assignments(section, "")


def _assignments(table: dict[str, Any], prefix: str) -> Iterator[str]:
    """A table goes on one line if it fits, and a list on as few as hold it."""
    for key, value in table.items():
        name = prefix + _key_text(key)
        line = f"{name} = {_value_text(value)}"
        if fits_as_code(line) or not isinstance(value, dict | list | tuple):
            yield line
        elif isinstance(value, dict):
            yield from _assignments(value, f"{name}.")
        else:
            line = f"{name} = ["
            for item in map(_value_text, value):
                if not fits_as_code(f"{line} {item},]"):
                    yield line
                    line = ""
                line += f" {item},"
            yield f"{line}]"


def _key_text(key: str) -> str:
    return tomli_w.dumps({key: 0}).rpartition(" = ")[0]


def _value_text(value: Any) -> str:
    if isinstance(value, dict):
        pairs = ", ".join(f"{_key_text(key)} = {_value_text(each)}" for key, each in value.items())
        return f"{{{pairs}}}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value_text, value))}]"
    return tomli_w.dumps({"v": value}).removeprefix("v = ").removesuffix("\n")
