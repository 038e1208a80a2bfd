"""A timeline's tables, picture, report, files and command; and the planted generator."""

import dataclasses
import datetime as dt
import functools
import pickle
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import xgi

import xgi_omnihype as oh
from xgi_omnihype.cli import main

SAVED = Path(__file__).with_name("saved")


def planted(**options):
    H = oh.planted_timeline(80, 2, 6, n_edges=200, switching=0.05, split=3, seed=0, **options)
    H.set_node_attributes({i: f"<b>n{i}" for i in H.nodes}, "name")
    return H


@functools.cache
def fitted(**options):
    return oh.fit_timeline(planted(**options), seed=0)


def test_the_tables_agree_with_the_labels_and_the_events():
    H, timeline = planted(), fitted()
    labels = timeline.labels
    assert list(timeline.moves) == ["node", "window", "from", "to", "probability"]
    assert timeline.moves.iloc[:, :4].values.tolist() == [
        [node, w, labels[w - 1][node], labels[w][node]]
        for w in range(1, 6)
        for node in H.nodes
        if labels[w - 1][node] != labels[w][node]
    ]
    assert (timeline.timing <= timeline.moves["probability"] + 1e-12).all()
    places, within = np.zeros((6, 3)), np.zeros(6)
    for e in H.edges:
        w, members = H.edges[e]["timestamp"], list(H.edges.members(e))
        sizes = np.bincount(labels[w][members], minlength=3)
        places[w] += sizes
        within[w] += sizes @ (sizes - 1) / (len(members) * (len(members) - 1)) / 200
    np.testing.assert_allclose(timeline.activity, places)
    np.testing.assert_allclose(timeline.share_within, within)


def test_a_timeline_is_immutable_and_says_what_it_is():
    timeline = fitted()
    labels = timeline.labels
    labels.iloc[0, 0] = 9
    assert timeline.labels.iloc[0, 0] != 9
    with pytest.raises(dataclasses.FrozenInstanceError):
        timeline.window = 2
    with pytest.raises(IndexError, match="no window 6"):
        timeline.models[6]
    with pytest.raises(TypeError, match=r"not Timeline\. Take a window's"):
        oh.class_mixing(timeline)
    assert "1 change point" in timeline._repr_html_()


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("zone", ["", None, "Asia/Kolkata", dt.timezone(dt.timedelta(hours=-3))])
def test_it_is_saved_and_pickled_whole(directed, zone, tmp_path):
    timeline = fitted(directed=directed)
    if zone != "":
        days = pd.date_range("2020-01-01", periods=7, tz=zone)
        timeline = dataclasses.replace(timeline, bounds=days, window="1D")
    oh.save(timeline, tmp_path / "t.npz")
    for again in oh.load(tmp_path / "t.npz"), pickle.loads(pickle.dumps(timeline)):
        assert again == timeline
        assert again.windows.astype(str).equals(timeline.windows.astype(str))
        assert again.models[4] == timeline.models[4]
    assert timeline != dataclasses.replace(timeline, cuts=[2])


def test_a_timeline_saved_by_the_first_release_that_had_them_opens():
    timeline = oh.load(SAVED / "timeline.npz")
    assert timeline == pickle.loads((SAVED / "timeline.pickle").read_bytes())
    assert timeline.labels.nunique().tolist() == [2, 2, 3, 3]
    assert timeline.change_points == [2]
    assert timeline.models[3].expected_counts.sum() == pytest.approx(200)


def test_a_damaged_timeline_is_refused(tmp_path):
    oh.save(fitted(), tmp_path / "t.npz")
    arrays = dict(np.load(tmp_path / "t.npz"))
    np.savez(tmp_path / "t.npz", **arrays | {"timeline_paths": arrays["timeline_paths"][1:]})
    with pytest.raises(ValueError, match="damaged: paths must"):
        oh.load(tmp_path / "t.npz")


def test_annotate_writes_plain_lists_or_a_number_for_each_window(tmp_path):
    H, path = planted(), fitted().labels.loc[7].tolist()
    H.add_node("new")
    oh.annotate(H, fitted())
    assert H.nodes[7]["omnihype_classes"] == path
    assert H.nodes["new"] == {"omnihype_classes": [-1] * 6}
    xgi.write_hif(H, tmp_path / "h.json")
    oh.annotate(H, fitted(), flat=True)
    assert "omnihype_classes" not in H.nodes[7]
    assert [H.nodes[7][f"omnihype_classes_{w}"] for w in range(6)] == path


def test_the_picture_has_a_ribbon_for_each_flow_and_a_line_at_the_change_point():
    ax, ribbons = oh.draw_timeline(fitted())
    labels = fitted().labels
    flows = [n for w in range(5) for n in labels.groupby([w, w + 1]).size()]
    widths = np.array([p.vertices[7, 1] - p.vertices[0, 1] for p in ribbons.get_paths()])
    np.testing.assert_allclose(widths / widths.sum(), np.array(flows) / sum(flows))
    assert [segment[0, 0] for segment in ax.collections[-1].get_segments()] == [3]
    plt.close("all")
    with pytest.raises(TypeError, match="must be a Timeline"):
        oh.draw_timeline(fitted().pooled)


def test_the_report_says_what_changed_and_keeps_names_as_text(tmp_path):
    H, timeline = planted(), fitted()
    H.set_node_attributes({i: f"ward {c}" for i, c in timeline.labels[5].items()}, "ward")
    page = oh.report(timeline, H, tmp_path / "r.html").read_text("utf-8")
    _, _, new, old = timeline.class_changes.iloc[0]
    assert f"In the window from 3, class {new} has split off class {old}." in page
    assert "How the classes meet changes at 3." in page
    assert f"in {len(timeline.moves)} moves" in page
    stays = (timeline.labels == new).sum(axis=1)
    assert f"ward {new} ({stays[timeline.labels[5] == new].sum() / stays.sum():.0%})" in page
    assert "&lt;b&gt;n" in page
    assert "<b>" not in page
    assert not plt.get_fignums()


def test_the_command_writes_what_the_library_finds(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    H = planted()
    rows = [
        (e, i, f"2020-01-0{H.edges[e]['timestamp'] + 1}")
        for e in H.edges
        for i in H.edges.members(e)
    ]
    pd.DataFrame(rows, columns=["edge", "node", "day"]).to_csv("events.csv", index=False)
    outputs = ("labels", "moves", "windows", "hif", "model", "report")
    arguments = ["timeline", "events.csv", "--time", "day", "--window", "1D", "--seed", "0"]
    assert main([*arguments, *(f"--{name}={name}" for name in outputs)]) == 0
    timeline, said = oh.load("model"), capsys.readouterr().out
    assert "6 windows of 1D, 3 classes" in said
    assert "window 3: split of class" in said
    assert pd.read_csv("labels", index_col=0).values.tolist() == timeline.labels.values.tolist()
    assert pd.read_csv("moves")["node"].tolist() == timeline.moves["node"].tolist()
    assert pd.read_csv("windows")["change_point"].tolist() == [0, 0, 0, 1, 0, 0]
    assert oh.read("hif").nodes[0]["omnihype_classes"] == timeline.labels.loc[0].tolist()
    assert "changes at 2020-01-04" in Path("report").read_text("utf-8")
    assert main(["describe", "model", "events.csv"]) == 1
    assert "not Timeline" in capsys.readouterr().err


def test_the_generator_plants_what_it_says():
    H = oh.planted_timeline(200, 4, 5, n_edges=300, switching=0.2, mixing=[0, 0, 0, 0, 1], seed=0)
    truth = np.array(H.nodes.attrs("planted_classes").aslist())
    assert np.bincount((np.diff(truth) != 0).sum(axis=1)).tolist() == [160, 40]
    pure = np.zeros(5)
    for e in H.edges:
        w = H.edges[e]["timestamp"]
        pure[w] += len(set(truth[list(H.edges.members(e)), w])) == 1
    assert pure[:4].tolist() == [300] * 4
    assert pure[4] < 80


@pytest.mark.parametrize(
    "options", [{"split": 4}, {"merge": 0}, {"mixing": [0.1]}, {"switching": 2}]
)
def test_the_generator_names_a_bad_argument(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        oh.planted_timeline(40, 2, 4, **options)
