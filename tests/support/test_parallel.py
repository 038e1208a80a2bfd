"""One seed gives one model on any threads, processes or cluster, and Ctrl-C stops them."""

import itertools
import multiprocessing
import os
import signal
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import joblib
import numba
import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import xgi_omnihype as oh
from tests.graphs import INITS, VARIANTS, large, planted, run_python, short_runs
from xgi_omnihype.inference.em.tasks import Fresh
from xgi_omnihype.inference.problem import Problem
from xgi_omnihype.kernels.em.engine import Engine
from xgi_omnihype.support.parallel import Pool, count_threads

pytestmark = short_runs


@pytest.fixture
def watch(monkeypatch):
    """`watch(f)` calls f() before each call of the EM kernel."""

    def start(function, run=Engine.run):
        monkeypatch.setattr(Engine, "run", lambda *a, **k: (function(), run(*a, **k))[1])

    return start


def blas_threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize(("n_classes", "init"), [("auto", "auto"), *((4, init) for init in INITS)])
def test_starts_give_the_same_bits_for_every_n_jobs(variant, n_classes, init):
    options = {"variant": variant, "init": init, "n_init": 5, "max_iter": 40, "seed": 1}
    one, *others = (oh.fit(planted(), n_classes, n_jobs=n, **options) for n in (1, 3, None))
    assert others == [one, one]


@pytest.mark.parametrize(
    "options",
    [{"variant": "omni"}, {"variant": "semi", "prior": oh.GammaPrior(), "weighting": "raw"}],
    ids=["omni", "semi"],
)
def test_a_start_that_threads_share_gives_the_same_bits(options, monkeypatch):
    threads, models, together = set(), [], Pool.together

    def watched(pool, function, n):
        return together(pool, lambda i: (threads.add(threading.get_ident()), function(i))[1], n)

    monkeypatch.setattr(Pool, "together", watched)
    for n_jobs in (1, 2, 3, 16):
        threads.clear()
        models.append(oh.fit(large(), 8, n_init=1, max_iter=12, seed=0, n_jobs=n_jobs, **options))
        assert (len(threads) > 1) == (n_jobs > 1)
    assert models[1:] == models[:1] * 3


def test_every_hash_seed_gives_the_same_bits():
    code = """if True:
        import hashlib, xgi, xgi_omnihype as oh
        members = oh.planted_hypergraph(40, 2, seed=0).edges.members()
        mixed = lambda i: [f"n{i}", ("n", i), frozenset({"n", str(i)})][i % 3]
        for name in (str, mixed):
            edges, ids = [set(map(name, edge)) for edge in members], list(map(name, range(40)))
            for H in (edges, xgi.Hypergraph(dict(enumerate(edges))), set(map(frozenset, edges))):
                model = oh.fit(H, n_init=2, seed=0)
                rows = list(map(model.nodes.index, ids))
                for array in (model.theta[rows], model.w, model.trace, model.labels.values[rows]):
                    print(hashlib.sha256(array.tobytes()).hexdigest())
    """
    assert len({run_python(code, PYTHONHASHSEED=seed) for seed in ("0", "1")}) == 1


def test_one_job_is_one_thread_and_blas_is_put_back(watch):
    seen = set()
    watch(lambda: seen.add((threading.get_ident(), *blas_threads())))
    with threadpool_limits(2, user_api="blas"):
        before = blas_threads()
        if not before:
            pytest.skip("this BLAS cannot be limited")
        oh.fit(planted(), 2, n_init=2, max_iter=5, n_jobs=1)
        assert blas_threads() == before
    assert (threading.get_ident(), 1) in seen
    assert {thread for thread, *_ in seen} == {threading.get_ident()}


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="needs CPU affinity")
def test_only_the_allowed_cores_are_used():
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(allowed)})
    try:
        assert count_threads(None) == count_threads(-1) == count_threads(-5) == 1
    finally:
        os.sched_setaffinity(0, allowed)
    assert count_threads(None) == joblib.cpu_count()


@pytest.mark.parametrize(
    ("config", "expected"),
    [
        ({"n_jobs": 1}, 1),
        ({"n_jobs": 5}, 5),
        ({"backend": "threading", "n_jobs": 3}, 3),
        ({"backend": "sequential"}, 1),
        ({"backend": "loky"}, joblib.cpu_count()),
    ],
)
def test_n_jobs_defaults_to_what_joblib_is_configured_with(config, expected):
    with joblib.parallel_config(**config):
        assert (count_threads(None), count_threads(7)) == (expected, 7)


def test_a_joblib_worker_takes_one_core_unless_told():
    calls = [joblib.delayed(count_threads)(n) for n in (None, 3)]
    assert joblib.Parallel(2, backend="threading")(calls) == [1, 3]
    assert joblib.Parallel(1)(calls) == [joblib.cpu_count(), 3]


@pytest.mark.parametrize(("configured", "given", "expected"), [(3, None, 3), (3, 5, 5), (1, 4, 4)])
def test_a_back_end_is_given_n_jobs(configured, given, expected):
    asked = []

    class Backend(joblib.parallel.ThreadingBackend):
        supports_sharedmem = False

        def configure(self, n_jobs=1, *args, **options):
            asked.append(n_jobs)
            return super().configure(n_jobs, *args, **options)

    with joblib.parallel_config(Backend(), n_jobs=configured), Pool(2, given) as pool:
        assert pool.map(pow, range(4)) == [1, 2, 4, 8]
    assert asked == [expected]


def test_a_task_is_counted_when_it_ends_and_not_in_its_turn():
    counted = threading.Event()
    with Pool(None, 2) as pool:
        results = pool.map(lambda _, i: i or counted.wait(10), [0, 2], counted.set)
    assert results == [True, 2]


def test_loky_workers_see_arrays_of_the_types_that_are_compiled():
    def seen(array, _):
        return isinstance(array, np.memmap), numba.typeof(array)

    array = np.zeros(10**6)
    with joblib.parallel_config("loky", n_jobs=2), Pool(array, None) as pool:
        assert pool.map(seen, [0]) == [(True, numba.typeof(array))]


def test_read_only_inputs_compile_nothing_more(tmp_path):
    def use(H, model):
        oh.fit(H, init=model, max_iter=3, seed=0)
        oh.fit(H, 2, n_init=2, max_iter=3, seed=0)
        oh.sample(model, seed=0), oh.sample(model, method="sequential", seed=0)
        oh.class_mixing(model), oh.allocation(model, H), model.log_likelihood(H)
        modules = [m for name, m in sys.modules.items() if name.startswith("xgi_omnihype.kernels")]
        kernels = [f for m in modules for f in vars(m).values() if numba.extending.is_jitted(f)]
        return {kernel: len(kernel.signatures) for kernel in kernels}

    inputs = planted(), oh.fit(planted(), 3, n_init=1, seed=0)
    joblib.dump(inputs, tmp_path / "inputs")
    assert use(*inputs) == use(*joblib.load(tmp_path / "inputs", mmap_mode="r"))


def small_fit(seed):
    return oh.fit(planted(), prior=0.1, n_init=3, seed=seed, n_jobs=2)


def test_calls_from_several_threads():
    with threadpool_limits(2, user_api="blas"), ThreadPoolExecutor(4) as threads:
        before = blas_threads()
        models = list(threads.map(small_fit, [0, 1, 2] * 2))
        assert blas_threads() == before
    assert models == [small_fit(seed) for seed in range(3)] * 2


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_calls_after_a_fork_even_in_the_middle_of_a_fit():
    expected, done = small_fit(0), threading.Event()

    def keep_fitting():
        while not done.is_set():
            small_fit(1)

    with ThreadPoolExecutor(1) as threads:
        busy = threads.submit(keep_fitting)
        try:
            for _ in range(3):
                with multiprocessing.get_context("fork").Pool(1) as children:
                    assert children.apply_async(small_fit, [0]).get(timeout=120) == expected
        finally:
            done.set()
        busy.result()


@pytest.mark.skipif(not hasattr(signal, "pthread_kill"), reason="needs POSIX signals")
@pytest.mark.parametrize(("n_jobs", "n_init"), [(1, 1), (2, 1), (2, 4), (8, 2)])
def test_ctrl_c_stops_every_thread_and_writes_nothing(n_jobs, n_init, watch):
    H, calls = oh.to_xgi(large() if n_init < 4 else planted()), itertools.count()
    threads = set(threading.enumerate())

    def press():
        call = next(calls)
        assert call < 500, "the fit went on"
        if call == 3:
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    watch(press)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            oh.fit(H, 8, init="paper", n_init=n_init, max_iter=10**9, tol=0, n_jobs=n_jobs)
    finally:
        signal.signal(signal.SIGINT, handler)
    assert next(calls) < 100
    assert not [t for t in set(threading.enumerate()) - threads if not t.daemon]
    assert not any(H.nodes.attrs.aslist())


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_an_error_in_a_start_reaches_the_caller_and_writes_nothing(n_jobs, watch):
    H, calls = oh.to_xgi(planted()), itertools.count()
    watch(lambda: 1 / (next(calls) - 4))
    with pytest.raises(ZeroDivisionError):
        oh.fit(H, 3, n_jobs=n_jobs)
    assert not any(H.nodes.attrs.aslist())


class TestDask:
    @pytest.fixture(scope="class")
    @staticmethod
    def client():
        distributed = pytest.importorskip("distributed")
        small_fit(0)  # the workers load the kernels that this compiles
        options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1"}
        with (
            distributed.LocalCluster(dashboard_address=None, processes=True, **options) as cluster,
            distributed.Client(cluster) as client,
        ):
            yield client

    def test_workers_give_the_local_model_and_are_sent_the_counts_once(self, client, monkeypatch):
        expected, sent, pack = small_fit(0), [], Problem.__getnewargs__
        monkeypatch.setattr(Problem, "__getnewargs__", lambda p: (sent.append(1), pack(p))[1])
        with joblib.parallel_config(backend="dask"):
            assert oh.fit(planted(), prior=0.1, n_init=3, seed=0) == expected
        executed = client.run(lambda dask_worker: dask_worker.state.executed_count)
        assert min(executed.values()) > 2
        assert 1 <= len(sent) <= len(executed)

    @pytest.mark.parametrize("through_joblib", [False, True])
    def test_a_task_keeps_to_its_own_thread(self, client, through_joblib):
        def inside(_):
            with Pool(None, None) as default, Pool(None, 2) as given:
                return default.n_threads, given.n_threads, given.is_remote

        if through_joblib:
            with joblib.parallel_config("dask"):
                seen = joblib.Parallel()(joblib.delayed(inside)(i) for i in range(2))
        else:
            seen = client.gather(client.map(inside, range(2)))
        assert seen == [(1, 2, False)] * 2

    def test_a_worker_may_stop_midway(self, client):
        def die_in_the_next_start():
            Fresh.__call__ = lambda *_: os._exit(1)

        expected, victim = oh.fit(planted(), 3, prior=0.1, seed=0), min(client.nthreads())
        client.run(die_in_the_next_start, workers=[victim])
        with joblib.parallel_config(backend="dask"):
            assert oh.fit(planted(), 3, prior=0.1, seed=0) == expected
        assert victim not in client.nthreads()


def test_a_cluster_may_start_empty_and_lose_its_only_worker(tmp_path):
    distributed = pytest.importorskip("distributed")

    def die_once(array, i):
        if i == 1 and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os._exit(1)
        return array.sum() + i

    options = {"n_workers": 0, "threads_per_worker": 1, "host": "127.0.0.1"}
    with (
        distributed.LocalCluster(dashboard_address=None, **options) as cluster,
        distributed.Client(cluster),
        joblib.parallel_config("dask", wait_for_workers_timeout=0.01),
    ):
        cluster.adapt(minimum=0, maximum=1, interval="200 ms", wait_count=1000)
        with warnings.catch_warnings(record=True) as caught, Pool(np.ones(2 * 10**6), None) as pool:
            warnings.simplefilter("always", UserWarning)
            assert pool.map(die_once, range(3)) == [2e6, 2e6 + 1, 2e6 + 2]
        model = oh.fit(planted(), 3, n_init=2, seed=0)
    (said,) = (str(w.message) for w in caught if w.category is UserWarning)
    assert "no worker yet" in said
    assert (tmp_path / "died").exists()
    assert model == oh.fit(planted(), 3, n_init=2, seed=0)
