import math

import numpy as np
import pandas as pd
import pytest

import xgi_omnihype as oh
from tests.analysis.models import IDS, small, some_counts
from tests.oracle import Oracle
from xgi_omnihype.analysis import meetings
from xgi_omnihype.analysis.meetings import Gap, Meetings, learn


def by_definition(edges, known, n_nodes):
    """The evidence and the new sets, from {edge: count}."""
    mine = [{e: n for e, n in edges.items() if j in e} for j in range(n_nodes)]
    new = [j not in known and tuple(sorted({j, *known})) not in edges for j in range(n_nodes)]
    rows = [
        [math.log1p(len(own)) for own in mine],
        [math.log1p(sum(own.values())) for own in mine],
        [np.mean([math.log1p(sum(own[e] for e in own if i in e)) for i in known]) for own in mine],
    ]
    rarity = {i: math.log((len(edges) + 1) / (len(mine[i]) + 0.5)) for i in known}
    for ballot in (
        lambda e, j: (len(known & e) / len(known | e - {j})) ** 2 / len(e),
        lambda e, j: (len(known & e) / len(known | e - {j})) ** 8 / len(e),
        lambda e, j: (sum(rarity[i] for i in known & e) / sum(rarity.values())) ** 4 / len(e) ** 2,
    ):
        votes = [sum(ballot({*e}, j) for e in own) for j, own in enumerate(mine)]
        mean = np.mean([votes[j] for j in range(n_nodes) if new[j] and mine[j]])
        rows.append(np.log1p(np.array(votes) / mean))
    return np.array(rows), new


@pytest.mark.parametrize("left_out", [None, 0, 12])
@pytest.mark.parametrize("known", [{1}, {0, 3}, {1, 2, 4}])
def test_evidence_is_as_defined_and_forgets_the_hyperedge_left_out(known, left_out):
    model = small("semi")
    edges, H = some_counts(model, Oracle(model))
    if left_out is not None:
        del edges[list(edges)[left_out]]
    expected, new = by_definition(edges, known, 6)
    found = Meetings(H).evidence(Gap([np.array(sorted(known))], 0), left_out)
    others = [j for j in range(6) if j not in known]
    np.testing.assert_allclose(found[0][:, others], expected[:, others])
    assert found[1].tolist() == new


@pytest.fixture(autouse=True)
def few_trials(monkeypatch):
    monkeypatch.setattr(meetings, "_TRIALS", 200)


def test_meetings_reveal_groups_that_the_model_lacks():
    truth = oh.planted_model(200, 20, sizes=3, mixing=0.05, seed=0)
    H = oh.sample(truth, n_edges=800, output="counts", seed=0)
    blind, labels = oh.planted_model(200, 1, sizes=3), truth.labels
    group = labels.index[labels == 0].tolist()
    found = oh.complete(blind, group[:2], top=None, given=H)
    assert set(found.index[:8]) == set(group[2:])
    assert found.sum() == pytest.approx(1) and found[group[2:]].sum() > 0.7

    # What was learnt from one hypergraph must not answer for the next.
    other = oh.sample(blind, n_edges=800, seed=0)
    assert oh.complete(blind, group[:2], top=None, given=other)[group[2:]].sum() < 0.15
    pd.testing.assert_series_equal(oh.complete(blind, group[:2], None, given=oh.to_xgi(H)), found)


def test_the_true_model_is_left_nearly_alone():
    model = oh.planted_model(1000, 4, degree_exponent=2.5, sizes=[3, 4], seed=0)
    H = oh.sample(model, n_edges=4000, output="counts", seed=0)
    assert learn(model, Meetings(H))[0] == pytest.approx(1, abs=0.25)
    partial = H[3][0][0, :2].tolist()
    alone, updated = (oh.complete(model, partial, None, given=given) for given in (None, H))
    assert (alone - updated).abs().sum() / 2 < 0.25


def test_a_fitted_degree_does_not_give_the_hidden_node_away():
    # In noise only degrees tell, and a node of degree 1 is no likelier for having been fitted.
    H = oh.sample(oh.planted_model(1500, 1, sizes=3), n_edges=1000, output="counts", seed=0)
    model = oh.fit(H, 1, n_init=1, prior=0, seed=0)
    odds = oh.complete(model, H[3][0][0, :2].tolist(), None, given=H)
    degrees = np.bincount(H[3][0].ravel(), minlength=1500)[odds.index]
    assert 0.5 < odds[degrees == 1].mean() / odds[degrees == 4].mean() < 2


@pytest.mark.parametrize("given", [oh.CountTensors(IDS, {}), [{*IDS[:5]}], [{IDS[0], IDS[5]}]])
def test_with_nothing_to_learn_from_the_model_stands(given):
    model = small("omni", "zeros")
    pd.testing.assert_series_equal(
        oh.complete(model, IDS[:2], given=given), oh.complete(model, IDS[:2])
    )


def test_given_names_a_node_that_the_model_does_not_know():
    with pytest.raises(ValueError, match="stranger"):
        oh.complete(small("omni"), IDS[:2], given=[[2, "stranger"]])
