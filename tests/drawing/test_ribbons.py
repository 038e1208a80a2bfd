"""The pictures of levels and of flows, and every figure of a model with roles."""

import numpy as np
import pytest
from matplotlib.colors import to_hex
from numpy.testing import assert_allclose

import xgi_omnihype as oh
from tests.drawing.cases import crew, nested, office, shop, ward
from tests.drawing.test_manners import OF_A_MODEL, draw
from xgi_omnihype.drawing.colours import class_colour

pytestmark = pytest.mark.filterwarnings("error")


def widths(ribbons):
    found = np.array([path.vertices[7, 1] - path.vertices[0, 1] for path in ribbons.get_paths()])
    return found / found.sum()


def test_ribbons_fill_the_bars_that_they_join():
    ax, ribbons = oh.draw_levels(*nested())
    assert [text.get_text() for text in ax.get_xticklabels()] == ["2", "4", "8"]
    assert_allclose(widths(ribbons), np.array([10] * 4 + [5] * 8) / 80)
    for x, side, paths in (
        (0, 0, slice(4)),
        (1, 3, slice(4)),
        (1, 0, slice(4, 12)),
        (2, 3, slice(4, 12)),
    ):
        ends = np.array([path.vertices[[side, 7 - side], 1] for path in ribbons.get_paths()[paths]])
        bars = np.array([(bar.get_y(), bar.get_y() + bar.get_height()) for bar in ax.containers[x]])
        heights = np.linspace(0.001, 0.999, 211)[:, None]
        covers = [
            ((spans[:, 0] < heights) & (heights < spans[:, 1])).sum(1) for spans in (ends, bars)
        ]
        assert covers[0].tolist() == covers[1].tolist()


def test_flows_run_from_the_tail_in_its_colour():
    ax, ribbons = oh.draw_flows(*office())
    assert_allclose(widths(ribbons), np.array([2, 7, 1, 1]) / 11)
    assert [to_hex(x) for x in ribbons.get_facecolors()] == [class_colour(c) for c in (0, 0, 1, 1)]
    assert {text.get_text() for text in ax.texts} == {"0 (82%)", "1 (18%)", "0 (27%)", "1 (73%)"}


def test_flows_need_two_roles():
    with pytest.raises(ValueError, match="no roles"):
        oh.draw_flows(*ward())
    with pytest.raises(ValueError, match="which two"):
        oh.draw_flows(*crew())


def test_a_directed_adjacency_has_tails_for_rows():
    ax, image = oh.draw_projected_adjacency(*office())
    assert [text.get_text() for text in ax.get_yticklabels()] == list("ABCDE")
    assert image.get_array().filled(0)[[0, 2]].tolist() == [[0, 2, 3, 3, 0], [1, 0, 0, 0, 0]]


def test_a_comparison_has_a_line_for_each_role():
    model, H = office()
    _, (image, *lines) = oh.draw_comparison(oh.compare(H, H), model)
    assert [line.get_xydata().tolist() for line in lines[-2:]] == [[[1, 8]], [[1, 5], [2, 3]]]
    # a writes to c three times and c replies once; c and d are also together in three heads.
    assert image.get_array()[[2, 3], [0, 2]].tolist() == [4, 4]


@pytest.mark.parametrize("case", [office, crew, shop])
def test_every_figure_takes_roles(case):
    for name in set(OF_A_MODEL) - {"draw_affinity"}:
        assert draw(name, *case()).get_title()
