"""A fit compiles each kernel once, and is right under numba's settings for debugging."""

import pytest

import xgi_omnihype as oh
from tests.graphs import run_python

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
