"""Starts the dashboard and a browser, for the browser tests and the benchmarks."""

import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import Browser, Page, Playwright, expect

ROOT = Path(__file__).parents[2]
PATIENCE = 90
"""Seconds; enough for a first start, which compiles, on a busy machine."""
STREAMLIT_RUN = "streamlit run app.py --server.port={port} --server.headless=true"
WDN_APP = "wdn app --port={port} --no-browser"
CHROMIUM_FLAGS = [
    "--use-angle=swiftshader",
    "--enable-unsafe-swiftshader",
    "--disable-gpu-compositing",  # with no graphics card, only the map should pay for emulating one
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
]

expect.set_options(timeout=PATIENCE * 1000)


@dataclass(frozen=True)
class Server:
    url: str
    pid: int
    log: Path
    data_folder: Path


@contextmanager
def serve(
    folder: Path, environment: Mapping[str, str] | None = None, launcher: str = STREAMLIT_RUN
) -> Iterator[Server]:
    """The dashboard on a free loopback port, with its runs and its log in `folder`."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", *launcher.format(port=port).split()]
    variables = {**os.environ, "WDN_DATA_DIR": str(folder / "data"), **(environment or {})}
    log = folder / "server.log"
    with log.open("w", encoding="utf-8") as output:
        process = subprocess.Popen(command, cwd=ROOT, env=variables, stdout=output, stderr=output)
    try:
        _wait_until_listening(process, port, log)
        yield Server(f"http://127.0.0.1:{port}", process.pid, log, folder / "data")
    finally:
        process.kill()
        process.wait()


def _wait_until_listening(process: subprocess.Popen[bytes], port: int, log: Path) -> None:
    deadline = time.monotonic() + PATIENCE
    while process.poll() is None and time.monotonic() < deadline:
        try:
            socket.create_connection(("127.0.0.1", port), timeout=1).close()
            return
        except OSError:
            time.sleep(0.05)
    raise RuntimeError(f"The server did not start:\n{log.read_text(encoding='utf-8')}")


def launch(playwright: Playwright) -> Browser:
    """The system's Chromium or Chrome, else Playwright's own."""
    found = (shutil.which(name) for name in ("chromium", "chromium-browser", "google-chrome"))
    path = next(filter(None, found), None)
    return playwright.chromium.launch(executable_path=path, args=CHROMIUM_FLAGS)


def new_page(browser: Browser, width: int = 1440, dark: bool = False, height: int = 1000) -> Page:
    """A page with cookies of its own, which makes it a new user."""
    page = browser.new_page(
        viewport={"width": width, "height": height}, color_scheme="dark" if dark else "light"
    )
    page.set_default_timeout(PATIENCE * 1000)
    return page


def settle(page: Page) -> None:
    """Wait until the page's script has stopped running and stays so."""
    idle = page.locator('[data-testid="stApp"][data-test-script-state="notRunning"]')
    for _ in range(2):
        page.wait_for_timeout(250)
        idle.wait_for()


def go_to(page: Page, title: str) -> None:
    """Follow the navigation, which keeps the session."""
    page.get_by_test_id("stTopNavLink").filter(has_text=title, visible=True).click()
    expect(page.get_by_role("heading", name=title, level=1)).to_be_visible()
    settle(page)


def choose(page: Page, label: str, option: str) -> None:
    """Pick from a select box."""
    page.get_by_role("combobox", name=label).first.click()
    page.get_by_role("option", name=option).first.click()
    settle(page)
