"""The server's time for a click on the front and for a what-if change, on each sample.

The client speaks Streamlit's protocol and draws nothing. A click is answered when the page has
been sent; figures that take longer follow it, and are timed apart.
"""

import argparse
import json
import statistics
import tempfile
import time
from pathlib import Path
from typing import Any

import pyarrow as pa

from tests.browser.harness import WDN_APP, serve
from tests.browser.protocol import Client, connected
from wdn import load_study
from wdn.io.studies.samples import sample_names
from wdn.present.charts.front_layers import CLICK
from wdn.ui.what_if.controls import EVERYWHERE

CLICKS = 7
TARGET = 0.3


def timed(client: Client, page: str, widget: dict[str, Any]) -> list[float]:
    """Seconds until the answer, and until nothing more is to come."""
    asked = time.perf_counter()
    client.open(page, widget, client.fragment_of[widget["id"]])
    answered = time.perf_counter()
    client.refresh_until_still()
    return [answered - asked, time.perf_counter() - asked]


def click_the_front(client: Client, page: str, offset: int) -> list[list[float]]:
    """Each click is on a design that has not been solved yet."""
    client.open(page)
    client.refresh_until_still()
    chart = next(each.vega_lite_chart for each in client.open(page) if each.vega_lite_chart.id)
    table = pa.ipc.open_stream(chart.data.data).read_pandas()
    keys = table.key[table.series != ""].tolist()
    clicks = [
        json.dumps({"selection": {CLICK: [{"key": key}]}})
        for key in keys[offset :: max(len(keys) // CLICKS, 2)]
    ]
    return [timed(client, page, {"id": chart.id, "string_value": click}) for click in clicks]


def change_the_demand(client: Client) -> list[list[float]]:
    groups = (each.button_group for each in client.open("what_if"))
    panels = next(group for group in groups if group.label == "What to change")
    client.open("what_if", {"id": panels.id, "string_array_value": {"data": [EVERYWHERE]}})
    times = []
    for step in range(1, CLICKS + 1):
        page = client.open("what_if")
        slider = next(each.slider for each in page if each.slider.label == "Demand everywhere")
        widget = {"id": slider.id, "double_array_value": {"data": [5 * step]}}
        times.append(timed(client, "what_if", widget))
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("samples", nargs="*", default=sample_names())
    print(f"Median seconds to the answer (target {TARGET}), and in brackets to its last figure.\n")
    print("| sample | Overview | Trade-offs | What-if |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder, serve(Path(folder), launcher=WDN_APP) as server:
        for sample in parser.parse_args().samples:
            with connected(server.url) as client:
                client.pick_network(load_study(sample).name)
                columns = (
                    click_the_front(client, "overview", 1),
                    click_the_front(client, "trade_offs", 2),
                    change_the_demand(client),
                )
            medians = (map(statistics.median, zip(*times, strict=True)) for times in columns)
            cells = ("{:.2f} ({:.2f})".format(*pair) for pair in medians)
            print(f"| {sample} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
