"""Jobs that are refused before they take memory."""

import sys
import types

import pytest

import xgi_omnihype as oh
from tests.graphs import run_python, tensors
from xgi_omnihype.support import limits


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


V1, V2 = "cgroup cgroup rw,memory", "cgroup2 cgroup2 rw"


@pytest.mark.parametrize(
    ("groups", "root", "filesystem", "limited"),
    [
        ("0::/", "/", V2, "memory.max"),
        ("0::/job/step/task", "/", V2, "job/memory.max"),
        ("0::/job/step/task", "/", V2, "job/step/task/memory.max"),
        ("5:cpu:/other\n4:memory:/job/step\n0::/", "/", V1, "job/memory.limit_in_bytes"),
        ("4:memory:/docker/1/job", "/docker/1", V1, "job/memory.limit_in_bytes"),
        ("4:memory:/", "/docker/1", V1, "memory.limit_in_bytes"),
    ],
)
def test_the_least_limit_of_the_cgroups_above_the_process_counts(
    groups, root, filesystem, limited, tmp_path, monkeypatch
):
    pytest.importorskip("resource")
    mount, name = tmp_path / "mount", limited.rpartition("/")[2]
    for folder, text in {"job/step/task": "max", "job/step": 3 * 10**8, "other": 1}.items():
        (mount / folder).mkdir(parents=True, exist_ok=True)
        (mount / folder / name).write_text(f"{text}\n")
    (mount / limited).write_text("100000000\n")
    (tmp_path / "cgroup").write_text(groups + "\n")
    (tmp_path / "mountinfo").write_text(
        f"1 0 8:1 / / rw - ext4 /dev/sda1 rw\n2 1 0:3 {root} {mount} rw shared:9 - {filesystem}\n"
    )
    monkeypatch.setattr(limits, "_PROC", tmp_path)
    limits.require_memory(1e8, "Fitting", "Ask for less.")
    with pytest.raises(ValueError, match=r"Fitting needs about 0\.2 GB.*0\.1 GB.*\. Ask for less"):
        limits.require_memory(2e8, "Fitting", "Ask for less.")


def test_windows_has_the_machines_memory(monkeypatch):
    psutil = pytest.importorskip("psutil")
    monkeypatch.setattr(limits, "sys", types.SimpleNamespace(platform="win32"))
    monkeypatch.setattr(psutil, "virtual_memory", lambda: types.SimpleNamespace(total=64 * 10**9))
    assert limits.memory_limit() == 64e9


def test_the_user_may_raise_or_lower_the_limit(monkeypatch):
    monkeypatch.setenv("OMNIHYPE_MEMORY_GB", "1e6")
    assert limits.memory_limit() == 1e15
    monkeypatch.setenv("OMNIHYPE_MEMORY_GB", "0.0000001")
    with pytest.raises(MemoryError, match="OMNIHYPE_MEMORY_GB overrides"):
        oh.fit([[0, 1], [1, 2]])
    for bad in ("8GB", "0", "-1", "nan", "inf"):
        monkeypatch.setenv("OMNIHYPE_MEMORY_GB", bad)
        with pytest.raises(ValueError, match=f"OMNIHYPE_MEMORY_GB must be .* not '{bad}'"):
            oh.fit([[0, 1], [1, 2]])


def test_a_hyperedge_past_the_largest_size_is_refused_with_a_remedy_that_works():
    edges = [list(range(100_001)), [0, 1]]
    with pytest.raises(ValueError, match=r"100,001 nodes.*max_size"):
        oh.fit(edges)
    with pytest.warns(UserWarning):
        assert oh.fit(edges, max_size=100).sizes == (2,)


@pytest.mark.filterwarnings("ignore:.*whole number")
@pytest.mark.parametrize("weight", [1e-300, 1e300])
def test_weights_out_of_range_are_refused(weight):
    with pytest.raises(ValueError, match="Rescale"):
        oh.fit(tensors({(0, 1): weight, (1, 2): weight}))
