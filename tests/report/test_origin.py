"""The origin and simulation pages in Chromium."""

from dataclasses import replace

import pytest
from networks import new_cases, random_network, tables
from playwright.sync_api import expect

import epivane

ODD = "</script><b>Ur"


@pytest.fixture(scope="module")
def files():
    network = random_network(12)
    network = replace(network, nodes=(ODD, *network.nodes[1:]))
    return tables(network, new_cases(network, 0, days=60))


@pytest.mark.parametrize("width", [375, 1280])
def test_the_ranking_the_map_and_the_charts_work_together(open_page, files, width):
    page = open_page(epivane.find_origin(**files)._page(), viewport={"width": width, "height": 800})
    expect(page.locator(".lead")).to_contain_text(f"most likely began in {ODD}")
    expect(page.locator(".chart svg")).to_have_count(3)
    circles = page.locator(".circles circle")
    expect(circles.first).to_have_attribute("data-location", ODD)
    assert page.locator(".links line").count() == files["flows"].height / 2
    page.locator("circle[data-location='town 001']").click()
    expect(page.locator("#picked-name")).to_have_text("town 001")
    expect(page.locator("#fit-chart-sentence")).to_contain_text("Travel from the other places")
    page.get_by_label("Spread", exact=True).and_(page.locator("input")).check()
    late = page.locator("circle.tinted").count()
    page.locator("#map-frame").fill("0")
    expect(page.locator("#map-frame-name")).to_have_text("1 January 2024")
    assert page.locator("circle.tinted").count() <= 1 < late
    assert page.evaluate("document.documentElement.scrollWidth") == width


def test_the_published_search_shows_its_curves_and_trials(open_page):
    page = open_page(epivane.find_origin(example=True, method="least-error")._page())
    expect(page.locator(".lead")).to_contain_text("The data cannot tell")
    expect(page.locator("#errors svg")).to_have_count(2)
    expect(page.locator("#trials tbody tr")).to_have_count(15)


def test_arrivals_without_coordinates_need_no_map(open_page, files):
    seen = files["observations"].filter(files["observations"]["new_cases"] > 0)
    arrivals = seen.sort("date").unique("node", keep="first").select("node", "date")
    nodes = files["nodes"].select("name")
    page = open_page(
        epivane.find_origin(nodes, arrivals, flows=files["flows"], method="distance")._page()
    )
    expect(page.locator("#map-unplaced")).to_contain_text("town 011")
    page.locator("#arrivals .mark-symbol path").first.hover(force=True)
    expect(page.locator(".tooltip")).to_contain_text("Effective distance")


@pytest.mark.parametrize("width", [375, 1280])
def test_each_scenario_has_its_line_and_its_map(open_page, files, width):
    result = epivane.simulate(**files, travel_cut=0.99, transmission_cut=0.2, runs=10)
    page = open_page(result._page(), viewport={"width": width, "height": 800})
    expect(page.locator("#infected .legend li")).to_have_count(4)
    reached = page.locator("circle.tinted").count()
    page.get_by_label("Both cuts").check()
    expect(page.locator("#map-caption")).to_contain_text(
        "99% less travel all along and 20% less transmission"
    )
    assert page.locator("circle.tinted").count() < reached
    assert page.evaluate("document.documentElement.scrollWidth") == width
