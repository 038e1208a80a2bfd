"""Known labels and attributes, as the fit receives them."""

import datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
import xgi

import xgi_omnihype as oh
from xgi_omnihype.adapters.node_tables import attribute_table, known_labels

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

NODES = range(4)


def column(cells):
    """What the fit gets of these cells, which is the same from a table and from the nodes."""
    H = xgi.Hypergraph()
    H.add_nodes_from((node, {"x": cell}) for node, cell in enumerate(cells))
    given = pd.DataFrame({"x": cells}, dtype=object)
    one, other = (attribute_table(H, NODES, source)[0]["x"] for source in (["x"], given))
    pd.testing.assert_series_equal(one, other)
    assert given["x"].tolist() == cells
    return one


@pytest.mark.parametrize("kind", [int, float, np.int8, str])
def test_minus_one_is_unknown(kind):
    labels, names = known_labels(None, NODES, pd.Series([kind(n) for n in (-1, 2, 0, -1)]))
    assert (labels.tolist(), names) == ([-1, 1, 0, -1], [kind(0), kind(2)])
    with pytest.raises(ValueError, match="gives no node a class"):
        known_labels(None, NODES, {0: kind(-1)})


@pytest.mark.parametrize("names", [[-1, 1], [-2, -1, 0]])
def test_a_minus_one_that_could_be_a_class_is_warned_of(names):
    with pytest.warns(UserWarning, match="read as unknown"):
        assert -1 not in known_labels(None, NODES, dict(enumerate(names)))[1]


@pytest.mark.parametrize(
    "cells", [[1, 2.5, "n/a", 4], ["1", "2.5", "?", " 4"], [Decimal(1), 2.5, "#N/A", 4]]
)
def test_a_mark_among_numbers_is_a_missing_value(cells):
    with pytest.warns(UserWarning, match="'x' holds numbers, so .* was read as missing"):
        np.testing.assert_array_equal(column(cells).to_numpy(), [1, 2.5, np.nan, 4])


def test_decimals_are_numbers_and_dates_are_dates():
    found = column([Decimal("1.5"), None, Decimal(3), Decimal(4)])
    assert found.dtype == float and found.dropna().tolist() == [1.5, 3, 4]
    found = column(
        [
            datetime.date(2020, 1, 2),
            None,
            datetime.datetime(2021, 1, 2, 3),
            pd.Timestamp(2022, 1, 2),
        ]
    )
    assert found.dtype.kind == "M" and found.dropna().dt.year.tolist() == [2020, 2021, 2022]


@pytest.mark.parametrize(
    "cells", [["NA", "EU", "EU", "none"], [*"1212"], ["01", "02", "n/a", "01"]]
)
def test_categories_stay_as_they_are(cells):
    assert column(cells).tolist() == cells


def test_other_text_among_numbers_is_named():
    with pytest.warns(UserWarning, match="'x' holds numbers and also '<5'"):
        assert column([10, 20, "<5", 30]).tolist() == [10, 20, "<5", 30]


def test_times_of_day_and_durations_are_ordered():
    cells = {"at": [datetime.time(9, 30), None], "for": [datetime.timedelta(hours=2), "n/a"]}
    with pytest.warns(UserWarning, match="'for' holds durations"):
        table, _ = attribute_table(None, [0, 1], pd.DataFrame(cells))
    assert table.loc[0].tolist() == [pd.Timedelta("9.5h"), pd.Timedelta("2h")]
    assert table.loc[1].isna().all()


@pytest.mark.parametrize(
    ("cells", "reason"),
    [
        ([None] * 4, "missing"),
        ([np.nan] * 4, "missing"),
        ([3, 3, np.nan, 3], "the same"),
        (["x"] * 4, "the same"),
        (["1/2/2020", "3/2/2020", "4/2/2020", None], "a category of one node"),
        ([["a"], ["b", "b"], [], {"c": 2}], "a category of one node"),
        (pd.Categorical([1, 2, 3, 4]), "a category of one node"),
    ],
)
def test_a_column_that_cannot_be_used_is_named(cells, reason):
    useful = {"ward": [*"NNSS"], "age": [1, 2, 3, 4], "tags": [["a"], ["a", "b"], [], ["c"]]}
    table = pd.DataFrame({**useful, "odd": cells})
    with pytest.warns(UserWarning, match=f'attributes, "odd" cannot tell .*{reason}'):
        oh.fit([[0, 1], [2, 3]], 1, attributes=table)
