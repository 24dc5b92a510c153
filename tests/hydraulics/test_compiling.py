import importlib
import os
import subprocess
import sys

import pytest

from wdn.hydraulics.kernel.jit import source_digest


def test_the_compiled_cache_notices_a_change_in_an_imported_constant(monkeypatch):
    def digest():
        source_digest.cache_clear()
        return source_digest("wdn.evaluation.compiled.moments")

    importlib.import_module("wdn.evaluation.compiled.moments")
    before = digest()
    with monkeypatch.context() as patched:
        patched.setattr("wdn.hydraulics.kernel.losses.FLOW_EXPONENT", 1.85)
        assert digest() != before
    assert digest() == before


@pytest.mark.slow
def test_the_kernel_is_right_on_a_processor_with_no_vector_extensions(request):
    tests = ["tests/hydraulics/test_kernel_runs.py", "tests/evaluation/test_one_verdict.py"]
    command = [sys.executable, "-m", "pytest", "-q", "-m", "not slow", "-p", "no:cacheprovider"]
    done = subprocess.run(
        [*command, *tests],
        cwd=request.config.rootpath,
        env={**os.environ, "NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout
