"""Terms of sale, recovery curves, capital and tax in a study file."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mineplan_gui.errors import InputError
from mineplan_gui.formats.study_file import read_study, write_study
from mineplan_gui.settings.recovery import Recovery
from tests.settings.test_plant import read

HEAD = """\
[model]
path = "blocks.csv"
grades = { fe = "fe", si = "si" }
[economics]
mining_cost = 2
"""
FE, MILL, SI = "economics.elements.fe", "economics.processes.mill", "economics.penalties.si"
SOLD = f'[{FE}]\ngrade_unit = "%"\nprice = 100\n'
METAL, PRODUCT = SOLD + 'price_unit = "t"\n', SOLD + 'price_unit = "t product"\n'
PLANT = f"[{MILL}]\ncost = 9\n"
WHOLE = f"{METAL}{PLANT}recovery.fe = 0.9\n"
EVERYTHING = f"""{HEAD}\
currency = " A$"
sustaining_capital = [5e6]
closure_cost = 2e7
tax = {{ rate = 0.3, depreciation_periods = 5 }}
as_waste = {{ column = "class", values = ["Inferred", 4] }}
rock_column = "rock"
rocks.hard.processes.mill.recovery.fe = [[60, 0.9], [20, 0.5]]
{PRODUCT}product_grade = 62
payable = 0.98
{PLANT}mass_yield.fe = 0.7
[{SI}]
cost = 1.5
product = "fe"
"""


@pytest.mark.parametrize(
    ("text", "setting", "advice"),
    [
        (f"{PRODUCT}{PLANT}recovery.fe = 0.9", FE, "needs the product's grade"),
        (f"{PRODUCT}product_grade = 620\n{PLANT}recovery.fe = 0.9", FE, "more than the whole"),
        (f"{METAL}payable = 96\n{PLANT}recovery.fe = 0.9", f"{FE}.payable", "as 0.10"),
        (f"{METAL}{PLANT}recovery.fe = [[20, 70], [60, 90]]", f"{MILL}.recovery.fe", "as 0.10"),
        (f"{METAL}{PLANT}recovery.fe = [0.7, 0.9]", f"{MILL}.recovery.fe", "pairs of grade"),
        (f"{METAL}{PLANT}recovery.fe = [[2, 0.7], [2, 0.9]]", f"{MILL}.recovery.fe", "twice"),
        (f"{METAL}{PLANT}recovery.fe = [[-2, 0.7]]", f"{MILL}.recovery.fe", "at least 0"),
        (f"{METAL}{PLANT}mass_yield.fe = 0.7", f"{MILL}.mass_yield.fe", "product_grade"),
        (
            f"{PRODUCT}product_grade = 62\n{PLANT}recovery.fe = 0.9\nmass_yield.fe = 0.7",
            f"{MILL}.mass_yield.fe",
            "Give one of them",
        ),
        (f"penalties.p.cost = 1\n{WHOLE}", "economics.penalties.p", "model.grades.p"),
        (f'{WHOLE}[{SI}]\ncost = 1\nproduct = "fe"', f"{SI}.product", "product_grade"),
        (f"tax.rate = 30\n{WHOLE}", "economics.tax.rate", "as 0.10"),
        (f"tax.depreciation_periods = 0\n{WHOLE}", "economics.tax.depreciation_periods", "least 1"),
        (f"sustaining_capital = [-1]\n{WHOLE}", "economics.sustaining_capital", "at least 0"),
        (f'currency = ""\n{WHOLE}', "economics.currency", "such as US$"),
        (f"as_waste.values = [3]\n{WHOLE}", "economics.as_waste", "Name the column"),
    ],
)
def test_an_error_names_the_file_line_setting_and_remedy(tmp_path, text, setting, advice):
    with pytest.raises(InputError) as raised:
        read(tmp_path, HEAD + text)
    assert (raised.value.file, raised.value.setting) == (tmp_path / "study.toml", setting)
    assert raised.value.line
    assert advice in raised.value.advice


def test_a_written_study_reads_back(tmp_path):
    study = read(tmp_path, EVERYTHING)
    assert (study.economics.currency, study.economics.sustaining_capital) == ("A$", (5e6, 0))
    assert study.economics.recoveries("mill", "hard") == {"fe": Recovery(((20, 0.5), (60, 0.9)))}
    write_study(study, tmp_path / "copy.toml")
    assert read_study(tmp_path / "copy.toml") == study


@given(
    st.dictionaries(st.integers(0, 60), st.integers(0, 20), min_size=1, max_size=4),
    st.sampled_from([None, 62.0]),
    st.integers(1, 70),
)
def test_the_grade_that_gives_so_much_is_the_first_that_a_scan_finds(points, product, wanted):
    curve = tuple((float(grade), share / 20) for grade, share in sorted(points.items()))
    recovery, grades = Recovery(curve, product), np.arange(0, 1500, 0.01)
    is_enough = grades * recovery.at(grades) >= wanted - 0.437
    first = grades[is_enough.argmax()] if is_enough.any() else np.inf
    assert float(recovery.grade_giving(np.array(wanted - 0.437))) == pytest.approx(first, abs=0.011)
