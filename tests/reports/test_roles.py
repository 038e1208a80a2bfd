"""The report on hyperedges with direction, with other roles, and with types of node."""

import re

import pytest

import xgi_omnihype as oh
from tests.drawing.cases import crew, office, shop
from tests.reports.pages import Page
from tests.reports.test_statements import section

pytestmark = pytest.mark.filterwarnings("error")


def test_direction(words):
    text = words(*office())
    # From tail to head: 2 among the bosses, 7 to the clerks, 1 back, and 1 among the clerks.
    assert "head, by weight, 27% are within a class, where degrees alone would give 36%" in text
    assert "|0 A · B|22%|27%|1 C 78% (×1.1)" in text
    text = section(text, "Direction")
    assert "4 are in a tail, 5 in a head and 4 in both" in text
    assert "from class 0 A to class 1 C: 64% of all meetings, against 9% the other way" in text
    assert "|0 A · B|75%|27%||1 C · D|25%|73%" in text


def test_a_list_of_tails_and_heads_is_read_as_the_model_needs(words):
    assert "2 distinct hyperedges" in words(office()[0], [(["a"], ["c", "d"]), (["c"], ["a"])])


def test_types_are_not_taken_for_a_habit(words):
    text = words(*shop())
    assert "one node of each of 2 types" in text
    assert "60% of all, where degrees alone would give 42%" in text
    assert "The 2 types have 3 and 2 nodes" in text
    assert not re.search("seek out|meets itself", text)


def test_roles_that_hold_markup_stay_text(tmp_path):
    model, H = crew()
    page = Page(oh.report(model, H, tmp_path / "r.html"))
    assert all(f"for “{role}”" in section(page.text, "Roles") for role in model.roles)
    assert "script" not in page.tags
    assert not re.search(r"\b(nan|inf)\b", page.text)
