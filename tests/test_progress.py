"""A bar on long fits only."""

import pytest

import xgi_omnihype as oh
from tests.graphs import planted


@pytest.mark.parametrize(
    ("progress", "long", "shown"),
    [(True, 1e6, True), (False, 0, False), ("auto", 1e6, False), ("auto", 0, True)],
)
def test_the_bar_is_on_standard_error_when_wanted(progress, long, shown, capsys, monkeypatch):
    monkeypatch.setattr("xgi_omnihype.progress._LONG", long)
    oh.fit(planted(), 3, n_init=2, seed=0, progress=progress)
    out, err = capsys.readouterr()
    assert not out
    assert "Fitting" in err if shown else not err
