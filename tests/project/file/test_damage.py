import copy
import io
import struct
import zipfile
from functools import reduce
from operator import getitem
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mineplan_gui.errors import InputError
from mineplan_gui.figures.tables.feed import feed_table, stockpile_table
from mineplan_gui.figures.tables.findings import comparison_text
from mineplan_gui.figures.tables.results import period_table, phase_table, shell_table
from mineplan_gui.progress import Progress
from mineplan_gui.project.file.reading import read_project
from mineplan_gui.project.file.schema import FORMAT
from tests.project.making import SAMPLE, as_npy, assert_same, pack, statuses, unpacked

CONTENT = SAMPLE.read_bytes()
MANIFEST, MEMBERS = unpacked(SAMPLE)
MODEL, RESULT = MANIFEST["models"][0], MANIFEST["scenarios"][0]["result"]
STOCKED = unpacked(SAMPLE.parent.with_name("project-2") / SAMPLE.name)
REMOVED = object()
ODD_VALUES = [
    *(REMOVED, None, True, -1, 0, 1, 3, 10**30, 10**400, 0.5, 1e308, float("nan")),
    *("", "\0", "\ud800", "~", [], [[]], [1, 2], {}, {"a": 1}, "project.json"),
]
ARRAY_CHANGES = [
    lambda a: a[:-1],
    lambda a: a[..., :-1],
    lambda a: a[:0],
    lambda a: a[::-1],
    lambda a: a.ravel(),
    lambda a: a[None],
    lambda a: a.astype(str),
    lambda a: np.zeros_like(a),
    *(
        lambda a, fill=fill: np.full(a.shape, fill)
        for fill in (np.nan, np.inf, -1.0, 1e308, -1, 1, 10**6, True, np.uint64(1), 1j)
    ),
]


def places(node, place=()):
    keys = node if isinstance(node, dict) else range(len(node)) if isinstance(node, list) else ()
    for key in keys:
        yield (*place, key)
        yield from places(node[key], (*place, key))


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("damage") / "a.mineplan"


@pytest.fixture(scope="module")
def whole(path):
    path.write_bytes(CONTENT)
    return usable_or_refused(path)


def opened(path):
    """The project, or else the advice with which it is refused."""
    try:
        return read_project(path, Progress())
    except InputError as error:
        refused = error
    assert refused.file == path
    assert refused.remedy
    assert refused.advice.encode()
    return refused.advice


def refusal(path):
    advice = opened(path)
    assert isinstance(advice, str)
    return advice


def usable_or_refused(path):
    if isinstance(project := opened(path), str):
        return None
    statuses(project)
    for viewpoint in project.viewpoints:
        viewpoint.camera.project(np.zeros((1, 3)))
    for result in project.results.values():
        result.summary(), comparison_text(result), shell_table(result)
        result.table("flows"), result.table("timetable"), stockpile_table(result)
        for name, design in result.designs.items():
            phase_table(result, name, "mean")
            if design.periods is not None:
                period_table(result, name, "p10"), feed_table(result, name, "p10")
    return project


@settings(max_examples=100)
@given(st.randoms(use_true_random=True), st.sampled_from([0, 1, 1, 1, 4]), st.booleans())
def test_damaged_bytes_are_refused_or_change_nothing(path, whole, random, removed, in_directory):
    first = CONTENT.index(b"PK\x01\x02") if in_directory else 0
    place = random.randrange(first, len(CONTENT))
    path.write_bytes(CONTENT[:place] + random.randbytes(removed or 1) + CONTENT[place + removed :])
    if not isinstance(project := opened(path), str):
        assert_same(project, whole)


@settings(max_examples=100)
@given(st.sampled_from(list(places(MANIFEST))), st.sampled_from([*ODD_VALUES, *list(MEMBERS)[:8]]))
def test_damaged_json_is_refused_or_usable(path, place, value):
    manifest = copy.deepcopy(MANIFEST)
    parent = reduce(getitem, place[:-1], manifest)
    if value is REMOVED:
        del parent[place[-1]]
    else:
        parent[place[-1]] = value
    usable_or_refused(pack(path, manifest, MEMBERS))


@settings(max_examples=60)
@given(st.sampled_from(list(MEMBERS)), st.sampled_from(ARRAY_CHANGES))
def test_a_changed_array_is_refused_or_usable(path, name, change):
    array = change(np.load(io.BytesIO(MEMBERS[name])))
    usable_or_refused(pack(path, MANIFEST, {**MEMBERS, name: as_npy(array)}))


@pytest.mark.parametrize(
    ("name", "change", "said"),
    [
        (MODEL["listed"], lambda a: a + 1000, "blocks"),
        (MODEL["listed"], lambda a: a[::-1], "blocks"),
        (MODEL["tonnes"], lambda a: a + 1, "air"),
        (MODEL["grades"]["cu"], lambda a: a * np.nan, "grades"),
        (MODEL["grades"]["cu"], lambda a: a[1:], "grades"),
        (MODEL["columns"]["depth"], lambda a: a.astype(object), "not an array of numbers"),
        (MODEL["columns"]["depth"], lambda a: np.full(len(a), -1, "i4").view("U1"), "alphabet"),
        (RESULT["shells"]["shell"], lambda a: a * 5, "shells"),
        (RESULT["stochastic"]["phase"], np.zeros_like, "stochastic design's phases"),
        (RESULT["conventional"]["period"], lambda a: a * 50, "conventional design's periods"),
    ],
)
def test_arrays_are_checked_against_each_other(path, name, change, said):
    array = change(np.load(io.BytesIO(MEMBERS[name])))
    assert said in refusal(pack(path, MANIFEST, {**MEMBERS, name: as_npy(array)}))


@pytest.mark.parametrize("key", ["share", "period"])
def test_a_schedule_of_format_1_is_checked_before_it_is_valued(path, key):
    name = RESULT["stochastic"]["timetable"][key]
    array = np.load(io.BytesIO(MEMBERS[name]))
    changed = as_npy(array / 2 if key == "share" else np.ones_like(array))
    assert "damaged" in refusal(pack(path, MANIFEST, {**MEMBERS, name: changed}))


@pytest.mark.parametrize(
    "place",
    [
        ("periods", "flows", "tonnes"),
        ("periods", "flows", "grade_tonnes", "au"),
        ("periods", "flows", "cut_off_margins"),
        ("timetable", "policy", "stock_margins"),
        ("timetable", "policy", "feed_targets"),
    ],
)
def test_flows_and_policies_are_checked(path, place):
    manifest, members = STOCKED
    name = reduce(getitem, place, manifest["scenarios"][1]["result"]["stochastic"])
    array, said = np.load(io.BytesIO(members[name])), "flows" if "flows" in place else "stockpiles"
    for changed in (array[:-1], array[..., :0], np.full(array.shape, np.nan)):
        assert said in refusal(pack(path, manifest, {**members, name: as_npy(changed)}))
    for change in ARRAY_CHANGES:
        usable_or_refused(pack(path, manifest, {**members, name: as_npy(change(array))}))


def test_stockpiles_without_their_policy(path):
    manifest = copy.deepcopy(STOCKED[0])
    manifest["scenarios"][1]["result"]["stochastic"]["timetable"]["policy"] = None
    assert "stockpiles" in refusal(pack(path, manifest, STOCKED[1]))


@pytest.mark.parametrize("length", [0, 100, len(CONTENT) // 2, len(CONTENT) - 1])
def test_a_file_cut_short(path, length):
    path.write_bytes(CONTENT[:length])
    assert "damaged" in refusal(path)


def test_other_files(path):
    path.write_text("x,y,z,au\n1,2,3,4\n")
    assert "not a Mineplan project" in refusal(path)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("xl/workbook.xml", "")
    assert "not a Mineplan project" in refusal(path)
    assert "not a Mineplan project" in refusal(pack(path, {"format": 9}, {}))
    assert "not a Mineplan project" in refusal(path.parent)
    assert "could not be read" in refusal(path.with_name("absent.mineplan"))


def test_a_newer_format(path):
    assert "newer Mineplan" in refusal(pack(path, {**MANIFEST, "format": FORMAT + 1}, {}))


def test_a_setting_from_a_newer_version(path):
    manifest = copy.deepcopy(MANIFEST)
    manifest["scenarios"][0]["study"]["slopes"]["novelty"] = 1
    assert "newer Mineplan" in refusal(pack(path, manifest, MEMBERS))


def test_json_nested_without_end(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("project.json", "[" * 200_000)
    assert "damaged" in refusal(path)


def test_an_array_that_declares_more_than_it_holds(path):
    member = MEMBERS[MODEL["tonnes"]].replace(b"(360,), }" + b" " * 9, b"(360000000000,), }")
    assert "size that it declares" in refusal(
        pack(path, MANIFEST, {**MEMBERS, MODEL["tonnes"]: member})
    )


@pytest.mark.parametrize("fields", [(24,), (20, 24)])
def test_a_member_that_declares_more_than_the_file_holds(path, fields):
    content = bytearray(CONTENT)
    for field in fields:  # The packed and unpacked sizes in the directory's last entry.
        struct.pack_into("<I", content, CONTENT.rindex(b"PK\x01\x02") + field, 4_000_000_000)
    path.write_bytes(content)
    assert "declares more" in refusal(path)


def test_a_project_too_large_for_the_memory(path, monkeypatch):
    pack(path, MANIFEST, {**MEMBERS, MODEL["tonnes"]: bytes(6_000_000)}, zipfile.ZIP_DEFLATED)
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(available=5_000_000))
    assert "GB of memory" in refusal(path)
