"""The rate of a search that is watched in the dashboard, against the command line's.

The first watcher speaks Streamlit's protocol and refreshes as a browser does, but draws nothing.
The second is Chromium, on the same cores as the search.
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.browser.harness import (
    WDN_APP,
    Server,
    choose,
    launch,
    new_page,
    serve,
    settle,
)
from tests.browser.protocol import Client, connected
from wdn import load_study
from wdn.io.runs.folder import RunStore

SECONDS = 10
"""What the Run button searches for unless it is told otherwise."""
TARGETS = {"a client that draws nothing": 0.8, "Chromium": 0.4}


def on_command_line(sample: str) -> float:
    command = [sys.executable, "-m", "wdn", "optimize", sample, f"--time-limit={SECONDS}", "--json"]
    result = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    return result["evaluations"] / result["seconds"]


def latest_rate(server: Server) -> float:
    store = RunStore(server.data_folder)
    run = max((store.load(each.id).run for each in store.list()), key=lambda run: run.started)
    return run.evaluations / run.seconds


def watch_without_drawing(client: Client, name: str) -> None:
    client.pick_network(name)
    client.refresh_until_still()
    run = next(each.button for each in client.open("optimize") if each.button.label == "Run")
    client.open("optimize", {"id": run.id, "trigger_value": True})
    client.refresh_until_still()


def watch_in_chromium(server: Server, name: str) -> None:
    with sync_playwright() as playwright:
        page = new_page(launch(playwright))
        page.goto(f"{server.url}/optimize")
        choose(page, "Network", name)
        settle(page)
        page.get_by_role("button", name="Run").click()
        page.get_by_test_id("stProgress").wait_for()
        page.wait_for_timeout(SECONDS * 1000)  # a locator that waits would keep the browser busy
        page.get_by_test_id("stProgress").wait_for(state="detached")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sample", default="town")
    parser.add_argument("--trials", type=int, default=3, choices=range(1, 21), metavar="1..20")
    arguments = parser.parse_args()
    name = load_study(arguments.sample).name
    alone, blind, drawn = [], [], []
    with tempfile.TemporaryDirectory() as folder, serve(Path(folder), launcher=WDN_APP) as server:
        for _ in range(arguments.trials):
            with connected(server.url) as client:
                watch_without_drawing(client, name)
            blind.append(latest_rate(server))
            watch_in_chromium(server, name)
            drawn.append(latest_rate(server))
            alone.append(on_command_line(arguments.sample))
    base = statistics.median(alone)
    print("| watched by | designs a second | share | target |\n|---|---|---|---|")
    print(f"| nobody: the command line | {base:,.0f} | | |")
    for (watcher, target), rates in zip(TARGETS.items(), (blind, drawn), strict=True):
        rate = statistics.median(rates)
        print(f"| {watcher} | {rate:,.0f} | {rate / base:.0%} | {target:.0%} |")


if __name__ == "__main__":
    main()
