"""Times and windows, from every kind of input."""

import datetime as dt

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import xgi

import xgi_omnihype as oh
from xgi_omnihype.timeline.times import read_times
from xgi_omnihype.timeline.windows import boundaries

EVENTS = [(["a", "b"], 2), (["a", "b", "c"], 0), (["c", "d"], 0), (["a", "b"], 2), (["b", "d"], 3)]


def timed(times):
    return xgi.Hypergraph(
        [(["a", "b"], f"e{i}", {} if t is None else {"timestamp": t}) for i, t in enumerate(times)]
    )


def bounds_of(times, window, mean_degree=100):
    return boundaries(read_times(times, str), window, 2, mean_degree)


def test_every_kind_of_input_gives_the_same_timeline():
    H = xgi.Hypergraph()
    H.add_edges_from([(e, {"when": t}) for e, t in EVENTS])
    rows = [(i, node, t) for i, (e, t) in enumerate(EVENTS) for node in e]
    inputs = [
        (H, {}),
        ([(e, {"when": t}) for e, t in EVENTS], {}),
        (pd.DataFrame(rows, columns=["edge", "node", "when"]), {}),
        (pd.DataFrame(EVENTS, columns=["who", "when"]), {"node_column": "who"}),
    ]
    found = [oh.fit_timeline(x, "when", 1, seed=0, **options) for x, options in inputs]
    found.append(oh.fit_timeline([[e for e, t in EVENTS if t == w] for w in range(4)], seed=0))
    for timeline in found:
        assert timeline.windows[["start", "end"]].values.tolist() == [[w, w + 1] for w in range(4)]
        assert timeline.activity.sum(axis=1).tolist() == [5, 0, 4, 2]
        assert timeline.models[2].rate(["ab"]) == pytest.approx(found[0].models[2].rate(["ab"]))


def test_a_temporal_hypergraph_of_hypergraphx():
    H = pytest.importorskip("hypergraphx").TemporalHypergraph()
    for edge, time in EVENTS:
        H.add_edge(tuple(edge), time)
    assert oh.fit_timeline(H, window=1).windows["n_edges"].tolist() == [2, 0, 1, 1]


def test_a_multigraph_with_the_attribute_time():
    G = nx.MultiDiGraph([(1, 2, {"time": 0}), (1, 2, {"time": 5}), (2, 3, {"time": 5})])
    timeline = oh.fit_timeline(G, window=5)
    assert timeline.windows["n_edges"].tolist() == [1, 2]
    assert timeline.models[0].roles == ("tail", "head")
    assert G.nodes[3] == {"omnihype_classes": [0, 0]}


def test_each_hypergraph_of_a_list_gets_the_classes_of_its_window():
    parts = [xgi.Hypergraph([[1, 2], [2, 3]]), xgi.Hypergraph(), xgi.Hypergraph([[3, 4]])]
    assert oh.fit_timeline(parts).nodes == (1, 2, 3, 4)
    assert parts[2].nodes[4]["omnihype_class"] == 0


@pytest.mark.parametrize(
    "time",
    [
        "2020-03-14T10:30:00",
        "2020/3/14 10:30",
        "14/03/2020 10:30",
        "03/14/2020 10:30",
        dt.datetime(2020, 3, 14, 10, 30),
        pd.Timestamp("2020-03-14 10:30"),
        np.datetime64("2020-03-14T10:30"),
    ],
    ids=str,
)
def test_a_date_is_read_however_it_is_written(time):
    assert read_times([time], str)[0] == pd.Timestamp("2020-03-14 10:30")


@pytest.mark.parametrize(
    ("times", "window", "expected"),
    [
        ([7200, 4000], "1h", [3600, 7200, 10800]),
        ([0.3, 0.1], 0.1, [0.1, 0.2, 0.3, 0.4]),
        ([-3, 1], 2, [-4, -2, 0, 2]),
        ([1, 8], [0, 5, 100], [0, 5, 100]),
        (["2020-01-31", "2020-02-01"], "1 month", ["2020-01-01", "2020-02-01", "2020-03-01"]),
        (["2020-01-01", "2020-01-05"], "1W", ["2019-12-30", "2020-01-06"]),
        (["1600-06-01"], "1 year", ["1600-01-01", "1601-01-01"]),
        (["2020-01-01 09:10"], dt.timedelta(hours=12), ["2020-01-01", "2020-01-01 12:00"]),
    ],
)
def test_windows_start_at_round_times(times, window, expected):
    assert bounds_of(times, window)[0].tolist() == read_times(expected, str).tolist()


@pytest.mark.parametrize(
    ("times", "window", "message"),
    [
        ([45365.4, 45384.3], "1D", "one window if they are seconds"),  # a spreadsheet's days
        ([1990, 2020], "1W", "one window if they are seconds"),
        ([1.7e12, 1.8e12], "1D", "too large to be seconds"),
        ([0, 1e8], "1 month", "no calendar"),
    ],
)
def test_numbers_that_cannot_be_seconds_are_not_cut_by_the_clock(times, window, message):
    with pytest.raises(ValueError, match=message):
        oh.fit_timeline(timed(times), window=window)


def test_days_follow_the_clock_when_it_changes():
    times = pd.date_range("2021-03-27 12:00", periods=3, tz="Europe/Paris").tolist()
    bounds = bounds_of(times, "1D")[0]
    assert ((bounds[1:] - bounds[:-1]).total_seconds() / 3600).tolist() == [24, 23, 24]


def test_auto_says_what_it_chose_and_that_can_be_given_again():
    H = timed(pd.date_range("2020-01-01", periods=500, freq="1h"))
    timeline = oh.fit_timeline(H, seed=0)
    assert (timeline.window, timeline.is_window_chosen) == ("12h", True)
    assert "42 windows of 12h (chosen)" in repr(timeline)
    assert oh.fit_timeline(H, window=timeline.window).windows.equals(timeline.windows)


def test_auto_takes_fewer_windows_where_events_are_few():
    assert [len(bounds_of(range(60), "auto", degree)[0]) - 1 for degree in (100, 6)] == [60, 6]


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ([1, None], "Edge 'e1' has no time"),
        ([1, float("nan")], "Edge 'e1' has no time"),
        ([1, " "], "Edge 'e1' has no time"),
        ([1, "noon"], "Edge 'e1' has the time 'noon'"),
        ([1, float("inf")], "Edge 'e1' has the time inf"),
        ([1, True], "Edge 'e1' has the time True"),
        (["2020-02-30"], "Edge 'e0' has the time '2020-02-30'"),
        (["01/02/2020", "03/04/2020"], "Edge 'e0' .* day first or month first"),
        (["13/02/2020", "02/13/2020"], "day first or month first"),
        ([1, "2020-01-01"], "Edge 'e1' .* but edge 'e0' has 1, a number"),
        (["2020-01-01", "2020-01-01T00:00Z"], "Edge 'e1' .* with a time zone"),
        ([None, None], "timestamp"),
    ],
)
def test_a_bad_time_is_refused_and_nothing_is_written(times, message):
    H = timed(times)
    with pytest.raises(ValueError, match=message):
        oh.fit_timeline(H)
    assert H.nodes["a"] == {}


@pytest.mark.parametrize(
    ("window", "message"),
    [
        (0, "above 0"),
        ("1m", "above 0"),
        ([5], "two boundaries"),
        ([5, 1], "must rise"),
        ([20, 30], "No event lies in the windows"),
        (["2020-01-01", "2021-01-01"], "must be numbers too"),
        ("1 month", "no calendar"),
        (1e-12, r"9,000,000,000,00\d windows needs about [\d,.]+ GB.*longer window"),
    ],
)
def test_a_bad_window_is_refused(window, message):
    with pytest.raises(ValueError, match=message):
        oh.fit_timeline(timed([0, 9]), window=window)


def test_events_outside_the_boundaries_are_counted_in_a_warning():
    with pytest.warns(UserWarning, match="Left out 2 edges outside the windows"):
        assert oh.fit_timeline(timed([0, 3, 9]), window=[1, 9]).windows["n_edges"].tolist() == [1]


def test_other_mistakes_are_named():
    with pytest.raises(ValueError, match="leave window out"):
        oh.fit_timeline([[[1, 2]], [[2, 3]]], window=2)
    with pytest.raises(TypeError, match="a hypergraph for each window"):
        oh.fit_timeline([[1, 2], [2, 3]])
    with pytest.raises(TypeError, match="'windows' is an argument of neither"):
        oh.fit_timeline(timed([0]), windows=2)
