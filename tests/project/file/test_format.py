"""What has been stored must open for ever, and what is added must be stored."""

import dataclasses
import io
import json
from dataclasses import replace
from typing import get_origin

import numpy as np
import pytest

from mineplan_gui.errors import InputError
from mineplan_gui.figures.risk.all_topics import answers
from mineplan_gui.figures.tables.feed import feed_table
from mineplan_gui.figures.tables.results import period_table, phase_table, quality_table
from mineplan_gui.figures.tables.schedule import gap_sentence, timetable_table
from mineplan_gui.figures.tables.table import Unit
from mineplan_gui.geometry.phase_surfaces import PhaseSurfaces
from mineplan_gui.geometry.pit_design.designed_pit import DesignedPit, Strings, Walls
from mineplan_gui.model import drillholes
from mineplan_gui.model.block_model import BlockModel
from mineplan_gui.model.grid import Grid
from mineplan_gui.parallel.workers import Threads
from mineplan_gui.planning.phases.design import Design, PhaseQuality
from mineplan_gui.planning.phases.pit_by_pit import ShellSet
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.pit_design.pit_designs import DesignedPhase
from mineplan_gui.planning.pit_design.reconciliation import Reconciliation
from mineplan_gui.planning.result import Result
from mineplan_gui.planning.run import ANALYSES
from mineplan_gui.planning.schedule.accounts import Accounts, Flows, RiskProfile
from mineplan_gui.planning.schedule.plan import Policy, Schedule
from mineplan_gui.progress import Progress
from mineplan_gui.project.camera import Camera
from mineplan_gui.project.file import migrations, schema
from mineplan_gui.project.file.reading import read_project
from mineplan_gui.project.scenarios import Project, Scenario, Source, Viewpoint
from mineplan_gui.settings.fields import subsection
from mineplan_gui.settings.study import Study
from tests.project.making import SAMPLE, full_project, pack, reopened, statuses, unpacked

OF_HOLES = (
    "Simulation",
    "Samples",
    "Finding",
    "Population",
    "Factor",
    "Variogram",
    "Measured",
    "Reproduction",
)
STORED = {
    Project: set(schema.ProjectRecord.model_fields) - {"kind", "format", "written_by", "models"}
    | {"results"},
    Scenario: set(schema.ScenarioRecord.model_fields) - {"result"},
    Source: schema.SourceRecord.model_fields,
    Viewpoint: schema.ViewpointRecord.model_fields,
    Camera: schema.CameraRecord.model_fields,
    BlockModel: schema.ModelRecord.model_fields,
    **{
        getattr(drillholes, name): getattr(schema, f"{name}Record").model_fields
        for name in OF_HOLES
    },
    Grid: schema.GridRecord.model_fields,
    Result: schema.ResultRecord.model_fields,
    ShellSet: schema.ShellsRecord.model_fields,
    Design: set(schema.DesignRecord.model_fields) - {"period"},
    Schedule: {*schema.ScheduleRecord.model_fields, "bench", "cell_period"},
    PhaseQuality: schema.QualityRecord.model_fields,
    **{kind: schema.ANALYSIS_RECORDS[name].model_fields for name, kind in ANALYSES.items()},
    PhaseSurfaces: schema.PhaseSurfacesRecord.model_fields,
    **{
        kind: getattr(schema, f"{kind.__name__}Record").model_fields
        for kind in (DesignedPhase, DesignedPit, Strings, Walls, Reconciliation)
    },
    Accounts: schema.AccountsRecord.model_fields,
    Flows: schema.FlowsRecord.model_fields,
    Policy: schema.PolicyRecord.model_fields,
    RiskProfile: {"rows"},
}


@pytest.mark.parametrize("kind", STORED)
def test_every_field_is_stored(kind):
    assert {field.name for field in dataclasses.fields(kind)} == set(STORED[kind]), (
        "Store the field, raise FORMAT, add a migration, and add a sample of the new format."
    )


def test_every_setting_is_stored(tmp_path):
    def check(kind, data):
        # A model without holes is stored as it was before there were any.
        assert set(data) == set(kind.model_fields) - {"drillholes", "simulation"}
        for name in data:
            inner = subsection(annotation := kind.model_fields[name].annotation)
            if inner and data[name] is not None:
                for table in (
                    data[name].values() if get_origin(annotation) is dict else [data[name]]
                ):
                    check(inner, table)

    reopened(full_project(tmp_path), tmp_path / "a.mineplan")
    check(Study, unpacked(tmp_path / "a.mineplan")[0]["scenarios"][0]["study"])


def test_every_format_has_a_sample_and_a_way_forward():
    assert set(migrations.STEPS) == set(range(1, schema.FORMAT))
    for number in range(1, schema.FORMAT + 1):
        path = SAMPLE.parent.with_name(f"project-{number}") / SAMPLE.name
        assert unpacked(path)[0]["format"] == number


def test_an_earlier_format_goes_through_its_migration(tmp_path, monkeypatch):
    def step(manifest):
        return {**manifest, "notes": [*manifest["notes"], "Migrated."]}

    monkeypatch.setitem(migrations.STEPS, schema.FORMAT, step)
    monkeypatch.setattr(migrations, "FORMAT", schema.FORMAT + 1)
    assert read_project(SAMPLE, Progress()).notes[-1] == "Migrated."
    manifest, members = unpacked(SAMPLE)
    del manifest["notes"]
    with pytest.raises(InputError, match="damaged"):
        read_project(pack(tmp_path / "a.mineplan", manifest, members), Progress())


def test_the_sample_of_format_1_opens_whole():
    project = read_project(SAMPLE, Progress())
    assert [s.name for s in project.scenarios] == ["Base", "Без графика", "Steep", "Base", "Steep"]
    assert statuses(project) == ["current", "current", "stale", "stale", "not run"]
    assert (project.current_id, project.notes) == (2, ("Prices were guessed.",))
    camera = Camera((540.0, 5846960.0, 120.0), 150.0, 200.0, 30.0, True)
    assert project.viewpoints == (Viewpoint("北の壁", camera),)
    assert project.find(4).study.slopes.angle == ((0.0, 50.0), (180.0, 55.0))

    result = project.results[1]
    model = result.model
    assert model.grid == Grid((500.0, 5846925.0, 100.0), (10.0, 10.0, 10.0), (9, 8, 5), 20.0)
    assert model.columns["岩石"][:3].tolist() == ["óxido", "свежая", ""]
    assert model.warnings == ("A density was assumed.",)
    designs = result.summary()["designs"]
    figures = {
        "rock": model.summary()["tonnes"],
        "gold": model.grades["au"].sum(),
        "stochastic blocks": designs["stochastic"]["blocks"],
        "stochastic value": designs["stochastic"]["expected_value"],
        "stochastic NPV": designs["stochastic"]["npv"]["mean"],
        "conventional P10": designs["conventional"]["npv"]["p10"],
        "periods": len(result.stochastic.periods),
        "first metal": result.stochastic.periods.metal["cu"].mean[0],
        "best case": result.shells.npvs["best"][-1],
    }
    wanted = {
        "rock": 311000.0,
        "gold": 369.36,
        "stochastic blocks": 125,
        "stochastic value": 986101.83,
        "stochastic NPV": 818926.01,
        "conventional P10": 738606.68,
        "periods": 4,
        "first metal": 20976.14,
        "best case": 805307.64,
    }
    assert figures == pytest.approx(wanted, abs=0.01)


def test_the_sample_of_format_2_opens_whole():
    project = read_project(SAMPLE.parent.with_name("project-2") / SAMPLE.name, Progress())
    result = project.results[1]
    assert statuses(project) == ["current"] * 3
    assert [tally.unit for tally in result.model.tallies] == ["ppb", "kg/m3", ""]
    # One block of 2,500 t at 3,000 ppb, under five half blocks.
    value = 2500 * (3 * 0.9 * 2000 / 31.1034768 - 15) - 3 * 8750
    assert result.summary()["designs"]["stochastic"]["expected_value"] == pytest.approx(value)

    # A cut-off of 4,000 ppb sends that block to the stockpile, from which the mill then takes it.
    stocked = project.results[2]
    flows = stocked.table("flows").query("design == 'stochastic' and realization == 1")
    assert flows.iloc[:, 2:].to_numpy().tolist() == [
        [1, "mine", "low", 2500, 3000],
        [1, "mine", "dump", 6250, 0],
        [2, "low", "mill", 2500, 3000],
    ]
    assert stocked.stochastic.schedule.policy.feed_targets.shape == (2, 1)

    # In its one period the mine writes off its capital and closes, and 30 % goes in tax.
    taxed = project.results[3]
    statement = taxed.stochastic.statement(taxed.study, "mean")
    assert statement.tax == pytest.approx([0, 0.3 * (value - 100_000 - 20_000)])
    assert taxed.stochastic.contents.by().ore.mean.tolist() == [2500]
    assert project.scenarios[2].placeholders == {("slopes", "angle")}


def test_the_sample_of_format_1_with_every_analysis_shows_the_figures_that_it_was_saved_with():
    """Both files were written by the release; the project has a searched schedule and a width."""
    path = SAMPLE.with_name("every-analysis.mineplan")
    wanted = json.loads(path.with_suffix(".json").read_bytes())
    result = read_project(path, Progress()).results[1]
    assert set(result.analyses) == set(ANALYSES) - {"bound", "pit_design"}
    assert figures_in(result.summary()) == {("currency",): "$", ("npv_bound",): None} | {
        key: pytest.approx(value, rel=1e-12) if isinstance(value, float) else value
        for key, value in figures_in(wanted["summary"]).items()
    }
    tables = [table for _, answer in answers(result) for table in answer.tables]
    for name in result.designs:
        for table in (phase_table(result, name, "mean"), period_table(result, name, "p10")):
            released = [each for each in table.columns if not each.title.endswith(" grade")]
            tables.append(replace(table, columns=released))
        tables += [timetable_table(result, name), quality_table(result, name)]
        feed = feed_table(result, name, "mean")  # which has since gained each process's grades
        released = [
            replace(each, unit=Unit(decimals=3)) if each.title.endswith(" grade") else each
            for each in feed.columns
            if " at " not in each.title
        ]
        tables.append(replace(feed, columns=released))

    def cells(lines):
        """Headings have been reworded, and elements are now written with a capital."""
        return [line.casefold().split() for line in lines[1:]]

    def text_of(table):
        """With the designs' columns in the release's order."""
        columns, heading = list(table.columns), wanted["tables"][table.title][0]
        places = [n for n, each in enumerate(columns) if each.title.lower() in result.designs]
        in_order = sorted((columns[n] for n in places), key=lambda c: heading.find(f"{c.title} ("))
        for place, column in zip(places, in_order, strict=True):
            columns[place] = column
        return replace(table, columns=columns).as_text()

    assert {table.title: cells(text_of(table).splitlines()) for table in tables} == {
        title: cells(lines) for title, lines in wanted["tables"].items()
    }


@pytest.mark.parametrize("name", ["synthetic.mineplan", "every-analysis.mineplan"])
def test_a_schedule_of_format_1_gains_flows_that_agree_with_its_figures(name):
    for design in read_project(SAMPLE.with_name(name), Progress()).results[1].designs.values():
        periods = design.periods
        for place, feed in enumerate(periods.feeds.values()):
            assert periods.flows.feed(place).rows == pytest.approx(feed.rows, abs=1e-6)
        assert periods.flows.tonnes.sum(axis=(2, 3))[0] == pytest.approx(periods.tonnes)


@pytest.mark.parametrize("name", ["synthetic.mineplan", "every-analysis.mineplan"])
def test_a_result_of_format_1_gains_a_statement_and_contents_that_agree_with_its_figures(name):
    result = read_project(SAMPLE.with_name(name), Progress()).results[1]
    for design in result.designs.values():
        assert design.statement(result.study, "mean").npv() == pytest.approx(design.npv.mean[0])
        held = design.contents.by("phase")
        assert held.ore.rows + held.turned_away.rows == pytest.approx(design.phases.ore.rows)
    blocks = Mine.of(result.model, result.study).orebody.blocks(np.flatnonzero(result.shells.shell))
    etype = blocks.appraise(None)
    grade = np.average(etype.grades["au"], weights=etype.ore(blocks.tonnes).sum(axis=0))
    assert result.table("shells")["grade_au"].iloc[-1] == pytest.approx(grade)


def test_a_balanced_gap_of_format_1_is_kept_and_not_told_as_one_of_npv(tmp_path):
    manifest, members = unpacked(SAMPLE.with_name("every-analysis.mineplan"))
    stored = manifest["scenarios"][0]["result"]
    assert stored["stochastic"]["timetable"]["gap"] is not None
    stored["study"]["schedule"]["method"] = "balanced"
    project = read_project(pack(tmp_path / "a.mineplan", manifest, members), Progress())
    assert project.results[1].stochastic.schedule.gap == stored["stochastic"]["timetable"]["gap"]
    assert gap_sentence(project.results[1], "stochastic").startswith("The balance is")


def test_a_stored_plan_is_valued_again_as_it_was():
    result = read_project(SAMPLE.with_name("every-analysis.mineplan"), Progress()).results[1]
    mine = Mine.of(result.model, result.study)
    for name in ("price_scenarios", "price_paths"):
        again = ANALYSES[name].of(result, mine, Threads(), Progress())
        assert again.npvs == pytest.approx(result.analyses[name].npvs, rel=1e-12)


def test_a_project_is_saved_again_as_the_release_saved_it(tmp_path):
    path = SAMPLE.with_name("every-analysis.mineplan")
    reopened(read_project(path, Progress()), tmp_path / "a.mineplan")
    (found, found_arrays), (wanted, arrays) = unpacked(tmp_path / "a.mineplan"), unpacked(path)

    def contents(result, members):
        figures = figures_in({key: value for key, value in result.items() if key != "study"})
        return {
            key: np.load(io.BytesIO(members[value])).tobytes() if value in members else value
            for key, value in figures.items()
            if not {"flows", "costs", "contents", "policy", "gap_of", "has_searches"} & set(key)
            and not {"sequential_npv", "sequential_fault"} & set(key)
            and key[:2] not in (("shells", "grade_tonnes"), ("surfaces",))
        }

    assert contents(found["scenarios"][0]["result"], found_arrays) == contents(
        wanted["scenarios"][0]["result"], arrays
    )


def figures_in(data, at=()):
    if not isinstance(data, dict | list):
        return {at: data}
    parts = data.items() if isinstance(data, dict) else enumerate(data)
    return {k: v for key, part in parts for k, v in figures_in(part, (*at, key)).items()}
