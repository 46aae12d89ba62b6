"""The pages of masks and coughs in Chromium."""

import pytest
from playwright.sync_api import expect

import epivane


@pytest.mark.parametrize("width", [375, 1280])
def test_masks_have_a_chart_and_a_row_for_each_folder_but_no_picture(open_page, width):
    result = epivane.count_masks(example=True)
    page = open_page(result._page(), viewport={"width": width, "height": 800})
    expect(page.locator(".lead")).to_contain_text(f"{result.share:.0%}")
    expect(page.locator("#over-time svg")).to_contain_text("Nov")
    expect(page.locator("#folders tbody th")).to_have_text(["All", "entrance", "waiting room"])
    expect(page.locator("img")).to_have_count(0)
    assert page.evaluate("document.documentElement.scrollWidth") == width


def test_coughs_are_charted_by_the_clock_in_any_time_zone(open_page):
    result = epivane.count_coughs(example=True, location="<b>Ward")
    page = open_page(
        result._page(), viewport={"width": 375, "height": 800}, timezone_id="Asia/Tokyo"
    )
    expect(page.locator("#coughs-0 h3")).to_have_text("<b>Ward")
    expect(page.locator("#coughs-0 svg")).to_contain_text("10:00")
    assert page.evaluate("document.documentElement.scrollWidth") == 375
