import io
import re
import shutil
import sys
import zipfile

import pandas as pd
import pytest

import xgi_omnihype as oh
from tests.readwrite.contents import weighted

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

SEATS = [["board", "who"], ["x", 1], ["x", 2.0], ["y", 2], ["y", 3]]
LONG = {"edge_column": "board", "node_column": "who"}
PLAIN = {"12": 1, "23": 1}


def workbook(change=lambda book: None, **sheets):
    book, file = pytest.importorskip("openpyxl").Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    change(book)
    book.save(file)
    return file.getvalue()


def parquet(frame):
    pytest.importorskip("pyarrow")
    return frame.to_parquet()


def test_the_sheet_is_found_or_asked_for(read_as):
    content = workbook(notes=[["About"]], seats=[["Seats"], [], *([None, *r] for r in SEATS)])
    for sheet in (None, "seats", 2):
        assert weighted(read_as("a", content, **LONG, sheet=sheet)) == PLAIN
    with pytest.raises(ValueError, match=r'sheets "notes", "seats".*sheet="notes"'):
        read_as("a", content, format="excel")
    with pytest.raises(ValueError, match="no sheet 'other'"):
        read_as("a", content, sheet="other")


def test_a_sheet_holds_any_layout_of_text(read_as):
    assert weighted(read_as("a", workbook(s=[["edge", "node"], *SEATS[1:]]))) == PLAIN
    assert weighted(read_as("a", workbook(s=[[1, 2], [2, 3]]), format="lines")) == PLAIN
    matrix = workbook(s=[[None, "x", "y"], ["a", True, False], ["b", True, True]])
    assert weighted(read_as("a", matrix, format="matrix")) == {"ab": 1, "b": 1}


def test_a_merged_cell_holds_for_its_rows(read_as):
    content = workbook(lambda book: book["s"].merge_cells("A2:A3"), s=SEATS)
    assert weighted(read_as("a", content, **LONG)) == PLAIN


def test_a_formula_without_a_value_is_warned_of(read_as):
    with pytest.warns(UserWarning, match="cell C2 have no saved value"):
        read_as("a", workbook(s=[[1, 2, 3], [2, 3, "=1+3"]]), format="lines")


@pytest.mark.parametrize("decimal", [None, ".", ","])
def test_a_typed_number_has_no_decimal_mark(read_as, decimal):
    rows = [["nodes", "weight", "t"], ["a;b", 1.234, -0.125], ["b;c", 2, 1.001]]
    for content in (workbook(s=rows), parquet(pd.DataFrame(rows[1:], columns=rows[0]))):
        H = read_as("a", content, time_column="t", decimal=decimal)
        assert weighted(H) == {"ab": 1.234, "bc": 2}
        assert H.edges.attrs("timestamp").aslist() == [-0.125, 1.001]


@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
def test_a_time_at_midnight_keeps_its_zone(read_as, zone):
    times = pd.date_range("2020-01-02", periods=2, freq="9h", tz=zone)
    H = read_as("a", parquet(pd.DataFrame({"nodes": ["a;b", "b;c"], "t": times})), time_column="t")
    assert H.edges.attrs("timestamp").aslist() == list(map(str, times))


def rewritten(content, *pairs):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            data = old.read(name)
            for before, after in pairs:
                data = re.sub(before, after, data)
            new.writestr(name, data)
    return file.getvalue()


@pytest.mark.parametrize("error", ["#N/A", "#REF!", "#SPILL!"])
@pytest.mark.parametrize(
    ("header", "options"),
    [(["edge", "node"], {}), (SEATS[0], LONG), (SEATS[0], {"format": "pairs", "header": True})],
)
def test_an_error_cell_is_never_an_id(read_as, error, header, options):
    for row in (["x", error], [error, 4]):
        with pytest.raises(ValueError, match=f"line 6: .*spreadsheet error '{error}'"):
            read_as("a", workbook(s=[header, *SEATS[1:], row, row]), **options)


def test_an_error_in_a_further_column_is_no_value(read_as):
    rows = [["edge", "node", "ward"], ["x", 1, "A"], ["x", 2, "#N/A"], ["x", 3, "B"]]
    with pytest.warns(UserWarning, match="#N/A were read as empty"):
        assert dict(read_as("a", workbook(s=rows)).nodes) == {
            1: {"ward": "A"},
            2: {},
            3: {"ward": "B"},
        }


def test_the_zero_that_xlsxwriter_stores_for_a_formula_is_not_its_value(read_as):
    def stored(value):
        content = workbook(s=[[*SEATS[0], "n"], *([*row, "=1+1"] for row in SEATS[1:])])
        return rewritten(content, (rb"</f><v ?/>|</f><v></v>", b"</f><v>%d</v>" % value))

    with pytest.raises(ValueError, match=r"line 2: .*never computed"):
        read_as("a", stored(0), **LONG, weight_column="n")
    with pytest.warns(UserWarning, match="read as empty"):
        assert weighted(read_as("a", stored(0), **LONG)) == PLAIN
    assert weighted(read_as("a", stored(2), **LONG, weight_column="n")) == {"12": 2, "23": 2}
    some = rewritten(stored(0), (rb'(r="C2".*?<v>)0', rb"\g<1>2"))
    with pytest.warns(UserWarning, match="cell C3 was read as 0"):
        read_as("a", some, node_column=["who", "n"])
    computed = rewritten(stored(0), (b'fullCalcOnLoad="1"', b""))
    assert weighted(read_as("a", computed, **LONG, weight_column="n")) == {"12": 0, "23": 0}


def test_a_strict_workbook_is_named_as_such(read_as):
    names = b"schemas.openxmlformats.org/spreadsheetml/2006", b"purl.oclc.org/ooxml/spreadsheetml"
    with pytest.raises(ValueError, match=r"Strict Open XML.*Save it as"):
        read_as("a", rewritten(workbook(s=SEATS), names), **LONG)


def test_a_workbook_is_limited_by_its_unpacked_size_and_not_by_what_it_states(read_as):
    content = workbook(s=SEATS * 300)
    with pytest.raises(ValueError, match="unpacks to more than the limit"):
        read_as("a", content, **LONG, max_bytes=2 * len(content))
    vast = rewritten(workbook(s=SEATS), (b'"A1:B5"', b'"A1:XFD1048576"'))
    assert weighted(read_as("a", vast, **LONG)) == PLAIN
    for spoilt, message in ((content[:-99], "damaged"), (b"\xd0\xcf\x11\xe0", "Save it as")):
        with pytest.raises(ValueError, match=message):
            read_as("a", spoilt)


def test_parquet_with_rows_lists_or_a_matrix(read_as):
    seats = pd.DataFrame(SEATS[1:], columns=SEATS[0])
    assert weighted(read_as("a", parquet(seats), **LONG)) == PLAIN
    assert weighted(read_as("a", parquet(seats.set_axis(["edge", "node"], axis=1)))) == PLAIN
    lists = pd.DataFrame({"who": [["a, b", 'c"'], None], "n": [3, 1]})
    H = read_as("a", parquet(lists), node_column="who", weight_column="n")
    assert (H.edges.members(0), H.edges[0]) == ({"a, b", 'c"'}, {"weight": 3})
    matrix = pd.DataFrame({"x": [1, 1], "y": [0, 1]}, index=[*"ab"])
    assert weighted(read_as("a", parquet(matrix), format="matrix")) == {"ab": 1, "b": 1}
    with pytest.raises(ValueError, match='columns are "board", "who"'):
        read_as("a", parquet(seats))


@pytest.mark.parametrize("name", [None, "id"])
@pytest.mark.parametrize("index", [pd.RangeIndex(101, 103), pd.Index([101, 102])])
def test_an_index_in_parquet_gives_the_ids_however_it_is_stored(read_as, index, name):
    index = index.rename(name)
    matrix = parquet(pd.DataFrame({"x": [1, 1], "y": [0, 1]}, index))
    assert read_as("a", matrix, format="matrix").edges.members() == [{101, 102}, {102}]
    assert list(read_as("a", matrix, format="matrix", transpose=True).edges) == [101, 102]
    lists = parquet(pd.DataFrame({"who": [[1, 2], [2, 3]]}, index))
    for options in ({}, {"edge_column": name}):
        H = read_as("a", lists, node_column="who", **options)
        assert H.edges.members(dtype=dict) == {101: {1, 2}, 102: {2, 3}}
    if name is None:
        pairs = parquet(pd.DataFrame({"a": [1, 2], "b": [2, 3]}, index))
        H = read_as("a", pairs, format="pairs")
        assert H.edges.members(dtype=dict) == {101: {1, 2}, 102: {2, 3}}


def test_a_folder_of_parts_is_one_table(tmp_path):
    seats = pd.DataFrame(SEATS[1:], columns=SEATS[0])
    (folder := tmp_path / "seats").mkdir()
    (folder / "_SUCCESS").touch()
    for i, part in enumerate((seats[:1], seats[1:3], seats[3:])):
        (folder / f"part-{i:05}.snappy.parquet").write_bytes(parquet(part))
    seats.to_parquet(tmp_path / "by_board", partition_cols=["board"])
    archive = shutil.make_archive(tmp_path / "packed", "zip", tmp_path / "by_board")
    for path in (folder, tmp_path / "by_board", archive):
        assert oh.read(path, **LONG).edges.members(dtype=dict) == {"x": {1, 2}, "y": {2, 3}}
    (folder / "part-9.parquet").write_bytes(parquet(seats[["who"]]))
    with pytest.raises(ValueError, match="has the columns"):
        oh.read(folder, **LONG)


def test_parquet_is_limited_by_the_size_of_its_values(read_as):
    content = parquet(pd.DataFrame({"edge": "x" * 1000, "node": [1] * 5000}))
    with pytest.raises(ValueError, match="unpacks to more than the limit"):
        read_as("a", content, max_bytes=10**6)


def test_a_missing_extra_is_named(read_as, monkeypatch):
    content = workbook(s=SEATS)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ImportError, match=r"xgi-omnihype\[excel\]"):
        read_as("a", content)
