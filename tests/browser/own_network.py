"""Steps that the journeys with one's own model share."""

import re

from playwright.sync_api import expect

from tests.browser.harness import go_to, settle
from wdn.present.map.deck import MARGIN
from wdn.present.map.geometry import geometry

COMPILING = 300_000
"""Milliseconds; the first search on a machine compiles the solver."""
ATTEMPTS = 20
"""A map is a canvas, which gives no sign that it is ready for a click."""


def put(page, slot, name, content):
    file = {"name": name, "mimeType": "text/plain", "buffer": content}
    with page.expect_response("**/upload_file/**"):
        page.locator("input[type=file]").nth(slot).set_input_files(file)
    settle(page)


def press(page, name):
    # By its text too: to a screen reader, the arrow of every select box is a button called Open.
    page.get_by_role("button", name=name).filter(has_text=name).last.click()
    settle(page)


def open_files(page, server, *files):
    """A model and perhaps a price list, each as a name and its content."""
    page.goto(f"{server.url}/network")
    page.get_by_text("Open your own network").click()
    for slot, file in enumerate(files):
        put(page, slot, *file)
    press(page, "Open")
    expect(page.get_by_role("heading", name=files[0][0].removesuffix(".inp"))).to_be_visible()
    settle(page)


def click_pipe(page, network, pipe):
    canvas = page.get_by_test_id("stDeckGlJsonChart").first
    box, drawn = canvas.bounding_box(), geometry(network)
    scale = drawn.scale(box["width"] - 2 * MARGIN, box["height"] - 2 * MARGIN)
    x, y = drawn.middles[network.link_index[pipe]]
    position = {"x": box["width"] / 2 + x * scale, "y": box["height"] / 2 - y * scale}
    # The tooltip shows that the map is ready. Until then a press lasts too long to be a click.
    tooltip = canvas.locator(".deck-tooltip").filter(has_text=f"Pipe {pipe}", visible=True)
    for attempt in range(ATTEMPTS):
        canvas.hover(position={**position, "x": position["x"] + attempt % 2})
        page.wait_for_timeout(500)
        if tooltip.count():
            break
    canvas.click(position=position)
    settle(page)


def search_and_export(page, button, folder):
    """From the Network page to the path of the downloaded model."""
    press(page, button)
    page.get_by_text("A number of designs").click()
    settle(page)
    press(page, "Run")
    expect(page.get_by_text(re.compile("Choose a design|See this design"))).to_be_visible(
        timeout=COMPILING
    )
    go_to(page, "Trade-offs")
    page.get_by_role("tab", name="Downloads").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="EPANET model").click()
    download.value.save_as(sized := folder / "sized.inp")
    return sized
