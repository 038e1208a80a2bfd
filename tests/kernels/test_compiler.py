"""A fit compiles each kernel once, and is right under numba's settings for debugging."""

import shutil

import pytest

import xgi_omnihype as oh
from tests.graphs import PACKAGE, run_python

EDGES = [[0, 1], [0, 1, 2], [1, 2], [2, 3], [3, 4, 5], [4, 5]]
OPTIONS = {"n_classes": 2, "prior": 0.1, "init": "random", "n_init": 1, "seed": 0}
FIT = f"""
import xgi_omnihype as oh
from numba.core import event
with event.install_recorder("numba:compile") as compiled:
    model = oh.fit({EDGES}, **{OPTIONS})
print(len(compiled.buffer), model.trace[-1])
"""


def fit_elsewhere(**environment):
    """The number of compilations in a new process, whose fit must agree with this one's."""
    expected = oh.fit(EDGES, **OPTIONS).trace[-1]
    n_compiled, objective = run_python(FIT, **environment).split()
    assert float(objective) == pytest.approx(expected)
    return int(n_compiled)


def test_a_second_process_compiles_nothing():
    assert fit_elsewhere() == 0


def test_a_fit_is_right_with_debug_information(tmp_path):
    assert fit_elsewhere(NUMBA_DEBUGINFO="1", NUMBA_CACHE_DIR=str(tmp_path)) > 0


AHEAD = """
import subprocess
from xgi_omnihype.kernels.em import ahead, engine, iteration, units
started, start = [], subprocess.Popen
subprocess.Popen = lambda *args, **options: started.append(start(*args, **options)) or started[0]
ahead.compile_ahead()
for process in started:
    process.wait()
units.address(iteration.PHASES[0], engine.workspace_type())
print(len(started), len(iteration.PHASES[0].stats.cache_hits))
"""


def test_a_second_process_compiles_only_what_the_cache_lacks(tmp_path):
    """In a copy of the package that has one phase, so that it is quick."""
    copy = shutil.copytree(PACKAGE, tmp_path / PACKAGE.name, ignore=lambda *_: ["__pycache__"])
    with (copy / "kernels/em/iteration.py").open("a") as file:
        file.write("PHASES = (gradient,)")
    runs = [run_python(AHEAD, copy, NUMBA_CACHE_DIR=str(tmp_path)).split() for _ in range(2)]
    assert runs == [["1", "1"], ["0", "1"]]
