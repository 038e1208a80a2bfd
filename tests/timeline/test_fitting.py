"""What a timeline finds in planted and in real events."""

import functools

import numpy as np
import pandas as pd
import pytest
import xgi

import xgi_omnihype as oh
from tests import datasets
from xgi_omnihype.inference.partitions.matching import best_numbers

ami = pytest.importorskip("sklearn.metrics").adjusted_mutual_info_score


@functools.cache
def planted(**changes):
    """Two places in events for each node in each window: no window shows the classes alone."""
    options = {"n_edges": 444, "mixing": 0.3, "switching": 0.15, "seed": 0} | changes
    H = oh.planted_timeline(600, 4, 12, **options)
    return np.array(H.nodes.attrs("planted_classes").aslist()), oh.fit_timeline(H, seed=0)


def small(**changes):
    return oh.planted_timeline(90, 3, 6, **{"switching": 0.1, "seed": 0} | changes)


def truth_of(H):
    return np.array(H.nodes.attrs("planted_classes").aslist())


def events_of(H):
    return [(H.edges.members(e), H.edges[e]["timestamp"]) for e in H.edges]


def fitted(events, **options):
    return oh.fit_timeline([(e, {"timestamp": t}) for e, t in events], seed=0, **options)


def test_movers_are_followed():
    truth, timeline = planted()
    assert ami(truth.ravel(), timeline.labels.to_numpy().ravel()) >= 0.95
    assert timeline.change_points == []
    assert timeline.switch_probability == pytest.approx(0.15 / 11, rel=0.25)


def test_the_probabilities_are_calibrated():
    truth, timeline = planted()
    moves, labels = timeline.moves, timeline.labels.to_numpy()
    truth = best_numbers(truth.ravel(), labels.ravel(), 4)[truth]
    paths = truth[moves["node"]]
    takes = (paths[:, :-1] == moves[["from"]].values) & (paths[:, 1:] == moves[["to"]].values)
    assert takes.any(axis=1).mean() == pytest.approx(moves["probability"].mean(), abs=0.05)
    on_time = takes[range(len(moves)), moves["window"] - 1]
    assert on_time.mean() == pytest.approx(timeline.timing.mean(), abs=0.12)
    assert (labels == truth).mean() == pytest.approx(timeline.confidence.mean(axis=None), abs=0.005)


def test_nothing_is_found_where_nothing_changes():
    timeline = planted(switching=0)[1]
    assert len(timeline.moves) <= 3
    assert timeline.change_points == []
    assert timeline.class_changes.empty


@pytest.mark.parametrize(("change", "window"), [("split", 6), ("merge", 4), ("birth", 8)])
def test_a_change_of_the_classes_is_placed(change, window):
    truth, timeline = planted(**{change: window})
    assert timeline.change_points == [window]
    assert timeline.class_changes[["window", "change"]].values.tolist() == [[window, change]]
    assert timeline.labels.nunique().tolist() == [len(set(column)) for column in truth.T]
    assert np.mean([ami(truth[:, w], timeline.labels[w]) for w in range(12)]) > 0.93


def test_movers_form_no_classes_of_their_own_where_events_are_many():
    H = oh.planted_timeline(200, 4, 12, n_edges=3000, switching=0.15, split=6, seed=1)
    timeline, truth = oh.fit_timeline(H, seed=0), truth_of(H)
    assert timeline.n_classes == 5
    assert min(ami(truth[:, w], timeline.labels[w]) for w in range(12)) == pytest.approx(1)


def test_a_small_class_that_stays_is_kept():
    events = events_of(small(switching=0)) + [([90, 91, 92], t) for t in range(6)] * 3
    events += [(pair, t) for pair in ([90, 91], [91, 92], [90, 92]) for t in range(6)]
    init = [*(set(np.flatnonzero(truth_of(small())[:, 0] == c)) for c in range(3)), {90, 91, 92}]
    labels = fitted(events, window=1, init=init).labels
    assert (labels == labels.loc[90]).sum().tolist() == [3] * 6


def test_a_spell_of_mixing_is_a_run_of_its_own_and_moves_nobody():
    H = small(switching=0, n_edges=400, mixing=[0.05, 0.05, 0.8, 0.8, 0.05, 0.05])
    timeline = oh.fit_timeline(H, seed=0)
    assert timeline.change_points == [2, 4]
    assert timeline.moves.empty
    for w, model in enumerate(timeline.models):
        window = [e for e, t in events_of(H) if t == w]
        expected, counted = (oh.class_mixing(model, x).to_numpy() for x in (None, window))
        assert expected.trace() / expected.sum() == pytest.approx(
            counted.trace() / counted.sum(), abs=0.04
        )
        assert model.labels.tolist() == timeline.labels[w].tolist()
        assert model.expected_counts.sum() == pytest.approx(400)


def test_classes_that_only_direction_shows_are_followed():
    H = small(directed=True, structure="disassortative", n_edges=400)
    timeline = oh.fit_timeline(H, seed=0)
    assert ami(truth_of(H).ravel(), timeline.labels.to_numpy().ravel()) > 0.95
    model = timeline.models[2]
    assert model.roles == ("tail", "head")
    flows = oh.class_mixing(model).to_numpy()
    assert flows.max(axis=1).sum() > 0.8 * flows.sum()
    assert not (flows.argmax(axis=1) == flows.argmax(axis=0)).any()
    assert isinstance(oh.sample(model, seed=0), xgi.DiHypergraph)
    assert oh.fit_timeline(H, directed=False, seed=0).models[0].roles == ()


def test_a_node_that_never_sent_can_still_send():
    H = small(directed=True)
    H.remove_edges_from([e for e in H.edges if 0 in H.edges.tail(e)])
    timeline = oh.fit_timeline(H, seed=0)
    own, pooled = (
        m.rate([([0], [i]) for i in range(1, 90)]).sum()
        for m in (timeline.models[0], timeline.pooled)
    )
    assert 0.2 < 6 * own / pooled < 5


def test_nights_and_the_order_of_events_change_nothing():
    H = small()
    events, plain = events_of(H), fitted(events_of(H), window=1)
    nights = [(e, t + 5 * (t >= 3)) for e, t in events]
    timeline = fitted(nights, window=1)
    assert timeline.windows["n_edges"].tolist() == [180] * 3 + [0] * 5 + [180] * 3
    assert (timeline.labels[[0, 1, 2, 8, 9, 10]].values == plain.labels.values).all()
    assert timeline.labels[7].equals(timeline.labels[2])
    assert timeline.share_within.isna().sum() == 5
    assert timeline.models[5].expected_counts.sum() == pytest.approx(0.5)
    G = xgi.Hypergraph()
    G.add_nodes_from(range(89, -1, -1))
    G.add_edges_from([(e, {"timestamp": t}) for e, t in nights[::-1]])
    backwards = oh.fit_timeline(G, window=1, seed=0)
    assert backwards.nodes != timeline.nodes
    assert backwards.labels.sort_index().equals(timeline.labels.sort_index())
    ours, theirs = (
        x.moves.set_index(["node", "window"]).sort_index() for x in (backwards, timeline)
    )
    assert len(ours) and ours.equals(theirs)
    assert backwards.models[1].rate([[3, 4]]) == pytest.approx(timeline.models[1].rate([[3, 4]]))


def test_nodes_come_and_go():
    H = small(switching=0, n_edges=300)
    truth = truth_of(H)[:, 0]
    late, away = set(np.flatnonzero(truth == 2).tolist()), int(np.flatnonzero(truth == 0)[0])
    H.remove_edges_from([e for e, (m, t) in enumerate(events_of(H)) if t < 3 and m & late])
    H.remove_edges_from([e for e in H.nodes.memberships(away) if H.edges[e]["timestamp"] > 1])
    H.add_node("never")
    timeline = oh.fit_timeline(H, seed=0)
    assert timeline.moves.empty
    assert timeline.class_changes[["window", "change"]].values.tolist() == [[3, "birth"]]
    assert timeline.labels.loc["never"].tolist() == [-1] * 6
    assert np.isfinite(timeline.models[0].log_rate([[away, min(late)]])).all()


def test_repeats_of_every_event_add_no_certainty():
    events = events_of(small(n_edges=100, mixing=0.3))
    once = fitted(events, window=1).confidence.mean(axis=None)
    assert fitted(events * 10, window=1).confidence.mean(axis=None) == pytest.approx(once, abs=0.01)


@pytest.mark.parametrize(
    "options",
    [
        {"variant": "strict"},
        {"variant": "semi"},
        {"weighting": "binary"},
        {"n_classes": 3, "n_communities": 5},
        {"n_classes": 3, "n_communities": 3},
        {"n_classes": 3, "n_communities": 20},
        {"prior": 0.1, "n_classes": 3},
    ],
    ids=str,
)
def test_the_options_of_fit_hold_for_each_window(options):
    H = small()
    timeline = oh.fit_timeline(H, seed=0, **options)
    assert ami(truth_of(H).ravel(), timeline.labels.values.ravel()) > 0.9
    model, window = timeline.models[-1], [e for e, t in events_of(H) if t == 5]
    for name in options.keys() - {"prior"}:
        assert getattr(model, name) == options[name]
    assert model.log_likelihood(window) > timeline.models[0].log_likelihood(window)
    assert oh.sample(model, seed=0).num_edges > 100


def test_known_labels_and_a_partition_name_the_classes():
    H = small(switching=0)
    names = pd.Series(truth_of(H)[:, 0]).map(dict(enumerate("abc")))
    H.set_node_attributes(names[:15].to_dict(), "ward")
    for options in {"known": "ward"}, {"known": names[:15]}, {"init": names}:
        timeline = oh.fit_timeline(H, seed=0, **options)
        assert [timeline.class_names[c] for c in timeline.labels[5]] == names.tolist()
        assert timeline.models[0].class_names == timeline.class_names


def test_attributes_place_a_node_that_is_in_no_event():
    H = small(switching=0)
    H.set_node_attributes(dict(enumerate("abc"[c] for c in truth_of(H)[:, 0])), "ward")
    H.add_node(90, ward=H.nodes[0]["ward"])
    labels = oh.fit_timeline(H, attributes=["ward"], seed=0).labels
    assert labels.loc[90].tolist() == labels.loc[0].tolist()


@pytest.mark.parametrize(
    "events",
    [[("ab", 0)], [("ab", 0), ("ab", 1)], [("ab", 0), ("cde", 9)], [("abc", 1), ("de", 1)] * 9],
)
def test_the_smallest_timelines_work_throughout(events, tmp_path):
    timeline = fitted([(list(e), t) for e, t in events])
    assert timeline.windows["n_edges"].sum() == len(events)
    assert timeline.moves.empty
    assert timeline.models[0].rate([events[0][0]]) > 0
    assert "No node changes" in oh.report(timeline, None, tmp_path / "r.html").read_text("utf-8")


def test_one_seed_gives_one_timeline():
    H = small(split=3)
    assert oh.fit_timeline(H, seed=1, n_jobs=1) == oh.fit_timeline(H, seed=1, n_jobs=2)


def test_at_school_lunch_is_a_run_and_no_pupil_changes_class():
    events = [(e, t) for t, e in datasets.event_rows("primary-school") if t < 86400]
    timeline, groups = fitted(events, window="1h"), datasets.events("primary-school").nodes
    hours = timeline.windows["start"] // 3600
    assert {12, 14} <= set(hours[timeline.change_points])
    assert {groups[node]["group"] for node in timeline.moves["node"]} <= {"Teachers"}
    assert timeline.share_within[hours.isin([12, 13])].max() < 0.6


@pytest.mark.parametrize(
    ("name", "window"), [("primary-school", "1h"), ("workplace", "1D"), ("enron", "90D")]
)
def test_a_window_s_model_predicts_its_held_out_events_best(name, window):
    H, rows = datasets.events(name), datasets.event_rows(name)
    held = np.flatnonzero(np.random.default_rng(0).random(len(rows)) < 0.1).tolist()
    H.remove_edges_from(held)
    timeline, gains = oh.fit_timeline(H, window=window, max_size=5, seed=0), []
    for w, (start, end, _) in timeline.windows.iterrows():
        edges = [edge for t, edge in (rows[e] for e in held) if start <= t < end]
        own, pooled = (
            model.log_rate(edges) - np.log(model.expected_counts.sum())
            for model in (timeline.models[w], timeline.pooled)
        )
        gains += [*(own[np.isfinite(pooled)] - pooled[np.isfinite(pooled)])]
    assert np.mean(gains) > 0.1
