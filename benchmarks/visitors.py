"""Simultaneous visitors on a hosted dashboard over loopback: errors, response times, memory.

Each visitor speaks Streamlit's own protocol, as a browser does, but draws nothing. Ten browsers
on the same machine would measure themselves and not the server.
"""

import argparse
import statistics
import tempfile
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

import psutil
from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.Element_pb2 import Element

from tests.browser.harness import PATIENCE, serve
from tests.browser.protocol import Client, connected

PAGES = ("overview", "network", "optimize", "trade_offs", "what_if", "experiments")
PAUSE = 1.0
"""Seconds that a visitor looks at a page before the next."""


class Visitor:
    def __init__(self, client: Client) -> None:
        self.client = client
        self.seconds: dict[str, list[float]] = defaultdict(list)
        self.errors: list[str] = []
        self.searches = 0

    def browse(self, until: float) -> None:
        """Go round the pages, and press Run whenever the last search has ended."""
        while time.monotonic() < until:
            for page in PAGES:
                elements = self.open(page)
                run = next((e.button for e in elements if e.button.label == "Run"), None)
                if page == "optimize" and run and not run.disabled:
                    self.open(page, pressing=run.id)
                    self.searches += 1
                time.sleep(PAUSE)

    def open(self, page: str, pressing: str | None = None) -> list[Element]:
        asked = time.perf_counter()
        elements = self.client.open(
            page, {"id": pressing, "trigger_value": True} if pressing else None
        )
        self.seconds[page].append(time.perf_counter() - asked)
        self.errors += [f"{page}: {e.exception.type}" for e in elements if e.HasField("exception")]
        self.errors += [
            f"{page}: {e.alert.body}" for e in elements if e.alert.format == Alert.ERROR
        ]
        return elements


def visit(url: str, seconds: float) -> Visitor:
    """With no time to browse, wait for the first recommendation and open each page once."""
    with connected(url) as client:
        visitor = Visitor(client)
        if seconds:
            visitor.browse(time.monotonic() + seconds)
            return visitor
        deadline = time.monotonic() + PATIENCE
        while time.monotonic() < deadline:
            if any(element.HasField("metric") for element in visitor.open(PAGES[0])):
                break
            time.sleep(PAUSE)
        for page in PAGES:
            visitor.open(page)
        return visitor


def report(visitors: list[Visitor], megabytes: list[float]) -> None:
    print("| page | views | median, s | slowest, s |\n|---|---|---|---|")
    for page in PAGES:
        times = [each for visitor in visitors for each in visitor.seconds[page]]
        print(f"| {page} | {len(times)} | {statistics.median(times):.2f} | {max(times):.2f} |")
    every = [each for visitor in visitors for page in PAGES for each in visitor.seconds[page]]
    print(f"| all | {len(every)} | {statistics.median(every):.2f} | {max(every):.2f} |")
    errors = [error for visitor in visitors for error in visitor.errors]
    searches = sum(visitor.searches for visitor in visitors)
    print(f"\n{len(visitors)} visitors started {searches} searches and met {len(errors)} errors.")
    print(
        f"Server memory: {megabytes[0]:.0f} MB before, {megabytes[len(megabytes) // 2]:.0f} MB "
        f"half way, {megabytes[-1]:.0f} MB at the end, {max(megabytes):.0f} MB at most."
    )
    if errors:
        raise SystemExit("\n".join(dict.fromkeys(errors)))


def memory(server: psutil.Process) -> float:
    """In MB, with the processes that search."""
    return sum(each.memory_info().rss for each in (server, *server.children())) / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--visitors", type=int, default=10, choices=range(1, 17), metavar="1..16")
    parser.add_argument("--seconds", type=int, default=60, choices=range(1, 601), metavar="1..600")
    arguments = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as folder,
        serve(Path(folder), {"WDN_HOSTED": "1"}) as server,
        ThreadPoolExecutor(arguments.visitors) as pool,
    ):
        visit(server.url, 0)
        process = psutil.Process(server.pid)
        megabytes = [memory(process)]
        visits = [
            pool.submit(visit, server.url, arguments.seconds) for _ in range(arguments.visitors)
        ]
        while wait(visits, timeout=0.5).not_done:
            megabytes.append(memory(process))
        report([each.result() for each in visits], megabytes)


if __name__ == "__main__":
    main()
