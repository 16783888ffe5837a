from dataclasses import replace
from itertools import product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mineplan_gui.errors import InputError
from mineplan_gui.figures.tables.findings import findings
from mineplan_gui.figures.tables.results import phase_table, quality_table
from mineplan_gui.formats.model_file import read_model
from mineplan_gui.formats.study_file import read_study
from mineplan_gui.planning.both_designs import design_both
from mineplan_gui.planning.phases import annealing
from mineplan_gui.planning.phases.annealing_kernels import NARROW, NPV
from mineplan_gui.planning.phases.mining_width import square_of
from mineplan_gui.planning.pit.mine import Mine
from mineplan_gui.planning.schedule.calendar import Calendar
from mineplan_gui.planning.verification import check_result
from mineplan_gui.progress import Progress
from mineplan_gui.solver.slope_audit import slope_breaches
from tests.planning.building import deposit, merged, model_of, planned
from tests.planning.plainly import breaches, needs
from tests.planning.strategies import studies
from tests.shared_data import case_study

SCHEDULED = {"schedule": {"mining_capacity": 6e4}, "phases": {"count": 3}}


def narrow_tonnes(model, phase, rows, columns):
    """Of each phase, by trying every square. Only air may stand in for the phase's own blocks."""
    phase, rock = phase.reshape(model.grid.shape), model.rock.reshape(model.grid.shape)
    covered = np.zeros(phase.shape, bool)
    for z, y, x in np.ndindex(*np.subtract(phase.shape, (0, rows - 1, columns - 1))):
        square = z, slice(y, y + rows), slice(x, x + columns)
        if len(set(phase[square][rock[square]].tolist())) == 1:
            covered[square] = True
    return np.bincount(phase.ravel(), model.tonnes * ~covered.ravel())[1:]


def pieces(model, phase, number):
    blocks = set(map(tuple, np.argwhere(phase.reshape(model.grid.shape) == number).tolist()))
    graph = nx.Graph()
    for (z, y, x), (dz, dy, dx) in product(blocks, product((-1, 0, 1), repeat=3)):
        if (z + dz, y + dy, x + dx) in blocks:
            graph.add_edge((z, y, x), (z + dz, y + dy, x + dx))
    return nx.number_connected_components(graph)


def own_npvs(result):
    designs = (result.stochastic, "mean"), (result.conventional, "etype")
    return np.array([getattr(design.npv, figure)[0] for design, figure in designs])


def case(name, schedule=(), **phases):
    path = case_study(name)
    study = read_study(path)
    model = read_model(study.model, path.parent, Progress(), study.economics.mining_cost)
    changes = {"phases": phases, "schedule": dict(schedule)}
    sections = {key: getattr(study, key).model_copy(update=new) for key, new in changes.items()}
    return design_both(Mine.of(model, study.model_copy(update=sections)), Progress())


def assert_checks_pass(result):
    checks = check_result(result, Progress())
    assert [check for check in checks if check.outcome == "failed"] == []


def test_gold_at_45_m_is_wide_even_and_valuable():
    before, after = case("gold"), case("gold", min_width=45.0)
    model, grid = after.model, after.model.grid
    assert model.rock.all()  # so no air stands in
    for name, design in after.designs.items():
        tonnes = np.bincount(design.phase, model.tonnes)[1:]
        narrow = narrow_tonnes(model, design.phase, 3, 3)
        assert narrow.sum() < 0.01 * tonnes.sum()
        assert design.quality.narrow == pytest.approx(narrow)
        assert tonnes == pytest.approx(np.full(5, tonnes.mean()), rel=0.25)
        assert design.quality.npv_without_width == before.designs[name].npv.mean[0]
        assert design.npv.mean[0] >= 0.9 * design.quality.npv_without_width
        assert design.quality.pieces.max() <= 2
        for number in range(1, 6):
            mined = ((design.phase > 0) & (design.phase <= number)).reshape(grid.shape)
            assert not slope_breaches(mined, np.ones_like(mined), grid.size, [(0, 45)])


def test_marvin_sized_for_npv_passes_the_published_schedule_with_free_destinations():
    sized = case("marvin", {"cut_off": "optimised"}, sizing="npv")
    for design in sized.designs.values():
        assert 885_968_070 <= design.npv.mean[0] <= 911_704_665
        assert (len(design.phases), design.phase_blocks.sum()) == (8, 8516)


@settings(max_examples=30)
@given(
    studies(),
    st.sampled_from([16, 30, 1000]),
    st.sampled_from(
        [
            {},
            {"sizing": "npv", "final_pit": "npv"},
            {"count": None, "tonnes": [6e3, 1.2e4], "ore_tonnes": 5e3},
            {"shells": [8, 14]},
        ]
    ),
)
def test_any_widened_design_keeps_slope_and_limits_and_is_measured_right(case, width, phases):
    model, sections = case
    result = planned(model, **merged(sections, {"phases": phases | {"min_width": width}}))
    square = square_of(model.grid, width)
    for name, design in result.designs.items():
        assert not breaches(model, result.study.slopes, design.phase)
        assert design.quality.narrow == pytest.approx(narrow_tonnes(model, design.phase, *square))
        numbers = range(1, len(design.phases) + 1)
        assert design.quality.pieces.tolist() == [pieces(model, design.phase, n) for n in numbers]
        assert len(quality_table(result, name).keys) == (len(numbers) + 1) * bool(numbers)
        ore = design.phases.ore.mean if name == "stochastic" else design.phases.ore.etype
        for index in range(len(numbers) if square != (1, 1) else 0):
            most_rock, most_ore = result.study.phases.limits(index)
            assert design.phases.tonnes[index] <= most_rock + 1e-3
            assert ore[index] <= most_ore + 1e-3


@settings(max_examples=16)
@given(studies(), st.sampled_from(["sizing", "final_pit"]))
def test_choosing_for_npv_is_never_worse(case, setting):
    model, sections = case
    usual = planned(model, **sections)
    chosen = planned(model, **merged(sections, {"phases": {setting: "npv"}}))
    assert (own_npvs(chosen) >= own_npvs(usual) - 1e-6).all()
    for name, design in chosen.designs.items():
        assert not breaches(model, chosen.study.slopes, design.phase)
        ultimate = usual.designs[name].phase > 0
        assert not (design.phase > 0)[~ultimate].any()
        if setting == "sizing":
            assert design.phases.tonnes.sum() == pytest.approx(model.tonnes[ultimate].sum())


def test_a_final_pit_for_npv_leaves_ore_that_pays_too_late():
    # On the right, $50 is gained by spending $1,000 a period before $1,050 comes back.
    values = np.reshape([[5000.0, -1.0, 1050.0], [-100.0, -1.0, -1000.0]], (1, 2, 1, 3))
    sections = {"slopes": {"angle": 90}, "schedule": {"mining_capacity": 1000}}
    for final_pit, mined in (("value", [0, 2, 3, 5]), ("npv", [0, 3])):
        result = planned(model_of(values=values), phases={"final_pit": final_pit}, **sections)
        for design in result.designs.values():
            assert np.flatnonzero(design.phase).tolist() == mined
    assert own_npvs(result) == pytest.approx(-100 / 1.1 + 5000 / 1.21)


def test_the_searchs_running_figures_stay_true_across_words_of_bits(monkeypatch):
    model, runs = deposit(3, (3, 9, 330), size=(4.0, 10.0, 10.0)), []
    run = annealing.WallSearch._without_crumbs

    def noted(search, labels, *others):
        layout = search.annealer.assign(labels)
        state = search.annealer.space, search.annealer.terms, layout, search.annealer.log
        annealing.anneal(*state, 1e7, 200, (0.0, 0.0), 1e4)
        runs.append((search, layout))
        return run(search, labels, *others)

    monkeypatch.setattr(annealing.WallSearch, "_without_crumbs", noted)
    monkeypatch.setattr(annealing, "_ROUNDS", 2)
    result = planned(model, **merged(SCHEDULED, {"phases": {"min_width": 20}}))
    calendar = Calendar.of(result.study)
    assert len(runs) >= 2
    for search, layout in runs:
        labels = search.annealer.labels(layout)
        assert layout.rows.shape[2] > 2
        narrow = narrow_tonnes(model, search.blocks.phase(labels, 3), 2, 5)
        assert layout.figures[NARROW] == pytest.approx(narrow.sum())
        assert layout.figures[NPV] == pytest.approx(search.blocks.estimate_npv(calendar, labels, 3))


@pytest.mark.parametrize("kind", ["zones", "arcs", "forbidden"])
def test_walls_keep_every_kind_of_precedence(kind):
    model, sections = deposit(1, (5, 10, 12)), {"phases": {"min_width": 30, "sizing": "npv"}}
    if kind == "zones":
        sections["slopes"] = {"angle": 60, "zones": {"cover": {"above": 30, "angle": 35}}}
    elif kind == "arcs":
        model = replace(model, arcs=needs(model.grid, planned(model).study.slopes))
    else:
        model = replace(model, columns={"road": (model.listed % 12 == 8).astype(float)})
        sections["slopes"] = {"no_mining": {"column": "road"}}
    result = planned(model, **merged(SCHEDULED, sections))
    assert not result.phases_are_shells
    assert_checks_pass(result)


def test_a_pit_floor_is_widened_without_any_schedule():
    values = np.full((1, 1, 9, 9), -10.0)
    values[0, 0, 4, 4] = 1000.0
    result = planned(model_of(values=values), phases={"count": 1, "min_width": 30})
    for design in result.designs.values():
        assert (design.phase_blocks.tolist(), design.quality.narrow.tolist()) == ([9], [0])
        assert design.phases.cash.mean.tolist() == [920]


def test_the_width_is_in_metres_on_a_grid_in_feet():
    grid = replace(deposit().grid, size=(25.0, 50.0, 20.0), unit="ft")
    assert square_of(grid, 45) == (3, 6)
    assert square_of(grid, 45.72) == (3, 6)


def test_a_width_of_too_many_blocks_is_named():
    with pytest.raises(InputError, match="more than 30 blocks") as raised:
        planned(model_of(values=np.ones((1, 1, 1, 40))), phases={"min_width": 310})
    assert raised.value.setting == "phases.min_width"


def test_settings_that_can_do_nothing_say_so():
    model = deposit()
    result = planned(model, phases={"sizing": "npv", "final_pit": "npv", "min_width": 10})
    said = " ".join(result.warnings)
    assert said.count("has no effect") == 2
    assert "changes nothing" in said
    assert np.array_equal(result.stochastic.phase, planned(model).stochastic.phase)


def test_the_cost_of_the_width_is_told_and_shells_are_not_claimed():
    model = deposit()
    before = planned(model, **SCHEDULED)
    after = planned(model, **merged(SCHEDULED, {"phases": {"min_width": 30}}))
    for name, design in after.designs.items():
        share = 1 - design.npv.mean[0] / before.designs[name].npv.mean[0]
        told = f"of NPV ({100 * abs(share):.1f} %)."
        assert quality_table(after, name).note.endswith(told)
        assert any(name in each and each.endswith(told) for each in findings(after))
    titles = [
        [c.title for c in phase_table(r, "conventional", "mean").columns] for r in (before, after)
    ]
    assert ["Shells" in each for each in titles] == [True, False]
