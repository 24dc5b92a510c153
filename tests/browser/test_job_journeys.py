"""From one's own model to a design that can be built, by the page's own suggestions."""

import pytest
from playwright.sync_api import expect

from tests.browser.harness import settle
from tests.browser.own_network import click_pipe, open_files, press, search_and_export
from tests.village import VILLAGE
from wdn import Scenario, load_study, simulate
from wdn.io.inp.reader import read_network

PRICES = b"DN,Inner diameter (mm),Price (EUR/m)\n63,51.4,20\n110,90,35\n180,147.2,70\n"
NETWORK = read_network(VILLAGE, "village.inp")
OWN_SIZES = {link.id: link.diameter for link in NETWORK.links}


def sizes(study):
    return {link.id: link.diameter for link in study.network.links}


@pytest.mark.slow
def test_reinforce_an_uploaded_model_for_growth(server, page, tmp_path):
    open_files(page, server, ("village.inp", VILLAGE))
    expect(page.get_by_role("radio", name="Reinforce what exists")).to_be_checked()
    expect(page.get_by_text("meets every limit")).to_be_visible()
    press(page, "Use example prices")
    growth = page.get_by_role("spinbutton", name="Growth in demand")
    growth.fill("60")
    growth.press("Enter")
    press(page, "Use this job")
    expect(page.get_by_text("falls short")).to_be_visible()

    built = search_and_export(page, "Find the works", tmp_path)
    (old := tmp_path / "old.inp").write_bytes(VILLAGE)
    for model, copes in ((old, False), (built, True)):
        study = load_study(model, min_pressure=20, hour="peak")
        grown = simulate(study, scenario=Scenario(demand_factor=1.6), solver="epanet")
        assert grown.feasible == copes
    assert sizes(study).items() & OWN_SIZES.items(), "not everything is replaced"


@pytest.mark.slow
def test_size_an_extension_picked_on_the_map(server, page, tmp_path):
    open_files(page, server, ("village.inp", VILLAGE), ("prices.csv", PRICES))
    page.get_by_text("Size some pipes").click()
    settle(page)
    for pipe, said in (("P2", "1 pipe"), ("P4", "2 pipes"), ("P2", "1 pipe picked: P4")):
        click_pipe(page, NETWORK, pipe)
        expect(page.get_by_text(said).first).to_be_visible()
    press(page, "Use this job")
    expect(page.get_by_text("1 pipe, each with 3 options")).to_be_visible()

    built = load_study(search_and_export(page, "Size the pipes", tmp_path), min_pressure=20)
    new = {pipe: size for pipe, size in sizes(built).items() if size != OWN_SIZES[pipe]}
    assert list(new) == ["P4"]
    assert new["P4"] in (pytest.approx(0.09), pytest.approx(0.1472))
