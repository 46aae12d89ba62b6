"""The pages of exposure, heart-rate variability and the indices, in Chromium."""

import pytest
from playwright.sync_api import expect
from sites import ROOM, noise, track

import epivane

PHONE = {"width": 375, "height": 800}


@pytest.mark.parametrize(
    "make",
    [
        epivane.track_exposure,
        epivane.heart_rate_variability,
        epivane.health_index,
        epivane.dose_effect,
        epivane.biological_age,
        epivane.diagnostic_accuracy,
    ],
)
def test_a_page_says_what_the_console_does_and_fits_a_phone(open_page, make):
    result = make(example=True)
    page = open_page(result._page(), viewport=PHONE)
    expect(page.locator("#summary")).to_contain_text(
        repr(result).splitlines()[0].removeprefix("Simulated data: ")
    )
    expect(page.locator("tbody tr").first).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]


def test_the_floor_shows_zones_and_tracks_and_names_stay_text(open_page):
    tracks = [track(5, "<b>A", x=(1, 9)), track(1, "B", x=(2, 3), y=4.0)]
    page = open_page(epivane.track_exposure(tracks, noise(88), zones=ROOM)._page())
    expect(page.locator("#floor svg rect")).to_have_count(1)
    expect(page.locator("#floor svg path")).to_have_count(2)
    expect(page.locator("#shifts tbody tr").first).to_contain_text("<b>A")
    expect(page.locator("#shifts tbody tr").first).to_contain_text("125%")
    expect(page.locator("#warnings tbody tr")).to_have_count(3)
