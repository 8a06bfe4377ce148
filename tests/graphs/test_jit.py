"""The kernel cache notices a changed callee, and does without a writable folder."""

import os
import subprocess
import sys
from pathlib import Path

CALLEE = "from switchroute.graphs.jit import inner\n@inner\ndef value():\n    return {}\n"
CALLER = """
from callee import value
from switchroute.graphs.jit import kernel, on_first_compilation
@kernel
def call():
    return value()
with on_first_compilation(lambda: print("compiling")):
    print(call())
"""


def run(folder, **environment):
    environment |= {"PYTHONPATH": str(Path(__file__).parents[2]), "PYTHONDONTWRITEBYTECODE": "1"}
    inherited = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    command = [sys.executable, "caller.py"]
    return subprocess.check_output(
        command, cwd=folder, env=inherited | environment, text=True
    ).split()


def test_a_cached_kernel_is_compiled_again_when_a_callee_changes(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)
    (tmp_path / "callee.py").write_text(CALLEE.format(1))
    assert run(tmp_path) == ["compiling", "1"]
    assert run(tmp_path) == ["1"]
    (tmp_path / "callee.py").write_text(CALLEE.format(22))
    assert run(tmp_path) == ["compiling", "22"]


def test_kernels_run_where_no_cache_folder_can_be_made(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)
    (tmp_path / "callee.py").write_text(CALLEE.format(1))
    blocker = tmp_path / "__pycache__"
    blocker.touch()
    assert run(tmp_path, HOME=str(blocker), XDG_CACHE_HOME=str(blocker)) == ["compiling", "1"]
