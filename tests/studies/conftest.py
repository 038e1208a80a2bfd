import shutil

import pytest
import xgi

from docs.studies import datasets, pages
from docs.studies.reproduction.paper import CROSSOVER_JUSTICES
from tests.selection.graphs import blocks


@pytest.fixture(autouse=True)
def no_data(monkeypatch):
    """No folder, no network and no graph-tool of the user's, unless a test stands in for them."""
    for name in "OMNIHYPE_SHARED", "GRAPH_TOOL_PYTHON":
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(xgi, "load_xgi_data", None)
    yield
    datasets._loaded.cache_clear()


@pytest.fixture
def docs(tmp_path, monkeypatch):
    """A copy of the pages, which the studies then write to."""
    copy = tmp_path / "docs"
    (copy / "figures").mkdir(parents=True)
    for page in pages.DOCS.glob("*.md"):
        shutil.copy(page, copy)
    shutil.copy(pages.DOCS.parent / "README.md", tmp_path)
    monkeypatch.setattr(pages, "DOCS", copy)
    return copy


@pytest.fixture
def made_up(tmp_path, monkeypatch):
    """Fills a folder of data with two blocks of 20 nodes, under each of the given names."""
    edges = blocks(n_nodes=40, per_size=80, sizes=(2, 3))
    people = [*CROSSOVER_JUSTICES, *(f"node {i}" for i in range(35))]

    def write(*names):
        monkeypatch.setenv("OMNIHYPE_SHARED", str(tmp_path))
        for name in names:
            (folder := tmp_path / "data" / name).mkdir(parents=True)
            lines = (f"2\t{','.join(map(str, edge))}\n" for edge in edges)
            (folder / "hyperedges.tsv").write_text("".join(lines))
            groups = ["staff", "patient"] if "hospital" in name else ["Republican", "Democrat"]
            rows = (f"{i},{people[i]},{groups[i // 20]}\n" for i in range(40))
            (folder / "nodes.csv").write_text("id,name,group\n" + "".join(rows))

    return write
