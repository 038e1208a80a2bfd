import dataclasses
import sys

import joblib
import numpy as np
import pandas as pd
import pytest
import xgi

import xgi_omnihype as oh
from tests.selection.graphs import blocks

QUICK = {"n_splits": 2, "n_init": 1, "seed": 0}


def shapes(selection):
    return list(selection.table[["n_classes", "n_communities"]].itertuples(index=False, name=None))


def assert_same(first, second):
    pd.testing.assert_frame_equal(first.table, second.table, check_exact=True)
    np.testing.assert_array_equal(first.model.theta, second.model.theta)


def test_the_winner_is_refitted_to_everything_and_written_on_the_nodes():
    H = xgi.Hypergraph(blocks(per_size=150))
    selection = oh.select(H, [2, 1], [2, 3], **QUICK)
    table, model = selection.table, selection.model
    assert shapes(selection) == [(1, 1), (2, 2), (2, 3)]
    assert (
        table["chosen"].tolist()
        == (table.index == table["uniform_log_likelihood"].idxmax()).tolist()
    )
    assert (model.n_classes, model.n_communities) == shapes(selection)[table["chosen"].idxmax()]
    assert model.n_classes == 2
    assert model.expected_counts.sum() == pytest.approx(450)
    assert H.nodes.attrs("omnihype_class").asdict() == model.labels.to_dict()
    assert len(repr(selection)) < 100
    assert "uniform_log_likelihood" in selection._repr_html_()


def test_the_table_holds_means_over_the_splits():
    rng = np.random.default_rng(0)
    splits = [oh.holdout(blocks(), 0.2, seed=rng) for _ in range(2)]
    scores = [oh.evaluate(oh.fit(split.train, 1, seed=0), split) for split in splits]
    row = oh.select(blocks(), 1, fraction=0.2, **QUICK).table.iloc[0]
    for name in ("uniform_log_likelihood", "log_likelihood", "auc"):
        assert row[name] == pytest.approx(np.mean([getattr(s, name) for s in scores]), 1e-2)
    spread = np.std([s.uniform_log_likelihood for s in scores])
    assert row["spread"] == pytest.approx(spread, abs=0.02)


def test_options_reach_the_fits():
    H = xgi.Hypergraph()
    H.add_edges_from([(edge, {"n": 2, "weight": 5}) for edge in blocks()])
    options = {"variant": "strict", "weight": "n", "max_size": 3, "annotate": False}
    with pytest.warns(UserWarning, match="max_size") as caught:
        selection = oh.select(H, range(2, 4), range(2, 5), **options, **QUICK)
    assert len(caught) == 1
    assert shapes(selection) == [(2, 2), (3, 3)]
    model = selection.model
    assert (model.variant, model.sizes, model.weight, model.max_size) == ("strict", (2, 3), "n", 3)
    assert model.expected_counts.sum() == pytest.approx(240)
    assert not H.nodes[0]


def test_the_default_grid_fits_the_number_of_nodes():
    edges = [[0, 1], [1, 2], [2, 3], [3, 4], [4, 0]]
    assert oh.select(edges, fraction=0.2, **QUICK).table["n_classes"].tolist() == [1, 2, 3, 4]


def test_one_seed_gives_one_result_for_every_n_jobs():
    assert_same(*(oh.select(blocks(), [2, 3], n_jobs=n, **QUICK) for n in (1, 2)))


def test_dask_gives_the_same_result():
    distributed = pytest.importorskip("distributed")
    cluster = {"n_workers": 1, "threads_per_worker": 2, "host": "127.0.0.1"}
    with (
        distributed.Client(dashboard_address=None, **cluster) as client,
        joblib.parallel_config("dask"),
    ):
        remote = oh.select(blocks(), [2, 3], **QUICK)
        loaded = client.run(lambda: "xgi_omnihype.selection.grid" in sys.modules)
    assert list(loaded.values()) == [True]  # the worker has scored a fit
    assert_same(remote, oh.select(blocks(), [2, 3], **QUICK))


def test_auc_decides_where_every_likelihood_is_infinite(monkeypatch):
    def impossible(model, split):
        lost = dict.fromkeys(["log_likelihood", "uniform_log_likelihood"], -np.inf)
        return dataclasses.replace(oh.evaluate(model, split), **lost)

    monkeypatch.setattr("xgi_omnihype.selection.grid.evaluate", impossible)
    with pytest.warns(UserWarning, match="AUC decides"):
        table = oh.select(blocks(), [1, 2], **QUICK).table
    assert not table.isna().any(axis=None)
    assert table["chosen"].idxmax() == table["auc"].idxmax() == 1


def test_fits_that_stop_short_are_marked():
    with pytest.warns(oh.ConvergenceWarning) as caught:
        table = oh.select(blocks(), [2, 3], max_iter=2, **QUICK).table
    assert len(caught) == 1
    assert not table["converged"].any()


def test_progress(capsys):
    oh.select(blocks(), [1, 2], progress=True, **QUICK)
    assert "Cross-validating" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"n_classes": []}, ValueError, "grid is empty"),
        ({"n_classes": [2], "n_communities": []}, ValueError, "grid is empty"),
        ({"n_classes": [4], "n_communities": [2, 3]}, ValueError, "at least C"),
        ({"n_classes": [2], "n_communities": [3], "variant": "strict"}, ValueError, "K = C"),
        ({"n_classes": [2, 99]}, ValueError, "n_classes"),
        ({"n_classes": [0]}, ValueError, "n_classes"),
        ({"n_splits": 0}, ValueError, "n_splits"),
        ({"variant": "both"}, ValueError, "variant"),
        ({"n_starts": 2}, TypeError, "n_starts"),
    ],
)
def test_refusals(options, error, message):
    with pytest.raises(error, match=message):
        oh.select(blocks(), **options)
