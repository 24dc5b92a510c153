"""From the first screen to a chosen design and its report, and what can go wrong on the way."""

import re
from dataclasses import replace
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.harness import choose, go_to, new_page, serve, settle
from tests.browser.own_network import open_files
from wdn.io.runs.folder import RunStore
from wdn.io.runs.run_file import SavedRun, dump_run
from wdn.io.studies.load import load_study
from wdn.model.study import Study
from wdn.search.optimization import optimize

HOSTILE = "<b>x</b>*a*=1+1"
CASES = Path(__file__).parents[1] / "cases"
LEGEND_AND_CHART = """() => {
    const chart = document.querySelector('[data-testid="stVegaLiteChart"]');
    const legend = chart?.querySelector(".role-legend");
    const card = document.querySelector('[data-testid="stMetricValue"]');
    if (!legend || !card) return null;
    const boxes = [legend, chart, card].map(each => each.getBoundingClientRect().toJSON());
    return boxes[1].y < boxes[2].y && boxes;
}"""
"""Measured once the chart is above the cards: the page is laid out anew when its width is known."""


@pytest.fixture(scope="module")
def hostile_run():
    """Two-loop with markup in its name and in every id."""
    study = load_study("two-loop")
    network = study.file_network
    nodes = tuple(replace(node, id=HOSTILE + node.id) for node in network.nodes)
    links = tuple(
        replace(k, id=HOSTILE + k.id, start=HOSTILE + k.start, end=HOSTILE + k.end)
        for k in network.links
    )
    network = replace(network, nodes=nodes, links=links, file=None)
    study = Study(network, replace(study.brief, name=HOSTILE))
    return SavedRun(optimize(study, max_evaluations=5_000), "Kept")


def cost_on(page):
    return page.get_by_test_id("stMetricValue").first


def button(page, name):
    return page.get_by_role("button", name=re.compile(f"{name}$")).filter(visible=True).first


def pipe_tooltip(page):
    """Point down the middle of the map until a pipe is hit."""
    settle(page)
    box = page.get_by_test_id("stDeckGlJsonChart").bounding_box()
    tooltip = page.locator(".deck-tooltip")
    for down in [*range(70, 80)] * 10:
        page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] * down / 100)
        page.wait_for_timeout(100)
        if tooltip.is_visible():
            break
    return tooltip


def test_from_the_first_screen_to_a_clicked_design_and_its_report(server, page):
    page.goto(server.url)
    expect(page.get_by_role("heading", name="% more ")).to_be_visible()
    expect(page.get_by_test_id("stDeckGlJsonChart").locator("canvas")).to_be_visible()
    settle(page)
    recommended = cost_on(page).inner_text()

    page.get_by_text("Whole front").click()
    settle(page)
    most_reliable = page.locator('.role-mark path[aria-label*="Most reliable"]').first
    most_reliable.click(force=True)
    expect(cost_on(page)).not_to_have_text(recommended)
    clicked = cost_on(page).inner_text()

    go_to(page, "Trade-offs")
    expect(cost_on(page)).to_have_text(clicked)
    expect(page.get_by_text("No design found has a better reliability index")).to_be_visible()
    page.get_by_role("tab", name="Pipes").click()
    table, legend = page.get_by_test_id("stDataFrame"), page.locator(".wdn-legend")
    expect(table).to_contain_text("Diameter")
    pipes, pressures = table.text_content(), legend.text_content()
    page.locator('.role-mark path[aria-label*="Cheapest"]').first.click(force=True)
    expect(page.get_by_text("the cheapest found")).to_be_visible()
    expect(table).not_to_have_text(pipes)
    expect(legend).not_to_have_text(pressures)
    settle(page)
    clicked = cost_on(page).inner_text()
    with page.expect_download() as download:
        button(page, "Download the report").click()
    assert download.value.suggested_filename == "hanoi-report.html"
    assert clicked in download.value.path().read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_double_click_starts_one_search_which_survives_a_reload(server, page):
    saved = RunStore(server.data_folder)
    before = len(saved.list())
    page.goto(f"{server.url}/optimize")
    choose(page, "Network", "Kadu")
    for _ in ("30 s", "1 min", "2 min"):
        page.get_by_role("slider", name="Time").press("ArrowRight")
    settle(page)
    button(page, "Run").dblclick()
    expect(page.get_by_text("designs tried")).to_be_visible()

    page.reload()
    expect(page.get_by_text("Cheapest so far: Rs")).to_be_visible()
    button(page, "Stop").click()
    expect(page.get_by_text("until it was stopped")).to_be_visible()
    expect(page.get_by_test_id("stProgress")).to_have_count(0)
    assert len(saved.list()) == before + 1


@pytest.mark.slow
def test_two_apps_on_one_computer_each_keep_their_own_workspace(server, page, tmp_path):
    page.goto(f"{server.url}/optimize")
    choose(page, "Network", "Kadu")
    with serve(tmp_path) as second:
        page.goto(f"{second.url}/optimize")
        expect(page.get_by_text("With 34 pipe decisions")).to_be_visible()
        choose(page, "Network", "Two-loop")
        page.goto(f"{server.url}/optimize")
    expect(page.get_by_role("combobox", name="Network")).to_have_value("Kadu")


def test_on_a_phone_the_chart_comes_before_the_cards_and_its_legend_fits(server, page):
    page.set_viewport_size({"width": 390, "height": 844})
    page.goto(server.url)
    expect(page.get_by_role("heading", name="% more ")).to_be_visible()
    settle(page)
    legend, box, _ = page.wait_for_function(LEGEND_AND_CHART).json_value()
    assert box["y"] < 844 - 200
    assert legend["x"] + legend["width"] <= box["x"] + box["width"]


@pytest.mark.slow
def test_a_deep_link_to_a_fresh_server_has_the_frame_and_the_saved_runs(
    page, tmp_path, hostile_run
):
    RunStore(tmp_path / "data").save(hostile_run)
    with serve(tmp_path) as fresh:
        page.goto(f"{fresh.url}/trade_offs")
        expect(page.get_by_role("heading", name="Click a design")).to_be_visible()
        expect(page).to_have_title("Trade-offs · wdn")
        expect(page.get_by_test_id("stSidebar")).to_have_count(0)
        settle(page)
        button(page, "Open a run").click()
        page.get_by_role("dialog").get_by_text("Open", exact=True).click()
        expect(page.get_by_text(f"at junction {HOSTILE}")).to_be_visible()
        expect(pipe_tooltip(page)).to_contain_text(f"Pipe {HOSTILE}")
        go_to(page, "Overview")
        expect(page.get_by_text(f"8 pipes of {HOSTILE}")).to_be_visible()


@pytest.mark.slow
def test_visitors_see_only_their_own_runs(browser, page, tmp_path, hostile_run):
    RunStore(tmp_path / "data").save(replace(hostile_run, name="The host's own"))
    upload = {"name": "a.wdn", "mimeType": "application/zip", "buffer": dump_run(hostile_run)}
    with serve(tmp_path, {"WDN_HOSTED": "1"}) as hosted:
        page.goto(f"{hosted.url}/trade_offs")
        expect(page.get_by_role("heading", name="Click a design")).to_be_visible()
        settle(page)
        button(page, "Open a run").click()
        expect(page.get_by_text("This server does not save your runs")).to_be_visible()
        chooser = page.locator("input[type=file]")
        chooser.set_input_files({**upload, "buffer": upload["buffer"][:500]})
        expect(page.get_by_role("dialog").get_by_role("alert")).to_contain_text("a.wdn")
        chooser.set_input_files(upload)
        expect(page.get_by_text(f"at junction {HOSTILE}")).to_be_visible()

        with new_page(browser) as other:
            other.goto(f"{hosted.url}/optimize")
            expect(other.get_by_role("heading", name="Ready to search")).to_be_visible()
            picker = other.get_by_role("combobox", name="Network")
            picker.click()
            expect(other.get_by_role("option", name="Hanoi").first).to_be_visible()
            picker.fill("1+1")
            expect(other.get_by_text("No results")).to_be_visible()


@pytest.mark.slow
def test_a_corrected_upload_is_what_gets_downloaded(server, page):
    prices = ("prices.csv", (CASES / "day" / "prices.csv").read_bytes())
    models = [(CASES / "answers" / each / "m.inp").read_bytes() for each in ("draft", "corrected")]
    for model in models:
        open_files(page, server, ("m.inp", model), prices)
        go_to(page, "Trade-offs")
        page.get_by_role("tab", name="Downloads").click()
        with page.expect_download() as download:
            button(page, "EPANET model").click()
    edits = set(models[1].splitlines()) - set(models[0].splitlines())
    assert edits
    assert edits <= set(download.value.path().read_bytes().splitlines())
