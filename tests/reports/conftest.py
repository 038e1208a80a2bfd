import pytest

import xgi_omnihype as oh
from tests.reports.pages import Page
from xgi_omnihype.reports import classes, latent, levels, mixing, resemblance, roles
from xgi_omnihype.reports.page import Html


@pytest.fixture
def words(monkeypatch, tmp_path):
    """The text of a report, without the time that its figures take."""
    for module in (classes, latent, levels, mixing, resemblance, roles):
        monkeypatch.setattr(module, "figure", lambda *_, **__: Html())
    return lambda model, H, **options: (
        Page(oh.report(model, H, tmp_path / "r.html", **options)).text
    )
