"""Open a hypergraph file, whatever its format."""

import codecs
import re
from typing import TYPE_CHECKING

from ..adapters.bulk import collector_paused
from ..arguments import one_of, whole_number
from .arrays import is_archive, read_npz
from .hif import read_hif
from .problems import FilePath, FileProblem, Notes, naming
from .records import Records, hypergraph_of
from .sources import MAX_BYTES, decoded, file_bytes
from .text import TextOptions, read_text

if TYPE_CHECKING:
    import xgi

FORMATS = ("auto", "hif", "lines", "counts", "table", "pairs", "npz")

# JSON, also behind comment lines, which the JSON parser then reports.
_JSON = re.compile(r"(?:\s++|(?:#|//)[^\n]*+|/\*.*?\*/)*+[{\[]", re.DOTALL)
_MARKUP = re.compile(r"\s*+<(?:[?!]|html)", re.IGNORECASE)


def read(
    path: FilePath,
    format: str = "auto",
    *,
    separator: str | None = None,
    header: bool | None = None,
    decimal: str | None = None,
    comments: bool | None = None,
    encoding: str | None = None,
    max_bytes: int = MAX_BYTES,
) -> "xgi.Hypergraph":
    """Read a hypergraph, with its weights and attributes, from a file.

    The format, compression, encoding and separator are told from the content. Where a file could
    mean two things, the error names the argument that settles it.

    Parameters
    ----------
    path : str or Path
    format : {"auto", "hif", "lines", "counts", "table", "pairs", "npz"}
        HIF JSON; one hyperedge a line; the same with a count; (edge, node) rows with an optional
        weight; (node, node) rows with an optional weight; or the archive of the paper's authors.
    separator : str, optional
        The character between columns. A space stands for any run of blanks.
    header : bool, optional
        Whether the data have a header row.
    decimal : {".", ","}, optional
        The decimal mark of the weights.
    comments : bool, optional
        Whether ``#``, ``%`` and ``//`` begin comments.
    encoding : str, optional
        Needed only for text that is not UTF-8, UTF-16, UTF-32 or Windows-1252.
    max_bytes : int
        The largest file to read, packed or unpacked.

    Returns
    -------
    xgi.Hypergraph
        Weights are the edge attribute ``weight``. In delimited text, ids are ints if all are
        plainly written ints, and otherwise strings, so ``007`` stays as it is.

    Raises
    ------
    ValueError
        If the file is malformed, ambiguous, directed or past a limit. The message names the file
        and the line.
    OSError
        If the file cannot be opened.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import xgi_omnihype as oh
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "teams.csv")
    ...     _ = path.write_text("Edge;Node;Weight\\nred;1;2,5\\nred;2;2,5\\n")
    ...     H = oh.read(path)
    >>> H.edges.members(dtype=dict), H.edges["red"]
    ({'red': {1, 2}}, {'weight': 2.5})
    """
    one_of("format", format, FORMATS)
    whole_number("max_bytes", max_bytes, 1)
    options = TextOptions(
        None if format == "auto" else format, separator, header, decimal, comments
    )
    _check_options(options, encoding)
    with naming(path) as notes, collector_paused():
        return hypergraph_of(_records(path, options, encoding, max_bytes, notes))


def _records(
    path: FilePath, options: TextOptions, encoding: str | None, max_bytes: int, notes: Notes
) -> Records:
    data = file_bytes(path, max_bytes)
    if options.format == "npz" or is_archive(data):
        if options.format not in (None, "npz"):
            raise FileProblem(f"The file is a zip archive, not {options.format} text.")
        return read_npz(data, max_bytes)
    text = decoded(data, encoding, notes)
    del data
    if options.format == "hif" or (options.format is None and _JSON.match(text)):
        return read_hif(text, notes)
    if options.format is None and _MARKUP.match(text):
        raise FileProblem("The file is HTML or XML, not a hypergraph in a known format.", 1)
    return read_text(text, options, notes)


def _check_options(options: TextOptions, encoding: str | None) -> None:
    mark = options.separator
    if mark is not None and (not isinstance(mark, str) or len(mark) != 1 or mark in '"\r\n'):
        raise ValueError(f"separator must be one character, such as ',' or '\\t', not {mark!r}.")
    if options.decimal is not None:
        one_of("decimal", options.decimal, (".", ","))
    for name, value in (("header", options.header), ("comments", options.comments)):
        if not (value is None or isinstance(value, bool)):
            raise TypeError(f"{name} must be True, False or None, not {value!r}.")
    if encoding is not None:
        try:
            "".encode(codecs.lookup(encoding).name)
        except LookupError:
            raise ValueError(f"encoding must name a text encoding, not {encoding!r}.") from None
