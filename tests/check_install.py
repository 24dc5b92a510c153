"""Installs wdn as a stranger would, outside the checkout, and tries it with the package read-only.

Run it with `make check-wheel` or `make check-git`. It downloads every dependency, so it is no
part of the test suite.
"""

import argparse
import json
import os
import stat
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from tests.browser.harness import ROOT, launch, new_page, settle
from tests.cli.running import dashboard

BEST_KNOWN_HANOI = 6_081_128


class Installation:
    def __init__(self, folder: Path, requirement: str) -> None:
        self.folder = folder
        self.scripts = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
        venv.create(folder / "env", with_pip=True)
        subprocess.run(
            [self.scripts / "pip", "install", "--quiet", "--no-compile", requirement], check=True
        )
        self.variables = {
            **{name: value for name, value in os.environ.items() if name != "PYTHONPATH"},
            "WDN_DATA_DIR": str(folder / "data"),
            "XDG_CACHE_HOME": str(folder / "cache"),
        }
        self.package = Path(self.output("python", "-c", "import wdn; print(*wdn.__path__)").strip())
        assert self.package.is_relative_to(folder), self.package

    def command(self, program: str) -> list[str]:
        """Root may write anywhere, unless it gives that power up."""
        as_root = hasattr(os, "geteuid") and os.geteuid() == 0
        powerless = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
        return [*(powerless if as_root else []), str(self.scripts / program)]

    def output(self, program: str, *words: str) -> str:
        command = [*self.command(program), *words]
        return subprocess.check_output(command, cwd=self.folder, env=self.variables, text=True)

    def make_read_only(self) -> None:
        for path in [self.package, *self.package.rglob("*")]:
            path.chmod(path.stat().st_mode & ~(stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH))
        probe = "import os, wdn; print(os.access(wdn.__file__, os.W_OK))"
        assert self.output("python", "-c", probe).strip() == "False", "the package is writable"


def build_wheel(folder: Path) -> str:
    """By way of the source distribution, which checks that too."""
    command = [sys.executable, "-m", "build", "--outdir", str(folder / "dist"), str(ROOT)]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    [wheel] = (folder / "dist").glob("*.whl")
    return str(wheel)


def check_optimize(installed: Installation) -> None:
    result = json.loads(installed.output("wdn", "optimize", "hanoi", "--json"))
    assert result["solver"] == "kernel"
    assert len(result["designs"]) > 10
    assert result["designs"][0]["cost"] < 1.1 * BEST_KNOWN_HANOI


def check_report(installed: Installation) -> None:
    script = "import wdn; print(ascii(wdn.report_html(wdn.optimize(wdn.load_study('two-loop'), "
    assert "Bill of quantities" in installed.output("python", "-c", script + "time_limit=1))))")


def check_overview(installed: Installation) -> None:
    with (
        dashboard(installed.command("wdn"), installed.folder, installed.variables) as (url, _),
        sync_playwright() as playwright,
    ):
        page = new_page(launch(playwright))
        page.goto(url)
        expect(page.get_by_role("heading", name="Overview", level=1)).to_be_visible()
        expect(page.get_by_text("% more than the cheapest").first).to_be_visible()
        expect(page.get_by_test_id("stVegaLiteChart").first).to_be_visible()
        expect(page.get_by_test_id("stDeckGlJsonChart").first).to_be_visible()
        settle(page)
        assert page.get_by_test_id("stException").count() == 0
        assert page.get_by_text("Deploy").count() == 0, "the Streamlit settings were not read"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", choices=["wheel", "git"], help="git takes the last commit")
    source = parser.parse_args().source
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name).resolve()
        requirement = build_wheel(folder) if source == "wheel" else f"git+{ROOT.as_uri()}"
        installed = Installation(folder, requirement)
        installed.make_read_only()
        for check in (check_optimize, check_report, check_overview):
            check(installed)
            print(f"{source}: {check.__name__} passed", flush=True)


if __name__ == "__main__":
    main()
