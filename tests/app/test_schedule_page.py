from mineplan_gui.app.pages.charts import PRESS_RUN
from mineplan_gui.app.panels.tables import TABS
from mineplan_gui.figures.tables.results import NO_SCHEDULE
from mineplan_gui.figures.tables.schedule import gap_sentence
from mineplan_gui.figures.view_settings import Dig
from tests.app.driving import SETTINGS
from tests.figures.subjects import STOCKED
from tests.planning.building import deposit, merged
from tests.planning.on_disk import saved


def titles(page):
    return [axes.get_title("left") for axes in page.view.picture.figure.axes]


def test_the_charts_tell_the_gap_and_select_a_period(launch, tmp_path):
    driver, settings = launch(), merged(SETTINGS, {"schedule": {"method": "npv", "time_limit": 1}})
    driver.open(saved(tmp_path, deposit(elements=("au", "cu")), **settings))
    page = driver.window.schedule
    driver.turn_to(page)
    assert page.view.message == PRESS_RUN
    driver.press("run")
    assert titles(page) == ["Stochastic", "Conventional"]
    assert f"Stochastic: {gap_sentence(driver.result, 'stochastic')}" in page.gap.text()
    driver.click_chart(page, 2, 10, plot=1)
    assert driver.look.dig == Dig("period", 2)
    assert not page.element.isVisible()

    driver.choose(page.chart, "Feed and grade")
    driver.choose(page.element, "Cu")
    assert titles(page) == ["Feed to mill (kt)", "Head grade of Cu (g/t)"]
    assert page.chart.count() == 3
    driver.choose(page.chart, "Benches by period")
    driver.click_chart(page, 3, 30)
    driver.turn_to(driver.window.scene)
    assert driver.window.dig_bar.label.text().startswith("Period 3 of")


def test_stockpiles_and_limits_bring_their_charts_and_tables(launch, tmp_path):
    driver = launch()
    driver.open(saved(tmp_path, deposit(), **merged(SETTINGS, STOCKED)))
    driver.turn_to(page := driver.window.schedule)
    tabs = driver.window.tables.tabs
    assert not tabs.isTabVisible(TABS.index("Stockpiles"))
    driver.press("run")
    assert tabs.isTabVisible(TABS.index("Stockpiles"))
    for chart, wanted in {
        "Feed and grade": ["Feed to mill (kt)", "Head grade of Au (g/t)", "Cut-off (g/t Au)"],
        "Feed by source": ["Stochastic", "Conventional"],
        "Stockpiles": ["In stockpile high (kt)", "In stockpile low (kt)"],
        "Chance of missing a limit": ["Short of feed at mill", "Off the Au limits at mill"],
    }.items():
        driver.choose(page.chart, chart)
        assert titles(page) == wanted
    driver.table("Stockpiles")
    assert driver.window.tables.view.table.row_count == 4

    life = len(driver.result.stochastic.periods)
    driver.table("Feed")
    driver.click_row(life - 1)
    driver.turn_to(driver.window.scene)
    assert driver.window.dig_bar.label.text().startswith(f"Period {life} of")


def test_with_no_capacity_the_page_says_so(launch, tmp_path):
    driver = launch()
    driver.open(saved(tmp_path, deposit()))
    driver.turn_to(page := driver.window.schedule)
    driver.press("run")
    assert (page.view.message, page.gap.text()) == (NO_SCHEDULE, "")
