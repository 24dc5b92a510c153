import re

import pytest
from playwright.sync_api import expect

from tests.browser.harness import choose, settle
from tests.browser.own_network import click_pipe
from wdn.io.studies.load import load_study

ATTEMPTS = 20
"""A table is a canvas, which gives no sign that it is ready for a click."""


def pick_pipe(page, network, pipe):
    click_pipe(page, network, pipe)
    picked = page.get_by_role("combobox", name="Pick a pipe")
    expect(picked).to_have_value(re.compile(f"^Pipe {pipe},"))
    settle(page)


def tick_first_row(page):
    table = page.get_by_test_id("stDataFrame")
    for _ in range(ATTEMPTS):
        table.click(position={"x": 30, "y": 52}, delay=100)
        settle(page)
        if table.locator(":focus").count():
            break
    for key in ["ArrowRight"] * 4 + ["Space"]:
        page.keyboard.press(key)
        page.wait_for_timeout(300)


@pytest.mark.slow
def test_close_pipes_in_the_table_and_on_the_map_and_optimise(server, page):
    page.goto(f"{server.url}/what_if")
    expect(page.get_by_text("Look closer")).to_be_visible()
    settle(page)
    choose(page, "Network", "Two-loop")

    page.get_by_role("radio", name="Pipes", exact=True).click()
    tick_first_row(page)
    expect(page.get_by_text("100% of demand is not delivered")).to_be_visible()
    settle(page)
    page.get_by_role("button", name="Undo").click()
    expect(page.get_by_text("every limit holds")).to_be_visible()

    pick_pipe(page, load_study("two-loop").network, "3")
    page.get_by_text("Burst or closed").click()
    expect(page.get_by_text("of demand is not delivered")).to_be_visible()
    settle(page)
    page.get_by_role("button", name="Optimise for this scenario").click()
    expect(page.get_by_role("heading", name="Optimize", level=1)).to_be_visible()
    expect(page.get_by_role("combobox", name="Network")).to_have_value("Two-loop + Pipe 3 closed")


@pytest.mark.slow
def test_one_click_selects_a_pipe_after_a_closure_and_after_the_list(server, page):
    network = load_study("two-loop").network
    page.goto(f"{server.url}/what_if")
    expect(page.get_by_text("Look closer")).to_be_visible()
    settle(page)
    choose(page, "Network", "Two-loop")
    pick_pipe(page, network, "3")
    page.get_by_text("Burst or closed").click()
    expect(page.get_by_text("of demand is not delivered")).to_be_visible()
    settle(page)

    # With pipe 3 closed, pipe 4 has the row of the map's layer that was clicked last.
    pick_pipe(page, network, "4")
    choose(page, "Pick a pipe", "Pipe 6,")
    pick_pipe(page, network, "4")
