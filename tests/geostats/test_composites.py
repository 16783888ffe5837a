"""Composites have fixed lengths, stop at contacts, and keep the metal."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mineplan_gui.errors import InputError
from mineplan_gui.geostats.composites import composite
from mineplan_gui.geostats.hole_tables import HoleTables

# Each interval's hole, the gap above it and its length in centimetres, its domain and its grade.
CORE = st.lists(
    st.tuples(
        st.sampled_from("AB"),
        st.sampled_from([0, 0, 0, 35, 1200]),
        st.integers(1, 900),
        st.sampled_from(["ox", "ox", "fresh", ""]),
        st.floats(0, 50) | st.just(np.nan),
    ),
    min_size=1,
    max_size=20,
)
LENGTHS = st.sampled_from([0.3, 1.0, 2.5, 10.0])


def vertical(rows, depth=np.nan):
    """Holes A and B, from rows of hole, from, to, domain and grade."""
    collars = pd.DataFrame({"hole": ["A", "B"], "x": [0, 50], "y": 0, "z": 0, "depth": depth})
    intervals = pd.DataFrame(rows, columns=["hole", "depth_from", "depth_to", "domain", "grade_au"])
    return HoleTables(collars, pd.DataFrame(columns=["hole", "depth", "azimuth", "dip"]), intervals)


def logged(core):
    rows, reached = [], {"A": 0, "B": 0}
    for hole, gap, length, domain, grade in core:
        reached[hole] += gap + length
        rows.append((hole, (reached[hole] - length) / 100, reached[hole] / 100, domain, grade))
    return vertical(rows)


def as_samples(holes):
    table = holes.intervals
    top, bottom = table["depth_from"], table["depth_to"]
    x = 50.0 * (table["hole"] == "B")
    table = table.assign(x=x, y=0.0, z=-(top + bottom) / 2, length=bottom - top)
    return HoleTables(holes.collars[:0], holes.surveys, table)


def summary(composites):
    """Rows of depth, length and grade."""
    columns = [-composites.centres[:, 2], composites.lengths, composites.grades["au"]]
    return np.column_stack(columns).round(9).tolist()


def test_assays_are_weighed_by_length_and_a_short_end_is_kept():
    holes = vertical([("A", 0, 3, "", 1), ("A", 3, 9, "", 5)])
    assert summary(composite(holes, 4, "ignore")) == [[2, 4, 2], [6, 4, 5], [8.5, 1, 5]]


def test_composites_start_afresh_at_a_contact():
    composites = composite(vertical([("A", 0, 3, "ox", 1), ("A", 3, 8, "fresh", 5)]), 4, "ignore")
    assert summary(composites) == [[1.5, 3, 1], [5, 4, 5], [7.5, 1, 5]]
    assert composites.domains.tolist() == ["ox", "fresh", "fresh"]


def test_unassayed_lengths_are_ignored_or_barren_to_the_end_of_the_hole():
    holes = vertical([("A", 0, 1, "", 4), ("A", 2, 3, "", np.nan), ("A", 3, 4, "", 2)], [6, 3])
    assert summary(composite(holes, 4, "ignore")) == [[2, 2, 3]]
    assert summary(composite(holes, 4, "zero")) == [[2, 4, 1.5], [5, 2, 0], [1.5, 3, 0]]


def test_rounding_makes_no_slivers():
    holes = vertical([("A", n / 10, (n + 1) / 10, "", 1) for n in range(30)])
    np.testing.assert_allclose(composite(holes, 0.3, "ignore").lengths, [0.3] * 10)


def test_an_element_has_its_mean_over_the_part_that_it_was_assayed_on():
    holes = vertical([("A", 0, 1, "", 4), ("A", 1, 4, "", np.nan), ("A", 4, 8, "", np.nan)])
    holes.intervals["grade_cu"] = 1.0
    np.testing.assert_array_equal(composite(holes, 4, "ignore").grades["au"], [4, np.nan])


def test_samples_are_joined_whole():
    holes = as_samples(vertical([("A", n, n + 2, "", n) for n in range(0, 10, 2)]))
    assert summary(composite(holes, 5, "ignore")) == [[2, 4, 1], [6, 4, 5], [9, 2, 8]]


def test_too_many_composites_are_refused_before_they_are_made():
    with pytest.raises(InputError, match="1,000,000,000,000 composites") as raised:
        composite(vertical([("A", 0, 1e10, "", 1)]), 0.01, "ignore")
    assert raised.value.setting == "model.drillholes.composite"


@settings(max_examples=40)
@given(CORE, LENGTHS, st.sampled_from(["ignore", "zero"]), st.booleans())
def test_each_hole_and_domain_keeps_its_metal_and_length(core, length, unassayed, are_samples):
    holes = logged(core)
    composites = composite(as_samples(holes) if are_samples else holes, length, unassayed)
    assert (composites.lengths > 0).all()
    assert are_samples or (composites.lengths <= length).all()
    metal = composites.lengths * composites.grades["au"]
    for (hole, domain), own in holes.intervals.dropna().groupby(["hole", "domain"]):
        lengths = own["depth_to"] - own["depth_from"]
        same = (composites.names[composites.hole] == hole) & (composites.domains == domain)
        assert metal[same].sum() == pytest.approx((lengths * own["grade_au"]).sum(), rel=1e-9)
        if unassayed == "ignore":
            assert composites.lengths[same].sum() == pytest.approx(lengths.sum(), rel=1e-9)
    if unassayed == "zero" and not are_samples:
        drilled = holes.intervals.groupby("hole")["depth_to"].max().sum()
        assert composites.lengths.sum() == pytest.approx(drilled, rel=1e-9)


def test_boitata_agrees():
    boitata = pytest.importorskip("boitata")
    rng = np.random.default_rng(1)
    core = [("AB"[n // 30], 0, rng.integers(50, 400), "ab"[n // 9 % 2], n % 7) for n in range(60)]
    holes = logged(core)
    surveys = holes.collars[["hole"]].assign(depth=0.0, azimuth=0.0, dip=90.0)
    names = {name: name for name in ("hole", "x", "y", "z", "azimuth", "dip")}
    names |= {"at": "depth", "from_": "depth_from", "to": "depth_to"}
    peer = boitata.Drillholes(holes.collars, surveys, holes.intervals, **names)
    theirs = peer.composite(5.0, ["grade_au"], domain="domain")
    ours = composite(holes, 5, "ignore")
    np.testing.assert_allclose(ours.lengths, theirs["length"], atol=1e-9)
    np.testing.assert_allclose(ours.grades["au"], theirs["grade_au"], atol=1e-9)
