import numpy as np
import pandas as pd
import pytest

import xgi_omnihype as oh
from tests.analysis.models import CASES, IDS, small, some_counts, two_blocks
from tests.oracle import Oracle, random_parameters


@pytest.mark.parametrize(("variant", "strain"), CASES)
@pytest.mark.parametrize("partial", [(3,), (4, 0), (1, 3, 4)])
def test_complete_ranks_by_enumerated_rates(variant, strain, partial):
    model = small(variant, strain)
    rates = Oracle(model).rates
    joined = {IDS[j]: rates[tuple(sorted((*partial, j)))] for j in range(6) if j not in partial}
    best = sorted((node for node in joined if joined[node]), key=lambda node: -joined[node])
    found = oh.complete(model, [IDS[i] for i in partial], top=None)
    assert found.index.tolist() == best
    np.testing.assert_allclose(found, [joined[n] / sum(joined.values()) for n in best], 1e-9)
    twice = (IDS[i] for i in partial * 2)
    pd.testing.assert_series_equal(oh.complete(model, twice, top=2), found.iloc[:2])


def test_complete_at_size_1000():
    found = oh.complete(two_blocks("omni", block=1100), range(999), top=None)
    assert sorted(found.index) == list(range(1100, 2200))  # a one-class set has rate 0
    np.testing.assert_allclose(found, 1 / 1100)


@pytest.mark.parametrize(
    ("partial", "error", "message"),
    [
        (["stranger"], ValueError, "stranger"),
        ([], ValueError, "size 1"),
        (IDS[:4], ValueError, "size 5"),
        ([IDS[5]], ValueError, "in no fitted hyperedge"),
        ("2", TypeError, "collection of nodes"),
        (2, TypeError, "collection of nodes"),
    ],
)
def test_complete_refuses(partial, error, message):
    with pytest.raises(error, match=message):
        oh.complete(small("omni", "zeros"), partial)


@pytest.mark.parametrize(("variant", "strain"), CASES)
def test_surprise_is_the_enumerated_tail_share(variant, strain):
    model = small(variant, strain)
    oracle = Oracle(model)
    counts, H = some_counts(model, oracle)
    table = oh.surprise(model, H)
    assert len(table) == len(counts)
    assert table["surprise"].is_monotonic_decreasing
    assert np.isfinite(table["surprise"]).all()
    for ids, size, count, log_rate, surprise in table.itertuples(index=False):
        edge = tuple(IDS.index(node) for node in ids)
        assert (size, count) == (len(edge), counts[edge])
        assert log_rate == pytest.approx(np.log(oracle.rates[edge]), abs=1e-9)
        peers = np.array([rate for e, rate in oracle.rates.items() if len(e) == size])
        share = peers[peers <= oracle.rates[edge]].sum() / peers.sum()
        assert np.exp(-surprise) == pytest.approx(share, abs=0.04)
    assert all(rows["log_rate"].is_monotonic_increasing for _, rows in table.groupby("size"))


def test_surprise_treats_sizes_alike_where_rates_do_not():
    parameters = random_parameters(0, "omni", n_nodes=400, sizes=(3, 8, 30))
    parameters["expected_counts"][:] = 200
    model = oh.Model(**parameters)
    table = oh.surprise(model, oh.sample(model, output="counts", seed=1))
    assert set(table.nsmallest(300, "log_rate")["size"]) == {30}
    assert table.head(300)["size"].value_counts().between(65, 135).tolist() == [True] * 3


def test_surprise_puts_odd_and_impossible_hyperedges_first():
    theta = np.repeat(np.eye(2), 20, axis=0) + 1e-3
    theta[39] = 0
    model = oh.Model(
        nodes=range(40),
        theta=theta / theta.sum(axis=0),
        w=np.eye(2),
        sizes=[2, 10],
        expected_counts=[[50, 50], [5, 5]],
        variant="strict",
    )
    table = oh.surprise(model, [range(10), [0, 1], [0, 20], [0, 39], [1, 2, 3]])
    assert table["edge"].tolist()[:3] == [(0, 39), (1, 2, 3), (0, 20)]
    assert np.isinf(table["surprise"]).tolist() == [True, True, False, False, False]
    assert table["surprise"][2] > 3 > 1 > table["surprise"][3]


def test_surprise_at_size_1000_where_all_sets_are_alike():
    table = oh.surprise(two_blocks("semi"), [range(1000), range(300, 1300)])
    assert table["surprise"].tolist() == [0, 0]


def test_surprise_is_repeatable():
    model, H = small("omni"), [IDS[:2], IDS[:3], IDS[2:]]
    pd.testing.assert_frame_equal(oh.surprise(model, H), oh.surprise(model, H))
