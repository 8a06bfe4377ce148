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
VARIANTS = """
import sys
import numpy as np
from switchroute.graphs.jit import kernel
@kernel
def total(values, start):
    for index in range(len(values)):
        start += values[index]
    return start
values = np.arange(4)
print(total(values, 0), total(values.astype(np.int32), 0), total(values / 2, 0.0))
print(total(values[::2], 0), total(values.astype(np.uint8), 2), total(values, np.int64(1)))
print("numba" in sys.modules)
import numba
assert numba.njit(lambda: np.ones(3).sum())() == 3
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


def test_a_damaged_cache_file_is_replaced(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)
    (tmp_path / "callee.py").write_text(CALLEE.format(1))
    run(tmp_path)
    (file,) = tmp_path.glob("__pycache__/*.kernel")
    file.write_bytes(file.read_bytes()[:-100])
    assert run(tmp_path) == ["compiling", "1"]
    assert run(tmp_path) == ["1"]


def test_each_type_and_layout_has_its_own_code_and_a_warm_run_spares_numba(tmp_path):
    (tmp_path / "caller.py").write_text(VARIANTS)
    assert run(tmp_path) == ["6", "6", "3.0", "2", "8", "7", "True"]
    assert run(tmp_path) == ["6", "6", "3.0", "2", "8", "7", "False"]
    assert len(list(tmp_path.glob("__pycache__/*.kernel"))) == 5
