"""Set-up that every test process shares."""

import os

# Test workers already fill the cores. Two threads a fit are enough to exercise the threading.
os.environ.setdefault("LOKY_MAX_CPU_COUNT", "2")
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ["MPLBACKEND"] = "Agg"


def pytest_sessionstart(session):
    """Fill numba's cache before xdist starts its workers, which would each compile everything."""
    from xgi_omnihype.support.progress import has_said_compiling

    has_said_compiling.set()  # or it would show in the output of whichever test came first
    if session.config.pluginmanager.has_plugin("dsession"):
        import xgi_omnihype as oh

        H = oh.planted_hypergraph(40, 2, seed=0)
        oh.compare(H, oh.sample(oh.fit(H, seed=0, progress=False), seed=0))
