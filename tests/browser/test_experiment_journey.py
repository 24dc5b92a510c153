import csv

import pytest
from playwright.sync_api import expect

from tests.browser.harness import choose, settle


@pytest.mark.slow
def test_run_an_experiment(server, page):
    page.goto(f"{server.url}/experiments")
    choose(page, "Network", "Two-loop")
    page.get_by_role("button", name="Golzar's 12", exact=True).click()
    settle(page)
    page.get_by_role("button", name="Run experiment").click()

    expect(page.get_by_text("has the lowest mean cost")).to_be_visible()
    expect(page.get_by_role("heading", name="Beside the published figures")).to_be_visible()
    heat_map = page.get_by_test_id("stVegaLiteChart").last
    expect(heat_map.locator(".mark-rect path")).to_have_count(12)

    with page.expect_download() as download:
        page.get_by_role("button", name="Runs (CSV)").click()
    rows = list(csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines()))
    assert len(rows) == 12 * 20
    assert min(float(row["cost"]) for row in rows) == 419_000

    page.reload()
    expect(page.get_by_text("240 runs, 240 done and saved")).to_be_visible()
