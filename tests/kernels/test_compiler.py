"""Compiled kernels are cached where they can be, and work where they cannot."""

import shutil

import pytest

import xgi_omnihype as oh
from tests.graphs import PACKAGE, run_python

EDGES = [[0, 1], [0, 1, 2], [1, 2], [2, 3], [3, 4, 5], [4, 5]]
FIT = f"""
import xgi_omnihype as oh
from numba.core import event
with event.install_recorder("numba:compile") as compiled:
    model = oh.fit({EDGES}, 2, n_init=1, seed=0)
print(len(compiled.buffer), model.trace[-1], oh.__file__)
"""


def fit_elsewhere(*package, **environment):
    """The number of compilations in a new process, and the package that it used."""
    expected = oh.fit(EDGES, 2, n_init=1, seed=0).trace[-1]
    n_compiled, objective, path = run_python(FIT, *package, **environment).split(maxsplit=2)
    assert float(objective) == pytest.approx(expected)
    return int(n_compiled), path


def test_a_second_process_compiles_nothing():
    assert fit_elsewhere()[0] == 0


COLD = """
import xgi_omnihype as oh
from numba.core import event
from xgi_omnihype.kernels.em import iteration as em
from xgi_omnihype.kernels.em import engine
from xgi_omnihype.kernels import signatures
H = oh.planted_hypergraph(60, 3, seed=0)
engine.compile_kernels(signatures.SEARCH, 2)
with event.install_recorder("numba:compile") as compiled:
    model = oh.fit(H, seed=0)
kernels = [*em.UNITS, *(kernel for kernel, _ in signatures.SEARCH)]
print(len(compiled.buffer), sum(bool(k.stats.cache_hits) for k in kernels), model.trace[-1])
"""


def test_helpers_compile_all_that_a_bare_fit_needs_and_change_no_bit(tmp_path):
    n_late, n_loaded, objective = run_python(COLD, NUMBA_CACHE_DIR=str(tmp_path)).split()
    assert int(n_late) == 0 and int(n_loaded) > 0
    assert float(objective) == oh.fit(oh.planted_hypergraph(60, 3, seed=0), seed=0).trace[-1]


def test_a_read_only_install_without_a_home_still_fits(tmp_path):
    # Permissions do not bind root, so a file stands wherever a cache folder would go.
    package, home = tmp_path / PACKAGE.name, tmp_path / "home"
    shutil.copytree(PACKAGE, package, ignore=shutil.ignore_patterns("__pycache__"))
    for marker in list(package.rglob("__init__.py")):
        marker.with_name("__pycache__").touch()
    home.touch()
    nowhere = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(home))
    n_compiled, path = fit_elsewhere(package, **nowhere)
    assert n_compiled > 0 and path.startswith(str(package))
    assert not list(tmp_path.rglob("*.nbi"))
