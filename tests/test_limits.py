"""Jobs that are refused before they take memory."""

import sys

import pytest

import xgi_omnihype as oh
from tests.graphs import run_python, tensors
from xgi_omnihype import limits


@pytest.mark.skipif(sys.platform != "linux", reason="needs an enforced RLIMIT_AS")
def test_under_a_cap_large_jobs_are_refused_and_small_ones_run():
    code = """if True:
        import resource, tracemalloc
        resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9, 2 * 10**9))
        import numpy as np, xgi_omnihype as oh
        pairs = np.arange(100_000).reshape(-1, 2)
        H = oh.CountTensors(range(100_000), {2: (pairs, np.ones(len(pairs)))})
        fit = oh.fit
        tracemalloc.start()
        for shape, n_init in [((1000,), 1), ((2, 10**5), 1), (("auto", 10**9), 1), ((50,), 10**4)]:
            try:
                fit(H, *shape, n_init=n_init)
            except ValueError as error:
                print(error)
        assert tracemalloc.get_traced_memory()[1] < 2e7
        tracemalloc.stop()
        assert fit(H, 2, n_init=1, max_iter=2).n_classes == 2
    """
    messages = run_python(code).splitlines()
    assert len(messages) == 4
    for message in messages:
        assert "needs about" in message and " GB" in message
        assert "Lower n_classes, n_communities or n_init" in message


def test_a_containers_limit_counts(tmp_path, monkeypatch):
    pytest.importorskip("resource")
    limit = tmp_path / "memory.max"
    monkeypatch.setattr(limits, "_CGROUP_LIMITS", (limit, tmp_path / "absent"))
    limit.write_text("max\n")
    limits.require_memory(2e8, "Fitting", "Ask for less.")
    limit.write_text("100000000\n")
    with pytest.raises(ValueError, match=r"Fitting needs about 0\.2 GB.*0\.1 GB\. Ask for less"):
        limits.require_memory(2e8, "Fitting", "Ask for less.")


def test_a_hyperedge_past_the_largest_size_is_refused_with_a_remedy_that_works():
    edges = [list(range(10_001)), [0, 1]]
    with pytest.raises(ValueError, match=r"10,001 nodes.*max_size"):
        oh.fit(edges)
    with pytest.warns(UserWarning):
        assert oh.fit(edges, max_size=100).sizes == (2,)


@pytest.mark.filterwarnings("ignore:.*whole number")
@pytest.mark.parametrize("weight", [1e-300, 1e300])
def test_weights_out_of_range_are_refused(weight):
    with pytest.raises(ValueError, match="Rescale"):
        oh.fit(tensors({(0, 1): weight, (1, 2): weight}))
