import pytest
from playwright.sync_api import expect

from tests.browser.harness import settle
from tests.browser.own_network import press, put, search_and_export
from wdn.evaluation.simulation import simulate
from wdn.io.studies.load import load_study
from wdn.io.studies.samples import samples_folder
from wdn.model.solution import Solver

MODEL = b"; Drawn by M\xfcller\r\n" + (samples_folder() / "two-loop" / "network.inp").read_bytes()
PRICES = "Acme Rohre\n\nDiameter;Preis (€/m)\n100;11,5\n250;32,5\n400;90\n500;170\n".encode()


@pytest.fixture
def network_page(server, page):
    page.goto(f"{server.url}/network")
    page.get_by_text("Open your own network").click()
    return page


@pytest.mark.slow
def test_upload_a_model_and_a_price_list_optimise_and_export(network_page, tmp_path):
    page = network_page
    put(page, 0, "village.inp", MODEL)
    put(page, 1, "acme.csv", PRICES)
    press(page, "Open")
    expect(page.get_by_text("Which unit is 'Diameter' in?")).to_be_visible()
    page.get_by_text("mm", exact=True).click()
    settle(page)
    press(page, "Open")
    expect(page.get_by_role("heading", name="village")).to_be_visible()

    page.get_by_role("tab", name="Limits").click()
    page.get_by_role("tabpanel").get_by_role("spinbutton", name="Least pressure").fill("33")
    press(page, "Apply changes")
    expect(page.get_by_text("Changes applied")).to_be_visible()

    sized = search_and_export(page, "Size the pipes", tmp_path)
    assert sized.read_bytes().startswith(b"; Drawn by M\xfcller\r\n")
    study = load_study(sized, min_pressure=33)
    assert set((study.network.state.diameter * 1000).round()) <= {100, 250, 400, 500}
    assert simulate(study, solver=Solver.EPANET).feasible


@pytest.mark.slow
def test_typing_in_a_table_puts_other_pipes_in_play(network_page):
    page = network_page
    page.get_by_role("tab", name="Decisions").click()
    expect(page.get_by_role("button", name="Apply changes")).to_be_visible()
    settle(page)
    grid = page.get_by_role("tabpanel").get_by_test_id("stDataFrame")
    expect(grid.get_by_text("all pipes")).to_be_attached()
    first_cell = {"x": 120, "y": 52}
    grid.click(position=first_cell, delay=100)
    expect(grid.locator("[aria-selected=true]")).to_have_text("all pipes")
    settle(page)
    grid.click(position=first_cell, delay=100)
    cell = page.get_by_test_id("portal").get_by_role("textbox")
    cell.fill("15-21")
    cell.press("Enter")
    expect(grid.get_by_text("15-21")).to_be_attached()
    settle(page)
    press(page, "Apply changes")
    page.get_by_role("tab", name="About").click()
    expect(page.get_by_text("7 pipes, each with 6 options")).to_be_visible()


@pytest.mark.slow
def test_a_failed_upload_leaves_the_study_loaded(network_page):
    page = network_page
    put(page, 0, "acme.csv", PRICES)
    press(page, "Open")
    expect(page.get_by_text("looks like a price list")).to_be_visible()
    expect(page.get_by_role("heading", name="Hanoi")).to_be_visible()
