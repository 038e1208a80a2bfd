import dataclasses
import re

import matplotlib as mpl
import matplotlib.pyplot as plt
import pytest

import xgi_omnihype as oh
from tests.drawing.cases import HOSTILE, strained, ward
from tests.reports.pages import Page


@pytest.mark.filterwarnings("error")
def test_names_that_hold_markup_stay_text_and_nothing_is_fetched(tmp_path):
    with mpl.rc_context({"text.usetex": True}):  # The user's style does not reach the page.
        style = dict.copy(mpl.rcParams)
        path = oh.report(*ward(), tmp_path / "r.html", names=HOSTILE, title="</title><b>&amp;")
        assert dict.copy(mpl.rcParams) == style
    assert not plt.get_fignums()
    page = Page(path)
    assert not page.tags & {"script", "b"}
    assert page.text.count("</title><b>&amp;") == 2
    assert all(HOSTILE[node] in page.text for node in "abcd")
    assert "nul\ufffd \ufffd 東京" in page.text
    assert all(address.startswith("data:") for address in page.addresses)
    assert len(page.figures) == 12
    elements = [element for figure in page.figures for element in figure.iter()]
    assert {HOSTILE[node] for node in "bcd"} <= {element.text for element in elements}
    assert not any(element.tag.endswith(("script", "img")) for element in elements)
    links = [v for element in elements for k, v in element.attrib.items() if k.endswith("href")]
    assert links
    assert all(link.startswith(("#", "data:")) for link in links)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("strain", ["one class", "64 classes", "size 1,000"])
def test_models_at_the_limits(strain, tmp_path):
    model, H = strained(strain)
    page = Page(oh.report(model, H, tmp_path / "r.html"))
    assert len(page.figures) == (3 if model.n_classes == 1 else 12)
    assert ("nodes are in one class" in page.text) == (model.n_classes == 1)
    assert not re.search(r"\b(nan|inf)\b", page.text)


def test_the_words_give_the_facts(words):
    model, H = ward()
    text = words(dataclasses.replace(model, trace=[1, 2], converged=False), H, stability=0)
    assert "6 nodes and 4 distinct hyperedges of 2 to 3 nodes, with a total count of 11" in text
    assert "The 5 nodes that have a class fall into 2 classes of 2 to 3 nodes" in text
    assert "No class is given to 1 node" in text
    assert "|0|2|62%|B · D||1|3|38%|A · C · E" in text  # of 26 places, b and d take 8 each
    assert "communities that mix classes account for 27% of the hyperedges" in text
    assert "had not converged after 2 iterations" in text
    assert f"{model.log_likelihood(H):.1f}" in text


@pytest.mark.parametrize(
    ("options", "finding"),
    [
        ({}, "keep mostly to themselves"),
        ({"mixing": 0.7}, "favour their own"),
        ({"mixing": 1}, "about as chance"),
        ({"structure": "disassortative"}, "seek out other classes"),
        ({"structure": "disassortative", "n_classes": 12}, "seek out other classes"),
        ({"mixing": 0}, "strict variant lets no hyperedge mix"),
    ],
)
def test_the_words_tell_structures_apart(words, options, finding):
    model = oh.planted_model(60, **{"n_classes": 2, **options}, seed=0)
    assert finding in words(model, oh.sample(model, seed=1))


def test_the_words_tell_a_good_match_from_a_bad_one(words):
    model, other = (oh.planted_model(40, 4, n_edges=4000, seed=seed) for seed in (0, 1))
    assert re.search(r"who meets whom\|[\d.|]+close", words(model, oh.sample(model, seed=5)))
    assert re.search(r"who meets whom\|[\d.|]+poor", words(model, oh.sample(other, seed=5)))
    sparse = oh.planted_model(900, 2, n_edges=500, seed=0)
    assert re.search(r"who meets whom\|[\d.|]+unclear", words(sparse, oh.sample(sparse, seed=5)))


def test_the_unit_of_the_weights_changes_no_share(words):
    model, H = ward()
    before = words(model, H)
    H.set_edge_attributes(
        {e: 1e-9 * n for e, n in H.edges.attrs("weight").asdict().items()}, "weight"
    )
    with pytest.warns(UserWarning, match="not a whole number"):
        after = words(model, H)
    assert before.split("## Classes")[1].split("## How")[0] in after
    assert "a total weight of 1.1e-08" in after
    assert "they would be whole counts" in after


def test_a_graph_is_not_said_to_match_on_inclusions(words):
    model = oh.planted_model(30, 2, sizes=2, seed=0)
    assert "inside larger ones" not in words(model, oh.sample(model, seed=0))


def test_damped_counts_are_damped_once(words):
    model, H = ward()
    model = dataclasses.replace(model, weighting="damped")
    text = words(model, H)
    assert f"{model.log_likelihood(H):.1f}" in text
    assert "counts are damped here" in text


def test_samples_too_large_are_left_out_and_the_page_says_so(words):
    model, H = ward()
    huge = dataclasses.replace(model, expected_counts=model.expected_counts * 1e12)
    assert "No samples were drawn" in words(huge, H)


def test_one_seed_gives_one_page(tmp_path):
    first, second = (oh.report(*strained("one pair"), tmp_path / name) for name in "ab")
    assert first.read_bytes() == second.read_bytes()


def test_a_failure_leaves_the_old_page(tmp_path):
    model, H = ward()
    path = tmp_path / "r.html"
    path.write_text("old")
    for wrong, message in [([["a", "q"]], "'q'"), ([list("abcd")], "size 4"), ([], "no hyperedge")]:
        with pytest.raises(ValueError, match=message):
            oh.report(model, wrong, path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
    with pytest.raises(FileNotFoundError, match="absent"):
        oh.report(model, H, tmp_path / "absent" / "r.html")
