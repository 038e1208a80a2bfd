"""Matrix Market, as an incidence matrix of nodes × edges."""

import re

import numpy as np
from scipy import sparse

from ..problems import FileProblem, shown
from ..records import Records, matrix_records
from ..source import Source
from ..text.numbers import REAL, data_lines, whole_numbers

_BANNER = re.compile(r"\s*+%%?MatrixMarket\b(.*)", re.IGNORECASE)
_VALUES = {"pattern": "()", "integer": r"([+-]?[0-9]{1,18})", "real": f"({REAL.pattern})"}
_SYNONYMS = {"double": "real", "unsigned-integer": "integer", "hermitian": "symmetric"}


def recognises(source: Source) -> bool:
    """Whether the file has the banner, or the extension that promises one."""
    return bool(_BANNER.match(source.text)) or source.name.lower().endswith(".mtx")


def read(source: Source) -> Records:
    """The hypergraph, with nodes and edges numbered from 0 as SciPy numbers them."""
    banner = _BANNER.match(source.text)
    words = [_SYNONYMS.get(word, word) for word in banner[1].lower().split()] if banner else []
    kind = " ".join(words)
    if not re.fullmatch(
        r"matrix (coordinate pattern|(coordinate|array) (integer|real)) (general|symmetric)", kind
    ):
        raise FileProblem(
            "An incidence matrix begins with '%%MatrixMarket matrix', coordinate or array; "
            f"pattern, integer or real; and general or symmetric. This file has {shown(kind)}.",
            1,
        )
    source.require_room()
    is_array, is_symmetric = words[1] == "array", words[3] == "symmetric"
    lines = data_lines(source.text)
    number, text = next(lines, (1, ""))
    sizes = whole_numbers(text, number)
    if len(sizes) != 3 - is_array or (is_symmetric and sizes[0] != sizes[1]):
        raise FileProblem(f"{shown(text)} is not the size of a {kind[7:]} matrix.", number)
    n_entries = sizes[-1]
    if is_array:
        n_entries = sizes[0] * (sizes[0] + 1) // 2 if is_symmetric else sizes[0] * sizes[1]

    # SciPy's reader allocates what the header claims, and takes "0,5" without a word.
    places = "" if is_array else r"([0-9]{1,18})\s+([0-9]{1,18})" + r"\s+" * (words[2] != "pattern")
    entry, indices, values = re.compile(places + _VALUES[words[2]]), [], []
    for number, line in lines:
        match = entry.fullmatch(line)
        place = [int(i) - 1 for i in match.groups()[:-1]] if match else []
        if not match or not all(0 <= i < n for i, n in zip(place, sizes, strict=False)):
            raise FileProblem(f"{shown(line)} is no entry of this {kind[7:]} matrix.", number)
        indices += place
        values.append(float(match.groups()[-1] or 1))
    if len(values) != n_entries or not values:
        raise FileProblem(f"The file has {len(values):,} entries, and promises {n_entries:,}.")
    rows, columns = np.array(indices, dtype=np.int64).reshape(-1, 2).T
    if is_array:  # Column by column, and only the lower triangle if it is symmetric.
        columns, rows = (
            np.triu_indices(sizes[0]) if is_symmetric else np.divmod(np.arange(n_entries), sizes[0])
        )
    data = np.array(values)
    if is_symmetric:
        mirrored = np.stack([columns, rows])[:, rows != columns]
        data = np.append(data, data[rows != columns])
        rows, columns = np.hstack([[rows, columns], mirrored])
    return matrix_records(
        sparse.coo_array((data, (rows, columns)), tuple(sizes[:2])), source.transpose
    )
