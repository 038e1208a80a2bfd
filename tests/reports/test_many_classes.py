"""With hundreds of classes, the summary, the pictures and the report stay short."""

import matplotlib.pyplot as plt
import pytest

import xgi_omnihype as oh
from xgi_omnihype.cli.summary import model_summary
from xgi_omnihype.reports.page import long_table


@pytest.fixture(scope="module")
def many():
    model = oh.planted_model(1200, 200, n_edges=3000, seed=0)
    yield model, oh.sample(model, output="counts", seed=0)
    plt.close("all")


def test_summaries_list_the_busiest_classes_and_count_the_rest(many):
    text = model_summary(*many)
    assert len(text.splitlines()) < 50
    assert "Classes 12 to 199: 1,128 nodes" in text
    assert "185 more" in many[0]._repr_html_()


def test_pictures_draw_some_classes_and_say_so(many):
    model, H = many
    assert "first 36 of 200" in oh.draw_top_nodes(model)[0].get_title()
    assert "first 36 of 200" in oh.draw_communities(model, H)[0].get_title()
    ax, (_, pairs, _) = oh.draw_hypergraph(model, H)
    assert len(ax.get_legend().get_texts()) == 22
    assert len(pairs.get_segments()) > 20


def test_a_long_table_is_folded():
    html = long_table(("class",), [(c,) for c in range(200)])
    shown, folded = html.split("<details>")
    assert (shown.count("<tr"), folded.count("<tr")) == (21, 181)
