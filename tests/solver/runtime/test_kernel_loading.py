import os
import subprocess
import sys

SOURCE = """
import numpy as np
from fwdrev.solver.runtime.kernels import allocating_kernel

@allocating_kernel
def inner(values):
    return values * 2

@allocating_kernel
def outer(values):
    return inner(values)[0] + 1
"""


def test_a_kernel_can_be_compiled_on_top_of_a_loaded_one_and_be_loaded_alone(tmp_path):
    (tmp_path / "nested.py").write_text(SOURCE)

    def run(script):
        command = [sys.executable, "-c", f"from nested import *; values = np.array([3, 4]); {script}"]
        subprocess.run(command, cwd=tmp_path, env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}, check=True)

    run("inner(values)")
    run("inner(values); assert inner.stats.cache_hits and outer(values) == 7")
    run("assert outer(values) == 7 and outer.stats.cache_hits and not inner.signatures")
