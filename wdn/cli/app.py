"""wdn app"""

import argparse
import errno
import runpy
import socket
import sys
from importlib import import_module
from pathlib import Path

from wdn.cli.main import Status
from wdn.model.errors import InputError

USUAL_PORTS = range(8501, 8601)
QUIET = (
    "--browser.gatherUsageStats=false",
    "--server.showEmailPrompt=false",
    # To print its greeting, Streamlit asks an outside host for this machine's public address.
    "--logger.hideWelcomeMessage=true",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port", type=int, metavar="N", help="default: the first free one from 8501"
    )
    parser.add_argument(
        "--host",
        default="127.0.0.1",
        metavar="H",
        help="the address to listen on (default: 127.0.0.1, this computer only)",
    )
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")


def run(args: argparse.Namespace) -> int:
    port = free_port(args.host, args.port)
    shown = "localhost" if args.host in ("0.0.0.0", "::") else args.host
    url = f"http://[{shown}]:{port}" if ":" in shown else f"http://{shown}:{port}"
    print(f"Starting the dashboard at {url}. Ctrl-C stops it.", flush=True)
    options = [f"--server.address={args.host}", f"--server.port={port}", *QUIET]
    if args.no_browser:
        options.append("--server.headless=true")
    _warm_up()
    # `python -m streamlit` in this very process, which the search's workers cannot outlive.
    sys.argv = ["streamlit", "run", str(app_script()), *options]
    runpy.run_module("streamlit", run_name="__main__")
    return Status.DONE


def _warm_up() -> None:
    """Do the first page's slow work before anyone is looking at it."""
    import_module("wdn.search.background.pool").POOL.warm_up()
    for module in ("altair", "wdn.search.optimization"):
        import_module(module)


def app_script() -> Path:
    """Inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).parents[1]
    packaged = package / "app" / "app.py"
    return packaged if packaged.is_file() else package.parent / "app.py"


def free_port(host: str, wanted: int | None) -> int:
    if not host.strip():
        raise InputError("The host is empty; give an address, such as 127.0.0.1.")
    if wanted is not None and not 1 <= wanted <= 65535:
        raise InputError(f"The port is {wanted}; it must be 1 to 65535.")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for port in [wanted] if wanted else USUAL_PORTS:
        try:
            socket.create_server((host, port), family=family).close()
            return port
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                raise InputError(f"Cannot listen on {host}, port {port}: {error}.") from None
    raise InputError(f"Port {port} is in use. Choose another with --port.")
