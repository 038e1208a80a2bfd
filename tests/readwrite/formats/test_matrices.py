import io
import tracemalloc

import numpy as np
import pandas as pd
import pytest
import scipy.io
import xgi
from scipy import sparse

import xgi_omnihype as oh
from tests.readwrite.contents import arcs, weighted

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

MATRIX = np.array([[1, 0, 0], [1, 1, 0], [0, 1, 1], [0, 1, 1], [0, 0, 0]])
NUMBERED = {"01": 1, "123": 1, "23": 1}
NAMED = pd.DataFrame(MATRIX, index=[*"abcde"], columns=["p 1", "p 2", "p 3"])
LETTERED = {"ab": 1, "bcd": 1, "cd": 1}


def market(matrix, **options):
    file = io.BytesIO()
    scipy.io.mmwrite(file, matrix, **options)
    return file.getvalue()


def npz(matrix):
    file = io.BytesIO()
    sparse.save_npz(file, matrix)
    return file.getvalue()


@pytest.mark.parametrize(
    "write",
    [
        market,
        lambda m: market(m.astype(float), comment="a\nb"),
        lambda m: market(sparse.coo_array(m)),
        lambda m: market(sparse.coo_array(m), field="pattern").upper(),
        *(
            lambda m, k=k: npz(sparse.csr_array(m).asformat(k))
            for k in ["csr", "csc", "coo", "bsr", "dia"]
        ),
        lambda m: npz(sparse.csr_matrix(m, dtype=bool)),
    ],
)
def test_what_scipy_writes(read_as, write):
    for H in (read_as("a", write(MATRIX)), read_as("a", write(MATRIX.T), transpose=True)):
        assert (weighted(H), list(H.nodes)) == (NUMBERED, [0, 1, 2, 3, 4])


@pytest.mark.parametrize("kind", [np.array, sparse.coo_array])
def test_a_symmetric_matrix_has_both_triangles(read_as, kind):
    content = market(kind([[1, 1, 0], [1, 0, 1], [0, 1, 1]]), symmetry="symmetric")
    assert weighted(read_as("a", content)) == {"01": 1, "02": 1, "12": 1}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("coordinate real general\n2 2 99999999999\n1 1 1", "1 entries, and promises"),
        ("array real general\n999999 999999\n1", "1 entries, and promises"),
        ("coordinate real general\n2 2 1\n1 1 0,5", "line 3"),
        ("coordinate pattern general\n2 2 1\n1 1 4", "line 3"),
        ("coordinate pattern general\n2 2 1\n0 1", "line 3"),
        ("coordinate real general\n2 2 1\n1 1 1e999", "must be finite"),
        ("coordinate complex general\n2 2 1\n1 1 1 1", "complex"),
        ("coordinate real skew-symmetric\n2 2 1\n2 1 1", "skew"),
        ("coordinate real symmetric\n2 3 1\n2 1 1", "size"),
    ],
)
def test_a_broken_rule_of_matrix_market_is_named(read_as, text, message):
    with pytest.raises(ValueError, match=message):
        read_as("a", f"%%MatrixMarket matrix {text}")


@pytest.mark.parametrize("write", [market, npz])
def test_a_vast_shape_costs_nothing(read_as, write):
    content = write(sparse.coo_array(([1, 1], ([0, 7], [3, 3])), shape=(10**12, 10**11)))
    tracemalloc.start()
    with pytest.warns(UserWarning, match="only the header declares"):
        H = read_as("a", content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert H.edges.members(dtype=dict) == {3: {0, 7}} and peak < 10**8


def test_indices_outside_a_sparse_matrix_are_refused(tmp_path):
    arrays = {"data": [1], "indices": [10**9], "indptr": [0, 1], "shape": [1, 2], "format": b"csr"}
    np.savez(tmp_path / "a.npz", **arrays)
    with pytest.raises(ValueError, match="damaged"):
        oh.read(tmp_path / "a.npz")


@pytest.mark.parametrize(
    ("matrix", "message"), [([[2], [1]], "other than 1"), ([[0, 1], [1, 0]], "adjacency")]
)
def test_other_meanings_of_a_matrix_are_warned_of(read_as, matrix, message):
    with pytest.warns(UserWarning, match=message):
        read_as("a", market(np.array(matrix)))


@pytest.mark.parametrize(
    ("text", "transpose", "expected"),
    [
        (NAMED.to_csv(), False, LETTERED),
        (NAMED.to_csv(index_label="species", sep="\t"), False, LETTERED),
        (NAMED.to_csv(index_label=False, sep=" "), False, LETTERED),
        (NAMED.astype(float).to_csv(sep=";", decimal=","), False, LETTERED),
        ("Survey\n\n" + NAMED.map({0: "", 1: "x"}.get).to_csv(), False, LETTERED),
        (NAMED.set_axis([2001, 2002, 2003], axis=1).to_csv(), False, LETTERED),
        (NAMED.T.to_csv(), True, LETTERED),
        (NAMED.T.astype(bool).to_csv(index=False), True, LETTERED),
        (NAMED.T.reset_index(drop=True).to_csv(index_label="basket"), True, LETTERED),
        (NAMED.to_csv(header=False), False, LETTERED),
        (pd.DataFrame(MATRIX).to_csv(), False, NUMBERED),
        (pd.DataFrame(MATRIX).to_csv(index=False), False, NUMBERED),
        (pd.DataFrame(MATRIX).to_csv(index=False, header=False), False, NUMBERED),
    ],
)
def test_a_matrix_in_text_is_asked_about_and_then_read(read_as, text, transpose, expected):
    H = read_as("a", text, format="matrix", transpose=transpose)
    assert (weighted(H), H.num_nodes) == (expected, 5)
    with pytest.raises(ValueError, match='format="matrix", transpose=True'):
        read_as("a", text)


SIGNED = pd.DataFrame([[-1, 0], [1, 1], [0, -1]], [*"abc"], ["r0", "r1"])
STOICHIOMETRY = pd.DataFrame([[2, 0, 3], [-2, 1, 0], [0, -0.5, -1]], [*"abc"], [*"pqr"])


@pytest.mark.parametrize("write", [market, npz, lambda m: market(m.toarray())])
def test_negative_entries_are_tails(read_as, write):
    content = write(sparse.csr_array(SIGNED))
    assert arcs(read_as("a", content)) == {"0>1": 1, "2>1": 1}
    assert weighted(read_as("a", content, directed=False)) == {"01": 1, "12": 1}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (SIGNED.to_csv(), {"a>b": 1, "c>b": 1}),
        (SIGNED.to_csv(header=False), {"a>b": 1, "c>b": 1}),
        (SIGNED.to_csv(index=False), {"0>1": 1, "2>1": 1}),
        (SIGNED.to_csv(index=False, header=False), {"0>1": 1, "2>1": 1}),
        (SIGNED.astype(float).to_csv(sep=";", decimal=","), {"a>b": 1, "c>b": 1}),
        (SIGNED.replace(0, np.nan).to_csv(), {"a>b": 1, "c>b": 1}),
        (pd.DataFrame(SIGNED.to_numpy()).to_csv(), {"0>1": 1, "2>1": 1}),
        (
            "Model\n" + SIGNED.to_csv(index_label="metabolite").replace("-", "−"),
            {"a>b": 1, "c>b": 1},
        ),
    ],
)
def test_a_signed_matrix_in_text_is_asked_about_and_then_directed(read_as, text, expected):
    with pytest.raises(ValueError, match='format="matrix"'):
        read_as("a", text)
    assert arcs(read_as("a", text, format="matrix")) == expected


@pytest.mark.parametrize(
    ("table", "contents", "expected"),
    [
        (STOICHIOMETRY, arcs, {"b>a": 1, "c>b": 1, "c>a": 1}),
        (NAMED * [0.003, 0.25, 1e-7], weighted, LETTERED),
        (pd.DataFrame([[0.1, 0.2], [0.3, 0.4]], [*"ab"], [*"pq"]), weighted, {"ab": 2}),
    ],
)
def test_real_entries_are_memberships_with_a_warning(read_as, table, contents, expected):
    for text in (table.to_csv(), table.to_csv(header=False), table.to_csv(index=False)):
        with pytest.raises(ValueError, match='format="matrix"'):
            read_as("a", text)
    with pytest.warns(UserWarning, match="Entries other than 1"):
        assert contents(read_as("a", table.to_csv(), format="matrix")) == expected
    with pytest.raises(ValueError, match="looks like an incidence matrix"):
        oh.to_counts(table)


def test_a_matrix_of_counts_is_not_taken_for_hyperedges(read_as):
    for text in (",p,q\na,5,1\nb,2,3", "5,0,0,1\n0,0,2,3\n4,0,7,0"):
        with pytest.raises(ValueError, match='format="matrix"'):
            read_as("a", text)


@pytest.mark.parametrize(
    ("text", "n_nodes"),
    [
        ("250.01,401.9,428.22\n401.9,428.22,585.6\n250.01,585.6,401.9", 4),
        ("0,1,2\n250.01,401.9,428.22\n401.9,585.6,", 4),
        (",0,1,2\n0,-1,-2,-5\n1,-4,-5,\n2,-1,0,7", 6),
        ("0.3\t3,10\n4.64\t12,1\n2.43\t6,12", 5),
    ],
)
def test_codes_negative_ids_and_listed_pairs_are_still_nodes(read_as, text, n_nodes):
    assert read_as("a", text).num_nodes == n_nodes


def test_what_xgi_writes(tmp_path):
    xgi.write_incidence_matrix(xgi.Hypergraph([[0, 1], [1, 2, 3], [2, 3]]), tmp_path / "a")
    assert weighted(oh.read(tmp_path / "a", "matrix")) == NUMBERED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,0,1\n0,1", "line 2: .*2 entries, but 3"),
        ("1,0,1\n0,,1", "line 2: .*2 entries, but 3"),
        (",p,q,r\na,NA,0,0\nb,1,1,0", "line 2: The entry 'NA'"),
        ("2,2,0\n0,1,1", "line 1: The entry '2'"),
        (",p,q\na,1,?\nb,-1,1", r"line 2: The entry '\?'"),
        ("0,1,2\n-1,1,0\n1,0,-1", "header=True or header=False"),
        (",p,q\na,1,0\na,0,1", "Two rows have the name 'a'"),
    ],
)
def test_a_spoilt_matrix_is_refused(read_as, text, message):
    with pytest.raises(ValueError, match=message):
        read_as("a", text, format="matrix")


def test_a_spoilt_entry_does_not_turn_a_matrix_into_hyperedges(read_as):
    text = "a,1,0,0\nb,1,1,0\nc,0,n/a,1\nd,0,1,1\ne,0,0,1"
    with pytest.raises(ValueError, match='format="matrix"'):
        read_as("a", text)
    with pytest.raises(ValueError, match="line 3: The entry 'n/a'"):
        read_as("a", text, format="matrix")
