"""Times the what-if studies and the What-if page on the samples.

python benchmarks/what_if.py [SAMPLE ...] [--repeats N]
"""

import argparse
import os
import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial
from itertools import count

from streamlit.testing.v1 import AppTest

from wdn.io.studies.load import load_study
from wdn.io.studies.samples import sample_names
from wdn.model.study import Study
from wdn.whatif.failures import pipe_failures
from wdn.whatif.fire_flow import fire_flows
from wdn.whatif.growth import demand_growth
from wdn.whatif.monte_carlo import monte_carlo

SWEEPS: dict[str, Callable[..., object]] = {
    "failures": pipe_failures,
    "fire flow": fire_flows,
    "growth": demand_growth,
    "Monte Carlo, 1,000 trials": monte_carlo,
}
PAGE = "from wdn.ui.what_if.page import show_what_if\nshow_what_if()"


def median_seconds(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def page_seconds(study: Study, repeats: int) -> float:
    """The server's time to answer a change that it has not seen before."""
    app = AppTest.from_string(PAGE, default_timeout=120)
    app.session_state["study"] = study
    app.run()
    app.segmented_control(key=f"what-if-panel-{study.fingerprint}").set_value("All").run()

    percents = count(5, 5)

    def raise_demand() -> None:
        slider = app.slider(key=f"what-if-demand-{study.fingerprint}")
        slider.set_value(next(percents)).run()
        if app.exception:
            raise RuntimeError(app.exception[0].message)

    return median_seconds(raise_demand, repeats)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    usual = [name for name in sample_names() if not name.endswith("-case-2")]
    parser.add_argument("samples", nargs="*", default=usual)
    parser.add_argument("--repeats", type=int, default=3, choices=range(1, 41), metavar="N")
    arguments = parser.parse_args()

    titles = ["sample", "links", "page", *SWEEPS]
    print(f"| {' | '.join(titles)} |\n{'|---' * len(titles)}|")
    for name in arguments.samples:
        study = load_study(name)
        design = next(iter(study.references.values()), study.largest_design)
        times = [page_seconds(study, arguments.repeats)] + [
            median_seconds(partial(sweep, study, design), arguments.repeats)
            for sweep in SWEEPS.values()
        ]
        cells = [name, str(len(study.network.links)), *(f"{each:.2f} s" for each in times)]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["WDN_DATA_DIR"] = folder
        main()
