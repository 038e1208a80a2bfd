import pytest
import xgi

from docs.studies import datasets, labelled, peers


@pytest.fixture
def asked(monkeypatch):
    """Stands in for xgi-data, whose ids are text and whose repeats are edges of their own."""
    names = []

    def load(name):
        names.append(name)
        H = xgi.Hypergraph([["1", "2"], ["2", "1"], ["2", "3"], ["1", "3", "4"], ["3", "5"]])
        H.set_node_attributes(dict(zip("12345", ["PAT", *["NUR"] * 4], strict=True)), "type")
        return H

    monkeypatch.setattr(xgi, "load_xgi_data", load)
    return names


def groups_of(name):
    return dict(zip(datasets.counts(name).nodes, datasets.groups(name), strict=True))


def test_without_a_folder_a_set_comes_from_xgi_data(asked):
    counts = datasets.counts("hospital")
    assert asked == ["hospital-lyon"]
    assert (counts.n_edges, counts.total) == (4, 5)
    assert groups_of("hospital") == {"1": "PAT"} | dict.fromkeys("2345", "NUR")


def test_sets_that_are_derived_from_xgi_data(asked):
    assert groups_of("hospital-patients") == {"1": "patient"} | dict.fromkeys("234", "staff")
    assert datasets.counts("hospital-patients").total == 3
    assert datasets.counts("dawn").total == 4


def test_a_set_that_cannot_be_had_is_named_with_its_source(capsys):
    names = ["hospital", "polbooks", "contact-high-school", "iris"]
    assert datasets.available(names) == ["hospital", "contact-high-school", "iris"]
    assert "polbooks is left out" in (said := capsys.readouterr().err) and "Krebs" in said
    assert datasets.available(names, with_groups=True) == ["hospital", "iris"]
    with pytest.raises(FileNotFoundError, match="Krebs"):
        datasets.counts("polbooks")


def test_a_folder_comes_before_xgi_data(made_up, asked):
    made_up("hospital")
    assert datasets.available(["hospital", "dawn"]) == ["hospital"]
    assert len(datasets.counts("hospital").nodes) == 40 and not asked


def test_each_bundled_row_is_a_hyperedge_with_its_four_nearest():
    counts = datasets.counts("iris")
    assert (counts.sizes, counts.total, len(set(datasets.groups("iris")))) == ((5,), 150, 3)


def test_the_labelled_study_scores_each_block_apart(made_up, docs, monkeypatch):
    made_up("football", "zoo")
    monkeypatch.setattr(labelled, "BLOCKS", {"one": ["football", "acm"], "two": ["zoo"]})
    monkeypatch.setattr(labelled, "SEEDS", [0])
    monkeypatch.setattr(peers, "installed", lambda: {"lump": lambda counts, seed: [0] * 40})
    labelled.main([])
    page, readme = (p.read_text("utf-8") for p in (docs / "performance.md", docs / "../README.md"))
    assert "| `football` (2) | 1.00 (2) | 1.00 (2) | 0.00 (1) |\n| **mean: one** |" in page
    assert "| two (1) | 1.000 | 1.000 | 0.000 |" in readme
