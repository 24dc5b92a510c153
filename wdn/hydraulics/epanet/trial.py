"""Run as a script, in a scratch folder: opens model.inp with EPANET and reports to report.txt.

It imports nothing of wdn, so that it starts quickly.
"""

import sys
from array import array
from contextlib import suppress
from pathlib import Path

import epanet

FIRST_ERROR = 100
UNBALANCED, UNSTABLE, ILL_CONDITIONED = 1, 2, 110
REFUSED = 65
"""The exit status when EPANET refuses the model. Not 3, that of `abort` on Windows."""
OUT_OF_ROOM = 66
MOST_MEMORY = 2 * 1024**3
MOST_RESULT_BYTES = 1024**3
TANK_COUNT = 1
DURATION, HYDRAULIC_STEP = 0, 1
OUTFLOW, HEAD, CONSUMED, FLOW = 9, 10, 31, 8


def limit_resources(seconds: int) -> None:
    if sys.platform != "win32":
        import resource

        limits = {
            resource.RLIMIT_CORE: 0,
            resource.RLIMIT_CPU: seconds,
            resource.RLIMIT_AS: MOST_MEMORY,
        }
        for kind, most in limits.items():
            with suppress(ValueError, OSError):
                resource.setrlimit(kind, (most, resource.getrlimit(kind)[1]))


def record_run(project: int, duration: int, most_steps: int) -> None:
    """Writes to results.bin, for each step: time, convergence, heads, demands and flows."""
    epanet.EN_settimeparam(project, DURATION, duration)
    epanet.EN_initH(project, 0)
    sources = epanet.EN_getcount(project, TANK_COUNT)[1]
    usual = epanet.EN_gettimeparam(project, HYDRAULIC_STEP)[1]
    with Path("results.bin").open("wb") as results:
        for _ in range(most_steps):
            code, now = epanet.EN_runH(project)
            heads, consumed, outflow = (
                epanet.EN_getnodevalues(project, kind)[1] for kind in (HEAD, CONSUMED, OUTFLOW)
            )
            converged = code < FIRST_ERROR and code not in (UNBALANCED, UNSTABLE)
            row = [now, converged, *heads, *consumed[:-sources], *outflow[-sources:]]
            array("d", row + epanet.EN_getlinkvalues(project, FLOW)[1]).tofile(results)
            if results.tell() > MOST_RESULT_BYTES:
                sys.exit(OUT_OF_ROOM)
            if now >= duration or code >= FIRST_ERROR:
                return
            # EPANET's last step could end after the run does.
            epanet.EN_settimeparam(project, HYDRAULIC_STEP, min(usual, duration - now))
            if not epanet.EN_nextH(project)[1]:
                return


def main(seconds: int, task: str, *run: int) -> int:
    limit_resources(seconds)
    _, project = epanet.EN_createproject()
    code = epanet.EN_open(project, "model.inp", "report.txt", "")[0]
    if code < FIRST_ERROR:
        code = epanet.EN_openH(project)[0]
    if code < FIRST_ERROR and task == "solve":
        epanet.EN_initH(project, 0)
        code = epanet.EN_runH(project)[0]
        # Other pipe sizes may well be solvable.
        code = 0 if code == ILL_CONDITIONED else code
    if code < FIRST_ERROR and task == "run":
        record_run(project, *run)
    epanet.EN_close(project)
    return 0 if code < FIRST_ERROR else REFUSED


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]), sys.argv[2], *map(int, sys.argv[3:])))
