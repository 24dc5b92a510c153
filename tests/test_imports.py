import subprocess
import sys
from pathlib import Path

LINT = "from importlinter.cli import lint_imports; raise SystemExit(lint_imports(no_cache=True))"


def test_imports_keep_to_the_contracts_in_pyproject():
    """In a process of its own, as the linter turns off every other logger."""
    root = Path(__file__).parents[1]
    assert subprocess.run([sys.executable, "-c", LINT], cwd=root, check=False).returncode == 0
