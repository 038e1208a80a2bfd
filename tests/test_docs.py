"""The README and the manual say what the package does."""

import re
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import xgi_omnihype as oh

ROOT = Path(__file__).resolve().parents[1]
BLOCK = re.compile(r"^```python\n(.*?)^```$", re.MULTILINE | re.DOTALL)
EXTRAS = {"hypernetx", "dask", "distributed"}


def text_of(page):
    return page.read_text(encoding="utf-8")


PAGES = [
    p for p in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))] if BLOCK.search(text_of(p))
]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_python_blocks_of_a_page_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, namespace = text_of(page), {"__name__": "__main__"}
    try:
        for block in BLOCK.finditer(text):
            blank_lines = "\n" * text.count(
                "\n", 0, block.start(1)
            )  # so that tracebacks point home
            exec(compile(blank_lines + block[1], page, "exec"), namespace)
    except ImportError as error:
        missing = error.name or getattr(error.__cause__, "name", None)
        if missing not in EXTRAS:
            raise
        pytest.skip(f"the rest of the page needs {missing}")
    finally:
        plt.close("all")


def test_the_reference_has_a_line_for_every_public_name():
    listed = re.findall(r"^- `(\w+)`: \w", text_of(ROOT / "docs/api.md"), re.MULTILINE)
    assert sorted(listed) == sorted(set(oh.__all__) - {"__version__"})


@pytest.mark.parametrize("page", ["README.md", "docs/index.md"])
def test_every_page_is_listed(page):
    listed = set(re.findall(r"[\w-]+", text_of(ROOT / page))) | {"index"}
    assert {path.stem for path in ROOT.glob("docs/*.md")} <= listed


@pytest.mark.parametrize("name", ["pyproject.toml", "CITATION.cff"])
def test_the_version_is_the_same_everywhere(name):
    stated = re.search(r'^version\W+([^"\n]+)', text_of(ROOT / name), re.MULTILINE)
    assert stated[1] == oh.__version__
