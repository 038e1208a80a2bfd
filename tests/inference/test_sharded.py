"""A Dask DataFrame is fitted on its cluster, and gives what one machine would."""

import threading
import warnings

import numpy as np
import pandas as pd
import pytest

import xgi_omnihype as oh
from tests.graphs import planted, short_runs
from xgi_omnihype.adapters.dask_frames import read_dask_frame
from xgi_omnihype.inference.distributed import sharded, shards

distributed = pytest.importorskip("distributed")
dd = pytest.importorskip("dask.dataframe", exc_type=ImportError)

pytestmark = short_runs


@pytest.fixture(scope="module")
def cluster():
    oh.fit([[0, 1]])  # fills the cache that the workers read
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1"}
    with distributed.LocalCluster(dashboard_address=None, **options) as started:
        yield started


@pytest.fixture
def client(cluster):
    with distributed.Client(cluster) as started:
        yield started


@pytest.fixture
def small_sample(monkeypatch):
    monkeypatch.setattr(sharded, "SAMPLE", 3000)
    monkeypatch.setattr(sharded, "SAMPLE_BY_NODE", 0)


def table(counts, heavy=False):
    """Shuffled rows, in which every hyperedge is two edges and some rows are repeated."""
    rng, rows = np.random.default_rng(0), []
    for size in counts.sizes:
        for members, count in zip(*counts[size], strict=True):
            for weight in (count * rng.geometric(0.05) if heavy else count, rng.integers(2)):
                edge = len(rows)
                rows += [(edge, counts.nodes[i], weight) for i in members]
    frame = pd.DataFrame(rows + rows[::17], columns=["edge", "node", "weight"])
    return frame.sample(frac=1, random_state=0, ignore_index=True)


def assert_same(model, expected):
    order = [expected.nodes.index(node) for node in model.nodes]
    assert sorted(order) == list(range(len(expected.nodes)))
    np.testing.assert_allclose(model.theta, expected.theta[order], rtol=1e-9, atol=1e-15)
    for name in ("trace", "w", "expected_counts", "sizes"):
        found, wanted = getattr(model, name), getattr(expected, name)
        np.testing.assert_allclose(found, wanted, rtol=1e-9, atol=1e-15, err_msg=name)


def start_of(frame, variant="omni"):
    return oh.fit(frame, 3, variant=variant, init="random", n_init=1, max_iter=2, seed=0)


@pytest.mark.parametrize(
    "options",
    [
        {"prior": 0.1},
        {"variant": "strict", "weighting": "raw", "prior": 0},
        {"variant": "semi", "weighting": "damped", "prior": oh.GammaPrior()},
        {"weighting": "binary", "prior": 0.1},
    ],
    ids=str,
)
def test_a_fit_from_a_start_equals_the_local_one(client, small_sample, options):
    frame = table(planted(300, n_edges=4000))
    options = {"init": start_of(frame, options.get("variant", "omni")), "max_iter": 10, **options}
    model = oh.fit(dd.from_pandas(frame, 5), seed=0, **options)
    assert_same(model, oh.fit(frame, seed=0, **options))


def test_under_the_default_prior_it_predicts_as_the_local_one_does(client, small_sample):
    truth = oh.planted_model(300, 3, n_edges=4000, seed=0)
    frame, later = (table(oh.sample(truth, output="counts", seed=seed)) for seed in (0, 1))
    local = oh.fit(frame, seed=0)
    model = oh.fit(dd.from_pandas(frame, 5), init=local, seed=0)
    assert (oh.align(model, local).labels[local.labels.index] == local.labels).mean() > 0.98
    assert model.log_likelihood(later) == pytest.approx(local.log_likelihood(later), rel=0.01)


def test_heavy_counts_are_finished_as_on_one_machine(client):
    frame = table(planted(), heavy=True)
    options = {"init": start_of(frame), "max_iter": 6, "seed": 0}
    assert_same(oh.fit(dd.from_pandas(frame, 3), **options), oh.fit(frame, **options))


def test_a_hypergraph_within_the_sample_gets_the_local_fit(client, tmp_path):
    frame = table(planted()).astype({"node": str, "edge": str}).rename(columns=str.upper)
    dd.from_pandas(frame, 4).to_parquet(tmp_path)
    assert_same(oh.fit(dd.read_parquet(tmp_path), seed=0), oh.fit(frame, seed=0))


def test_a_bare_fit_finds_the_classes_of_nodes_that_the_sample_lacks(client, small_sample):
    truth = oh.planted_model(300, 3, n_edges=8000, degree_exponent=2.5, seed=0)
    frame = table(oh.sample(truth, output="counts", seed=0))
    sample = sharded.Sharded(read_dask_frame(dd.from_pandas(frame, 2), None, None, "raw"), "raw")
    assert 2500 < sum(sample.sample[d][0].size for d in sample.sample.sizes) < 3500
    other = read_dask_frame(dd.from_pandas(frame[::-1], 5, sort=False), None, None, "raw")
    assert sharded.Sharded(other, "raw").sample == sample.sample

    model = oh.fit(dd.from_pandas(frame, 4), seed=0)
    assert model.observed.all() and model.search is not None
    agreement = pd.crosstab(model.labels, truth.labels[list(model.nodes)])
    assert model.n_classes == 3 and agreement.max(axis=1).sum() > 0.97 * len(model.nodes)
    assert model.expected_counts.sum() == pytest.approx(oh.to_counts(frame).total, rel=1e-3)


def test_a_fit_survives_the_loss_of_a_worker(client, small_sample, monkeypatch):
    frame = table(planted(300, n_edges=4000))
    options = {"init": start_of(frame), "max_iter": 12, "weighting": "raw", "prior": 0.1}
    total, calls, lost = shards.Shards.total, [], []

    def with_a_crash(self, *args):
        calls.append(self)
        if len(calls) == 8:
            lost.append(client.who_has(self.futures[:1])[self.futures[0].key][0])
            client.run(crash_soon, workers=lost)
        return total(self, *args)

    monkeypatch.setattr(shards.Shards, "total", with_a_crash)
    model = oh.fit(dd.from_pandas(frame, 5), **options)
    assert lost and lost[0] not in client.nthreads()
    assert_same(model, oh.fit(frame, **options))
    client.wait_for_workers(2)


def crash_soon():
    import os

    threading.Timer(0.02, os._exit, [1]).start()


@pytest.mark.parametrize("kind", [int, float, str, "category"])
def test_rows_are_cleaned_as_in_pandas(client, kind):
    edges = [[1, 2], [2, 1], [3], [4, 4], [1, 2, 3, 5], [2, 5, 3], [6, 7], [1, 5]]
    weights = [1, 2, 1, 1, 1, 0.5, 0, 1]
    rows = [(e, i, weights[e]) for e, members in enumerate(edges) for i in members]
    frame = pd.DataFrame(rows, columns=["paper", "author", "n"])
    frame = frame.astype({"paper": kind, "author": kind})
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        pieces = read_dask_frame(dd.from_pandas(frame, 9), "n", 3, "raw")
        found = [str(warning.message) for warning in caught]
        expected = oh.to_counts(frame.sort_values("author"), "n", 3)
    assert sharded.Sharded(pieces, "raw").sample == expected
    assert "Left out 3 edges: 2 with one node, 1 over max_size=3." in found
    assert any("not a whole number on 1 edge" in text for text in found)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"edge": [0, 0], "node": [1, None]}, "lacks its edge or its node"),
        ({"edge": [0, None], "node": [1, 2]}, "lacks its edge or its node"),
        ({"edge": [7, 7], "node": [1, 2], "weight": [1, 2]}, "Edge 7 has the weights"),
        ({"edge": [7, 7], "node": [1, 2], "weight": [-1, -1]}, "Edge 7 has weight -1"),
        ({"edge": [7, 7], "node": [1, 2], "weight": ["a", "a"]}, "Edge 7 has weight 'a'"),
        ({"edge": [7, 7], "node": [1, 2], "weight": [1e200, 1e200]}, "add up to 1e\\+200"),
        ({"edge": [0, 1], "node": [1, 2]}, "no hyperedge of size 2"),
        ({"source": [0, 1], "target": [1, 2]}, 'Name one column "edge"'),
        ({"a": [0], "b": [1], "c": [2]}, 'Name one column "edge"'),
    ],
)
@pytest.mark.filterwarnings("ignore:Left out")
def test_a_bad_table_is_refused(client, columns, message):
    with pytest.raises(ValueError, match=message):
        oh.fit(dd.from_pandas(pd.DataFrame(columns), 2))


def directed_table(n_edges=3000, n_nodes=90):
    """Each class mostly writes to the next; some nodes write to themselves."""
    rng, rows = np.random.default_rng(0), []
    for edge in range(n_edges):
        c, shape = rng.integers(3), [(1, 1), (1, 2), (2, 1), (0, 2)][edge % 4]
        for r, (side, size) in enumerate(zip(["tail", "Head"], shape, strict=True)):
            classes = np.where(rng.random(size) < 0.9, c + r, rng.integers(3, size=size)) % 3
            rows += [
                (edge, 3 * i + k, side)
                for i, k in zip(rng.choice(n_nodes // 3, size, False), classes, strict=True)
            ]
    frame = pd.DataFrame(rows, columns=["edge", "node", "direction"])
    return frame.sample(frac=1, random_state=0, ignore_index=True)


def test_roles_are_read_as_in_pandas(client):
    frame = directed_table(400, 12)
    pieces = read_dask_frame(dd.from_pandas(frame, 3), None, None, "raw", "direction")
    expected = oh.to_counts(frame.sort_values("node"), role_column="direction")
    assert sharded.Sharded(pieces, "raw").sample == expected
    with pytest.warns(UserWarning, match="'direction' was left out"):
        read_dask_frame(dd.from_pandas(frame, 3), None, None, "raw")
    frame.loc[5, "direction"] = "up"
    with pytest.raises(ValueError, match=f"Edge {frame.edge[5]} .* unknown direction 'up'"):
        read_dask_frame(dd.from_pandas(frame, 3), None, None, "raw", "direction")


@pytest.mark.parametrize("prior", ["auto", 0.1])
def test_a_table_with_roles_is_fitted_on_the_cluster(client, monkeypatch, prior):
    monkeypatch.setattr(sharded, "SAMPLE", 3000)
    frame, options = directed_table(), {"role_column": "direction", "prior": prior, "n_init": 1}
    model, local = (oh.fit(x, seed=0, **options) for x in (dd.from_pandas(frame, 3), frame))
    assert model.roles == local.roles == ("tail", "head") and model.shapes == local.shapes
    assert set(map(frozenset, oh.partition(model))) == {
        frozenset(range(c, 90, 3)) for c in range(3)
    }
    H = oh.to_counts(frame, role_column="direction")
    assert model.expected_counts.sum() == pytest.approx(H.total)
    assert model.log_likelihood(H) == pytest.approx(local.log_likelihood(H), rel=0.01)


def test_a_cluster_that_has_shrunk_gets_a_shard_for_each_thread_that_it_had(client, monkeypatch):
    frame, made = table(planted()), []
    start, packed = start_of(frame), sharded.packed

    def after_retirements(*args):
        one = dict([client.nthreads().popitem()])
        with monkeypatch.context() as patch:
            patch.setattr(client, "nthreads", lambda: one)
            made.append(packed(*args))
        return made[0]

    monkeypatch.setattr(sharded, "packed", after_retirements)
    oh.fit(dd.from_pandas(frame, 5), init=start, max_iter=2, prior=0.1)
    assert len(made[0].futures) == 2


@pytest.mark.parametrize("count", [1.0, 5.0])
def test_dask_counts_a_shard_at_its_size(count):
    members = np.arange(60_000, dtype=np.int32).reshape(-1, 3)
    shard = shards._shard((members.ravel(), [(3,)]), {(3,): (members, np.full(20_000, count))})
    n_bytes = members.nbytes + 8 * 20_000 * (1 if count == 1 else 2)
    assert n_bytes <= pytest.importorskip("dask.sizeof").sizeof(shard) < 1.02 * n_bytes


def test_a_dask_table_needs_a_cluster_and_fit():
    frame = dd.from_pandas(pd.DataFrame({"edge": [0, 0], "node": [1, 2]}), 1)
    with pytest.raises(ValueError, match=r"distributed\.Client"):
        oh.fit(frame)
    with pytest.raises(TypeError, match=r"table\.compute"):
        oh.to_counts(frame)
