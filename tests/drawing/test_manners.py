"""What all figures have in common: axes, names, colours, legibility and errors."""

import inspect
import itertools

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex

import xgi_omnihype as oh
from tests.drawing.cases import HOSTILE, strained, ward
from xgi_omnihype import drawing
from xgi_omnihype.drawing.canvas import percent, short
from xgi_omnihype.drawing.colours import class_colour

OF_A_MODEL = sorted(
    set(drawing.__all__) - {"draw_flows", "draw_timeline", "draw_comparison", "draw_relative_gain"}
)
NAMED = ["draw_memberships", "draw_projected_adjacency", "draw_top_nodes", "draw_hypergraph"]


def draw(name, model, H, **options):
    function = getattr(oh, name)
    given = [H] if "H" in inspect.signature(function).parameters else []
    return function(model, *given, **options)[0]


def written(ax):
    return [text for text in (*ax.texts, *ax.get_yticklabels()) if text.get_text()]


def touching(texts):
    boxes = [(text.get_text(), text.get_window_extent().padded(-1)) for text in texts]
    return [(a, b) for (a, p), (b, q) in itertools.combinations(boxes, 2) if p.overlaps(q)]


@pytest.mark.parametrize("name", OF_A_MODEL)
def test_a_figure_uses_the_axes_given_and_changes_nothing_else(name):
    figure, (ax, other) = plt.subplots(1, 2)
    style, state = dict.copy(mpl.rcParams), np.random.get_state()[1].copy()  # noqa: NPY002
    model, H = ward()
    assert draw(name, model, H, ax=ax) is ax
    assert ax.get_title()
    assert not other.has_data()
    assert plt.get_fignums() == [figure.number]
    assert dict.copy(mpl.rcParams) == style
    assert (np.random.get_state()[1] == state).all()  # noqa: NPY002
    with pytest.raises(TypeError, match="must be a Model"):
        draw(name, H, model)


def test_blank_current_axes_are_used_and_a_picture_is_never_drawn_over():
    model, _ = ward()
    blank = plt.subplot(1, 2, 2)
    assert oh.draw_w(model)[0] is blank
    assert oh.draw_rates(model)[0].figure is not blank.figure


def test_a_comparison_takes_four_axes_or_one():
    comparison = oh.compare(ward()[1], [list("ab")])
    four, one = plt.subplots(2, 2)[1], plt.subplots()[1]
    assert oh.draw_comparison(comparison, ax=four)[0].tolist() == four.ravel().tolist()
    assert oh.draw_comparison(comparison, ax=one)[0].tolist() == one.child_axes
    with pytest.raises(ValueError, match="four Axes or one, not 2"):
        oh.draw_comparison(comparison, ax=four[0])
    with pytest.raises(TypeError, match=r"compare\(H, \*samples\)"):
        oh.draw_comparison(ward()[1])


def test_names_come_from_an_attribute_or_a_mapping():
    model, H = ward()
    some = {"b": "Bea", "d": None, "a": "", "c": float("nan")}
    for names, expected in [
        ("code", "#b #d #a #c #e"),
        (H.nodes.attrs("code"), "#b #d #a #c #e"),
        (some, "Bea d a c e"),
        (pd.Series(some), "Bea d a c e"),
        ({}, "b d a c e"),
    ]:
        ax, _ = oh.draw_memberships(model, H, names=names)
        assert " ".join(text.get_text() for text in written(ax)) == expected


@pytest.mark.filterwarnings("ignore:Glyph")
@pytest.mark.parametrize("name", NAMED)
def test_dollar_signs_stay_as_they_are(name):
    ax = draw(name, *ward(), names=HOSTILE)
    ax.figure.canvas.draw()
    texts = {text.get_text(): text for text in written(ax)}
    assert not texts[HOSTILE["b"]].get_parse_math()
    assert not texts[HOSTILE["d"]].get_parse_math()


@pytest.mark.parametrize("name", NAMED)
def test_long_names_are_cut_in_the_middle_and_do_not_touch(name):
    model = oh.planted_model(24, 3, seed=0)
    names = {node: f"{'WIDE ' * 30}{node}" for node in model.nodes}
    ax = draw(name, model, oh.sample(model, seed=0), names=names)
    ax.figure.canvas.draw()
    cut = [text.get_text() for text in written(ax) if "…" in text.get_text()]
    assert len(cut) == len(set(cut)) > 3
    assert not touching(written(ax))


@pytest.mark.parametrize("name", ["draw_memberships", "draw_class_mixing", "draw_w", "draw_rates"])
def test_the_numbers_of_many_classes_do_not_touch(name):
    ax = draw(name, *strained("64 classes"))
    ax.figure.canvas.draw()
    for labels in (ax.get_xticklabels(), ax.get_yticklabels()):
        assert len(labels) >= 3
        assert not touching(labels)


def test_a_class_has_one_colour_everywhere_and_its_own():
    model, H = strained("64 classes")
    colours = [class_colour(c) for c in range(64)]
    assert len(set(colours)) == 64
    for name in ("draw_memberships", "draw_projected_adjacency", "draw_affinity", "draw_w"):
        strip = draw(name, model, H).collections[0]
        assert [to_hex(colour) for colour in strip.get_colors()] == colours
    legend = draw("draw_hypergraph", model, H).get_legend()
    keys = zip(legend.texts, legend.legend_handles, strict=True)
    listed = {int(text.get_text()): key.get_color() for text, key in keys}
    assert listed == dict(enumerate(colours[:22]))  # the picture shows only the busiest classes


@pytest.mark.parametrize(
    ("name", "options", "error", "message"),
    [
        ("draw_top_nodes", {"names": "nope"}, ValueError, "attribute 'nope'"),
        ("draw_top_nodes", {"names": ["A"]}, TypeError, "mapping from node to name"),
        ("draw_top_nodes", {"which": [2]}, ValueError, "from 0 to 1"),
        ("draw_top_nodes", {"top": 0}, ValueError, "top must be at least 1"),
        ("draw_hypergraph", {"pos": {"a": (0, 0)}}, ValueError, "no position for the node 'b'"),
        ("draw_hypergraph", {"pos": dict.fromkeys("abcde", 1)}, ValueError, "two finite"),
        ("draw_affinity", {"size": 9}, ValueError, "model's sizes"),
        ("draw_w", {"ax": "left"}, TypeError, "ax must be"),
    ],
)
def test_a_bad_argument_is_named_and_opens_no_figure(name, options, error, message):
    with pytest.raises(error, match=message):
        draw(name, *ward(), **options)
    assert not plt.get_fignums()


def test_numbers_in_few_characters():
    values = [0, 0.25, 99.7, 999.7, 1234, -45e6, 123456]
    assert " ".join(map(short, values)) == "0 0.25 99.7 1k 1.2k −45M 123k"
    assert short(1250, tick=0) == "1.25k"
    assert " ".join(map(percent, [0, 1e-4, 0.5, 0.999, 1])) == "0% <1% 50% >99% 100%"


def test_a_thin_class_does_not_take_the_caption_of_a_wide_one():
    model = oh.planted_model(1000, 3, class_sizes=[960, 10, 30], seed=0)
    ax = oh.draw_memberships(model)[0]
    ax.figure.canvas.draw()
    shown = [int(text.get_text()) for text in ax.get_yticklabels()]
    assert model.labels.value_counts()[shown].tolist() == [960, 30]
